"""Counting, setting, listing and transposing the bits of packed rows."""

from wordram._kernels.vector cimport LANES, load, popcount_parts, splat, sum_lanes, sum_parts, vec
from wordram._kernels.words cimport bit, i64, lowest_bit, popcount, u64


def count_rows(const u64[:, ::1] words, i64[::1] counts, i64 start, i64 stop):
    """Set counts[row] to the number of ones in that row."""
    cdef i64 row, part, word, width = words.shape[1]
    cdef vec total
    with nogil:
        for row in range(start, stop):
            total = splat(0)
            for part in range(width // LANES):
                total += sum_parts(popcount_parts(load(&words[row, part * LANES])))
            counts[row] = sum_lanes(total)
            for word in range(width - width % LANES, width):
                counts[row] += popcount(words[row, word])


def set_bits(u64[:, ::1] words, const i64[::1] rows, const i64[::1] columns, i64 start, i64 stop):
    """Set the entries (rows[i], columns[i]), which must lie inside the matrix."""
    cdef i64 i
    with nogil:
        for i in range(start, stop):
            words[rows[i], columns[i] >> 6] |= bit(columns[i] & 63)


def write_columns(const u64[:, ::1] words, const i64[::1] offsets, i64[::1] columns, i64 start, i64 stop):
    """Write the columns of each row's ones, from that row's offset on."""
    cdef i64 row, word, written = offsets[start]
    cdef u64 bits
    with nogil:
        for row in range(start, stop):
            for word in range(words.shape[1]):
                bits = words[row, word]
                while bits:
                    columns[written] = 64 * word + lowest_bit(bits)
                    written += 1
                    bits &= bits - 1


cdef inline void transpose_square(u64 *square) noexcept nogil:
    """Transpose 64 x 64 bits by swapping off-diagonal blocks of side 32, 16, ..., 1."""
    cdef u64 swapped, low = 0xFFFFFFFFULL
    cdef i64 level, side, pair, row
    for level in range(6):
        side = 32 >> level
        for pair in range(32 // side):
            for row in range(2 * side * pair, 2 * side * pair + side):
                swapped = ((square[row] >> side) ^ square[row + side]) & low
                square[row] ^= swapped << side
                square[row + side] ^= swapped
        low ^= low << (side >> 1)


def transpose(const u64[:, ::1] words, u64[:, ::1] out, i64 start, i64 stop):
    """Fill words start to stop of each row of `out`."""
    cdef u64[64] square
    cdef i64 band, word, i
    with nogil:
        for band in range(start, stop):
            for word in range(words.shape[1]):
                for i in range(64):
                    square[i] = words[64 * band + i, word] if 64 * band + i < words.shape[0] else 0
                transpose_square(square)
                for i in range(min(64, out.shape[0] - 64 * word)):
                    out[64 * word + i, band] = square[i]
