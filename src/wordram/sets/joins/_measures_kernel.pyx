"""Scores, and the overlaps that a threshold asks for.

Requires a threshold above 0. The least overlap is searched for with the score itself, so no formula's
rounding can disagree with it.
"""

import numpy as np

from libc.stdint cimport INT32_MAX

from wordram._native.words cimport i32, i64, u64
from wordram.sets.joins._similarity cimport Kind, Rule, matches, score


def least_overlaps(int kind, double threshold, const i32[::1] sizes, bint with_like_size):
    """The least overlap for each set to match any set, or one of its own size; if none, its size + 1."""
    found = np.empty(sizes.shape[0], np.int32)
    cdef i32[::1] out = found
    cdef Rule rule = Rule(<Kind>kind, threshold)
    cdef i64 i, low, high, middle
    with nogil:
        for i in range(sizes.shape[0]):
            low, high = 1, min(<i64>sizes[i] + 1, INT32_MAX)
            while low < high:
                middle = (low + high) // 2
                # With a given overlap, the best partner has nothing else.
                if matches(rule, middle, sizes[i], sizes[i] if with_like_size else middle):
                    high = middle
                else:
                    low = middle + 1
            out[i] = low
    return found


def write_matches(int kind, const u64[::1] found, const i64[::1] counts, i64 first, const i32[::1] left_sizes,
                  const i32[::1] right_sizes, i64[:, ::1] pairs, double[::1] scores):
    """Spell out the matches of the sets from `first` on, of which set first + i has counts[i]."""
    cdef i64 row, partner, i = 0, stop = 0
    with nogil:
        for row in range(first, first + counts.shape[0]):
            stop += counts[row - first]
            while i < stop:
                partner = found[i] >> 32
                pairs[i, 0], pairs[i, 1] = row, partner
                scores[i] = score(<Kind>kind, <i32>found[i], left_sizes[row], right_sizes[partner])
                i += 1


def scores_against(int kind, i64 size, const i64[::1] common, const i32[::1] sizes):
    """The scores of one set against others, none of them disjoint from it."""
    scores = np.empty(common.shape[0], np.float64)
    cdef double[::1] out = scores
    cdef i64 i
    with nogil:
        for i in range(common.shape[0]):
            out[i] = score(<Kind>kind, common[i], size, sizes[i])
    return scores
