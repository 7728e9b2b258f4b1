#include <stdio.h>
#include <stdlib.h>

static int is_prime(int p) {
    for (int d = 2; d * d <= p; d++) {
        if (p % d == 0) return 0;
    }
    return 1;
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    int count = 0;
    for (int p = 2; p < n; p++) count += is_prime(p);
    printf("%d\n", count);
}
