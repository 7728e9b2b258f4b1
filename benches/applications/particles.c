#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { COUNT = 100 };
static struct particle { double x, y, vx, vy; } all[COUNT];
static int seed = 11, hits;

static double fraction(void) {
    seed = (seed * 1366 + 150889) % 714025;
    return seed / 714025.0;
}

static double length(double u, double v) {
    return sqrt(u * u + v * v);
}

static double bounce(double place, double speed) {
    return place < 0 ? fabs(speed) : place > 10 ? -fabs(speed) : speed;
}

static void collide(struct particle *a, struct particle *b) {
    double dx = b->x - a->x, dy = b->y - a->y, distance = length(dx, dy);
    if (distance >= 0.5) return;
    double closing = ((a->vx - b->vx) * dx + (a->vy - b->vy) * dy) / (distance * distance);
    if (closing <= 0) return;
    a->vx -= closing * dx;
    a->vy -= closing * dy;
    b->vx += closing * dx;
    b->vy += closing * dy;
    hits++;
}

static void move(struct particle *a) {
    a->vx = bounce(a->x, a->vx) * 0.9999;
    a->vy = bounce(a->y, a->vy - 0.001) * 0.9999;
    a->x += a->vx * 0.05;
    a->y += a->vy * 0.05;
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    for (struct particle *a = all; a < all + COUNT; a++) {
        a->x = fraction() * 10;
        a->y = fraction() * 10;
        a->vx = fraction() - 0.5;
        a->vy = fraction() - 0.5;
    }
    for (int step = 0; step < n; step++) {
        for (struct particle *a = all; a < all + COUNT; a++) {
            for (struct particle *b = a + 1; b < all + COUNT; b++) collide(a, b);
            move(a);
        }
    }
    double energy = 0;
    for (int i = 0; i < COUNT; i++) energy += length(all[i].vx, all[i].vy);
    printf("%d\n%.17g\n", hits, energy);
}
