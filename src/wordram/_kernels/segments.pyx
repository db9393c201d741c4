"""Sorting many short runs of one array, where a NumPy call for each would cost more than the sort."""

from wordram._kernels.words cimport i32, i64, u64

ctypedef fused integer:
    i32
    i64
    u64

cdef enum:
    GROUP = 16
    SHORT = 96


cdef inline void sort_by_ranks(integer *values, i64 count) noexcept nogil:
    """Place each value after those smaller than it. Quadratic, but it has no branch and vectorizes."""
    cdef integer[SHORT] copy
    cdef integer[GROUP] ranks
    cdef i64 i, lane, first = 0
    for i in range(count):
        copy[i] = values[i]
    for i in range(count, count + (-count & (GROUP - 1))):
        copy[i] = 0
    while first < count:
        for lane in range(GROUP):
            ranks[lane] = 0
        for i in range(count):
            for lane in range(GROUP):
                ranks[lane] += copy[i] < copy[first + lane]
        for lane in range(min(GROUP, count - first)):
            values[ranks[lane]] = copy[first + lane]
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
