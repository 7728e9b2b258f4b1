#include <stdio.h>
#include <stdlib.h>

static int is_inside(double cx, double cy) {
    double x = 0, y = 0;
    for (int turn = 0; turn < 100; turn++) {
        double xx = x * x, yy = y * y;
        if (xx + yy > 4) return 0;
        y = x * y * 2 + cy;
        x = xx - yy + cx;
    }
    return 1;
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    int inside = 0;
    for (int row = 0; row < n; row++) {
        for (int column = 0; column < n; column++) {
            inside += is_inside(column * 3.0 / n - 2.0, row * 3.0 / n - 1.5);
        }
    }
    printf("%d\n", inside);
}
