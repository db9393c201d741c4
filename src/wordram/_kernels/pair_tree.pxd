# One pair's tree of size tables, with its shortcuts (Kopelowitz, Pettie and Porat, Theorem 5).
#
# Its leaves are at the deepest level where both sets are large. Nodes are numbered as in a heap, from 1.
# A node's shortcut is the first node, at or below it, that is a leaf or has common elements on both sides.
# It is stored for the inner nodes whose count is not zero; elsewhere it is stale and never read.

from wordram._kernels.packed_meet cimport Meeting, probe
from wordram._kernels.packed_parts cimport PART_BATCH, POSITION_BITS, POSITIONS, Part, part_of, read_part
from wordram._kernels.packed_table cimport Table, table_prefetch
from wordram._kernels.size_tables cimport Member, entry_at
from wordram._kernels.words cimport i64, leading_zeros, u32, u64


cdef enum:
    TREE_WIDTH = 2  # an entry is a count and a shortcut


cdef struct PairTree:
    const Member *a
    const Member *b
    int leaf_level  # -1 unless both sets are large


cdef inline PairTree tree_of(const Member *a, const Member *b) noexcept nogil:
    return PairTree(a, b, min(a.large, b.large) - 1)


cdef inline int level_of(u64 node) noexcept nogil:
    return 63 - leading_zeros(node)


cdef inline u64 leaf_at(const PairTree *tree, u64 position) noexcept nogil:
    return (POSITIONS | position) >> (POSITION_BITS - tree.leaf_level)


cdef inline u32 *node_entry(const PairTree *tree, u64 node) noexcept nogil:
    cdef int level = level_of(node)
    return entry_at(tree.a, tree.b, level, node - (<u64>1 << level), TREE_WIDTH)


cdef inline u64 shortcut(const PairTree *tree, u64 node) noexcept nogil:
    """Zero if the node has no common element."""
    cdef const u32 *entry = node_entry(tree, node)
    if entry[0] == 0:
        return 0
    return node if node >> tree.leaf_level else entry[1]


cdef inline void link(const PairTree *tree, u64 node) noexcept nogil:
    cdef u64 left = shortcut(tree, 2 * node), right = shortcut(tree, 2 * node + 1)
    node_entry(tree, node)[1] = node if left and right else left | right


cdef inline i64 link_above(const PairTree *tree, u64 leaf) noexcept nogil:
    """Follow a leaf that has gained its first element or lost its last. Return the shortcuts written."""
    cdef int height
    for height in range(1, tree.leaf_level + 1):
        link(tree, leaf >> height)
    return tree.leaf_level


cdef inline i64 link_below(const PairTree *tree, u64 node) noexcept nogil:
    """Follow a change of the leaves' level. Return the shortcuts written."""
    if node >> tree.leaf_level or node_entry(tree, node)[0] == 0:
        return 0
    cdef i64 written = link_below(tree, 2 * node) + link_below(tree, 2 * node + 1)
    link(tree, node)
    return written + 1


cdef inline void scan_leaf(const PairTree *tree, u64 leaf, const Table *small, const Table *large,
                           Meeting *meeting) noexcept nogil:
    cdef u64[PART_BATCH] hashes
    cdef u64 length = POSITIONS >> tree.leaf_level
    cdef Part part = part_of(small, leaf * length - POSITIONS, length)
    cdef i64 i, count = 1, limit = meeting.limit
    meeting.limit = min(limit, meeting.found + node_entry(tree, leaf)[0])
    while count and meeting.found < meeting.limit:
        count = read_part(&part, hashes)
        for i in range(count):
            table_prefetch(large, hashes[i])
        probe(hashes, count, large, True, meeting)
    meeting.limit = limit


cdef inline void report_below(const PairTree *tree, u64 node, const Table *small, const Table *large,
                              Meeting *meeting) noexcept nogil:
    if meeting.found == meeting.limit:
        return
    node = shortcut(tree, node)
    meeting.entries += 1
    if node >> tree.leaf_level:
        scan_leaf(tree, node, small, large, meeting)
    else:
        report_below(tree, 2 * node, small, large, meeting)
        report_below(tree, 2 * node + 1, small, large, meeting)
