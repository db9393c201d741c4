# The integer product of bit rows with bit rows: entry (i, j) counts the ones that they share.
#
# Rows are read as 32-bit halves of words, so that a lane's popcount is already an entry. The right-hand rows
# are repacked into panels of PANEL rows, with one line for each half.

from libc.string cimport memset

from wordram._kernels.vector cimport (
    LANES, LINE, VECTORS, load, popcount_parts32, splat, splat32, store, store_narrowed, sum_parts32, vec)
from wordram._kernels.words cimport i32, i64, u32, u64

ctypedef fused lane_t:
    short
    i32

cdef enum:
    PANEL = 2 * LINE
    TILE_ROWS = 4
    MOST_PARTS = 31
    CHUNK_WORDS = 1 << 15  # of panels, met by every row before moving on, so that they stay in cache


cdef inline void pack_row(const u64 *row, i64 words, i64 index, u64 *panels) noexcept nogil:
    cdef u32 *place = <u32 *>(panels + index // PANEL * PANEL * words) + index % PANEL
    cdef i64 half
    for half in range(2 * words):
        place[half * PANEL] = (<const u32 *>row)[half]


cdef inline void count_halves(const u32 *bits, const i64 *places, i64 used, const u64 *panel, i64 panels,
                              i64 words, lane_t *out) noexcept nogil:
    cdef vec[VECTORS] parts
    cdef i64 part, i
    for _ in range(panels):
        for part in range(VECTORS):
            parts[part] = splat(0)
        for i in range(used):
            for part in range(VECTORS):
                parts[part] += popcount_parts32(load(panel + places[i] + part * LANES) & splat32(bits[i]))
        for part in range(VECTORS):
            if lane_t is short:
                store_narrowed(out + 2 * part * LANES, sum_parts32(parts[part]))
            else:
                store(<u64 *>(out + 2 * part * LANES), sum_parts32(parts[part]))
        panel += PANEL * words
        out += PANEL


cdef inline bint suits_count_row(i64 columns, i64 words) noexcept nogil:
    return 2 * words <= MOST_PARTS and columns * words <= CHUNK_WORDS


cdef inline void count_row(const u64 *row, i64 words, const u64 *panel, i64 panels,
                           lane_t *out) noexcept nogil:
    """One short row against panels that are in cache, skipping its halves that are zero."""
    cdef u32[MOST_PARTS] bits
    cdef i64[MOST_PARTS] places
    cdef i64 half, used = 0
    for half in range(2 * words):
        bits[used], places[used] = (<const u32 *>row)[half], half * LINE
        used += bits[used] != 0
    if used == 0:
        memset(out, 0, sizeof(lane_t) * PANEL * panels)
    elif used == 1:  # with a constant count, the halves stay in registers
        count_halves(bits, places, 1, panel, panels, words, out)
    elif used == 2:
        count_halves(bits, places, 2, panel, panels, words, out)
    elif used == 3:
        count_halves(bits, places, 3, panel, panels, words, out)
    else:
        count_halves(bits, places, used, panel, panels, words, out)


cdef inline void count_tiles(const u32 **rows, const u64 *panel, i64 panels, i64 words, i64 first, i32 *out,
                             i64 stride) noexcept nogil:
    """Count in up to MOST_PARTS halves from `first`. Sets the counts if that is 0, and otherwise adds."""
    cdef vec[TILE_ROWS][VECTORS] parts
    cdef const u32 *left[TILE_ROWS]
    cdef vec counts, right
    cdef u64 *place
    cdef i64 row, part, half
    for row in range(TILE_ROWS):
        left[row] = rows[row]
    for _ in range(panels):
        for row in range(TILE_ROWS):
            for part in range(VECTORS):
                parts[row][part] = splat(0)
        for half in range(first, min(first + MOST_PARTS, 2 * words)):
            for part in range(VECTORS):
                right = load(panel + half * LINE + part * LANES)
                for row in range(TILE_ROWS):
                    parts[row][part] += popcount_parts32(right & splat32(left[row][half]))
        for row in range(TILE_ROWS):
            for part in range(VECTORS):
                place, counts = <u64 *>(out + row * stride) + part * LANES, sum_parts32(parts[row][part])
                store(place, counts + load(place) if first else counts)
        panel += PANEL * words
        out += PANEL


cdef inline void count_product(const u64 *rows, i64 count, i64 words, const u64 *panels, i64 first_panel,
                               i64 stop_panel, i32 *out, i64 stride) noexcept nogil:
    """Fill these panels' columns of `out`, which has room for a multiple of TILE_ROWS rows."""
    cdef const u32 *tile_rows[TILE_ROWS]
    cdef i64 tile, row, run, chunk = CHUNK_WORDS // (PANEL * words) + 1
    while first_panel < stop_panel:
        for tile in range((count + TILE_ROWS - 1) // TILE_ROWS):
            for row in range(TILE_ROWS):
                tile_rows[row] = <const u32 *>(rows + min(tile * TILE_ROWS + row, count - 1) * words)
            for run in range((2 * words + MOST_PARTS - 1) // MOST_PARTS):
                count_tiles(tile_rows, panels + first_panel * PANEL * words,
                            min(chunk, stop_panel - first_panel), words, run * MOST_PARTS,
                            out + tile * TILE_ROWS * stride + first_panel * PANEL, stride)
        first_panel += chunk
