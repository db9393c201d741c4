"""Sorting many short segments of one array, and a counting sort.

Requires segments without repeats, and keys that are not negative.

A NumPy call for each short segment would cost more than its sort.
"""

import numpy as np

from wordram._native.simd cimport LINE
from wordram._native.words cimport i32, i64, u64

ctypedef fused integer:
    i32
    i64
    u64

cdef enum:
    GROUP = 2 * LINE  # ranks found together; the compiler makes each level's SIMD code of that loop
    SHORT = 96


cdef inline void sort_by_ranks(integer *values, i64 count) noexcept nogil:
    """Place each value after those smaller than it. Quadratic, but it has no branch and vectorizes."""
    cdef integer[SHORT] copy
    cdef integer[GROUP] ranks
    cdef i64 i, member, first = 0
    for i in range(count):
        copy[i] = values[i]
    for i in range(count, count + (-count & (GROUP - 1))):
        copy[i] = 0
    while first < count:
        for member in range(GROUP):
            ranks[member] = 0
        for i in range(count):
            for member in range(GROUP):
                ranks[member] += copy[i] < copy[first + member]
        for member in range(min(GROUP, count - first)):
            values[ranks[member]] = copy[first + member]
        first += GROUP


def sort_segments(const i64[::1] offsets, integer[::1] values, i64 start, i64 stop):
    """Sort values[offsets[i]:offsets[i + 1]], which has no repeats, in place, for each i in the range."""
    cdef i64 segment, count
    array = values.base
    with nogil:
        for segment in range(start, stop):
            count = offsets[segment + 1] - offsets[segment]
            if count * <i64>sizeof(integer) > SHORT * 4:
                with gil:
                    array[offsets[segment]:offsets[segment + 1]].sort()
            elif count > 1:
                sort_by_ranks(&values[offsets[segment]], count)


def counting_sort(const i32[::1] keys, i32 largest, i32[::1] order, i32[::1] rank):
    """Order the items stably, largest key first. Returns, for each k, how many have a key of k or more."""
    at_least = np.zeros(largest + 1, np.int32)
    cdef i32[::1] cursors = at_least
    cdef i32 item, key, position, count, before = 0
    with nogil:
        for item in range(keys.shape[0]):
            cursors[keys[item]] += 1
        for key in range(largest, -1, -1):
            count = cursors[key]
            cursors[key] = before
            before += count
        for item in range(keys.shape[0]):
            position = cursors[keys[item]]
            cursors[keys[item]] = position + 1
            rank[item] = position
            order[position] = item
    return at_least
