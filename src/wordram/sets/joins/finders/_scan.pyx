"""Partners by a scan of all pairs, which reads only the first words of their bit rows.

Requires both sides split at the same id.

The first words hold the most frequent ids, and so most of what tells two dense sets apart. The popcount
product counts those for a tile of pairs. Past them, two sets share no more than the smaller has left. Only
the pairs whose bound clears the bar are counted in full.

It pays on dense sets, where every posting list is long.
"""

import numpy as np

cimport cython

from wordram._data.csr cimport Lists, view
from wordram._data.mixed.rows cimport list_word
from wordram._data.popcount_product cimport PopcountProduct, Window
from wordram._native.bit_rows cimport count_in_rows
from wordram._native.simd cimport ID_LANES, LANES, ids, less_ids, load_ids, min_ids, scale_ids, splat_ids
from wordram._native.sorted_lists cimport merge
from wordram._native.words cimport Common, at_line, i32, i64, keep_prefetches, popcount, prefetch, u32, u64
from wordram.sets.joins._similarity cimport Bar, bar_of, height
from wordram.sets.joins.finders._best cimport Best, best_in, offer
from wordram.sets.joins.finders._finder cimport LATER, OTHERS, Finder, Work

cdef enum:
    ROWS = 32  # of a tile
    COLUMNS = 512
    AHEAD = 4  # survivors, for their rows

BLOCK_ROWS = ROWS
# Nanoseconds to bound a pair, and for each word that the product counts.
PAIR_WORK = 0.3 if ID_LANES > 1 else 1.5
WORD_WORK = 0.03 if LANES > 4 else 0.1 if LANES > 2 else 0.35


@cython.final
cdef class Scan(Finder):
    cdef PopcountProduct product
    cdef Lists right
    cdef const u64 *left_rows
    cdef const u64 *right_rows
    cdef const i32 *left_ones
    cdef const i32 *right_ones
    cdef const u64 *firsts  # the first words of the left rows
    cdef i32 *rests
    cdef const i32 *weights
    cdef i64 width, mask_words

    def __init__(self, rule, left, right, int pairs):
        """The sides are splits. Call `use` before joining."""
        Finder.__init__(self, rule, left.lists, right.lists, pairs)
        self.right, self.width = view(right.lists), right.rows.shape[1]
        self.left_rows = <const u64 *>self.hold(left.rows)
        self.right_rows = <const u64 *>self.hold(right.rows)
        self.left_ones = <const i32 *>self.hold(left.ones)
        self.right_ones = <const i32 *>self.hold(right.ones)
        self.mask_words = (self.columns + 63) // 64

    def use(self, firsts, PopcountProduct product not None):
        """Take the first words of the left rows, and the product with those of the right ones."""
        cdef i64 column
        self.firsts, self.product = <const u64 *>self.hold(firsts), product
        self.rests = <i32 *>self.hold(np.zeros(64 * self.mask_words, np.int32))
        self.weights = self.new_weights()
        self.own_words = ROWS * (COLUMNS // 2 + self.mask_words) + product.scratch_size(ROWS) // 2 + 16
        with nogil:
            for column in range(self.columns):
                self.rests[column] = rest_of(&self.right, column, self.right_rows + column * self.width,
                                             product.width)

    cdef double guess(self, i64 row) noexcept nogil:
        cdef Bar bar = bar_of(&self.level, self.left_sizes[row])
        return max(self.ceiling(bar.lowest) - (row if self.pairs >= LATER else 0), 1)

    cdef inline i64 overlap(self, i64 row, i64 column) noexcept nogil:
        cdef Common common = Common(NULL, 1LL << 62, 0)
        cdef i64 first = self.left.offsets[row] + self.left_ones[row], other
        if first < self.left.offsets[row + 1]:
            other = self.right.offsets[column] + self.right_ones[column]
            merge(self.left.values + first, self.left.offsets[row + 1] - first, self.right.values + other,
                  self.right.offsets[column + 1] - other, &common)
        return common.count + count_in_rows(self.left_rows + row * self.width,
                                            self.right_rows + column * self.width, self.width)

    cdef inline i32 left_rest(self, i64 row) noexcept nogil:
        return rest_of(&self.left, row, self.left_rows + row * self.width, self.product.width)

    cdef inline void fetch(self, i64 column) noexcept nogil:
        cdef i64 line
        keep_prefetches()
        for line in range(min((self.width + 7) >> 3, 8)):
            prefetch(self.right_rows + column * self.width + 8 * line)

    cdef inline const i32 *count_tile(self, Work *work, i64 top, i64 rows, i64 first) noexcept nogil:
        """The counts of a tile, with COLUMNS in each row."""
        cdef i32 *tile = <i32 *>at_line(work.words + ROWS * self.mask_words)
        cdef Window window = Window(first, min(first + COLUMNS, self.columns), COLUMNS)
        self.product.count(self.firsts + top * self.product.width, rows, window,
                           <u32 *>(tile + ROWS * COLUMNS), tile - first, False)
        return tile

    cdef inline u64 survivors(self, const i32 *counts, i64 first, i32 rest, const Bar *bar) noexcept nogil:
        """A bit for each of 64 columns. Those past the last column mean nothing."""
        cdef ids bound, failing, rests = splat_ids(rest), cap = splat_ids(bar.cap)
        cdef u64 bits = 0
        cdef i64 part
        for part in range(64 // ID_LANES):
            bound = load_ids(counts) + min_ids(load_ids(self.rests + first), rests)
            failing = min_ids(scale_ids(load_ids(self.weights + first), bar.slope, bar.base), cap)
            bits |= <u64>less_ids(failing, bound) << part * ID_LANES
            counts, first = counts + ID_LANES, first + ID_LANES
        return bits

    cdef void look_ahead(self, Work *work, i64 top, i64 rows) noexcept nogil:
        """Mark the survivors of a block of rows."""
        cdef Bar[ROWS] bars
        cdef i32[ROWS] rests
        cdef const i32 *tile
        cdef i64 i, word, first = top // COLUMNS * COLUMNS if self.pairs >= LATER else 0
        for i in range(rows):
            bars[i] = bar_of(&self.level, self.left_sizes[top + i])
            rests[i] = self.left_rest(top + i)
        cdef i64 high = self.ceiling(bars[rows - 1].lowest)
        while first < high:
            tile = self.count_tile(work, top, rows, first)
            for i in range(rows):
                for word in range(first >> 6, min((first + COLUMNS) >> 6, self.mask_words)):
                    work.words[i * self.mask_words + word] = self.survivors(
                        tile + i * COLUMNS + (64 * word - first), 64 * word, rests[i], &bars[i])
            first += COLUMNS
        work.top, work.bottom = top, top + rows

    cdef i64 find(self, Work *work, i64 row, i64 stop) noexcept nogil:
        if not work.top <= row < work.bottom:
            self.look_ahead(work, row, min(stop - row, <i64>ROWS))
        cdef u64 *marks = work.words + (row - work.top) * self.mask_words
        cdef i64 i, word, partner, common, kept = 0, low = row + 1 if self.pairs >= LATER else 0
        cdef i32 *found = work.found
        cdef i32 *end = found
        cdef Bar bar = bar_of(&self.level, self.left_sizes[row])
        cdef i64 high = self.ceiling(bar.lowest)
        if low >= high:
            return 0
        marks[low >> 6] &= ~<u64>0 << (low & 63)
        marks[(high - 1) >> 6] &= ~<u64>0 >> (-high & 63)
        for word in range(low >> 6, (high + 63) >> 6):
            if marks[word]:
                end = list_word(marks[word], 64 * word, end)
        for i in range(end - found):
            if self.width > 2:
                self.fetch(found[min(i + AHEAD, end - found - 1)])
            partner = found[i]
            common = self.overlap(row, partner)
            found[kept], work.counts[partner] = partner, common
            kept += common > 0
        return kept

    cdef i64 find_best(self, Work *work, i64 top, i64 stop, Best *bests) noexcept nogil:
        cdef i32[ROWS] rests
        cdef i32[64 + 32] found
        cdef const i32 *tile
        cdef const i32 *counts
        cdef i64 i, k, word, count, common, partner, first, step, rows = min(stop - top, <i64>ROWS)
        cdef i64 tiles = (self.columns + COLUMNS - 1) // COLUMNS
        cdef u64 bits
        for i in range(rows):
            rests[i] = self.left_rest(top + i)
        for step in range(tiles):
            # Like sets often lie together, so starting among the rows' own raises the bar soonest.
            first = (top // COLUMNS + step) % tiles * COLUMNS
            tile = self.count_tile(work, top, rows, first)
            for i in range(rows):
                counts = tile + i * COLUMNS - first
                for word in range(first >> 6, min((first + COLUMNS) >> 6, self.mask_words)):
                    bits = self.survivors(counts + 64 * word, 64 * word, rests[i], &bests[i].bar)
                    count = list_word(bits, 64 * word, found) - found if bits else 0
                    for k in range(count):
                        partner = found[k]
                        if partner >= self.columns or (self.pairs == OTHERS and partner == top + i):
                            continue
                        common = self.overlap(top + i, partner) if rests[i] else counts[partner]
                        if common > height(&bests[i].bar, self.sizes[partner]):
                            offer(&bests[i], partner, common, self.sizes[partner])
        return top + rows

    def surviving(self, const i64[::1] rows, const i64[::1] columns, i64 k):
        """For each number of first words, how many of these pairs survive; and their rare ids, in all.

        Unless k is 0, the bar is that of each row's k-th best among these columns.
        """
        totals = np.zeros((2, self.width + 1))
        cdef double[:, ::1] out = totals
        cdef double[::1] scores = np.empty(k + 1)
        cdef i64[::1] positions = np.empty(k + 1, np.int64)
        cdef i64 i, j, row, column, word, failing, common, mine, theirs, rare
        cdef u64 a, b
        cdef Best best
        with nogil:
            for i in range(rows.shape[0]):
                row = rows[i]
                best = best_in(&positions[0], &scores[0], k, &self.rule, self.left_sizes[row])
                for j in range(columns.shape[0] if k else 0):
                    common = self.overlap(row, columns[j])
                    if common and not (self.pairs == OTHERS and row == columns[j]):
                        offer(&best, j, common, self.sizes[columns[j]])
                for j in range(columns.shape[0]):
                    column, common = columns[j], 0
                    failing = height(&best.bar, self.sizes[column])
                    mine = self.left.offsets[row + 1] - self.left.offsets[row]
                    theirs = self.right.offsets[column + 1] - self.right.offsets[column]
                    rare = mine + theirs - self.left_ones[row] - self.right_ones[column]
                    for word in range(self.width):
                        a = self.left_rows[row * self.width + word]
                        b = self.right_rows[column * self.width + word]
                        common += popcount(a & b)
                        mine, theirs = mine - popcount(a), theirs - popcount(b)
                        if common + min(mine, theirs) <= failing:
                            break
                        out[0, word + 1] += 1
                        out[1, word + 1] += rare
        return totals[:, 1:]


cdef inline i32 rest_of(const Lists *lists, i64 row, const u64 *bits, i64 words) noexcept nogil:
    """How many of a set's listed ids lie past these words."""
    return lists.offsets[row + 1] - lists.offsets[row] - count_in_rows(bits, bits, words)
