#include <stdio.h>
#include <stdlib.h>

static int ackermann(int m, int k) {
    if (m == 0) return k + 1;
    if (k == 0) return ackermann(m - 1, 1);
    return ackermann(m - 1, ackermann(m, k - 1));
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    // Otherwise the compiler would make one call, and multiply.
    volatile int k = 8;
    int sum = 0;
    for (int i = 0; i < n; i++) sum += ackermann(3, k);
    printf("%d\n", sum);
}
