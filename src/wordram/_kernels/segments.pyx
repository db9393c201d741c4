"""Sorting many short runs of one array, where a NumPy call for each would cost more than the sort."""

from wordram._kernels.words cimport i64, u64

ctypedef fused integer:
    i64
    u64

cdef enum:
    SHORT = 32


def sort_segments(const i64[::1] offsets, integer[::1] values, i64 start, i64 stop):
    """Sort values[offsets[i]:offsets[i + 1]] in place, for each i in the range."""
    cdef i64 segment, i, place
    cdef integer value
    array = values.base
    with nogil:
        for segment in range(start, stop):
            if offsets[segment + 1] - offsets[segment] > SHORT:
                with gil:
                    array[offsets[segment]:offsets[segment + 1]].sort()
                continue
            for i in range(offsets[segment] + 1, offsets[segment + 1]):
                value = values[i]
                place = i
                while place > offsets[segment] and values[place - 1] > value:
                    values[place] = values[place - 1]
                    place -= 1
                values[place] = value
