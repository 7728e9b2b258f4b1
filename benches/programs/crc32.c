#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    uint32_t lookup[256];
    uint8_t bytes[4096];
    for (int i = 0; i < 256; i++) {
        uint32_t crc = i;
        for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xEDB88320 : crc >> 1;
        lookup[i] = crc;
    }
    for (int i = 0; i < 4096; i++) bytes[i] = i * i % 251;
    uint32_t crc = 0xFFFFFFFF;
    for (int round = 0; round < n; round++) {
        for (int i = 0; i < 4096; i++) crc = lookup[(crc ^ bytes[i]) & 255] ^ (crc >> 8);
    }
    printf("%d\n", (int)~crc);
}
