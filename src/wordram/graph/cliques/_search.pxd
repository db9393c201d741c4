from wordram._data.csr cimport Lists
from wordram._native.words cimport i32, i64, u64
from wordram.graph.cliques._neighborhood cimport Neighborhood

cdef enum:
    SETS = 4  # bit rows for each frame, the first of which has its candidates
    PADDING = 16


cdef struct Frame:  # a node on the path of the search
    i32 branches
    i32 taken  # of those branches
    i32 member  # that the branch in hand adds to the clique
    i32 pivot
    i64 stacked  # how much of the search's own stack belongs to this frame and those before it


cdef class CliqueSearch:
    cdef Lists graph
    cdef Neighborhood near
    cdef const i32[::1] roots
    cdef Frame *frames
    cdef u64 *sets
    cdef i64 longest, depth, steps, start, upcoming, stop
    cdef i32 root
    cdef list arrays

    cdef void *zeros(self, i64 count, i64 item_bytes) except NULL
    cdef void load(self, bint by_rank) noexcept nogil
    cdef void enter(self) noexcept nogil
    cdef void descend(self) noexcept nogil
