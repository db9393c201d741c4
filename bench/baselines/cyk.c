/* The Cocke-Younger-Kasami recognizer on bit rows, for a grammar in Chomsky's normal form.
 *
 * For each symbol, one row has the ends of its spans from a position, and another the starts of its spans to a
 * position. A rule covers a span if two such rows meet, and the test stops at the first word where they do. */

#include "common.h"

/* Symbol 0 is the start. Bit s of tokens[i] says that symbol s derives that token. A rule is three symbols. */
int32_t accepts(int32_t count, const int32_t *tokens, int32_t symbols, int32_t rule_count, const int32_t *rules) {
    size_t width = count / 64 + 1, matrix = width * (count + 1);
    uint64_t *ends = ZEROS(uint64_t, 2 * symbols * matrix), *starts = ends + symbols * matrix;
    for (int32_t stop = 1; stop <= count; stop++) {
        for (int32_t start = stop - 1; start >= 0; start--) {
            uint32_t found = start == stop - 1 ? tokens[start] : 0;
            for (const int32_t *rule = rules; rule < rules + 3 * rule_count; rule += 3) {
                const uint64_t *left = ends + rule[1] * matrix + start * width;
                const uint64_t *right = starts + rule[2] * matrix + stop * width;
                for (int32_t word = start / 64; word <= stop / 64 && !(found >> rule[0] & 1); word++)
                    if (left[word] & right[word]) found |= 1u << rule[0];
            }
            for (; found; found &= found - 1) {
                size_t symbol = __builtin_ctz(found);
                ends[symbol * matrix + start * width + stop / 64] |= 1ull << stop % 64;
                starts[symbol * matrix + stop * width + start / 64] |= 1ull << start % 64;
            }
        }
    }
    int32_t accepted = ends[count / 64] >> count % 64 & 1;
    free(ends);
    return accepted;
}
