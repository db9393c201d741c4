"""What the ways to find partners share: taking rows in turn, checking scores, and ordering the results.

Requires compact, padded lists on both sides, under the same ids.

A finder does not change once it is built, so threads share it. Each brings a `Scratch`.
"""

import numpy as np

cimport cython

from wordram._data.csr cimport view
from wordram._data.mixed.accumulator cimport Accumulator, accumulator_in, accumulator_words, write_sorted
from wordram._native.sorting_network cimport SHORT_ROOM
from wordram._native.words cimport i32, i64, u64
from wordram.sets.joins._similarity cimport COSINE, RATIO, Rule, as_match, level_of, rule_of, score, weight_of
from wordram.sets.joins.finders._best cimport Best, best_in, finish

cdef enum:
    MOST_ROWS = 64  # that a finder may take at once
    RUN = 32  # partners whose scores are checked together


@cython.final
cdef class Scratch:
    cdef Work work
    cdef Accumulator sums
    cdef i32[::1] counts, found
    cdef u64[::1] words

    def __init__(self, Finder finder not None):
        cdef i64 width = finder.columns // 64 + 1
        self.counts = np.zeros(finder.columns + 1, np.int32)
        self.found = np.empty(finder.columns + SHORT_ROOM, np.int32)
        self.words = np.zeros(finder.own_words + accumulator_words(width), np.uint64)
        self.work = Work(&self.counts[0], &self.found[0], &self.words[0], 0, 0, 0)
        self.sums = accumulator_in(&self.words[finder.own_words], width)


cdef inline i64 put_in_order(i32 *found, i64 count, Accumulator *sums) noexcept nogil:
    """Return 1 if the partners now ascend, and -1 if they descend."""
    cdef i64 i
    cdef i32 falls = 0
    if count > 4:
        for i in range(1, count):
            falls += found[i] < found[i - 1]
        if falls == 0 or falls == count - 1:
            return -1 if falls else 1
    write_sorted(found, count, sums, found)
    return 1


cdef inline bint write_run(const Rule *rule, double size, const i32 *partners, i64 step, const i32 *counts,
                           const i32 *sizes, u64 *out) noexcept nogil:
    """Write RUN partners, and return whether they all match, as they nearly always do."""
    cdef i32[RUN] overlaps, others
    cdef i64 i, partner, misses = 0
    for i in range(RUN):
        partner = partners[i * step]
        overlaps[i], others[i] = counts[partner], sizes[partner]
        out[i] = as_match(partner, counts[partner])
    for i in range(RUN):  # The compiler vectorizes this.
        misses += score(rule, overlaps[i], size, others[i]) < rule.threshold
    return misses == 0


cdef inline void forget(Work *work, i64 count) noexcept nogil:
    cdef i64 i
    for i in range(count):
        work.counts[work.found[i]] = 0


cdef class Finder:
    def __init__(self, rule, left, right, int pairs):
        self.rule, self.left, self.held = rule_of(tuple(rule)), view(left), [left, right]
        self.left_sizes, self.sizes = <const i32 *>self.hold(left.sizes), <const i32 *>self.hold(right.sizes)
        self.level = level_of(&self.rule, self.rule.threshold)
        self.columns, self.pairs = len(right.sizes), <Pairs>pairs

    cdef const void *hold(self, array) except? NULL:
        self.held.append(array)
        return <const void *><size_t>array.ctypes.data

    cdef const i32 *new_weights(self) except NULL:
        """Those of the right-hand sets, with room to read 64 more."""
        cdef i32 *weights = <i32 *>self.hold(np.zeros(self.columns + 64, np.int32))
        cdef i64 column
        for column in range(self.columns):
            weights[column] = weight_of(self.rule.kind == COSINE, self.sizes[column])
        return weights

    cdef i64 ceiling(self, i64 size) noexcept nogil:
        """The number of a right-hand set from which on none is larger than this."""
        return first_at_most(self.sizes, 1, self.columns, size) if self.pairs == SMALLER else self.columns

    cdef i64 find(self, Work *work, i64 row, i64 stop) noexcept nogil:
        """List every match of a row, and perhaps a few near misses, in work.found, and return their number.

        Their overlaps are left in work.counts. The rows up to `stop` are likely to be asked for next.
        """
        return 0

    cdef i64 find_best(self, Work *work, i64 row, i64 stop, Best *bests) noexcept nogil:
        """Offer partners to `bests`, one for each of these rows. Return the row that it got to."""
        return stop

    cdef double guess(self, i64 row) noexcept nogil:
        """A number that follows the row's work."""
        return 1

    def write_guesses(self, double[::1] out, i64 start, i64 stop):
        cdef i64 row
        with nogil:
            for row in range(start, stop):
                out[row] = self.guess(row)

    def write_similar(self, Scratch scratch not None, u64[::1] out, i32[::1] out_counts, i64 start, i64 stop):
        """Write rows' matches, ascending, while they fit. Return the row reached, and the matches written."""
        cdef Work *work = &scratch.work
        cdef Rule rule = self.rule
        cdef i32 *counts = work.counts
        cdef const i32 *sizes = self.sizes
        cdef const i32 *partners
        cdef i64 i, count, step, partner, common, before, itself, row = start, written = 0
        cdef double size
        cdef bint is_match
        with nogil:
            while row < stop:
                count = self.find(work, row, stop)
                if written + count > out.shape[0]:
                    forget(work, count)
                    break
                step = 1
                if count > 1 and self.pairs != SMALLER:  # Sets by size have their matches refiled anyway.
                    step = put_in_order(work.found, count, &scratch.sums)
                partners = work.found + (count - 1 if step < 0 and count else 0)
                before, size, itself = written, self.left_sizes[row], row if self.pairs == OTHERS else -1
                while (count >= RUN and rule.kind == RATIO and itself < 0
                       and write_run(&rule, size, partners, step, counts, sizes, &out[written])):
                    for i in range(RUN):
                        counts[partners[i * step]] = 0
                    partners, count, written = partners + RUN * step, count - RUN, written + RUN
                for i in range(count):
                    partner = partners[i * step]
                    common, counts[partner] = counts[partner], 0
                    out[written] = as_match(partner, common)
                    is_match = score(&rule, common, size, sizes[partner]) >= rule.threshold
                    written += is_match & (partner != itself)
                out_counts[row - start] = written - before
                row += 1
        return row, written

    def write_nearest(self, i64[:, ::1] positions, double[:, ::1] scores, Scratch scratch not None, i64 start,
                      i64 stop):
        cdef Best[MOST_ROWS] bests
        cdef i64 row, end, done
        with nogil:
            while start < stop:
                done, end = start, min(start + MOST_ROWS, stop)
                for row in range(start, end):
                    bests[row - start] = best_in(&positions[row, 0], &scores[row, 0], positions.shape[1],
                                                 &self.rule, self.left_sizes[row])
                while done < end:
                    done = self.find_best(&scratch.work, done, end, bests + (done - start))
                for row in range(start, end):
                    finish(&bests[row - start])
                start = end

    def sampled_work(self, Scratch scratch not None, const i64[::1] rows, i64 k):
        """The nanoseconds that each row takes for its k best partners or, if k is 0, for its matches."""
        spent = np.empty(rows.shape[0])
        cdef double[::1] out = spent, scores = np.empty(k + 1)
        cdef i64[::1] positions = np.empty(k + 1, np.int64)
        cdef Work *work = &scratch.work
        cdef Best best
        cdef i64 i
        with nogil:
            for i in range(rows.shape[0]):
                work.spent = 0
                if k:
                    best = best_in(&positions[0], &scores[0], k, &self.rule, self.left_sizes[rows[i]])
                    self.find_best(work, rows[i], rows[i] + 1, &best)
                else:
                    forget(work, self.find(work, rows[i], rows[i] + 1))
                out[i] = work.spent
        return spent
