"""The store behind `method="auto"`, which picks the cheapest way to intersect each pair.

Requires a `Split` with padded lists.

A set is a bit row of its frequent ids and a list of its rare ones. Sets are ranked by the length of that
list. The first ranks have a bitmap of it, either of all ids or folded; and a table holds the counts of pairs
among the first ranks.
"""

import numpy as np

from libc.stdint cimport INT32_MAX, INT64_MAX

from wordram._native.bit_rows cimport count_in_rows, intersect_rows
from wordram._native.simd cimport BLOCK, LINE, count_block
from wordram._native.sorted_lists cimport intersect_blocks, merge, probe, search, sift
from wordram._native.words cimport Common, has, i32, i64, prefetch, u8, u64
from wordram.sets._list_store cimport ListStore, pair_index

cdef enum:
    PAIR_RUN = 256  # pairs sorted by route together
    LOOKAHEAD = 24  # pairs, for their RareList records
    FETCH_AHEAD = 8  # pairs, for their rows and lists
    WORDS_PER_PROBE = 2  # that are intersected in the time that it takes to look an id up in a row


cdef inline void intersect_list(const Layout *layout, const i32 *listed, RareList few, RareList many,
                                Common *common) noexcept nogil:
    cdef Route route = route_for(layout, few, many)
    cdef const i32 *other = layout.members + many.start
    cdef const u64 *bitmap
    if route == MERGE:
        merge(listed, few.length, other, many.length, common)
    elif route == SEARCH:
        search(listed, few.length, other, many.length, common)
    else:
        bitmap = layout.bitmaps + layout.places[many.rank]
        if route == PROBE:
            probe(listed, few.length, bitmap, common)
        elif route == SIFT:
            sift(listed, few.length, bitmap, layout.folds[many.rank], other, many.length, common)
        else:
            intersect_rows(layout.bitmaps + layout.places[few.rank], bitmap,
                           layout.places[many.rank + 1] - layout.places[many.rank], common)


cdef inline const u64 *row_of(const Layout *layout, i64 slot) noexcept nogil:
    return layout.rows + slot * layout.row_words


cdef inline i64 count_frequent(const Layout *layout, const i64 *pair) noexcept nogil:
    return count_in_rows(row_of(layout, pair[0]), row_of(layout, pair[1]), layout.row_words)


cdef inline i64 ones_of(const Layout *layout, i64 slot) noexcept nogil:
    return layout.rare[slot].start - layout.offsets[slot]


cdef inline void intersect_frequent(const Layout *layout, i64 a, i64 b, Common *common) noexcept nogil:
    """A few large sets can make every row wide, so a set with few frequent ids is looked up instead."""
    if layout.row_words > 4 * LINE:
        if ones_of(layout, a) > ones_of(layout, b):
            a, b = b, a
        if WORDS_PER_PROBE * ones_of(layout, a) < layout.row_words:
            probe_row(layout.members + layout.offsets[a], ones_of(layout, a), row_of(layout, b), common)
            return
    intersect_rows(row_of(layout, a), row_of(layout, b), layout.row_words, common)


cdef inline void probe_row(const i32 *members, i64 count, const u64 *row, Common *common) noexcept nogil:
    """One at a time, since the ids after these lie outside the row."""
    cdef i64 i
    for i in range(count):
        if common.out == NULL:
            common.count += has(row, members[i])
        elif common.count < common.limit and has(row, members[i]):
            common.out[common.count] = members[i]
            common.count += 1


cdef inline void intersect_sets(const Layout *layout, i64 a, i64 b, Common *common) noexcept nogil:
    cdef RareList few = layout.rare[a], many = layout.rare[b]
    if few.length > many.length:
        few, many = many, few
    intersect_frequent(layout, a, b, common)
    intersect_list(layout, layout.members + few.start, few, many, common)


cdef inline void fetch(const Layout *layout, const i64 *pair) noexcept nogil:
    cdef int side
    for side in range(2):
        prefetch(row_of(layout, pair[side]))
        prefetch(layout.members + layout.rare[pair[side]].start)
        prefetch(layout.members + layout.rare[pair[side]].start + 15)


cdef inline void count_run(const Layout *layout, const i64 *pairs, i64 count, i64 readable, i64 limit,
                           i64 *out) noexcept nogil:
    """Sort the pairs by route, and fetch what they will read; each route's loop then has few surprises.

    The count of a set with itself is left to the caller.
    """
    cdef u8[PAIR_RUN + 1] tabled, brief, others
    cdef i64[PAIR_RUN] cells
    cdef RareList a, b
    cdef Common common
    cdef i64 i, k, ahead, tabled_count = 0, brief_count = 0, other_count = 0
    cdef bint in_table, is_brief, short_rows = layout.row_words <= LINE
    for i in range(count):
        ahead = 2 * min(i + LOOKAHEAD, readable - 1)
        prefetch(layout.rare + pairs[ahead])
        prefetch(layout.rare + pairs[ahead + 1])
        a, b = layout.rare[pairs[2 * i]], layout.rare[pairs[2 * i + 1]]
        in_table = (max(a.rank, b.rank) < layout.table_ranks) & (a.rank != b.rank)
        is_brief = (max(a.length, b.length) <= BLOCK) & short_rows & (not in_table)
        # The pair goes into all three lists, and one keeps it, which avoids a branch.
        tabled[tabled_count] = brief[brief_count] = others[other_count] = i
        tabled_count += in_table
        brief_count += is_brief
        other_count += 1 - in_table - is_brief
    for k in range(tabled_count):
        a, b = layout.rare[pairs[2 * tabled[k]]], layout.rare[pairs[2 * tabled[k] + 1]]
        cells[k] = pair_index(a.rank, b.rank, layout.table_ranks)
        prefetch(layout.table + cells[k])
    for k in range(min(brief_count, FETCH_AHEAD)):
        fetch(layout, pairs + 2 * brief[k])
    for k in range(min(other_count, FETCH_AHEAD)):
        fetch(layout, pairs + 2 * others[k])
    for k in range(brief_count):
        fetch(layout, pairs + 2 * brief[min(k + FETCH_AHEAD, brief_count - 1)])
        i = brief[k]
        a, b = layout.rare[pairs[2 * i]], layout.rare[pairs[2 * i + 1]]
        out[i] = count_frequent(layout, pairs + 2 * i) + count_block(
            intersect_blocks(layout.members + a.start, a.length, layout.members + b.start, b.length))
    for k in range(other_count):
        fetch(layout, pairs + 2 * others[min(k + FETCH_AHEAD, other_count - 1)])
        i, common = others[k], Common(NULL, limit, 0)
        if pairs[2 * i] != pairs[2 * i + 1]:
            intersect_sets(layout, pairs[2 * i], pairs[2 * i + 1], &common)
        out[i] = common.count
    for k in range(tabled_count):
        out[tabled[k]] = layout.table[cells[k]]


cdef class AdaptiveStore(ListStore):
    def __init__(self, split, vocabulary=None, ranks=None, bitmaps=None, table=None):
        """`bitmaps` and `table` need `ranks`."""
        super().__init__(split.lists, vocabulary)
        rare = split.rare
        lengths = rare.lengths
        records = np.empty(self.slots + 1, [("start", np.int64), ("length", np.int32), ("rank", np.int32)])
        records["start"][:self.slots], records["length"][:self.slots] = rare.offsets, lengths
        records["rank"][:self.slots] = INT32_MAX if ranks is None else ranks
        self.arrays = []
        self.layout.members, self.layout.offsets = &self.members[0], &self.offsets[0]
        self.layout.rare = <const RareList *>self.hold(records)
        self.layout.rows, self.layout.row_words = <const u64 *>self.hold(split.rows), split.rows.shape[1]
        self.has_rare = lengths.any()
        if bitmaps is not None:
            self.layout.bitmap_ranks = len(bitmaps.folds)
            self.layout.bitmaps = <const u64 *>self.hold(bitmaps.words)
            self.layout.places = <const i64 *>self.hold(bitmaps.places)
            self.layout.folds = <const i32 *>self.hold(bitmaps.folds)
        if table is not None:
            self.layout.table_ranks, self.layout.table = table.ranks, <const i32 *>self.hold(table.counts)
        self.most_work = 5
        if self.layout.table_ranks < self.slots:
            self.most_work += self.layout.row_words // 2 + 2 * <i64>lengths.max(
                initial=0, where=records["rank"][:self.slots] >= self.layout.table_ranks)

    cdef const void *hold(self, array) except? NULL:
        self.arrays.append(array)
        return <const void *><size_t>array.ctypes.data

    cdef void intersect_ids(self, i64 a, i64 b, Common *common) noexcept nogil:
        cdef const Layout *layout = &self.layout
        cdef RareList first = layout.rare[a], second = layout.rare[b]
        cdef i64 count
        if max(first.rank, second.rank) < layout.table_ranks:
            count = layout.table[pair_index(first.rank, second.rank, layout.table_ranks)]
            if common.out == NULL or count == 0:
                common.count = count
                return
            common.limit = min(common.limit, count)
        intersect_sets(layout, a, b, common)

    cdef i64 intersect_all(self, const i64[::1] slots, u64 *out) except -1:
        cdef Layout *layout = &self.layout
        cdef i64 k, word, last = slots.shape[0] - 1
        cdef u64[::1] row = np.full(layout.row_words + 1, ~np.uint64(0))
        for k in range(last):
            for word in range(layout.row_words):
                row[word] &= row_of(layout, slots[k])[word]
        cdef Common common = Common(<i32 *>out, INT64_MAX, 0)
        intersect_rows(&row[0], row_of(layout, slots[last]), layout.row_words, &common)

        cdef RareList few = layout.rare[slots[0]]
        cdef const i32 *listed = layout.members + few.start
        cdef i32[:, ::1] scratch = np.zeros((2, few.length + 16), np.int32)
        cdef Common so_far
        for k in range(1, last + 1):
            so_far = Common(&scratch[k & 1, 0], INT64_MAX, 0)
            intersect_list(layout, listed, few, layout.rare[slots[k]], &common if k == last else &so_far)
            listed, few = so_far.out, RareList(0, so_far.count, INT32_MAX)
        if out != NULL:
            self.ids_to_codes(out, common.count)
        return common.count

    cdef void count_pairs(self, const i64 *pairs, i64 count, i64 limit, i64 *out) noexcept nogil:
        cdef Layout layout = self.layout  # a copy, which writing the counts cannot alias
        cdef bint only_rows = not (self.has_rare or layout.table_ranks or layout.row_words > LINE)
        cdef i64 i, stop, start = 0
        while start < count:
            stop = min(count, start + PAIR_RUN)
            if only_rows:
                for i in range(start, stop):
                    out[i] = count_frequent(&layout, pairs + 2 * i)
            else:
                count_run(&layout, pairs + 2 * start, stop - start, count - start, limit, out + start)
            for i in range(start, stop):
                if pairs[2 * i] == pairs[2 * i + 1]:
                    out[i] = self.set_sizes[pairs[2 * i]]
                out[i] = min(out[i], limit)
            start = stop

    cdef i64 most_common(self, i64 a, i64 b) noexcept nogil:
        cdef i64 first = self.layout.rare[a].rank, second = self.layout.rare[b].rank
        if max(first, second) < self.layout.table_ranks:
            return self.layout.table[pair_index(first, second, self.layout.table_ranks)]
        return min(self.set_sizes[a], self.set_sizes[b])

    cdef i64 work(self, i64 a, i64 b) noexcept nogil:
        cdef RareList first = self.layout.rare[a], second = self.layout.rare[b]
        if max(first.rank, second.rank) < self.layout.table_ranks:
            return 5
        cdef i64 ones = min(ones_of(&self.layout, a), ones_of(&self.layout, b))
        return 10 + min(self.layout.row_words // 2, ones) + min(first.length, second.length)

    @property
    def nbytes(self):
        """Beyond the split that it was given."""
        return sum(array.nbytes for array in self.arrays) - 8 * self.slots * self.layout.row_words
