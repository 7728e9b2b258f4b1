#include <stdio.h>
#include <stdlib.h>

enum { SIZE = 65536 };
static int keys[SIZE], counts[SIZE], seed = 7;

static int below(int limit) {
    seed = (seed * 1366 + 150889) % 714025;
    return seed % limit;
}

static int slot(int key) {
    int at = ((key * 40503) ^ (key >> 3)) & (SIZE - 1);
    while (keys[at] != 0 && keys[at] != key) at = (at + 1) & (SIZE - 1);
    return at;
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    int used = 0, found = 0;
    for (int i = 0; i < n; i++) {
        int choice = below(7);
        if (choice < 3) {
            int key = below(40000) + 1, at = slot(key);
            if (keys[at] == 0) {
                keys[at] = key;
                used++;
            }
            counts[at]++;
        } else if (choice < 6) {
            found = (found + counts[slot(below(50000) + 1)]) % 1000003;
        } else {
            int at = slot(below(40000) + 1);
            if (counts[at] > 0) counts[at]--;
        }
    }
    printf("%d\n%d\n", used, found);
}
