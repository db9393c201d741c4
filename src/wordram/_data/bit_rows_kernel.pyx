"""Packing, unpacking, counting, listing, copying and transposing bit rows.

Requires rows of at least one word. Where a view may be strided, only its rows are; words and bytes are
adjacent.

A transpose swaps ever larger blocks of bits, in squares of 64 by 64, and writes whole cache lines.
"""

from cython cimport floating
from libc.string cimport memcpy

from wordram._data.csr cimport Lists, stop_of, view
from wordram._native.bit_rows cimport count_common, count_in_rows, last_vec, list_ones, position_t
from wordram._native.simd cimport (
    LANES, LINE, VECS, load, load_first, nonzero_bytes, splat, spread_bits, store, store_first, vec)
from wordram._native.words cimport i32, i64, popcount, prefetch, put, u8, u32, u64

cdef enum:
    SAMPLES = 256
    SAMPLED_ROWS = 48


def pack_bytes(const u8[:, :] entries, u64[:, ::1] words):
    """Set a bit for each non-zero byte."""
    cdef i64 row, word, i, whole = entries.shape[1] >> 6, rest = entries.shape[1] & 63
    cdef const u8 *source
    cdef u64 *out
    cdef u64 last
    with nogil:
        for row in range(words.shape[0]):
            source, out = &entries[row, 0], &words[row, 0]
            for word in range(whole):
                out[word] = nonzero_bytes(source + 64 * word)
            if rest and whole:
                out[whole] = nonzero_bytes(source + entries.shape[1] - 64) >> (64 - rest)
            elif rest:
                last = 0
                for i in range(rest):
                    last |= <u64>(source[i] != 0) << i
                out[0] = last


cdef inline u64 nonzero_floats(const floating *entries, u32 count, u64 *nans) noexcept nogil:
    """Bits are gathered in integers as wide as the entries, or the loop would not become SIMD code."""
    cdef u64 i, word = 0, found = 0
    cdef u32 j, low = 0, high = 0, narrow_found = 0
    cdef const floating *upper
    if floating is float and count == 64:
        upper = entries + 32
        for j in range(32):
            low |= <u32>(entries[j] != 0) << j
            high |= <u32>(upper[j] != 0) << j
            narrow_found |= (entries[j] != entries[j]) | (upper[j] != upper[j])
        word, found = low | <u64>high << 32, narrow_found
    else:
        for i in range(count):
            word |= <u64>(entries[i] != 0) << i
            found |= entries[i] != entries[i]
    nans[0] |= found
    return word


def pack_floats(const floating[:, ::1] entries, u64[:, ::1] words):
    """Set a bit for each non-zero entry, and return whether any is NaN."""
    cdef i64 row, word, whole = entries.shape[1] >> 6, rest = entries.shape[1] & 63
    cdef u64 nans = 0
    with nogil:
        for row in range(words.shape[0]):
            for word in range(whole):
                words[row, word] = nonzero_floats(&entries[row, 64 * word], 64, &nans)
            if rest:
                words[row, whole] = nonzero_floats(&entries[row, 64 * whole], rest, &nans)
    return nans != 0


cdef inline void write_bytes(u8 *out, u64 word, i64 count) noexcept nogil:
    cdef vec[VECS] parts
    cdef int part
    for part in range(VECS):
        parts[part] = spread_bits(word, part)
        if count == 64:
            memcpy(out + 8 * LANES * part, &parts[part], 8 * LANES)
    if count < 64:
        memcpy(out, parts, count)


def unpack_bytes(const u64[:, ::1] words, u8[:, ::1] entries, i64 start, i64 stop):
    """Write a byte, 0 or 1, for each bit."""
    cdef i64 row, word, whole = entries.shape[1] >> 6, rest = entries.shape[1] & 63
    cdef const u64 *source
    cdef u8 *out
    with nogil:
        for row in range(start, stop):
            source, out = &words[row, 0], &entries[row, 0]
            for word in range(whole):
                write_bytes(out + 64 * word, source[word], 64)
            if rest:
                write_bytes(out + 64 * whole, source[whole], rest)


def mirror_bytes(u64[:, ::1] words, i64 start, i64 stop):
    """Reverse the order of the bits within each byte."""
    cdef u64 *flat = &words[start, 0]
    cdef i64 i, count = (stop - start) * words.shape[1]
    cdef u64 word
    with nogil:
        for i in range(count):
            word = (flat[i] >> 1 & 0x5555555555555555ULL) | (flat[i] & 0x5555555555555555ULL) << 1
            word = (word >> 2 & 0x3333333333333333ULL) | (word & 0x3333333333333333ULL) << 2
            flat[i] = (word >> 4 & 0x0F0F0F0F0F0F0F0FULL) | (word & 0x0F0F0F0F0F0F0F0FULL) << 4


def count_rows(const u64[:, ::1] words, i64[::1] counts, i64 start, i64 stop):
    """Set counts[row] to the number of ones in that row, and return their sum."""
    cdef i64 row, line, total = 0
    with nogil:
        for row in range(start, stop):
            for line in range(words.shape[1] // LINE):
                prefetch(&words[row, LINE * line] + 512)
            counts[row] = count_common(&words[row, 0], &words[row, 0], words.shape[1])
            total += counts[row]
    return total


def count_masked(const u64[:, ::1] words, const u64[::1] mask, i64[::1] counts, i64 start, i64 stop):
    """Set counts[row] to the number of ones that the row shares with the mask."""
    cdef i64 row
    with nogil:
        for row in range(start, stop):
            counts[row] = count_in_rows(&words[row, 0], &mask[0], words.shape[1])


def estimate_ones(const u64[:, ::1] words):
    """Estimate the ones from a sample of words, spread by the golden ratio to favour no row or column."""
    cdef const u64 *flat = &words[0, 0]
    cdef i64 size = words.shape[0] * words.shape[1], at = 0, ones = 0
    cdef i64 step = <i64>(0.6180339887 * size) | 1
    if size <= 2 * SAMPLES:
        return count_common(flat, flat, size)
    for _ in range(SAMPLES):
        ones += popcount(flat[at])
        # This wraps around without a branch or a division.
        at += step - size * (at + step >= size)
    return <double>ones * size / SAMPLES


def set_bits(u64[:, ::1] words, const i64[::1] rows, const i64[::1] columns, i64 start, i64 stop):
    """Set the entries (rows[i], columns[i]), which must lie inside the matrix."""
    cdef i64 i
    with nogil:
        for i in range(start, stop):
            put(&words[rows[i], 0], columns[i])


def set_listed(csr, i64 first_column, u64[:, ::1] words, i64 start, i64 stop):
    """In row i, set bit x - first_column for each value x of list i."""
    cdef Lists lists = view(csr)
    cdef i64 row, i
    with nogil:
        for row in range(start, stop):
            for i in range(lists.offsets[row], stop_of(&lists, row)):
                put(&words[row, 0], lists.values[i] - first_column)


def list_columns(const u64[:, ::1] words, const i64[::1] offsets, columns, i64 start, i64 stop):
    """Write the columns of each row's ones from its offset on, as int32 or int64, if it has any room."""
    cdef i32[::1] narrow
    cdef i64[::1] wide
    if len(columns) and columns.itemsize == 4:
        narrow = columns
        list_rows(words, offsets, &narrow[0], start, stop)
    elif len(columns):
        wide = columns
        list_rows(words, offsets, &wide[0], start, stop)


cdef void list_rows(const u64[:, ::1] words, const i64[::1] offsets, position_t *out, i64 start,
                    i64 stop) noexcept:
    cdef i64 row
    with nogil:
        for row in range(start, stop):
            if offsets[row] < offsets[row + 1]:
                list_ones(&words[row, 0], 0, words.shape[1], out + offsets[row])


def copy_columns(const u64[:, ::1] words, i64 first_column, u64[:, ::1] out, i64 start, i64 stop):
    """Fill these rows of `out` with the bits from first_column on. The caller clears the padding."""
    cdef i64 row, at, width = out.shape[1], first = first_column >> 6, last = last_vec(out.shape[1])
    cdef int shift = first_column & 63
    cdef const u64 *source
    cdef u64 *target
    with nogil:
        for row in range(start, stop):
            source, target = &words[row, first], &out[row, 0]
            prefetch(&words[min(row + 16, stop - 1), first])  # the CPU does not foresee long strides
            prefetch(&words[min(row + 16, stop - 1), first + min(width - 1, LINE)])
            if shift:
                for at in range(width - 1):
                    target[at] = source[at] >> shift | source[at + 1] << (64 - shift)
                target[width - 1] = source[width - 1] >> shift
                if first + width < words.shape[1]:
                    target[width - 1] |= source[width] << (64 - shift)
            else:
                for at in range(last // LANES):
                    store(target + at * LANES, load(source + at * LANES))
                store_first(target + last, load_first(source + last, width - last), width - last)


cdef inline void swap_blocks(vec *eight, int step, int side, u64 low) noexcept nogil:
    """In each pair of rows `step` apart, swap the off-diagonal blocks of `side` bits."""
    cdef vec swapped
    cdef int row
    for row in range(8):
        if not row & step:
            swapped = ((eight[row] >> side) ^ eight[row + step]) & splat(low)
            eight[row] ^= swapped << side
            eight[row + step] ^= swapped


cdef inline void transpose_squares(const u64 *words, i64 stride, i64 rows, i64 lanes,
                                   u64 *squares) noexcept nogil:
    """Transpose 64 x 64 bits in each lane, eight rows at a time so that they stay in registers."""
    cdef vec[8] eight
    cdef i64 group, i, row
    for group in range(8):
        for i in range(8):
            row = 8 * group + i
            eight[i] = load_first(words + row * stride, lanes) if row < rows else splat(0)
        swap_blocks(eight, 1, 1, 0x5555555555555555ULL)
        swap_blocks(eight, 2, 2, 0x3333333333333333ULL)
        swap_blocks(eight, 4, 4, 0x0F0F0F0F0F0F0F0FULL)
        for i in range(8):
            store(squares + (8 * group + i) * LANES, eight[i])
    for group in range(8):
        for i in range(8):
            eight[i] = load(squares + (8 * i + group) * LANES)
        swap_blocks(eight, 1, 8, 0x00FF00FF00FF00FFULL)
        swap_blocks(eight, 2, 16, 0x0000FFFF0000FFFFULL)
        swap_blocks(eight, 4, 32, 0x00000000FFFFFFFFULL)
        for i in range(8):
            store(squares + (8 * i + group) * LANES, eight[i])


def transpose(const u64[:, :] words, u64[:, :] out, i64 start, i64 stop):
    """Fill cache lines start to stop of each row of `out`, whose rows are the columns of `words`."""
    cdef u64[LINE][64 * LANES] squares
    cdef i64 line, part, band, bands, top, row, column, width = (out.shape[0] + 63) >> 6
    cdef u64 *target
    cdef const u64 *source
    with nogil:
        for line in range(start, stop):
            bands = min(LINE, out.shape[1] - line * LINE)
            for part in range((width + LANES - 1) // LANES):
                for band in range(bands):
                    top = 64 * (line * LINE + band)
                    transpose_squares(&words[top, part * LANES], words.strides[0] >> 3, words.shape[0] - top,
                                      min(LANES, width - part * LANES), squares[band])
                column = 64 * LANES * part
                for row in range(min(64 * LANES, out.shape[0] - column)):
                    target = &out[column + row, line * LINE]
                    source = &squares[0][row % 64 * LANES + row // 64]
                    prefetch(<u8 *>target + 16 * out.strides[0])
                    for band in range(LINE):
                        if band < bands:
                            target[band] = source[band * 64 * LANES]


def estimate_listed(const u64[:, ::1] words):
    """Estimate the share of its size that is left if each row is listed where that is smaller."""
    cdef i64 sample, row, first, rows = words.shape[0], width = min(words.shape[1], <i64>SAMPLES)
    cdef i64 samples = min(rows, <i64>SAMPLED_ROWS), values = 0
    for sample in range(samples):
        row = <i64>((sample + (sample * 0.6180339887) % 1) * rows / samples)
        first = <i64>((sample * 0.7548776662) % 1 * (words.shape[1] - width))
        values += min(2 * width, count_common(&words[row, first], &words[row, first], width))
    return values / (2.0 * width * samples) + 1.5 / words.shape[1]
