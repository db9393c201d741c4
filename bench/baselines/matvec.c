/* The plain packed matrix-vector product: AND each row with the vector, stopping soon after they meet.
   The width is a multiple of 32 words. */
#include <stdint.h>

void matvec(const uint64_t *rows, int64_t count, int64_t width, const uint64_t *vector, uint8_t *out) {
    for (int64_t row = 0; row < count; row++, rows += width) {
        uint64_t common = 0;
        for (int64_t block = 0; block < width && !common; block += 32)
            for (int word = 0; word < 32; word++) common |= rows[block + word] & vector[block + word];
        out[row] = common != 0;
    }
}
