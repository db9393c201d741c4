/* What the baselines share: checked allocation, and ordering by a small integer key. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef int32_t i32;
typedef int64_t i64;

/* A baseline is measured in a process of its own, so running out of memory may simply end it. */
static inline void *checked(void *memory) {
    if (!memory) {
        fputs("a baseline ran out of memory\n", stderr);
        abort();
    }
    return memory;
}

#define NEW(type, count) ((type *)checked(malloc(((size_t)(count) + 1) * sizeof(type))))
#define ZEROS(type, count) ((type *)checked(calloc((size_t)(count) + 1, sizeof(type))))

/* Returns 0 to count - 1 in ascending order of their keys, by a stable counting sort. */
static inline i32 *order_by(const i32 *keys, i32 count) {
    i32 largest = 0;
    for (i32 i = 0; i < count; i++) largest = keys[i] > largest ? keys[i] : largest;
    i32 *next = ZEROS(i32, largest + 1), *order = NEW(i32, count);
    for (i32 i = 0; i < count; i++) next[keys[i] + 1]++;
    for (i32 key = 0; key < largest; key++) next[key + 1] += next[key];
    for (i32 i = 0; i < count; i++) order[next[keys[i]]++] = i;
    free(next);
    return order;
}

static inline i32 *inverse_of(const i32 *order, i32 count) {
    i32 *place = NEW(i32, count);
    for (i32 i = 0; i < count; i++) place[order[i]] = i;
    return place;
}

/* Returns the first place from `low` on where the sorted list has `value` or more, by doubling steps. */
static inline i64 gallop(const i32 *list, i64 low, i64 end, i32 value) {
    i64 step = 1;
    while (low + step < end && list[low + step] < value) low += step, step *= 2;
    i64 high = low + step < end ? low + step : end;
    while (low < high) {
        i64 middle = (low + high) / 2;
        if (list[middle] < value) low = middle + 1;
        else high = middle;
    }
    return low;
}
