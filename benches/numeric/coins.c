#include <stdio.h>
#include <stdlib.h>

static const int COINS[] = {1, 2, 5, 10, 20, 50, 100, 200};

static int ways(int amount, int kind) {
    if (amount == 0) return 1;
    if (amount < 0 || kind < 0) return 0;
    return ways(amount, kind - 1) + ways(amount - COINS[kind], kind);
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    printf("%d\n", ways(n, 7));
}
