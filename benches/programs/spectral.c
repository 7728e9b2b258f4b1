#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double entry(int i, int j) {
    return 1.0 / ((i + j) * (i + j + 1) / 2 + i + 1);
}

static void step(int n, const double *u, double *t, double *v) {
    for (int i = 0; i < n; i++) {
        double sum = 0;
        for (int j = 0; j < n; j++) sum += u[j] * entry(i, j);
        t[i] = sum;
    }
    for (int i = 0; i < n; i++) {
        double sum = 0;
        for (int j = 0; j < n; j++) sum += t[j] * entry(j, i);
        v[i] = sum;
    }
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    size_t size = n * sizeof(double);
    double *u = malloc(size), *t = malloc(size), *v = malloc(size), uv = 0, uu = 0;
    for (int i = 0; i < n; i++) v[i] = 1;
    for (int round = 0; round < 20; round++) {
        memcpy(u, v, size);
        step(n, u, t, v);
    }
    for (int i = 0; i < n; i++) {
        uv += u[i] * v[i];
        uu += u[i] * u[i];
    }
    printf("%.17g\n", sqrt(uv / uu));
}
