#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { COUNT = 5 };
static const double SUN = 4.0 * 3.141592653589793 * 3.141592653589793;

// The speeds are for a day and the masses are in suns, until `main` scales them.
static struct body { double x, y, z, vx, vy, vz, mass; } bodies[COUNT] = {
    {0, 0, 0, 0, 0, 0, 1},
    {4.841431442464721, -1.1603200440274284, -0.10362204447112311,
     0.001660076642744037, 0.007699011184197404, -6.90460016972063e-05, 0.0009547919384243266},
    {8.34336671824458, 4.124798564124305, -0.4035234171143214,
     -0.002767425107268624, 0.004998528012349172, 2.3041729757376393e-05, 0.0002858859806661308},
    {12.894369562139131, -15.111151401698631, -0.22330757889265573,
     0.002964601375647616, 0.0023784717395948095, -2.9658956854023756e-05, 4.366244043351563e-05},
    {15.379697114850917, -25.919314609987964, 0.17925877295037118,
     0.0026806777249038932, 0.001628241700382423, -9.515922545197159e-05, 5.1513890204661145e-05},
};

static double energy(void) {
    double sum = 0;
    for (struct body *a = bodies; a < bodies + COUNT; a++) {
        sum += 0.5 * a->mass * (a->vx * a->vx + a->vy * a->vy + a->vz * a->vz);
        for (struct body *b = a + 1; b < bodies + COUNT; b++) {
            double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
            sum -= a->mass * b->mass / sqrt(dx * dx + dy * dy + dz * dz);
        }
    }
    return sum;
}

static void push(struct body *body, double dx, double dy, double dz, double share) {
    body->vx += dx * share;
    body->vy += dy * share;
    body->vz += dz * share;
}

static void advance(double dt) {
    for (struct body *a = bodies; a < bodies + COUNT; a++) {
        for (struct body *b = a + 1; b < bodies + COUNT; b++) {
            double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
            double squared = dx * dx + dy * dy + dz * dz, pull = dt / (squared * sqrt(squared));
            push(a, dx, dy, dz, -b->mass * pull);
            push(b, dx, dy, dz, a->mass * pull);
        }
    }
    for (struct body *a = bodies; a < bodies + COUNT; a++) {
        a->x += dt * a->vx;
        a->y += dt * a->vy;
        a->z += dt * a->vz;
    }
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    for (struct body *a = bodies; a < bodies + COUNT; a++) {
        a->vx *= 365.24;
        a->vy *= 365.24;
        a->vz *= 365.24;
        push(bodies, a->vx, a->vy, a->vz, -a->mass);
        a->mass *= SUN;
    }
    printf("%.17g\n", energy());
    for (int step = 0; step < n; step++) advance(0.01);
    printf("%.17g\n", energy());
}
