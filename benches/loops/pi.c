#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    double sum = 0, top = 4, bottom = 1;
    for (int i = 0; i < n; i++) {
        sum += top / bottom;
        top = -top;
        bottom += 2;
    }
    printf("%.17g\n", sum);
}
