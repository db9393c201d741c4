# Closing a vertex's wedges where edges carry values: weighing the triangles, or counting them by direction.
#
# Requires a value at each place of the out-lists' values, and marks that start as zeros.
#
# u's marks are here the values of its out-edges. A wedge that is not closed then weighs zero, or has
# direction zero, so no step depends on whether it is. On most graphs that is faster than testing bits.
#
# A triangle u > v > w is found from u, and both v and w are in u's out-list. So its weight is added at their
# places in that list, which no other vertex writes to. Each sum then has one order, whatever the threads and
# the instruction level.

from wordram._data.csr cimport CACHED, Lists, list_at
from wordram._native.words cimport i32, i64, keep_prefetches, prefetch, u8

cdef enum:
    CENSUS_COPIES = 4  # so that wedges of one kind in a row do not wait for one counter


cdef struct WeightMark:
    double weight  # of the edge from u
    double wedges  # the weight of those from u that end here; anything if there is no edge


cdef struct EdgeValues:
    const double *weights  # NULL unless triangles are weighed
    WeightMark *weight_marks
    double *sums
    const u8 *directions
    u8 *direction_marks
    i64 *census  # in each copy at 16 * uv + 4 * uw + vw, by the directions of the three edges


cdef inline void fetch_later(const Lists *graph, i64 u, const void *values, i64 value_bytes,
                             const void *marks, i64 mark_bytes) noexcept nogil:
    """In a large graph an out-neighbour is a chain of cache misses, so start those of the next two tails."""
    cdef i64 i, head, entry
    if graph.count > CACHED and u + 2 < graph.count:
        for i in range(graph.lengths[u + 2]):
            head = list_at(graph, u + 2)[i]
            prefetch(graph.offsets + head)
            prefetch(graph.lengths + head)
            prefetch(<const u8 *>marks + mark_bytes * head)
        for i in range(graph.lengths[u + 1]):
            entry = graph.offsets[list_at(graph, u + 1)[i]]
            prefetch(graph.values + entry)
            prefetch(<const u8 *>values + value_bytes * entry)
            prefetch(<const u8 *>values + value_bytes * (entry + 8))
    keep_prefetches()


cdef inline void weigh(const EdgeValues *values, const Lists *graph, i32 u) noexcept nogil:
    """At each of u's out-edges, write the sum over its triangles from u of the product of their weights."""
    cdef const i32 *out = list_at(graph, u)
    cdef const double *own = values.weights + graph.offsets[u]
    cdef double *sums = values.sums + graph.offsets[u]
    cdef WeightMark *marks = values.weight_marks
    cdef WeightMark *mark
    cdef const i32 *thirds
    cdef const double *onward
    cdef double first, second, closed
    cdef i64 i, k, length = graph.lengths[u]
    fetch_later(graph, u, values.weights, 8, marks, sizeof(WeightMark))
    for i in range(length):
        marks[out[i]] = WeightMark(own[i], 0)
        prefetch(list_at(graph, out[i]))
        prefetch(values.weights + graph.offsets[out[i]])
    for i in range(length):
        thirds, onward = list_at(graph, out[i]), values.weights + graph.offsets[out[i]]
        first, closed = own[i], 0
        for k in range(graph.lengths[out[i]]):
            mark, second = marks + thirds[k], onward[k]
            closed += second * mark.weight
            mark.wedges += first * second
        sums[i] = closed
    for i in range(length):
        sums[i] = own[i] * (sums[i] + marks[out[i]].wedges)
        marks[out[i]].weight = 0


cdef inline void classify(const EdgeValues *values, const Lists *graph, i32 u) noexcept nogil:
    cdef const i32 *out = list_at(graph, u)
    cdef const u8 *own = values.directions + graph.offsets[u]
    cdef u8 *marks = values.direction_marks
    cdef const i32 *thirds
    cdef const u8 *onward
    cdef i64 *census
    cdef i64 i, k, length = graph.lengths[u]
    fetch_later(graph, u, values.directions, 1, marks, 1)
    for i in range(length):
        marks[out[i]] = 4 * own[i]
        prefetch(list_at(graph, out[i]))
        prefetch(values.directions + graph.offsets[out[i]])
    for i in range(length):
        thirds, onward = list_at(graph, out[i]), values.directions + graph.offsets[out[i]]
        census = values.census + 16 * own[i]
        for k in range(graph.lengths[out[i]]):
            census[64 * (k & (CENSUS_COPIES - 1)) + marks[thirds[k]] + onward[k]] += 1
    for i in range(length):
        marks[out[i]] = 0
