"""What each route to a product costs, in nanoseconds, from shapes and numbers of ones.

Requires widths in words, and shapes that are not empty.

`make refit` fits the constants to random matrices; only their ratios matter. This is compiled so that
weighing the routes costs less than the smallest product.
"""

from libc.math cimport ceil, floor

from wordram._native.words cimport i64

from wordram._native import LEVEL
from wordram._native.cpu import L2_BYTES
from wordram.matrix.product._sparse_kernel import NARROW_STRIP_WORDS

cdef enum:
    TILE = 4096  # rows, or 256 KB: a Four-Russians tile and its tables share a 512 KB L2 cache
    CALL = 3000  # a pass, in Python
    REMEMBERED = 2000  # branches, by the predictor
    LITTLE = 50000  # below this, only the two main routes are worth weighing

cdef i64 CACHE_BYTES = 1 << 20 if L2_BYTES > 1 << 20 else 1 << 19  # of a factor that is read at random

TILE_ROWS = TILE
SMALL = LITTLE

# For one cache line: building or using a table entry; ORing or ANDing a row in cache, and from beyond it;
# transposing; clearing and copying out a tile. Last, trying one entry of a mask.
cdef double table_line, near_line, far_line, transposed_line, tile_line, mask_entry
FITTED = {
    "avx512": (0.67, 0.7, 2.4, 9, 7, 4),
    "avx2": (0.8, 0.88, 1.7, 9, 3, 9),
    "portable": (1.4, 1.8, 3.3, 16, 11, 9),
}


def use_constants(constants):
    global table_line, near_line, far_line, transposed_line, tile_line, mask_entry
    table_line, near_line, far_line, transposed_line, tile_line, mask_entry = constants


use_constants(FITTED[LEVEL])


cdef inline double lines(double width) noexcept:
    return ceil(width / 8)


cdef inline double words(double columns) noexcept:
    return ceil(columns / 64)


cdef inline double line_of(double size) noexcept:
    """Reading one line of that many bytes."""
    if size > 2 * CACHE_BYTES:
        return far_line + (size > 16 * CACHE_BYTES)
    return near_line * (0.35 if size <= 1 << 15 else 1 if size <= CACHE_BYTES else 1.4)


cpdef double scan(double rows, double width) noexcept:
    """One pass over a matrix."""
    return rows * (0.3 + width / 8 * line_of(16 * rows * width))


cpdef double copying(double rows, double width) noexcept:
    """Taking some rows of a product aside, and putting them back."""
    return 12 * CALL + 20 * rows + 3 * scan(rows, width)


cpdef double transposing(double rows, double width) noexcept:
    cdef double squares = 32 * words(rows) * (lines(width) + width / 8) * transposed_line
    return CALL + squares + 64 * width * far_line + scan(rows, width)


cdef double listing(double rows, double width, double ones) noexcept:
    """A row that is not empty, and a word with over two ones, each take a branch that is hard to predict."""
    cdef double each = ones / (rows * width)
    cdef double branches = 1.6 * min(rows, ones) + rows * width * min(1, each * each / 3)
    return scan(rows, width) + 13 * rows + 1.1 * ones + 11 * max(0, branches - REMEMBERED)


cpdef int best_table_bits(double rows) noexcept:
    """The group size that gives the least `lines_per_pass`."""
    return 2 if rows <= 8 else 4 if rows <= 224 else 8


cpdef i64 lines_per_pass(i64 rows, int table_bits) noexcept:
    """The table entries that a Four-Russians pass over 32 inner indices builds, plus those it uses."""
    return 32 // table_bits * ((1 << table_bits) + rows)


cpdef double table_tile(i64 rows, double inner, int table_bits) noexcept:
    cdef double each_pass = lines_per_pass(rows, table_bits) * table_line + 230
    return 500 + ceil(inner / 32) * each_pass + rows * tile_line


cpdef double four_russians(double rows, double inner, double width) noexcept:
    cdef double blocks = ceil(rows / TILE), passes = ceil(inner / 32)
    cdef double tile = table_tile(<i64>(rows / blocks), inner, best_table_bits(rows / blocks))
    cdef double repacking = passes * rows * (0.5 + line_of(4 * passes * rows) / 6)
    return 2.3 * CALL + repacking + blocks * lines(width) * (tile + inner * line_of(8 * inner * width) / 4)


cpdef double chosen_row(double inner, double width) noexcept:
    """ORing the row of B that a one of A chooses, with B read in place."""
    return 0.7 + lines(width) * line_of(8 * inner * width)


cpdef double rows_in_place(double rows, double inner, double width, double ones) noexcept:
    return CALL + listing(rows, words(inner), ones) + scan(rows, width) + ones * chosen_row(inner, width)


cpdef double plainly_in_place(double rows, double inner, double width, double ones) noexcept:
    """The cost of the sparse product in place, if it is small and below that of Four Russians; else 0."""
    cdef double cost = rows_in_place(rows, inner, width, ones)
    return cost if cost < min(LITTLE, four_russians(rows, inner, width)) else 0


cpdef i64 strip_words(double inner) noexcept:
    """How wide a strip of B stays in cache: two to eight lines."""
    cdef i64 width = 64
    while width > NARROW_STRIP_WORDS and 8 * width * inner > CACHE_BYTES:
        width //= 2
    return width


cpdef double strip(double rows, double inner, double width, double ones) noexcept:
    """Using lists of ones on one strip."""
    return 3 * CALL + rows * (13 + lines(width) * far_line) + ones * chosen_row(inner, width)


cpdef double all_strips(double rows, double inner, double width, double ones) noexcept:
    cdef double each = strip_words(inner), rest = width - floor(width / each) * each
    return floor(width / each) * strip(rows, inner, each, ones) + (rest > 0) * strip(rows, inner, rest, ones)


cpdef double rows_in_strips(double rows, double inner, double width, double ones) noexcept:
    cdef double preparation = scan(rows, words(inner)) + listing(rows, words(inner), ones)
    return 12 * CALL + preparation + 2 * scan(inner, width) + all_strips(rows, inner, width, ones)


cpdef double sparse(double rows, double inner, double width, double ones) noexcept:
    return min(rows_in_place(rows, inner, width, ones), rows_in_strips(rows, inner, width, ones))


cpdef double sparse_right(double rows, double inner, double width, double ones) noexcept:
    """The sparse product of the transposes, where B has these ones."""
    cdef double transposes = transposing(rows, words(inner)) + transposing(rows, width)
    cdef double lists = scan(64 * width, words(inner)) + listing(64 * width, words(inner), ones)
    cdef double preparation = 6 * CALL + scan(inner, width) + transposing(inner, width) + lists
    return transposes + preparation + all_strips(64 * width, inner, words(rows), ones)


cpdef i64 block_words(double inner_width) noexcept:
    """How many words of B's columns stay in cache, as rows of this width."""
    return max(1, <i64>(CACHE_BYTES / (512 * inner_width)))


cpdef double dots(double rows, double inner, double width, double entries) noexcept:
    """Finding that many entries one by one, if none of them stops early."""
    cdef double blocks = ceil(width / block_words(words(inner)))
    cdef double reading = blocks * (5 * CALL + 18 * rows) + scan(min(entries, blocks * rows), words(inner))
    cdef double each = mask_entry + 1.25 * lines(words(inner)) * near_line
    return 3 * CALL + transposing(inner, width) + reading + entries * each
