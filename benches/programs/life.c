#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 130 };
static char grids[2][SIDE][SIDE];

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    int seed = 1, alive = 0;
    for (int y = 1; y < SIDE - 1; y++) {
        for (int x = 1; x < SIDE - 1; x++) {
            seed = (seed * 75 + 74) % 65537;
            grids[0][y][x] = seed % 2;
        }
    }
    for (int turn = 0; turn < n; turn++) {
        char (*now)[SIDE] = grids[turn % 2], (*next)[SIDE] = grids[1 - turn % 2];
        for (int y = 1; y < SIDE - 1; y++) {
            for (int x = 1; x < SIDE - 1; x++) {
                int around = now[y - 1][x - 1] + now[y - 1][x] + now[y - 1][x + 1] + now[y][x - 1]
                    + now[y][x + 1] + now[y + 1][x - 1] + now[y + 1][x] + now[y + 1][x + 1];
                next[y][x] = around == 3 || (around == 2 && now[y][x]);
            }
        }
    }
    for (int y = 0; y < SIDE; y++) {
        for (int x = 0; x < SIDE; x++) alive += grids[n % 2][y][x];
    }
    printf("%d\n", alive);
}
