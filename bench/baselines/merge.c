/* Intersection sizes of sorted lists, over a batch of pairs. It needs nothing built.

   Lists of like length are merged without branches. A far shorter one is searched for in the longer. */
#include "common.h"

enum { LOPSIDED = 16 };

static i64 common_count(const i32 *a, i64 a_size, const i32 *b, i64 b_size) {
    if (a_size > b_size) return common_count(b, b_size, a, a_size);
    i64 i = 0, j = 0, common = 0;
    if (LOPSIDED * a_size < b_size) {
        for (; i < a_size && (j = gallop(b, j, b_size, a[i])) < b_size; i++) common += a[i] == b[j];
        return common;
    }
    while (i < a_size && j < b_size) {
        i32 x = a[i], y = b[j];
        common += x == y, i += x <= y, j += y <= x;
    }
    return common;
}

void intersection_sizes(const i32 *offsets, const i32 *elements, const i64 *pairs, i64 count, i64 *out) {
    for (i64 pair = 0; pair < count; pair++) {
        const i32 *a = offsets + pairs[2 * pair], *b = offsets + pairs[2 * pair + 1];
        out[pair] = common_count(elements + a[0], a[1] - a[0], elements + b[0], b[1] - b[0]);
    }
}
