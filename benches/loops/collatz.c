#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    long steps = 0;
    for (int start = 1; start < n; start++) {
        for (long x = start; x != 1; steps++) x = x % 2 == 0 ? x / 2 : x * 3 + 1;
    }
    printf("%ld\n", steps);
}
