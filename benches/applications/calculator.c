#include <stdio.h>
#include <stdlib.h>

enum { COUNT = 2001, OPERATORS = 7 };
static int tokens[COUNT], values[COUNT], waiting[COUNT], value_count, waiting_count, seed = 3;

static int below(int limit) {
    seed = (seed * 1366 + 150889) % 714025;
    return seed / 7 % limit;
}

static int rank(int operator) {
    return operator < 2 ? 1 : operator < 5 ? 2 : 0;
}

static int apply(int operator, int left, int right) {
    switch (operator) {
    case 0: return (left + right) % 10007;
    case 1: return (left + 10007 - right) % 10007;
    case 2: return left * right % 10007;
    case 3: return left / (right + 1);
    case 4: return left % (right + 1);
    case 5: return left > right ? left : right;
    default: return left < right ? left : right;
    }
}

static void reduce(void) {
    int right = values[--value_count];
    values[value_count - 1] = apply(waiting[--waiting_count], values[value_count - 1], right);
}

static int evaluate(void) {
    value_count = 0;
    for (int at = 0; at < COUNT; at++) {
        int token = tokens[at];
        if (token >= OPERATORS) {
            values[value_count++] = token - OPERATORS;
            continue;
        }
        while (waiting_count > 0 && rank(waiting[waiting_count - 1]) >= rank(token)) reduce();
        waiting[waiting_count++] = token;
    }
    while (waiting_count > 0) reduce();
    return values[0];
}

int main(int argc, char **argv) {
    int n = argc > 1 ? atoi(argv[1]) : 0;
    int sum = 0;
    for (int round = 0; round < n; round++) {
        for (int i = 0; i < COUNT; i++) {
            tokens[i] = i % 2 == 0 ? below(10000) + OPERATORS : below(OPERATORS);
        }
        sum = (sum * 31 + evaluate()) % 1000003;
    }
    printf("%d\n", sum);
}
