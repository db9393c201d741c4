# `MixedRows` as kernels see it, and moving between a row's two forms.
#
# Requires valid rows, whose values end in PADDING if any row is a list. A view borrows the arrays.
#
# Copying and listing write whole registers, so they may write up to SLACK entries past their result.

from wordram._native.bit_rows cimport nonzero_words
from wordram._native.simd cimport (
    ID_LANES, LANES, VECS, compress_ids, count_ids, first_ids, lane_ids, load, store)
from wordram._native.words cimport bit, has, i32, i64, last_at_most, lowest_bit, popcount, put, u64

cdef enum:
    SLACK = 16
    BEYOND_CACHE = 1 << 17  # rows, above which those that are read at random are worth prefetching
    UNROLLED = 4  # ones of a word that are listed without a branch


cdef struct Rows:
    const i64 *starts
    const i32 *counts
    const i32 *values
    i64 count
    i64 width  # of a bit row, in words
    i64 longest_list


cdef inline Rows view(rows) except *:
    cdef const i64[::1] starts = rows.starts
    cdef const i32[::1] counts = rows.counts, values = rows.values
    cdef Rows seen = Rows(NULL, NULL, NULL, counts.shape[0], rows.width, rows.longest_list)
    if seen.count:
        seen.starts, seen.counts = &starts[0], &counts[0]
        seen.values = &values[0] if values.shape[0] else NULL
    return seen


cdef inline bint is_list(const Rows *rows, i64 row) noexcept nogil:
    return rows.counts[row] <= rows.longest_list


cdef inline const i32 *list_of(const Rows *rows, i64 row) noexcept nogil:
    return rows.values + rows.starts[row]


cdef inline const u64 *bits_of(const Rows *rows, i64 row) noexcept nogil:
    return <const u64 *>(rows.values + rows.starts[row])


cdef inline i64 first_one(const Rows *rows, i64 row) noexcept nogil:
    """For prefetching in a square matrix: the first column of a list, or else any column, with no branch."""
    return min(<i64><unsigned>list_of(rows, row)[0], rows.count - 1) * (rows.counts[row] > 0)


cdef inline bint is_among(const i32 *ascending, i64 count, i64 column) noexcept nogil:
    return count > 0 and ascending[last_at_most(ascending, count, column)] == column


cdef inline bint has_entry(const Rows *rows, i64 row, i64 column) noexcept nogil:
    if is_list(rows, row):
        return is_among(list_of(rows, row), rows.counts[row], column)
    return has(bits_of(rows, row), column)


cdef inline void copy_ids(i32 *out, const i32 *source, i64 count) noexcept nogil:
    """Copy whole registers, so that a short list takes one step and no branch."""
    cdef i64 at = 0
    while True:
        store(<u64 *>(out + at), load(<const u64 *>(source + at)))
        at += 2 * LANES
        if at >= count:
            return


cdef inline void copy_lines(i32 *out, const i32 *source, i64 count) noexcept nogil:
    """The same, for lists that often need more than one register."""
    cdef i64 v, at = 0
    while True:
        for v in range(VECS):
            store(<u64 *>(out + at) + v * LANES, load(<const u64 *>(source + at) + v * LANES))
        at += SLACK
        if at >= count:
            return


cdef inline void put_all(u64 *bits, const i32 *columns, i64 count) noexcept nogil:
    cdef i64 i
    for i in range(count):
        put(bits, columns[i])


cdef inline i32 *list_full_word(u64 word, i32 first, i32 *out) noexcept nogil:
    cdef unsigned part, ones
    for part in range(64 // ID_LANES):
        ones = word >> part * ID_LANES & first_ids(ID_LANES)
        compress_ids(out, lane_ids() + <i32>(first + part * ID_LANES), ones)
        out += count_ids(ones)
    return out


cdef inline i32 *list_word(u64 word, i32 first, i32 *out) noexcept nogil:
    """Write the positions of a word's ones, counted from `first`, and return where they end."""
    cdef int i, count = popcount(word)
    if count > UNROLLED:
        return list_full_word(word, first, out)
    for i in range(UNROLLED):
        out[i] = first + lowest_bit(word | bit(63))
        word &= word - 1
    return out + count


cdef inline void list_bits(const u64 *bits, i64 width, i64 count, i32 *out) noexcept nogil:
    """List a row that has this many ones."""
    cdef i64 span, word
    cdef u64 left
    if count > 3 * width and ID_LANES > 1:
        for word in range(width):
            out = list_full_word(bits[word], 64 * word, out)
        return
    for span in range((width + 63) >> 6):
        left = nonzero_words(bits + 64 * span, min(64, width - 64 * span))
        while left:
            word = 64 * span + lowest_bit(left)
            left &= left - 1
            out = list_word(bits[word], 64 * word, out)


cdef inline const i32 *listed(const Rows *rows, i64 row, i32 *buffer) noexcept nogil:
    """A row's columns in either form. The buffer is the rows' own `buffer()`."""
    if is_list(rows, row):
        return list_of(rows, row)
    list_bits(bits_of(rows, row), rows.width, rows.counts[row], buffer)
    return buffer
