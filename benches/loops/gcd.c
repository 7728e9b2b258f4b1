#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    long sum = 0;
    for (int i = 1; i < n; i++) {
        int a = 832040, b = i;
        while (b != 0) {
            int rest = a % b;
            a = b;
            b = rest;
        }
        sum += a;
    }
    printf("%ld\n", sum);
}
