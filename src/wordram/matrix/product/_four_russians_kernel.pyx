"""The Four-Russians Boolean product, a tile at a time.

Requires bit rows that are not empty. A's padding must be zero, since its bits index the tables.

A tile is a block of rows of C, one cache line wide. Each pass over it covers 32 inner indices: it tabulates
the OR of every subset of each group of B's rows, then ORs one entry of each table into every row of the
tile, using A's bits as the indices. Tables and tile stay in cache, and A is repacked so that it streams.

The time goes to loading n**3 / 4096 table entries of 64 bytes from L2. Tables small enough for L1 cover fewer
indices with each load, which costs more than it saves.
"""

from libc.string cimport memcpy, memset

from wordram._native.simd cimport LANES, LINE, VECS, load, splat, store, vec
from wordram._native.words cimport free_aligned, i64, malloc_aligned, prefetch, u32, u64

cdef enum:
    PASS_BITS = 32
    TABLE_WORDS = 4 * 256 * LINE  # room for the largest tables

STRIP_WORDS = LINE
INDICES_PER_PASS = PASS_BITS


cdef struct Strip:  # up to one cache line of each row of B
    const u64 *words
    i64 stride
    i64 rows
    i64 width


def repack(const u64[:, ::1] a, u32[:, ::1] passes, i64 start, i64 stop):
    """Set passes[p, row] to the p-th 32 bits of that row of A, for rows start to stop."""
    cdef i64 p, row, block, stride = 2 * a.shape[1]
    cdef const u32 *halves = <const u32 *>&a[0, 0]
    cdef u32 *out
    with nogil:
        for block in range(start, stop, 64):
            for p in range(passes.shape[0]):
                out = &passes[p, 0]
                prefetch(out + 8 * passes.shape[1] + block)
                for row in range(block, min(block + 64, stop)):
                    out[row] = halves[row * stride + p]


cdef inline void copy_words(u64 *target, const u64 *source, i64 width) noexcept nogil:
    if width == LINE:  # a constant size compiles to SIMD moves
        memcpy(target, source, 8 * LINE)
    else:
        memcpy(target, source, 8 * width)


cdef inline void build_table(u64 *table, const Strip *b, i64 first_row, int bits) noexcept nogil:
    """Entry s becomes the OR of the rows in subset s; each row doubles the table."""
    cdef u64[LINE] row
    cdef vec[VECS] added
    cdef u64 *upper
    cdef i64 member, entry, v
    for v in range(VECS):
        store(table + v * LANES, splat(0))
        store(row + v * LANES, splat(0))
    # A's padding is zero, so entries for rows past B's end are never read.
    for member in range(min(bits, b.rows - first_row)):
        copy_words(row, b.words + (first_row + member) * b.stride, b.width)
        if first_row + member + PASS_BITS < b.rows:
            prefetch(b.words + (first_row + member + PASS_BITS) * b.stride)
        for v in range(VECS):
            added[v] = load(row + v * LANES)
        upper = table + (LINE << member)
        for entry in range(1 << member):
            for v in range(VECS):
                store(upper + entry * LINE + v * LANES, load(table + entry * LINE + v * LANES) | added[v])


cdef inline void run_pass(u64 *tile, i64 rows, const u32 *indices, u64 *tables, const Strip *b,
                          i64 first_row, int bits) noexcept nogil:
    cdef vec[VECS] total
    cdef const u64 *entry
    cdef i64 row, t, v
    cdef u64 chosen
    for t in range(PASS_BITS // bits):
        build_table(tables + (t << bits) * LINE, b, first_row + t * bits, bits)
    for row in range(rows):
        chosen = indices[row]
        for v in range(VECS):
            total[v] = load(tile + row * LINE + v * LANES)
        for t in range(PASS_BITS // bits):
            entry = tables + (t << bits) * LINE + (chosen >> (t * bits) & ((1 << bits) - 1)) * LINE
            for v in range(VECS):
                total[v] |= load(entry + v * LANES)
        for v in range(VECS):
            store(tile + row * LINE + v * LANES, total[v])


def multiply_tile(const u32[:, ::1] passes, const u64[:, ::1] b, u64[:, ::1] c,
                  i64 start, i64 stop, i64 strip, int table_bits):
    """Write rows start to stop of C, in one strip. table_bits is 2, 4 or 8."""
    cdef i64 p, row, rows = stop - start, first_word = LINE * strip
    cdef Strip of_b = Strip(&b[0, first_word], b.shape[1], b.shape[0], min(LINE, b.shape[1] - first_word))
    cdef u64 *tables = <u64 *>malloc_aligned(64, 8 * (TABLE_WORDS + rows * LINE))
    if tables == NULL:
        raise MemoryError("no memory for the Four-Russians tables")
    cdef u64 *tile = tables + TABLE_WORDS
    with nogil:
        memset(tile, 0, 8 * rows * LINE)
        for p in range(passes.shape[0]):
            # Literal sizes let the compiler unroll each variant.
            if table_bits == 8:
                run_pass(tile, rows, &passes[p, start], tables, &of_b, p * PASS_BITS, 8)
            elif table_bits == 4:
                run_pass(tile, rows, &passes[p, start], tables, &of_b, p * PASS_BITS, 4)
            else:
                run_pass(tile, rows, &passes[p, start], tables, &of_b, p * PASS_BITS, 2)
        for row in range(rows):
            copy_words(&c[start + row, first_word], tile + row * LINE, of_b.width)
        free_aligned(tables)
