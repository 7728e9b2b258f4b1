#include <stdio.h>
#include <stdlib.h>

static void quicksort(int *items, int low, int high) {
    while (low < high) {
        int pivot = items[(low + high) / 2], i = low, j = high;
        while (i <= j) {
            while (items[i] < pivot) i++;
            while (items[j] > pivot) j--;
            if (i <= j) {
                int kept = items[i];
                items[i++] = items[j];
                items[j--] = kept;
            }
        }
        quicksort(items, low, j);
        low = i;
    }
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    int *items = malloc(n * sizeof *items), seed = 1, sum = 0;
    for (int i = 0; i < n; i++) items[i] = seed = (seed * 1021 + 24631) % 2097143;
    quicksort(items, 0, n - 1);
    for (int i = 0; i < n; i++) sum = (sum * 31 + items[i]) % 1000003;
    printf("%d\n", sum);
}
