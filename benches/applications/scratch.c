#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    int distinct = 0;
    for (int i = 1; i <= n; i++) {
        char seen[10] = {0};
        int rest = i;
        for (; rest > 0 && !seen[rest % 10]; rest /= 10) seen[rest % 10] = 1;
        if (rest == 0) distinct++;
    }
    printf("%d\n", distinct);
}
