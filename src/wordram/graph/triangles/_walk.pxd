from wordram._data.csr cimport Lists
from wordram._native.words cimport i32, i64, u64
from wordram.graph.triangles._edge_values cimport EdgeValues

cdef enum:
    # Between two looks at the room left: so many edges, or fewer if they could give more rows than this.
    GROUP_EDGES = 64
    GROUP_ROWS = 1 << 18


cdef struct Sink:  # what becomes of the triangles
    i64 count
    i32 *rows  # NULL unless they are listed
    const i32 *names
    i32 *supports  # NULL unless they are added up for each edge, at its place in the lists' values
    i64 *totals  # NULL unless they are added up for each vertex; with `supports`, zeros to work in
    EdgeValues *edge_values  # NULL unless they are weighed or classified


cdef class TriangleWalk:
    cdef Lists graph
    cdef readonly object edges
    cdef i64 longest  # out-list
    cdef readonly i64 most_per_edge  # triangles
    cdef i64 fewest_edges  # of a vertex that has any
    cdef i64 scratch_bytes

    cdef u64 worth_visits(self, i64 start, i64 stop, void *scratch, const Sink *sink) noexcept nogil
    cdef void visit(self, i32 u, i64 first, i64 stop, void *scratch, Sink *sink) noexcept nogil
    cdef i64 count_into(self, Sink sink, i64[::1] per_vertex, i64 start, i64 stop) except -1


cdef inline void write_row(i32 *row, i32 low, i32 high, i32 third) noexcept nogil:
    row[0] = min(low, third)
    row[1] = max(low, min(high, third))
    row[2] = max(high, third)


cdef inline void emit(Sink *sink, i32 u, i32 v, i32 w) noexcept nogil:
    """Append a row with the three names, ascending."""
    cdef i32 first = sink.names[u], second = sink.names[v]
    write_row(sink.rows + 3 * sink.count, min(first, second), max(first, second), sink.names[w])
    sink.count += 1
