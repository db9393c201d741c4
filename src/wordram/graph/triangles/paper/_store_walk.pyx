"""Triangles by one query to a family of sets for each edge.

Requires a store whose slots and codes are both vertex numbers.

Theorem 2 of Kopelowitz, Pettie and Porat, and Claims 13 and 15 of Kopelowitz and Vassilevska Williams.
"""

from libc.stdint cimport INT64_MAX

from wordram._data.csr cimport list_at
from wordram._native.words cimport i32, i64, u64
from wordram.graph.triangles._walk cimport Sink, TriangleWalk, emit
from wordram.sets.store cimport SetStore


cdef class StoreWalk(TriangleWalk):
    cdef readonly SetStore store

    def __init__(self, edges, SetStore store not None, largest_set=None):
        """`store` has a set of vertices for each vertex; or, without `largest_set`, empty slots to `fill`."""
        super().__init__(edges)
        self.store = store
        if largest_set is not None:
            self.most_per_edge, self.fewest_edges = largest_set, 1
        self.scratch_bytes = 8 * (self.most_per_edge + 1)

    def fill(self, i64 start, i64 stop):
        """Make each of these vertices' out-lists its set."""
        cdef int status = 0
        cdef i64 u, i
        with nogil:
            for u in range(start, stop):
                status |= self.store.reserve(u, self.graph.lengths[u])
                for i in range(self.graph.lengths[u]):
                    status |= self.store.insert(u, self.graph.values[self.graph.offsets[u] + i])
        if status < 0:
            raise MemoryError("no memory to pack the out-neighbours")

    cdef void visit(self, i32 u, i64 first, i64 stop, void *scratch, Sink *sink) noexcept nogil:
        cdef const i32 *out = list_at(&self.graph, u)
        cdef u64 *common = <u64 *>scratch
        cdef i64 edge, i
        for edge in range(first, stop):
            if sink.rows == NULL:
                sink.count += self.store.intersect(u, out[edge], INT64_MAX, NULL)
            else:
                for i in range(self.store.intersect(u, out[edge], INT64_MAX, common)):
                    emit(sink, u, out[edge], <i32>common[i])
