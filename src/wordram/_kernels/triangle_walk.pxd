from wordram._kernels.words cimport i32, i64


cdef struct OutLists:  # vertices are ranks; edges point to smaller ones
    const i64 *starts
    const i32 *lengths
    const i32 *heads
    i64 vertices
    i64 longest


cdef struct Sink:  # what becomes of the triangles
    i64 count
    i32 *rows  # NULL to count only
    const i32 *names


cdef class TriangleWalk:
    cdef OutLists graph
    cdef object arrays
    cdef i64 scratch_bytes

    cdef void visit(self, i32 u, i64 first, i64 stop, void *scratch, Sink *sink) noexcept nogil


cdef inline void emit(Sink *sink, i32 u, i32 v, i32 w) noexcept nogil:
    """Append a row with the three names, ascending."""
    cdef i32 low = min(sink.names[u], sink.names[v])
    cdef i32 high = max(sink.names[u], sink.names[v])
    cdef i32 third = sink.names[w]
    cdef i32 *row = sink.rows + 3 * sink.count
    row[0] = min(low, third)
    row[1] = max(low, min(high, third))
    row[2] = max(high, third)
    sink.count += 1
