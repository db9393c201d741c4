"""Turning overlaps into scores.

Requires overlaps that fit the sizes.
"""

from wordram._native.words cimport i32, i64, u64
from wordram.sets.joins._similarity cimport Rule, rule_of, write_score


def write_matches(checked, const u64[::1] found, const i32[::1] counts, i64 first, const i32[::1] left_sizes,
                  const i32[::1] right_sizes, i64[:, ::1] pairs, i64[::1] scores):
    """Spell out the matches of the sets from `first` on, of which set first + i has counts[i]."""
    cdef Rule rule = rule_of(tuple(checked))
    cdef i64 row, partner, size, i = 0, stop = 0
    cdef i64 *out = &pairs[0, 0]
    with nogil:
        for row in range(first, first + counts.shape[0]):
            stop += counts[row - first]
            size = left_sizes[row]
            while i < stop:
                partner = found[i] >> 32
                out[2 * i], out[2 * i + 1] = row, partner
                write_score(&rule, <i32>found[i], size, right_sizes[partner], &scores[i])
                i += 1


def score_rows(checked, const i32[::1] left_sizes, const i32[::1] right_sizes, i64[:, ::1] matrix, i64 start,
               i64 stop):
    """Score these rows of a matrix of overlaps."""
    cdef Rule rule = rule_of(tuple(checked))
    cdef i64 row, column
    with nogil:
        for row in range(start, stop):
            for column in range(matrix.shape[1]):
                write_score(&rule, matrix[row, column], left_sizes[row], right_sizes[column],
                            &matrix[row, column])


def score_like_sizes(checked, const i32[::1] sizes, i64[::1] overlaps):
    """Score overlaps that are each of two sets of one size."""
    cdef Rule rule = rule_of(tuple(checked))
    cdef i64 i
    with nogil:
        for i in range(sizes.shape[0]):
            write_score(&rule, overlaps[i], sizes[i], sizes[i], &overlaps[i])
