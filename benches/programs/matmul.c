#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    size_t size = n * n * sizeof(double);
    double *a = malloc(size), *b = malloc(size), *c = malloc(size), unit = 1.0 / n / n;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            a[i * n + j] = unit * (i - j) * (i + j);
            b[i * n + j] = unit * (i + 1) * (j - i);
        }
    }
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            double sum = 0;
            for (int k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
            c[i * n + j] = sum;
        }
    }
    printf("%.17g\n", c[n / 2 * n + n / 2]);
}
