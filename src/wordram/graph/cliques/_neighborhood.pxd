# A root's out-neighbours as a small bit matrix, and sets of them as bit rows.
#
# Requires padded out-lists that store their lengths.
#
# Each member of the neighbourhood is marked with its place. A row is then one pass over that member's own
# out-list, with no branch: a vertex that is no member has place 0, which is thrown away. Functions that take
# a `width` are compiled anew wherever it is a constant.

from libc.string cimport memcpy, memset

cimport wordram._native.inlining
from wordram._data.csr cimport Lists, list_at
from wordram._native.bit_rows cimport count_common
from wordram._native.simd cimport ID_LANES, load_ids, max_ids, min_ids, nonzero_bytes, splat_ids, store_ids
from wordram._native.words cimport bit, i32, i64, lowest_bit, popcount, prefetch, put, u8, u64

cdef enum:
    NARROW = 63  # the most members whose places fit one word beside place 0
    FEW_WORDS = 3  # up to which plain words beat SIMD registers
    NOBODY = -1


cdef struct Neighborhood:
    i32 *members  # ranks
    i32 *places  # for each rank, 1 + its position among the members, or 0
    u8 *flags  # a zero for each place
    u64 *out  # a row for each member, with its out-neighbours
    u64 *both  # and with all its neighbours
    i64 size
    i64 width
    bint has_both


cdef inline void set_members(Neighborhood *near, const i32 *ranks, i64 count, bint by_rank) noexcept nogil:
    """Take these ranks in their order, or ascending. Sorting counts the smaller ones, which vectorizes."""
    cdef i32 *members = near.members
    cdef i32 *places = near.places
    cdef i64 i, other
    cdef i32 place, rank
    for i in range(near.size):
        places[members[i]] = 0
    for i in range(count):
        place, rank = 0 if by_rank else i, ranks[i]
        for other in range(count if by_rank else 0):
            place += ranks[other] < rank
        members[place], places[rank] = rank, place + 1
    near.size, near.width, near.has_both = count, (count + 63) >> 6, False


cdef inline void read_row(const Neighborhood *near, const Lists *graph, i32 rank, u64 *row) noexcept nogil:
    """Write the members that are in this rank's out-list."""
    cdef const i32 *heads = list_at(graph, rank)
    cdef const i32 *places = near.places
    cdef u8 *flags = near.flags
    cdef i64 i, count = graph.lengths[rank]
    cdef u64 bits = 0
    if near.size <= NARROW:
        for i in range(count):
            bits |= bit(places[heads[i]])
        row[0] = bits >> 1
        return
    for i in range(count):  # Bytes are set apart, where bits would wait for one another.
        flags[places[heads[i]]] = 1
    for i in range(near.width):
        row[i] = nonzero_bytes(flags + 1 + 64 * i)
        memset(flags + 1 + 64 * i, 0, 64)


cdef inline i64 read_matrix(Neighborhood *near, const Lists *graph) noexcept nogil:
    """Fill `out`, and return the steps taken."""
    cdef i64 i, steps = 0
    for i in range(near.size):
        prefetch(list_at(graph, near.members[i]))
        steps += 8 + graph.lengths[near.members[i]]
    for i in range(near.size):
        read_row(near, graph, near.members[i], near.out + i * near.width)
    return steps


cdef inline void add_reverse_edges(Neighborhood *near) noexcept nogil:
    """Fill `both`, unless that is done."""
    cdef i64 member, word, width = near.width
    cdef u64 *both = near.both
    cdef u64 bits
    if near.has_both:
        return
    near.has_both = True
    memcpy(both, near.out, 8 * width * near.size)
    for member in range(near.size):
        for word in range(width):
            bits = near.out[member * width + word]
            while bits:
                put(both + (64 * word + lowest_bit(bits)) * width, member)
                bits &= bits - 1


cdef inline void set_all(const Neighborhood *near, u64 *row) noexcept nogil:
    cdef i64 word
    for word in range(near.width):
        row[word] = ~<u64>0 >> max(64 * (word + 1) - near.size, 0)


cdef inline i64 count_shared(const u64 *row, const u64 *other, i64 width) noexcept nogil:
    cdef i64 word, count = 0
    if width > FEW_WORDS:
        return count_common(row, other, width)
    for word in range(FEW_WORDS):
        if word < width:
            count += popcount(row[word] & other[word])
    return count


cdef inline void intersect(u64 *out, const u64 *row, const u64 *other, i64 width) noexcept nogil:
    cdef i64 word
    for word in range(width):
        out[word] = row[word] & other[word]


cdef inline void subtract(u64 *out, const u64 *row, const u64 *other, i64 width) noexcept nogil:
    cdef i64 word
    for word in range(width):
        out[word] = row[word] & ~other[word]


cdef inline i64 take_first(u64 *row, i64 width) noexcept nogil:
    """Remove the first member and return it, or NOBODY."""
    cdef i64 word
    cdef u64 bits
    for word in range(width):
        bits = row[word]
        if bits:
            row[word] = bits & (bits - 1)
            return 64 * word + lowest_bit(bits)
    return NOBODY


cdef inline i64 write_names(const Neighborhood *near, const u64 *row, i64 width, const i32 *names,
                            i32 *out) noexcept nogil:
    """Write the name of each member in the row, between two sentinels, and return how many there are."""
    cdef i64 word, count = 0
    cdef u64 bits
    for word in range(width):
        bits = row[word]
        while bits:
            count += 1
            out[count] = names[near.members[64 * word + lowest_bit(bits)]]
            bits &= bits - 1
    out[0], out[count + 1] = -0x7FFFFFFF - 1, 0x7FFFFFFF
    return count


cdef inline void insert_name(const i32 *ascending, i64 count, i32 name, i32 *out) noexcept nogil:
    """Write names that lie between sentinels and one more, in order. Overruns by up to a register."""
    cdef i64 i = 0
    while i <= count:
        store_ids(
            out + i, max_ids(load_ids(ascending + i), min_ids(load_ids(ascending + i + 1), splat_ids(name))))
        i += ID_LANES
