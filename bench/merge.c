/* The yardstick for packed sets: a branch-free merge of sorted arrays, over a batch of pairs. */
#include <stdint.h>

void merge_sizes(const uint32_t *sets, int64_t size, const int64_t *pairs, int64_t count, int64_t *out) {
    for (int64_t pair = 0; pair < count; pair++) {
        const uint32_t *a = sets + size * pairs[2 * pair], *b = sets + size * pairs[2 * pair + 1];
        int64_t i = 0, j = 0, common = 0;
        while (i < size && j < size) {
            uint32_t x = a[i], y = b[j];
            common += x == y;
            i += x <= y;
            j += y <= x;
        }
        out[pair] = common;
    }
}
