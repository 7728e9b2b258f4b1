#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    int *a = malloc(n * sizeof *a), *b = malloc(n * sizeof *b), *row = calloc(n, sizeof *row);
    for (int i = 0, seed = 1; i < n; i++) {
        seed = (seed * 75 + 74) % 65537;
        a[i] = seed % 4;
        b[i] = seed / 4 % 4;
    }
    for (int i = 0; i < n; i++) {
        int letter = a[i], diagonal = 0, left = 0;
        for (int j = 0; j < n; j++) {
            int above = row[j];
            if (letter == b[j]) left = diagonal + 1;
            else if (above > left) left = above;
            row[j] = left;
            diagonal = above;
        }
    }
    printf("%d\n", row[n - 1]);
}
