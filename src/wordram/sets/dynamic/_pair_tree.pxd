# One pair's tree of size tables, with its shortcuts (Kopelowitz, Pettie and Porat, Theorem 5).
#
# Requires size tables whose entries are TREE_WIDTH wide.
#
# Its leaves are at the deepest level where both sets are large. Nodes are numbered as in a heap, from 1.
# A node's shortcut is the first node, at or below it, that is a leaf or has common elements on both sides.
# It is stored for the inner nodes whose count is not zero; elsewhere it is stale and never read.

from wordram._native.words cimport i64, leading_zeros, u32, u64
from wordram.sets.dynamic._size_tables cimport Member, entry_at
from wordram.sets.packed.intersection cimport Query, probe
from wordram.sets.packed.slices cimport POSITION_BITS, POSITIONS, SLICE_BATCH, Slice, read_slice, slice_of
from wordram.sets.packed.table cimport BucketTable, table_prefetch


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


cdef inline void scan_leaf(const PairTree *tree, u64 leaf, const BucketTable *small, const BucketTable *large,
                           Query *query) noexcept nogil:
    cdef u64[SLICE_BATCH] hashes
    cdef u64 length = POSITIONS >> tree.leaf_level
    cdef Slice piece = slice_of(small, leaf * length - POSITIONS, length)
    cdef i64 i, count = 1, limit = query.limit
    query.limit = min(limit, query.found + node_entry(tree, leaf)[0])
    while count and query.found < query.limit:
        count = read_slice(&piece, hashes)
        for i in range(count):
            table_prefetch(large, hashes[i])
        probe(hashes, count, large, True, query)
    query.limit = limit


cdef inline void report_below(const PairTree *tree, u64 node, const BucketTable *small,
                              const BucketTable *large, Query *query) noexcept nogil:
    if query.found == query.limit:
        return
    node = shortcut(tree, node)
    query.entries += 1
    if node >> tree.leaf_level:
        scan_leaf(tree, node, small, large, query)
    else:
        report_below(tree, 2 * node, small, large, query)
        report_below(tree, 2 * node + 1, small, large, query)
