#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    int x = 0;
    for (int i = 0; i < n; i++) x = (x * 75 + 74) % 65537;
    printf("%d\n", x);
}
