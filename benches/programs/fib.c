#include <stdio.h>
#include <stdlib.h>

static int fib(int k) {
    return k < 2 ? k : fib(k - 1) + fib(k - 2);
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    printf("%d\n", fib(n));
}
