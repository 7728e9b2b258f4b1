#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    int *limbs = calloc(n + 2, sizeof *limbs), length = 1, total = 0;
    limbs[0] = 1;
    for (int factor = 2; factor <= n; factor++) {
        int carry = 0;
        for (int i = 0; i < length; i++) {
            int product = limbs[i] * factor + carry;
            limbs[i] = product % 10000;
            carry = product / 10000;
        }
        for (; carry > 0; carry /= 10000) limbs[length++] = carry % 10000;
    }
    for (int i = 0; i < length; i++) {
        for (int limb = limbs[i]; limb > 0; limb /= 10) total += limb % 10;
    }
    printf("%d\n%d\n", length, total);
}
