from wordram._kernels.words cimport i32, i64

cdef enum:
    # Between two looks at the room left: so many edges, or fewer if they could give more rows than this.
    GROUP_EDGES = 64
    GROUP_ROWS = 1 << 18


cdef struct OutLists:
    const i64 *starts
    const i32 *lengths
    const i32 *heads
    i64 vertices
    i64 longest


cdef struct Sink:  # what becomes of the triangles
    i64 count
    i32 *rows  # NULL unless they are listed
    const i32 *names
    i32 *supports  # NULL unless they are added up for each edge, at its place in `heads`
    i64 *totals  # NULL unless they are added up for each vertex; with `supports`, zeros to work in


cdef class TriangleWalk:
    cdef OutLists graph
    cdef readonly tuple edges
    cdef readonly i64 most_per_edge  # triangles
    cdef i64 fewest_edges  # of a vertex that has any
    cdef i64 scratch_bytes

    cdef void visit(self, i32 u, i64 first, i64 stop, void *scratch, Sink *sink) noexcept nogil
    cdef i64 count_into(self, Sink sink, i64[::1] per_vertex, i64 start, i64 stop) except -1


cdef inline OutLists view_lists(tuple lists) except *:
    """The caller keeps the arrays alive."""
    cdef const i64[::1] starts = lists[0]
    cdef const i32[::1] lengths = lists[1], heads = lists[2]
    if not lengths.shape[0]:
        return OutLists(NULL, NULL, NULL, 0, 0)
    return OutLists(&starts[0], &lengths[0], &heads[0], lengths.shape[0], lists[1].max())


cdef inline void write_row(i32 *row, i32 low, i32 high, i32 third) noexcept nogil:
    row[0] = min(low, third)
    row[1] = max(low, min(high, third))
    row[2] = max(high, third)


cdef inline void emit(Sink *sink, i32 u, i32 v, i32 w) noexcept nogil:
    """Append a row with the three names, ascending."""
    cdef i32 first = sink.names[u], second = sink.names[v]
    write_row(sink.rows + 3 * sink.count, min(first, second), max(first, second), sink.names[w])
    sink.count += 1
