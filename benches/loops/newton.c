#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    double sum = 0;
    for (int i = 1; i < n; i++) {
        double x = i;
        for (int turn = 0; turn < 6; turn++) x = (i / x + x) * 0.5;
        sum += x;
    }
    printf("%.17g\n", sum);
}
