#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    double *a = malloc(n * n * sizeof *a), sum = 0;
    for (int at = 0, seed = 1; at < n * n; at++) {
        seed = (seed * 1366 + 150889) % 714025;
        a[at] = seed / 714025.0 - 0.5;
    }
    for (int j = 0; j < n; j++) {
        double *top = a + j * n, *pivot = top;
        for (int i = j + 1; i < n; i++) {
            if (fabs(a[i * n + j]) > fabs(pivot[j])) pivot = a + i * n;
        }
        for (int k = 0; k < n; k++) {
            double kept = top[k];
            top[k] = pivot[k];
            pivot[k] = kept;
        }
        for (int i = j + 1; i < n; i++) {
            double *row = a + i * n, factor = row[j] /= top[j];
            for (int k = j + 1; k < n; k++) row[k] -= factor * top[k];
        }
    }
    for (int i = 0; i < n; i++) sum += a[i * n + i];
    printf("%.17g\n", sum);
}
