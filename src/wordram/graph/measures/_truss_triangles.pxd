# Finding the other two edges of each triangle on an edge, from its ends' lists or from their bit rows.
#
# Requires ascending lists that may be read up to 16 ids past their end, and results with as much spare room.
#
# Either way gives places in the lists, beside which the edges' numbers are kept. A bit row has two copies:
# one loses the edges as they are removed, and in the other the ones before a bit give its place.

from wordram._native.simd cimport (
    BLOCK, ID_LANES, LANES, LINE, VECS, above, compress_ids, count_ids, first_ids, ids, lane_ids, load,
    load_ids, nonzero_lanes, splat_ids, store, store_ids, vec)
from wordram._native.words cimport i32, i64, last_at_most, lowest_bit, popcount, u64

cdef enum:
    LOPSIDED = 128  # One list so many times longer than the other is searched.


cdef struct Shifts:  # from a word of `Common` to the same word of each row
    i32 first, second


cdef struct Common:  # the ANDs of some pairs of rows
    u64 *bits
    Shifts *shifts  # for each line
    i32 *waiting  # the words that are not zero
    i64 count, used


cdef struct Word:
    u64 bits
    i64 place  # of the first of them


cdef inline void skim(const i32 *few, i64 count, const i32 *many, i64 length, i32 *blocks) noexcept nogil:
    """For each of a few ids, find the only block of the longer list that may hold it."""
    cdef ids keys, starts
    cdef i64 i = 0, block = 0
    cdef i32 top
    while i < count:
        keys, top, starts = load_ids(few + i), few[min(i + ID_LANES, count) - 1], splat_ids(block)
        while block + BLOCK < length and many[block + BLOCK - 1] < top:
            starts += ((splat_ids(many[block + BLOCK - 1]) - keys) >> 31) & <i32>BLOCK
            block += BLOCK
        store_ids(blocks + i, starts)
        i += ID_LANES


cdef inline i64 in_lists(const i32 *lists, i64 start, i64 count, i64 other, i64 length, i32 *blocks,
                         i64 *out) noexcept nogil:
    """Write the two places of each common id, and return the number of places. The shorter list is first."""
    cdef const i32 *few = lists + start
    cdef i64 i, place, found = 0
    if length > LOPSIDED * count:
        for i in range(count):
            blocks[i] = last_at_most(lists + other, length, few[i])
    else:
        skim(few, count, lists + other, length, blocks)
    for i in range(count):
        place = other + blocks[i]
        place += lowest_bit(above(lists + place, few[i] - 1) | 1u << (BLOCK - 1))
        # Always written, and kept only if the ids are equal, which avoids a branch.
        out[2 * found], out[2 * found + 1] = start + i, place
        found += (lists[place] == few[i]) & (place < other + length)
    return 2 * found


cdef inline void and_rows(const u64 *rows, i64 width, i32 first, i32 second, Common *common) noexcept nogil:
    """Keep the words that two rows share ones in. The rows start at these words, and fill whole lines."""
    cdef i64 line, part, word, count = common.count
    cdef i32 kept = common.used
    cdef u64 *bits = common.bits + kept
    cdef i32 *waiting = common.waiting
    cdef unsigned occupied, keep
    cdef vec both
    for line in range(width // LINE):
        occupied = 0
        for part in range(VECS):
            word = LINE * line + LANES * part
            both = load(rows + first + word) & load(rows + second + word)
            store(bits + word, both)
            occupied |= nonzero_lanes(both) << (LANES * part)
        for part in range((LINE + ID_LANES - 1) // ID_LANES):
            keep = occupied >> (part * ID_LANES) & first_ids(LINE)
            compress_ids(waiting + count, lane_ids() + <i32>(kept + LINE * line + part * ID_LANES), keep)
            count += count_ids(keep)
        common.shifts[kept // LINE + line] = Shifts(first - kept, second - kept)
    common.count, common.used = count, kept + width


cdef inline i64 drain(Common *common, const Word *words, i64 *places) noexcept nogil:
    """Write the two places of each common one, and return the number of places.

    Takes one bit from every word, round after round: a loop over each word would mispredict.
    """
    cdef i32 *waiting = common.waiting
    cdef u64 *shared = common.bits
    cdef const Shifts *shifts = common.shifts
    cdef const Word *first
    cdef const Word *second
    cdef i64 *out = places
    cdef i64 i, word, kept, count = common.count
    cdef u64 bits, lower
    while count:
        kept = 0
        for i in range(count):
            word = waiting[i]
            first, second = words + word + shifts[word >> 3].first, words + word + shifts[word >> 3].second
            bits = shared[word]
            lower = (bits - 1) & ~bits
            out[0] = first.place + popcount(first.bits & lower)
            out[1] = second.place + popcount(second.bits & lower)
            out += 2
            shared[word], waiting[kept] = bits & (bits - 1), word
            kept += bits & (bits - 1) != 0
        count = kept
    common.count = common.used = 0
    return out - places
