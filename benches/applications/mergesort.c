#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void sort(double *items, double *spare, int low, int high) {
    if (low >= high) return;
    int middle = (low + high) / 2;
    sort(items, spare, low, middle);
    sort(items, spare, middle + 1, high);
    for (int i = low, j = middle + 1, k = low; k <= high; k++) {
        spare[k] = j > high || (i <= middle && items[i] <= items[j]) ? items[i++] : items[j++];
    }
    memcpy(items + low, spare + low, (high - low + 1) * sizeof *items);
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    double *items = malloc(n * sizeof *items), *spare = malloc(n * sizeof *spare);
    for (int i = 0, seed = 42; i < n; i++) {
        seed = (seed * 1366 + 150889) % 714025;
        items[i] = seed / 714025.0;
    }
    sort(items, spare, 0, n - 1);
    printf("%.17g\n%.17g\n%.17g\n", items[0], items[n / 2 - 1], items[n - 1]);
}
