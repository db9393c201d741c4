# Intersection-size tables (Kopelowitz, Pettie and Porat, Theorem 3), at each node of a tree.
#
# Requires tables and members that start as zeros, and counts that fit 32 bits.
#
# Level d has 2**d nodes, which cover equal ranges of positions. A set has a rank at each level where it is
# counted, and each pair of ranks has an entry for each node. The entry counts the node's common elements that
# lie below both sets' reach at that level. A set is large at the levels where it reaches every position.
# Reach never grows with depth. A rank's row holds its pairs with the lower ranks.

from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy

from wordram._native.words cimport i32, i64, u32, u64
from wordram.sets.packed.slices cimport POSITION_BITS


cdef enum:
    MAX_LEVELS = 24


cdef struct Seat:  # a set's place at one level
    u64 reach
    i64 rank
    u32 *row


cdef struct Member:  # a set that is counted
    i32 ranked  # it has a rank at this many levels,
    i32 large  # and is large at this many
    Seat seats[MAX_LEVELS + 1]


cdef struct SizeTables:
    Member **members[MAX_LEVELS]  # by rank
    i64[MAX_LEVELS] counts  # of ranks
    i64 width  # of an entry: its count and, in a tree, its shortcut
    i64 nbytes


cdef inline u32 *entry_at(const Member *a, const Member *b, int level, i64 node, i64 width) noexcept nogil:
    cdef const Seat *higher = &(a if a.seats[level].rank > b.seats[level].rank else b).seats[level]
    return higher.row + ((min(a.seats[level].rank, b.seats[level].rank) << level) + node) * width


cdef inline i64 row_bytes(const SizeTables *tables, int level, i64 rank) noexcept nogil:
    return 4 * rank * tables.width << level


cdef inline int take_rank(SizeTables *tables, Member *member) noexcept nogil:
    """Seat the set one level deeper. Return -1 without memory."""
    cdef int level = member.ranked
    cdef i64 rank = tables.counts[level]
    cdef Member **members = <Member **>realloc(tables.members[level], (rank + 1) * sizeof(Member *))
    if members == NULL:
        return -1
    tables.members[level] = members
    member.seats[level] = Seat(0, rank, <u32 *>calloc(max(row_bytes(tables, level, rank), 1), 1))
    if member.seats[level].row == NULL:
        return -1
    members[rank] = member
    member.ranked += 1
    tables.counts[level] += 1
    tables.nbytes += row_bytes(tables, level, rank)
    return 0


cdef inline void give_up_rank(SizeTables *tables, Member *member) noexcept nogil:
    """Unseat the set from its deepest level. The last set there takes over its rank and its row."""
    member.ranked -= 1
    cdef int level = member.ranked
    cdef i64 rank, last_rank = tables.counts[level] - 1
    cdef Member **members = tables.members[level]
    cdef Member *last = members[last_rank]
    for rank in range(last_rank if last != member else 0):
        if members[rank] != member:
            memcpy(entry_at(member, members[rank], level, 0, tables.width),
                   entry_at(last, members[rank], level, 0, tables.width), row_bytes(tables, level, 1))
    free(last.seats[level].row)
    last.seats[level].rank, last.seats[level].row = member.seats[level].rank, member.seats[level].row
    members[member.seats[level].rank] = last
    tables.counts[level] = last_rank
    tables.nbytes -= row_bytes(tables, level, last_rank)


cdef inline void clear_tables(SizeTables *tables) noexcept nogil:
    cdef int level
    cdef i64 rank
    for level in range(MAX_LEVELS):
        for rank in range(tables.counts[level]):
            free(tables.members[level][rank].seats[level].row)
        free(tables.members[level])
        tables.members[level], tables.counts[level] = NULL, 0
    tables.nbytes = 0


cdef inline int count_common(const Member *a, const Member *b, u64 position, int level, int last, int change,
                             i64 width) noexcept nogil:
    """Count one of a's elements in or out, at the levels before `last` where b has counted it too.

    Return the level at which that ended.
    """
    while level < last and position < b.seats[level].reach:
        entry_at(a, b, level, position >> (POSITION_BITS - level), width)[0] += change
        level += 1
    return level
