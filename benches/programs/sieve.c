#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    char *is_prime = malloc(n + 1);
    int count = 0;
    for (int round = 0; round < 10; round++) {
        count = 0;
        memset(is_prime, 1, n + 1);
        for (int i = 2; i <= n; i++) {
            if (!is_prime[i]) continue;
            count++;
            for (int k = i + i; k <= n; k += i) is_prime[k] = 0;
        }
    }
    printf("%d\n", count);
}
