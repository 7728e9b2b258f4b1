#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { COUNT = 2000, GROUPS = 12 };
static struct point { double x, y; } points[COUNT], centres[GROUPS];
static int seed = 17;
static double spread;

static double fraction(void) {
    seed = (seed * 1366 + 150889) % 714025;
    return seed / 714025.0;
}

static int nearest(struct point point) {
    int found = 0;
    double least = 1000000;
    for (int group = 0; group < GROUPS; group++) {
        double dx = point.x - centres[group].x, dy = point.y - centres[group].y;
        double far = dx * dx + dy * dy;
        if (far < least) {
            least = far;
            found = group;
        }
    }
    spread += least;
    return found;
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    for (int i = 0; i < COUNT; i++) {
        points[i].x = fraction() * 100;
        points[i].y = fraction() * 100;
    }
    memcpy(centres, points, sizeof centres);
    for (int turn = 0; turn < n; turn++) {
        struct point sums[GROUPS] = {{0, 0}};
        int members[GROUPS] = {0};
        spread = 0;
        for (int i = 0; i < COUNT; i++) {
            int group = nearest(points[i]);
            sums[group].x += points[i].x;
            sums[group].y += points[i].y;
            members[group]++;
        }
        for (int group = 0; group < GROUPS; group++) {
            centres[group].x = sums[group].x / members[group];
            centres[group].y = sums[group].y / members[group];
        }
    }
    printf("%.17g\n", spread);
}
