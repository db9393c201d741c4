"""Triangles by one set intersection an edge (Kopelowitz, Pettie and Porat, Theorem 2)."""

from libc.stdint cimport INT64_MAX

from wordram._kernels.set_store cimport SetStore
from wordram._kernels.triangle_walk cimport Sink, TriangleWalk, emit
from wordram._kernels.words cimport i32, i64, u64


cdef class PackedWalk(TriangleWalk):
    cdef readonly SetStore store

    def __init__(self, starts, lengths, heads, SetStore store not None):
        """`store` has an empty slot for each vertex; call `fill` on all ranks before walking."""
        super().__init__(starts, lengths, heads)
        self.store = store
        self.scratch_bytes = 8 * (self.graph.longest + 1)

    def fill(self, i64 start, i64 stop):
        cdef int status = 0
        cdef i64 u, i
        with nogil:
            for u in range(start, stop):
                status |= self.store.reserve(u, self.graph.lengths[u])
                for i in range(self.graph.lengths[u]):
                    status |= self.store.insert(u, self.graph.heads[self.graph.starts[u] + i])
        if status < 0:
            raise MemoryError("no memory to pack the out-neighbours")

    cdef void visit(self, i32 u, i64 first, i64 stop, void *scratch, Sink *sink) noexcept nogil:
        cdef const i32 *out = self.graph.heads + self.graph.starts[u]
        cdef u64 *common = <u64 *>scratch
        cdef i64 edge, i
        for edge in range(first, stop):
            if sink.rows == NULL:
                sink.count += self.store.meet(u, out[edge], INT64_MAX, NULL)
            else:
                for i in range(self.store.meet(u, out[edge], INT64_MAX, common)):
                    emit(sink, u, out[edge], <i32>common[i])
