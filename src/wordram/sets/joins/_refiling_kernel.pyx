"""From the matches of a join by size to the result, under the sets' real numbers and in order.

Requires the matches of the kinds from `first` on, of which kind first + i has counts[i]. A kind is a set with
its copies: kind k has the ascending real numbers members[starts[k]:starts[k + 1]].

The pairs of a kind's first set are filed and sorted. Those of a later copy are the end of that list.
"""

import numpy as np

cimport cython

from wordram._data.mixed.accumulator cimport Accumulator, accumulator_in, accumulator_words, write_sorted
from wordram._native.sorting_network cimport SHORT_ROOM
from wordram._native.words cimport i32, i64, last_at_most, prefetch, u64
from wordram.sets.joins._similarity cimport Rule, as_match, rule_of, score, write_score


cdef struct Kind:
    const i32 *members
    i64 count


cdef inline i64 count_up_to(Kind kind, i32 bound) noexcept nogil:
    cdef i64 place = last_at_most(kind.members, kind.count, bound)
    return place + (kind.members[place] <= bound)


cdef inline void tally(Kind owners, Kind partners, i32 *tallies) noexcept nogil:
    """Count each partner for the last owner before it, which stands for the earlier ones too."""
    cdef i64 i, earlier = count_up_to(partners, owners.members[0])
    if owners.count == 1:
        tallies[owners.members[0]] += partners.count - earlier
        return
    for i in range(earlier, partners.count):
        tallies[owners.members[count_up_to(owners, partners.members[i]) - 1]] += 1


cdef inline void append(i32 owner, Kind partners, i32 common, i64 *cursors, u64 *out) noexcept nogil:
    cdef i64 i, end = cursors[owner]
    for i in range(count_up_to(partners, owner), partners.count):
        out[end], end = as_match(partners.members[i], common), end + 1
    cursors[owner] = end


@cython.final
cdef class Kinds:
    cdef i32[::1] starts, members
    cdef i32[::1] plural  # the kinds that have copies
    cdef i32[::1] overlaps  # For each of those, what two of its sets share, or 0 if they do not match.
    cdef readonly i64 pairs_within

    def __init__(self, checked, sets, const i32[::1] order, const i32[::1] firsts, const i32[::1] counts):
        """`sets` has a set of each kind, and `order` its real number.

        By real number, `firsts` has the first set of the same kind, and `counts` a first set's `Kind.count`.
        """
        cdef Rule rule = rule_of(tuple(checked))
        cdef const i64[::1] offsets = sets.offsets
        cdef const i32[::1] sizes = sets.sizes
        cdef i32[::1] cursors = np.empty(len(firsts), np.int32)
        cdef i64 i, number, count, common, total = 0, found = 0
        self.starts, self.members = np.empty(len(order) + 1, np.int32), np.empty(len(firsts), np.int32)
        self.plural, self.overlaps = np.empty((2, len(firsts) - len(order) + 1), np.int32)
        with nogil:
            for i in range(order.shape[0]):
                self.starts[i] = cursors[order[i]] = total
                self.plural[found] = i
                total, found = total + counts[order[i]], found + (counts[order[i]] > 1)
            self.starts[order.shape[0]] = total
            for i in range(firsts.shape[0]):
                self.members[cursors[firsts[i]]] = i
                cursors[firsts[i]] += 1
            for i in range(found):
                number = self.plural[i]
                common, count = offsets[number + 1] - offsets[number], self.kind(number).count
                if not common or score(&rule, common, sizes[number], sizes[number]) < rule.threshold:
                    common = count = 0
                self.overlaps[i] = common
                self.pairs_within += count * (count - 1) // 2
        self.plural = self.plural[:found]

    cdef inline Kind kind(self, i64 number) noexcept nogil:
        return Kind(&self.members[self.starts[number]], self.starts[number + 1] - self.starts[number])

    def pairs_between(self, i64 first, const i32[::1] counts, const u64[::1] matches):
        cdef i64 row, partners, i = 0, stop = 0, total = 0
        with nogil:
            for row in range(counts.shape[0]):
                partners, stop = 0, stop + counts[row]
                while i < stop:
                    partners, i = partners + self.kind(matches[i] >> 32).count, i + 1
                total += partners * self.kind(first + row).count
        return total

    def count(self, i32[::1] tallies, i64 first, const i32[::1] counts, const u64[::1] matches):
        cdef Kind mine, theirs
        cdef i64 row, i = 0, stop = 0
        with nogil:
            for row in range(counts.shape[0]):
                mine, stop = self.kind(first + row), stop + counts[row]
                while i < stop:
                    theirs, i = self.kind(matches[i] >> 32), i + 1
                    if mine.count + theirs.count == 2:
                        tallies[min(mine.members[0], theirs.members[0])] += 1
                    else:
                        tally(mine, theirs, &tallies[0])
                        tally(theirs, mine, &tallies[0])

    def sum_up(self, i32[::1] tallies, bint with_copies):
        """Turn the tallies into each set's number of later partners, perhaps with its own copies."""
        cdef Kind kind
        cdef i64 each, i
        cdef bint is_matched
        with nogil:
            for each in range(self.plural.shape[0]):
                kind, is_matched = self.kind(self.plural[each]), with_copies and self.overlaps[each] != 0
                for i in range(kind.count - 1, 0, -1):
                    tallies[kind.members[i - 1]] += tallies[kind.members[i]] + is_matched

    def file_copies(self, i64[::1] cursors, u64[::1] out):
        cdef Kind kind
        cdef i64 each
        with nogil:
            for each in range(self.plural.shape[0]):
                kind = self.kind(self.plural[each])
                if self.overlaps[each]:
                    append(kind.members[0], kind, self.overlaps[each], &cursors[0], &out[0])

    def file(self, i64[::1] cursors, u64[::1] out, i64 first, const i32[::1] counts, const u64[::1] matches):
        """Write each pair at the cursor of its earlier set, if that is the first of its kind."""
        cdef Kind mine, theirs
        cdef i64 row, owner, end, i = 0, stop = 0
        cdef i32 common
        with nogil:
            for row in range(counts.shape[0]):
                mine, stop = self.kind(first + row), stop + counts[row]
                while i < stop:
                    theirs, common, i = self.kind(matches[i] >> 32), <i32>matches[i], i + 1
                    if mine.count + theirs.count == 2:
                        owner = min(mine.members[0], theirs.members[0])
                        end = cursors[owner]
                        cursors[owner], out[end] = end + 1, as_match(
                            max(mine.members[0], theirs.members[0]), common)
                        prefetch(&out[end] + 8)
                    else:
                        append(mine.members[0], theirs, common, &cursors[0], &out[0])
                        append(theirs.members[0], mine, common, &cursors[0], &out[0])


@cython.final
cdef class Result:
    """Set i's pairs lie from offsets[i] on. Those of first sets start as matches, in place of scores."""

    cdef Rule rule
    cdef const i32[::1] sizes, firsts
    cdef const i64[::1] offsets
    cdef i64[:, ::1] pairs
    cdef i64[::1] scores

    def __init__(self, checked, sizes, firsts, offsets, pairs, scores):
        self.rule, self.sizes, self.firsts = rule_of(tuple(checked)), sizes, firsts
        self.offsets, self.pairs, self.scores = offsets, pairs, scores

    def new_scratch(self):
        count = self.sizes.shape[0]
        zeros = np.zeros(accumulator_words(count // 64 + 1), np.uint64)
        return np.empty((3, count + SHORT_ROOM), np.int32), zeros

    def write_firsts(self, tuple scratch, i64 start, i64 stop):
        cdef i32[:, ::1] rows = scratch[0]
        cdef u64[::1] zeros = scratch[1]
        cdef Accumulator sums = accumulator_in(&zeros[0], self.sizes.shape[0] // 64 + 1)
        cdef i32 *unsorted = &rows[0, 0]
        cdef i32 *partners = &rows[1, 0]
        cdef i32 *overlaps = &rows[2, 0]
        cdef const i32 *sizes = &self.sizes[0]
        cdef i64 *scores
        cdef i64 *pairs
        cdef Rule rule = self.rule
        cdef i64 row, i, count, partner
        with nogil:
            for row in range(start, stop):
                count = self.offsets[row + 1] - self.offsets[row]
                if count == 0 or self.firsts[row] != row:
                    continue
                scores, pairs = &self.scores[self.offsets[row]], &self.pairs[self.offsets[row], 0]
                for i in range(count):
                    unsorted[i], overlaps[scores[i] >> 32] = scores[i] >> 32, <i32>scores[i]
                write_sorted(unsorted, count, &sums, partners)
                for i in range(count):
                    partner = partners[i]
                    pairs[2 * i], pairs[2 * i + 1] = row, partner
                    write_score(&rule, overlaps[partner], sizes[row], sizes[partner], scores + i)

    def write_copies(self, i64 start, i64 stop):
        cdef i64 *scores = &self.scores[0]
        cdef i64 *pairs = &self.pairs[0, 0]
        cdef i64 row, i, back
        with nogil:
            for row in range(start, stop):
                back = self.offsets[row + 1] - self.offsets[self.firsts[row] + 1]
                for i in range(self.offsets[row], self.offsets[row + 1] if self.firsts[row] != row else 0):
                    pairs[2 * i], pairs[2 * i + 1] = row, pairs[2 * (i - back) + 1]
                    scores[i] = scores[i - back]
