# The integer product of bit rows with bit rows: entry (i, j) counts the ones that they share.
#
# The right-hand rows are repacked into panels of PANEL rows, word by word. A tile of TILE_ROWS by PANEL
# counts stays in registers. A panel has its even rows first, so two vectors of counts interleave by a shift.

from libc.string cimport memset

from wordram._kernels.vector cimport (
    LANES, LINE, VECTORS, load, popcount_parts, splat, store, store_narrowed, sum_parts, vec)
from wordram._kernels.words cimport i32, i64, u64

ctypedef fused lane_t:
    short
    i32

cdef enum:
    PANEL = 2 * LINE
    PANEL_VECTORS = 2 * VECTORS
    TILE_ROWS = 4
    MOST_PARTS = 31
    CHUNK_WORDS = 1 << 15  # of panels, met by every row before moving on, so that they stay in cache


cdef inline void pack_row(const u64 *row, i64 words, i64 index, u64 *panels) noexcept nogil:
    cdef u64 *place = panels + index // PANEL * PANEL * words + index % 2 * LINE + index % PANEL // 2
    cdef i64 word
    for word in range(words):
        place[word * PANEL] = row[word]


cdef inline vec interleaved(const vec *parts, i64 part) noexcept nogil:
    return sum_parts(parts[part]) | sum_parts(parts[VECTORS + part]) << 32


cdef inline void count_tiles(const u64 **rows, const u64 *panel, i64 panels, i64 words, i64 first, i32 *out,
                             i64 stride) noexcept nogil:
    """Count in up to MOST_PARTS words from `first`. Sets the counts if that is 0, and otherwise adds."""
    cdef vec[TILE_ROWS][PANEL_VECTORS] parts
    cdef const u64 *left[TILE_ROWS]
    cdef vec counts, right
    cdef u64 *place
    cdef i64 row, part, word
    for row in range(TILE_ROWS):
        left[row] = rows[row]
    for _ in range(panels):
        for row in range(TILE_ROWS):
            for part in range(PANEL_VECTORS):
                parts[row][part] = splat(0)
        for word in range(first, min(first + MOST_PARTS, words)):
            for part in range(PANEL_VECTORS):
                right = load(panel + word * PANEL + part * LANES)
                for row in range(TILE_ROWS):
                    parts[row][part] += popcount_parts(right & left[row][word])
        for row in range(TILE_ROWS):
            for part in range(VECTORS):
                place = <u64 *>(out + row * stride) + part * LANES
                counts = interleaved(parts[row], part)
                store(place, counts + load(place) if first else counts)
        panel += PANEL * words
        out += PANEL


cdef inline void count_words(const u64 *bits, const i64 *places, i64 used, const u64 *panel, i64 panels,
                             i64 words, lane_t *out) noexcept nogil:
    cdef vec[PANEL_VECTORS] parts
    cdef i64 part, i
    for _ in range(panels):
        for part in range(PANEL_VECTORS):
            parts[part] = splat(0)
        for i in range(used):
            for part in range(PANEL_VECTORS):
                parts[part] += popcount_parts(load(panel + places[i] + part * LANES) & bits[i])
        for part in range(VECTORS):
            if lane_t is short:
                store_narrowed(out + 2 * part * LANES, interleaved(parts, part))
            else:
                store(<u64 *>(out + 2 * part * LANES), interleaved(parts, part))
        panel += PANEL * words
        out += PANEL


cdef inline void count_row(const u64 *row, i64 words, const u64 *panel, i64 panels,
                           lane_t *out) noexcept nogil:
    """One row of up to MOST_PARTS words, skipping those that are zero. Fast while the panels are in cache."""
    cdef u64[MOST_PARTS] bits
    cdef i64[MOST_PARTS] places
    cdef i64 i, used = 0
    for i in range(words):
        bits[used], places[used] = row[i], i * PANEL
        used += row[i] != 0
    if used == 0:
        memset(out, 0, sizeof(lane_t) * PANEL * panels)
    elif used == 1:  # with a constant count, the words stay in registers
        count_words(bits, places, 1, panel, panels, words, out)
    elif used == 2:
        count_words(bits, places, 2, panel, panels, words, out)
    else:
        count_words(bits, places, used, panel, panels, words, out)


cdef inline void count_product(const u64 *rows, i64 count, i64 words, const u64 *panels, i64 first_panel,
                               i64 stop_panel, i32 *out, i64 stride) noexcept nogil:
    """Fill these panels' columns of `out`, which has room for a multiple of TILE_ROWS rows."""
    cdef const u64 *tile_rows[TILE_ROWS]
    cdef i64 tile, row, word, chunk = CHUNK_WORDS // (PANEL * words + 1) + 1
    while first_panel < stop_panel:
        for tile in range((count + TILE_ROWS - 1) // TILE_ROWS):
            for row in range(TILE_ROWS):
                tile_rows[row] = rows + min(tile * TILE_ROWS + row, count - 1) * words
            word = 0
            while word == 0 or word < words:
                count_tiles(tile_rows, panels + first_panel * PANEL * words,
                            min(chunk, stop_panel - first_panel), words, word,
                            out + tile * TILE_ROWS * stride + first_panel * PANEL, stride)
                word += MOST_PARTS
        first_panel += chunk
