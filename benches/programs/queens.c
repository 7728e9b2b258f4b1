#include <stdio.h>
#include <stdlib.h>

static char columns[32], rising[64], falling[64];

static int place(int row, int n) {
    if (row == n) return 1;
    int count = 0;
    for (int column = 0; column < n; column++) {
        if (columns[column] || rising[row + column] || falling[row - column + n]) continue;
        columns[column] = rising[row + column] = falling[row - column + n] = 1;
        count += place(row + 1, n);
        columns[column] = rising[row + column] = falling[row - column + n] = 0;
    }
    return count;
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    printf("%d\n", place(0, n));
}
