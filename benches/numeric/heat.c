#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 200 };
static double now[SIDE][SIDE], next[SIDE][SIDE];

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    for (int y = 0; y < SIDE; y++) {
        for (int x = 0; x < SIDE; x++) now[y][x] = y == 0 ? 100 : 20;
    }
    for (int step = 0; step < n; step++) {
        for (int y = 1; y < SIDE - 1; y++) {
            for (int x = 1; x < SIDE - 1; x++) {
                double around = now[y][x - 1] + now[y][x + 1] + now[y - 1][x] + now[y + 1][x];
                next[y][x] = now[y][x] + 0.2 * (around - 4 * now[y][x]);
            }
        }
        for (int y = 1; y < SIDE - 1; y++) {
            for (int x = 1; x < SIDE - 1; x++) now[y][x] = next[y][x];
        }
    }
    double total = 0;
    for (int y = 0; y < SIDE; y++) {
        for (int x = 0; x < SIDE; x++) total += now[y][x];
    }
    printf("%.17g\n", total);
}
