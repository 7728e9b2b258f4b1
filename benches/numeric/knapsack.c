#include <stdio.h>
#include <stdlib.h>

enum { ROOM = 20000 };
static int best[ROOM + 1], seed = 3;

static int below(int limit) {
    seed = (seed * 1366 + 150889) % 714025;
    return seed % limit;
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    for (int thing = 0; thing < n; thing++) {
        int weight = below(300) + 1;
        int worth = below(1000);
        for (int room = ROOM; room >= weight; room--) {
            int with = best[room - weight] + worth;
            best[room] = with > best[room] ? with : best[room];
        }
    }
    printf("%d\n", best[ROOM]);
}
