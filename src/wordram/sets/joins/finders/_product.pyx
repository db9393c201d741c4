"""Partners from the exact overlaps of all pairs, as `overlap_matrix` counts them.

Requires a kernel for the same two sides, which is `upper` if only later sets are wanted.

Nothing is bounded or verified, so this pays where the bit rows are short and many pairs come close.
"""

cimport cython

from wordram._native.simd cimport (
    ID_LANES, compress_ids, count_ids, first_ids, lane_ids, less_ids, load_ids, min_ids, scale_ids, splat_ids)
from wordram._native.words cimport i32, i64, lowest_bit
from wordram.sets.joins._overlaps_kernel cimport OverlapRows
from wordram.sets.joins._similarity cimport Bar, bar_of
from wordram.sets.joins.finders._best cimport Best, offer
from wordram.sets.joins.finders._finder cimport LATER, OTHERS, Finder, Work


@cython.final
cdef class Product(Finder):
    cdef OverlapRows overlaps
    cdef const i32 *weights

    def __init__(self, rule, left, right, int pairs, OverlapRows overlaps not None):
        Finder.__init__(self, rule, left, right, pairs)
        self.overlaps, self.weights = overlaps, self.new_weights()
        self.own_words = 2 + overlaps.scratch_size(overlaps.block_rows) // 2

    cdef double guess(self, i64 row) noexcept nogil:
        return self.columns - row if self.pairs >= LATER else self.columns

    cdef inline const i32 *counts_of(self, Work *work, i64 row, i64 stop) noexcept nogil:
        """The kernel takes a block's rows in turn, once each. The first word has the row that is next."""
        if not (work.top < row < work.bottom and <i64>work.words[0] == row):
            work.top, work.bottom = row, min(row + self.overlaps.block_rows, stop)
        work.words[0] = row + 1
        return self.overlaps.counts_of(row, work.top, work.bottom, <i32 *>(work.words + 1))

    cdef inline unsigned passing(self, const i32 *counts, i64 first, i64 stop, const Bar *bar) noexcept nogil:
        return first_ids(stop - first) & less_ids(
            min_ids(scale_ids(load_ids(self.weights + first), bar.slope, bar.base), splat_ids(bar.cap)),
            load_ids(counts + first))

    cdef i64 find(self, Work *work, i64 row, i64 stop) noexcept nogil:
        cdef const i32 *counts = self.counts_of(work, row, stop)
        cdef Bar bar = bar_of(&self.level, self.left_sizes[row])
        cdef i64 i, kept = 0, first = row + 1 if self.pairs >= LATER else 0, high = self.ceiling(bar.lowest)
        cdef i32 *found = work.found
        cdef unsigned passed
        while first < high:
            passed = self.passing(counts, first, high, &bar)
            if passed:
                compress_ids(found + kept, lane_ids() + <i32>first, passed)
                kept += count_ids(passed)
            first += ID_LANES
        for i in range(kept):
            work.counts[found[i]] = counts[found[i]]
        return kept

    cdef i64 find_best(self, Work *work, i64 row, i64 stop, Best *best) noexcept nogil:
        cdef const i32 *counts = self.counts_of(work, row, stop)
        # Like sets often lie together, so starting just before the row's own place raises the bar soonest.
        cdef i64 middle = min(max(row - 4 * best.room, 0), self.columns)
        self.offer_all(counts, middle, self.columns, row if self.pairs == OTHERS else -1, best)
        self.offer_all(counts, 0, middle, -1, best)
        return row + 1

    cdef inline void offer_all(self, const i32 *counts, i64 first, i64 stop, i64 itself,
                               Best *best) noexcept nogil:
        cdef Bar bar = best.bar
        cdef i64 partner
        cdef unsigned passed
        while first < stop:
            passed = self.passing(counts, first, stop, &bar)
            while passed:
                partner = first + lowest_bit(passed)
                if partner != itself and offer(best, partner, counts[partner], self.sizes[partner]):
                    bar = best.bar
                passed &= passed - 1
            first += ID_LANES
