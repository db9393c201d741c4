"""Uniting the sets of matches in groups.

Requires the matches of the sets from `first` on, of which set first + i has counts[i]. Parents start as each
set's own number, and a root is always the first set of its group.
"""

from wordram._native.words cimport i32, i64, u64


cdef inline i64 root_of(i64 *parents, i64 member) noexcept nogil:
    while parents[member] != member:
        parents[member] = parents[parents[member]]  # Halving the path keeps the trees flat.
        member = parents[member]
    return member


def link(const i32[::1] order, i64 first, const i32[::1] counts, const u64[::1] matches, i64[::1] parents):
    cdef i64 row, root, other, i = 0, stop = 0
    with nogil:
        for row in range(counts.shape[0]):
            root = root_of(&parents[0], order[first + row])
            stop += counts[row]
            while i < stop:
                other = root_of(&parents[0], order[matches[i] >> 32])
                if other != root:
                    parents[max(root, other)] = min(root, other)
                    root = min(root, other)
                i += 1


def number_groups(i64[::1] parents, const i32[::1] stand_ins, const i64[::1] leaders):
    """Replace each parent by a group number. A set goes with its stand-in's leader, unless that is -1."""
    cdef i64 member, parent, count = 0
    cdef bint has_copies = stand_ins is not None
    with nogil:
        for member in range(parents.shape[0]):
            parent = parents[member]
            if has_copies and 0 <= leaders[stand_ins[member]] < member:
                parent = leaders[stand_ins[member]]
            parents[member] = count if parent == member else parents[parent]
            count += parent == member
