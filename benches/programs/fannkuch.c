#include <stdio.h>
#include <stdlib.h>

static int p[32], q[32], left[32];

static int count_flips(int n) {
    for (int i = 1; i <= n; i++) q[i] = p[i];
    int flips = 0;
    for (; q[1] != 1; flips++) {
        for (int low = 1, high = q[1]; low < high; low++, high--) {
            int kept = q[low];
            q[low] = q[high];
            q[high] = kept;
        }
    }
    return flips;
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    for (int i = 1; i <= n; i++) p[i] = i;
    int checksum = 0, most = 0;
    for (int r = n, sign = 1; r <= n; sign = -sign) {
        for (; r > 1; r--) left[r] = r;
        int flips = count_flips(n);
        if (flips > most) most = flips;
        checksum += sign * flips;
        while (++r <= n) {
            int first = p[1];
            for (int i = 2; i <= r; i++) p[i - 1] = p[i];
            p[r] = first;
            if (--left[r] > 0) {
                r--;
                break;
            }
        }
    }
    printf("%d\n%d\n", checksum, most);
}
