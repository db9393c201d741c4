"""The sets that a search looks in: bit rows of their frequent ids, and posting lists of the others.

Requires ascending posting lists. One may be empty only if it is a twin of the one before it; see
`drop_twins`. Ids past the shared ones each belong to one set.
"""

from wordram._data.csr cimport view


cdef inline const void *address(array) except? NULL:
    return <const void *><size_t>array.ctypes.data


cdef class Postings:
    """It borrows everything, and never changes."""

    def __init__(self, split, postings, first_own, by_size):
        """`by_size` has the posting lists of the frequent ids, smallest set first; or it is None."""
        self.viewed = split, postings, first_own, by_size
        self.rows, self.sizes = <const u64 *>address(split.rows), <const i32 *>address(split.lists.sizes)
        self.postings, self.offsets = <const i32 *>address(postings.values), address(postings.offsets)
        self.has_wide_offsets = postings.offsets.itemsize == 8
        self.columns, self.width = split.rows.shape
        self.lists, self.shared = view(split.lists), postings.count
        self.frequent = min(64 * self.width, self.shared)
        if first_own is not None:
            self.first_own = <const i32 *>address(first_own)
        if by_size is not None:
            self.by_size = view(by_size)
