"""Two routes to an integer product: tables of sums, and dot products.

Requires bit rows that are not empty, and an inner size under 2**31.

Tables are for CPUs with no SIMD popcount. A table has the sum of each subset of five rows of B, as 4-bit
counters for a strip of 128 columns: one cache line. Three entries add up without a carry. Their sums go on
into bytes, which are emptied into 16-bit counters, and those into the result, each before it could overflow.
"""

from libc.string cimport memset

from wordram._native.bit_rows cimport count_common
from wordram._native.simd cimport LANES, LINE, VECS, load, splat, spread_bits, store, vec
from wordram._native.words cimport free_aligned, i32, i64, malloc_aligned, prefetch, u8, u64

cdef enum:
    STRIP = 128
    BITS = 5
    TABLE = LINE << BITS
    TABLES = 12  # of a pass: 24 KB, for the L1 cache
    PASS_BITS = TABLES * BITS
    BYTE_PASSES = 255 // PASS_BITS
    SHORT_PASSES = 65535 // PASS_BITS
    AHEAD = 4  # rows of the result that are prefetched

TABLES_PER_PASS = TABLES
INDICES_PER_PASS = PASS_BITS
STRIP_COLUMNS = STRIP


def repack(const u64[:, ::1] a, u8[:, ::1] passes, i64 start, i64 stop):
    """For these rows of A, write where in each table of each pass their entry starts, in words."""
    cdef i64 block, p, row, word, shift, t
    cdef u64 bits
    cdef u8 *out
    with nogil:
        for block in range(start, stop, 64):
            for p in range(passes.shape[0]):
                word, shift = p * PASS_BITS // 64, p * PASS_BITS % 64
                for row in range(block, min(block + 64, stop)):
                    bits, out = a[row, word] >> shift, &passes[p, row * TABLES]
                    if shift and word + 1 < a.shape[1]:
                        bits |= a[row, word + 1] << (64 - shift)
                    for t in range(TABLES):
                        out[t] = (bits >> t * BITS & ((1 << BITS) - 1)) * LINE


cdef inline void build_table(u64 *table, const u64[:, ::1] b, i64 first_row, i64 word) noexcept nogil:
    """Byte j of an entry counts column j of the word in its low half, and of the next word in its high."""
    cdef vec[VECS] added
    cdef i64 member, entry, v
    cdef u64 low, high
    for v in range(VECS):
        store(table + v * LANES, splat(0))
    # A's padding is zero, so entries for rows past B's end are never read.
    for member in range(min(BITS, b.shape[0] - first_row)):
        low = b[first_row + member, word]
        high = b[first_row + member, word + 1] if word + 1 < b.shape[1] else 0
        prefetch(&b[min(first_row + member + PASS_BITS, b.shape[0] - 1), word])
        for v in range(VECS):
            added[v] = spread_bits(low, v) | spread_bits(high, v) << 4
        for entry in range(1 << member):
            for v in range(VECS):
                store(table + ((1 << member) + entry) * LINE + v * LANES,
                      load(table + entry * LINE + v * LANES) + added[v])


cdef inline void add_entries(u64 *sums, const u64 *tables, const u8 *places) noexcept nogil:
    """A row's sums are two lines: whole entries, carries and all, and their high halves alone."""
    cdef vec[VECS] whole, high
    cdef const u64 *three
    cdef vec added
    cdef i64 t, v
    for v in range(VECS):
        whole[v], high[v] = load(sums + v * LANES), load(sums + LINE + v * LANES)
    for t in range(TABLES // 3):
        for v in range(VECS):
            three = tables + 3 * t * TABLE + v * LANES
            added = (load(three + places[3 * t]) + load(three + TABLE + places[3 * t + 1])
                     + load(three + 2 * TABLE + places[3 * t + 2]))
            whole[v] += added
            high[v] += added >> 4 & splat(0x0F0F0F0F0F0F0F0F)
    for v in range(VECS):
        store(sums + v * LANES, whole[v])
        store(sums + LINE + v * LANES, high[v])


cdef inline void add_bytes(u64 *shorts, vec counts) noexcept nogil:
    """The even bytes go to one line, and the odd ones to the next."""
    store(shorts, load(shorts) + (counts & splat(0x00FF00FF00FF00FF)))
    store(shorts + LINE, load(shorts + LINE) + (counts >> 8 & splat(0x00FF00FF00FF00FF)))


cdef inline void empty_sums(u64 *sums, u64 *shorts) noexcept nogil:
    cdef vec high
    cdef i64 v
    for v in range(VECS):
        high = load(sums + LINE + v * LANES)
        add_bytes(shorts + v * LANES, load(sums + v * LANES) - (high << 4))
        add_bytes(shorts + 2 * LINE + v * LANES, high)
        store(sums + v * LANES, splat(0))
        store(sums + LINE + v * LANES, splat(0))


cdef inline void widen(i32 *out, const unsigned short *shorts) noexcept nogil:
    cdef i64 half, j
    for half in range(0, STRIP, 64):
        for j in range(32):
            out[half + 2 * j], out[half + 2 * j + 1] = shorts[half + j], shorts[half + 32 + j]


cdef inline void write_counts(i32 *out, const unsigned short *shorts, i64 columns, bint add) noexcept nogil:
    cdef i32[STRIP] counts
    cdef i64 j
    if columns == STRIP and not add:
        widen(out, shorts)
    else:
        widen(counts, shorts)
        for j in range(columns):
            out[j] = out[j] + counts[j] if add else counts[j]


def count_tile(const u8[:, ::1] passes, const u64[:, ::1] b, i32[:, ::1] c, i64 start, i64 stop, i64 strip):
    """Write one strip of rows start to stop of C."""
    cdef i64 p, t, row, line, first, last = -1
    cdef i64 rows = stop - start, columns = min(STRIP, c.shape[1] - STRIP * strip)
    cdef u64 *tables = <u64 *>malloc_aligned(64, 8 * (TABLES * TABLE + 6 * LINE * rows))
    if tables == NULL:
        raise MemoryError("no memory for the tables of sums")
    cdef u64 *sums = tables + TABLES * TABLE
    cdef u64 *shorts = sums + 2 * LINE * rows
    cdef const u8 *places
    with nogil:
        while last + 1 < passes.shape[0]:
            first, last = last + 1, min(last + SHORT_PASSES, passes.shape[0] - 1)
            memset(sums, 0, 8 * 6 * LINE * rows)
            for p in range(first, last + 1):
                for t in range(TABLES):
                    build_table(tables + t * TABLE, b, p * PASS_BITS + t * BITS, 2 * strip)
                places = &passes[p, start * TABLES]
                for row in range(rows):
                    add_entries(sums + 2 * LINE * row, tables, places + row * TABLES)
                if (last - p) % BYTE_PASSES == 0:
                    for row in range(rows):
                        empty_sums(sums + 2 * LINE * row, shorts + 4 * LINE * row)
            for row in range(rows):
                for line in range(0, columns if row + AHEAD < rows else 0, 16):
                    prefetch(&c[start + row + AHEAD, STRIP * strip + line])
                write_counts(&c[start + row, STRIP * strip], <unsigned short *>(shorts + 4 * LINE * row),
                             columns, first > 0)
        free_aligned(tables)


def count_dots(const u64[:, ::1] a, const u64[:, ::1] columns, i32[:, ::1] c, i64 start, i64 stop):
    """Write the counts one by one from B's transpose, for products too thin to fill a tile."""
    cdef i64 row, column
    with nogil:
        for row in range(start, stop):
            for column in range(columns.shape[0]):
                c[row, column] = count_common(&a[row, 0], &columns[column, 0], a.shape[1])
