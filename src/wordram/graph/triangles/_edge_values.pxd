# What a walk does with triangles whose edges carry values: it weighs them, or counts them by direction.
#
# Requires a value at each place of the out-lists' values.
#
# A triangle u > v > w is found from u, and both v and w are in u's out-list. So its weight is added at their
# places in that list, which no other vertex writes to. Each sum then has one order, whatever the threads and
# the instruction level.

from wordram._data.csr cimport Lists, list_at
from wordram._native.words cimport i32, i64, u8


cdef struct EdgeValues:
    i32 *places  # of each vertex in u's out-list; anything for the others
    i32 *hits  # the places in v's out-list of the vertices that u has too
    const double *weights  # NULL unless triangles are weighed
    double *sums
    const u8 *directions
    i64 *census  # at 16 * uv + 4 * uw + vw, by the directions of the three edges


cdef inline void begin_tail(EdgeValues *values, const Lists *graph, i32 u) noexcept nogil:
    cdef const i32 *out = list_at(graph, u)
    cdef i32 place
    for place in range(graph.lengths[u]):
        values.places[out[place]] = place


cdef inline void weigh(const EdgeValues *values, const Lists *graph, i32 u, i64 place,
                       i64 count) noexcept nogil:
    """Add the product of the weights of each triangle on u's edge at this place to both its edges from u."""
    cdef i32 v = list_at(graph, u)[place]
    cdef const i32 *thirds = list_at(graph, v)
    cdef const double *from_u = values.weights + graph.offsets[u]
    cdef const double *from_v = values.weights + graph.offsets[v]
    cdef double *sums = values.sums + graph.offsets[u]
    cdef const i32 *places = values.places
    cdef const i32 *hits = values.hits
    cdef double product, total = 0, shared = from_u[place]
    cdef i64 i, other
    for i in range(count):
        other = places[thirds[hits[i]]]
        product = shared * from_v[hits[i]] * from_u[other]
        sums[other] += product
        total += product
    sums[place] += total


cdef inline void classify(const EdgeValues *values, const Lists *graph, i32 u, i64 place,
                          i64 count) noexcept nogil:
    """Count the triangles on u's edge at this place by their directions."""
    cdef i32 v = list_at(graph, u)[place]
    cdef const i32 *thirds = list_at(graph, v)
    cdef const u8 *from_u = values.directions + graph.offsets[u]
    cdef const u8 *from_v = values.directions + graph.offsets[v]
    cdef i64 *census = values.census + 16 * from_u[place]
    cdef const i32 *places = values.places
    cdef const i32 *hits = values.hits
    cdef i64 i
    for i in range(count):
        census[4 * from_u[places[thirds[hits[i]]]] + from_v[hits[i]]] += 1
