#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    int a = 0, b = 1;
    for (int i = 0; i < n; i++) {
        int next = (a + b) % 1000000007;
        a = b;
        b = next;
    }
    printf("%d\n", a);
}
