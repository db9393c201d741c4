"""Partners by counting: each rare id of a query adds one to the sets of its posting list.

Requires a padded query of ascending ids.

The sets that were touched add their frequent ids by a popcount. The others share frequent ids only, so they
are looked at only if those alone could clear the bar, which by then has often risen. That takes a sweep of
all bit rows or, if frequent ids have posting lists by size, the parts of those where the size is right.

No list is verified, so this pays on long sets at low thresholds, and where no threshold is known.
"""

import numpy as np

cimport cython

from wordram._data.csr cimport list_at
from wordram._native.bit_rows cimport count_in_rows
from wordram._native.simd cimport (
    ID_LANES, compress_ids, count_ids, gather_ids, ids, less_ids, load_ids, min_ids, scale_ids, splat_ids)
from wordram._native.words cimport i32, i64, lowest_bit, popcount, prefetch, u64
from wordram.sets.joins._similarity cimport Bar, Level, Rule, bar_of, height, level_of, rule_of, score
from wordram.sets.joins.finders._best cimport Best, best_in, finish, offer
from wordram.sets.joins.finders._finder cimport LATER, OTHERS, Finder, Work
from wordram.sets.joins.finders._postings cimport Postings, Span, first_at_least, mark_row, offset, span_of

cdef enum:
    RUN = 128  # touched sets that are sifted together, under one bar
    AHEAD = 4  # ids, for their posting lists

# Nanoseconds to count a posting, to judge a set that it touched or one that is swept, and for each word.
cdef double POSTING = 2, SET = 3, SWEPT = 0.7, WORD = 0.3
POSTING_WORK = POSTING + SET / 4  # with the set that it may touch


cdef struct Query:
    const i32 *members
    i64 count
    i64 ones  # how many of those are frequent
    const u64 *row
    i64 low, high  # the sets that may be partners,
    i64 itself  # and one that may not
    Bar *bar
    Best *best  # or NULL, to keep all that clear the bar
    i64 kept


@cython.final
cdef class Searcher(Postings):
    """Answers one query at a time."""

    cdef inline i64 common_ones(self, const u64 *row, i64 partner) noexcept nogil:
        if self.width == 1:
            return popcount(row[0] & self.rows[partner])
        return count_in_rows(row, self.rows + partner * self.width, self.width)

    cdef inline void count_ones(self, const u64 *row, i64 first, i64 count, i32 *out) noexcept nogil:
        cdef const u64 *rows = self.rows + first * self.width
        cdef u64 word = row[0]
        cdef i64 i, width = self.width
        if width == 1:
            for i in range(count):
                out[i] = popcount(word & rows[i])
        else:
            for i in range(count):
                out[i] = count_in_rows(row, rows + i * width, width)

    cdef inline i64 count_rare(self, Work *work, const Query *query) noexcept nogil:
        """Count from the rarest id down, so that the likeliest partners are listed first."""
        cdef i32 *counts = work.counts
        cdef i32 *out = work.found
        cdef const i32 *members = query.members
        cdef const i32 *place
        cdef i64 partner, i = query.count - 1, touched = 0, postings = 0
        cdef i32 twins, before, owner = 0
        cdef Span span
        while i >= query.ones:
            if i - AHEAD >= query.ones and members[i - AHEAD] < self.shared:
                prefetch(self.postings + offset(self, members[i - AHEAD]))
            span, twins = span_of(self, members[i], &owner), 1
            while (i - twins >= query.ones and members[i] < self.shared
                   and self.postings + offset(self, members[i - twins] + 1) == span.end):
                twins += 1
            i -= twins
            if query.high < self.columns:
                span.end = first_at_least(span, query.high)
            place = first_at_least(span, query.low) if query.low else span.start
            postings += span.end - place
            while place < span.end:
                # Always written, and kept only if new, which avoids a branch.
                partner = place[0]
                before = counts[partner]
                out[touched], counts[partner] = partner, before + twins
                touched += before == 0
                place += 1
        work.spent += POSTING * postings + SET * touched + 10 * query.count
        return touched

    cdef inline bint consider(self, Work *work, Query *query, i64 partner, i64 common) noexcept nogil:
        """Keep a partner that is good enough. Return True if it clears the bar, but loses to the best so far.

        One that is kept stays marked. Any other would fail again with a part of its overlap.
        """
        if common <= height(query.bar, self.sizes[partner]):
            return False
        if work.counts[partner] or partner == query.itself:
            return False
        if query.best != NULL and not offer(query.best, partner, common, self.sizes[partner]):
            return True
        work.found[query.kept], work.counts[partner] = partner, common
        query.kept += 1
        return False

    cdef inline i64 past_size(self, const i32 *by_size, i64 place, i64 end, i32 size) noexcept nogil:
        """The first place whose set is larger than this."""
        cdef i64 middle
        while place < end:
            middle = (place + end) >> 1
            if self.sizes[by_size[middle]] <= size:
                place = middle + 1
            else:
                end = middle
        return place

    cdef inline void judge_touched(self, Work *work, Query *query, i64 touched) noexcept nogil:
        """Most fail even with every frequent id of the query, and need not have their bit rows read."""
        cdef i32[RUN + ID_LANES] partners, overlaps
        cdef i32 *counts = work.counts
        cdef const i32 *found = work.found
        cdef const i32 *sizes = self.sizes
        cdef i64 i, partner, common, left, kept, stop, start = 0, run = 2 * ID_LANES
        cdef i32 ones = query.ones
        cdef ids some, rare, failing
        cdef unsigned passed
        cdef Bar bar
        while start < touched:
            left, bar, i, stop = 0, query.bar[0], start, min(start + run, touched)
            while i + ID_LANES <= stop:
                some = load_ids(found + i)
                rare, failing = gather_ids(counts, some), splat_ids(bar.lowest)
                if not bar.is_rooted and less_ids(failing, rare + ones):
                    failing = scale_ids(gather_ids(sizes, some), bar.slope, bar.base)
                    failing = min_ids(failing, splat_ids(bar.cap))
                passed = less_ids(failing, rare + ones)
                compress_ids(partners + left, some, passed)
                compress_ids(overlaps + left, rare, passed)
                left += count_ids(passed)
                i += ID_LANES
            while i < stop:
                partners[left], overlaps[left] = found[i], counts[found[i]]
                left, i = left + 1, i + 1
            for i in range(start, stop):
                counts[found[i]] = 0
            work.spent += left * (SET + WORD * self.width * (ones > 0))
            kept = 0
            for i in range(left):
                partner = partners[i]
                common = overlaps[i] + (self.common_ones(query.row, partner) if ones else 0)
                partners[kept], overlaps[kept] = partner, common
                kept += common > height(&bar, sizes[partner])
            for i in range(kept):
                self.consider(work, query, partners[i], overlaps[i])
            start, run = stop, min(2 * run, <i64>RUN)  # The bar rises fastest at first.

    cdef inline void sweep(self, Work *work, Query *query) noexcept nogil:
        cdef i32[RUN] overlaps
        cdef i64 i, lane, count, first = query.low
        cdef ids failing
        cdef unsigned passed
        cdef Bar bar
        while first < query.high and query.ones > query.bar.lowest:
            i, count, bar = 0, min(query.high - first, <i64>RUN), query.bar[0]
            self.count_ones(query.row, first, count, overlaps)
            while i + ID_LANES <= count:
                failing = splat_ids(bar.lowest)
                if not bar.is_rooted:
                    failing = scale_ids(load_ids(self.sizes + first + i), bar.slope, bar.base)
                    failing = min_ids(failing, splat_ids(bar.cap))
                passed = less_ids(failing, load_ids(overlaps + i))
                while passed:
                    lane = i + lowest_bit(passed)
                    self.consider(work, query, first + lane, overlaps[lane])
                    passed &= passed - 1
                i += ID_LANES
            for lane in range(i, count):
                self.consider(work, query, first + lane, overlaps[lane])
            first += count
        work.spent += (first - query.low) * (SWEPT + WORD * self.width)

    cdef inline bint follow_frequent(self, Work *work, Query *query) noexcept nogil:
        """Read the frequent ids' posting lists, and return True; or give up where a sweep is cheaper."""
        cdef const i32 *partners
        cdef i64 place, end, partner, common, most = query.ones
        cdef double each = SET + WORD * self.width
        cdef i64 budget = <i64>((query.high - query.low) * (SWEPT + WORD * self.width) / each)
        cdef i64 allowed = budget
        while most > query.bar.lowest and allowed >= 0:
            partners = list_at(&self.by_size, query.members[most - 1])
            end = list_at(&self.by_size, query.members[most - 1] + 1) - partners
            place = self.past_size(partners, 0, end, query.bar.lowest)
            while allowed >= 0 and place < end and height(query.bar, self.sizes[partners[place]]) < most:
                partner = partners[place]
                place, allowed = place + 1, allowed - 1
                common = self.common_ones(query.row, partner) if partner >= query.low else 0
                if self.consider(work, query, partner, common) and common >= most:
                    # The later sets of its size can at best tie with it.
                    place = self.past_size(partners, place, end, self.sizes[partner])
            most -= allowed >= 0
        work.spent += (budget - allowed) * each
        return most <= query.bar.lowest

    cdef i64 find(self, Work *work, const i32 *members, i64 count, i64 low, i64 high, i64 itself, Bar *bar,
                  Best *best) noexcept nogil:
        """As `Finder.find`. With `best`, nothing is left marked."""
        if count <= bar.lowest or low >= high:
            return 0
        cdef i64 i, ones = mark_row(self, members, count, work.words)
        cdef Query query = Query(members, count, ones, work.words, low, high, itself, bar, best, 0)
        self.judge_touched(work, &query, self.count_rare(work, &query))
        if ones > bar.lowest and not (self.by_size.count and self.follow_frequent(work, &query)):
            self.sweep(work, &query)
        for i in range(query.kept if best != NULL else 0):
            work.counts[work.found[i]] = 0
        return query.kept

    cdef double most_work(self, const i32 *members, i64 count, i64 failing) noexcept nogil:
        cdef double total = 10 * count + 10
        cdef i64 i, listed = 0
        for i in range(count):
            if self.frequent <= members[i] < self.shared:
                total += (POSTING + SET) * (offset(self, members[i] + 1) - offset(self, members[i]))
            elif failing <= i and members[i] < self.frequent:
                listed += self.columns * (1 + self.width) if not self.by_size.count else (
                    self.by_size.offsets[members[i] + 1] - self.by_size.offsets[members[i]])
        return total + min(listed * SET, self.columns * (SWEPT + WORD * self.width))

    def work_for(self, const i32[::1] members, i64 count):
        """The most nanoseconds that a query is likely to take."""
        return self.most_work(&members[0], count, 0)

    def best(self, checked, const i32[::1] members, i64 count, i64 size, i64 k, i32[::1] zeros, i64 low,
             i64 high):
        """The k best of these sets, or all that score. Calls on other sets may share the zeros."""
        cdef Rule rule = rule_of(tuple(checked))
        positions, scores = np.empty(k, np.int64), np.empty(k)
        if not k:
            return positions, scores
        cdef i64[::1] places = positions
        cdef double[::1] values = scores
        cdef u64[::1] room = np.empty(self.width + (high - low) // 2 + 2, np.uint64)
        cdef Work work = Work(&zeros[0], <i32 *>&room[self.width], &room[0], 0, 0, 0)
        cdef Best best = best_in(&places[0], &values[0], k, &rule, size)
        with nogil:
            self.find(&work, &members[0], count, low, high, -1, &best.bar, &best)
            finish(&best)
        return (positions, scores) if best.count == k else (positions[:best.count], scores[:best.count])

    def matches(self, checked, const i32[::1] members, i64 count, i64 size, i32[::1] zeros, i64 low,
                i64 high):
        """Those of these sets that reach the threshold, in any order."""
        cdef Rule rule = rule_of(tuple(checked))
        cdef Level level = level_of(&rule, rule.threshold)
        cdef Bar bar = bar_of(&level, size)
        found = np.empty(high - low + 1, np.int32)
        cdef i32[::1] partners = found
        cdef u64[::1] row = np.empty(self.width + 1, np.uint64)
        cdef Work work = Work(&zeros[0], &partners[0], &row[0], 0, 0, 0)
        cdef i64 i, partner, kept = 0
        with nogil:
            for i in range(self.find(&work, &members[0], count, low, high, -1, &bar, NULL)):
                partner = partners[kept] = partners[i]
                kept += score(&rule, zeros[partner], size, self.sizes[partner]) >= rule.threshold
                zeros[partner] = 0
        return found[:kept].copy()

    def add_overlaps(self, const i32[::1] members, i64 count, i64[::1] out, i64 low, i64 high):
        """Write over zeros how many of the ids each of these sets holds."""
        cdef u64[::1] row = np.empty(self.width + 1, np.uint64)
        cdef i32[RUN] overlaps
        cdef i64 i, run, first, ones = mark_row(self, &members[0], count, &row[0])
        cdef i32 owner = 0
        cdef Span span
        with nogil:
            for run in range((high - low + RUN - 1) // RUN if ones else 0):
                first = low + run * RUN
                self.count_ones(&row[0], first, min(high - first, <i64>RUN), overlaps)
                for i in range(min(high - first, <i64>RUN)):
                    out[first + i] = overlaps[i]
            for i in range(ones, count):
                span = span_of(self, members[i], &owner)
                span.start = first_at_least(span, low)
                while span.start < span.end and span.start[0] < high:
                    out[span.start[0]] += 1
                    span.start += 1


@cython.final
cdef class Counting(Finder):
    cdef Searcher searcher

    def __init__(self, rule, left, right, int pairs, Searcher searcher not None):
        Finder.__init__(self, rule, left, right, pairs)
        self.searcher, self.own_words = searcher, searcher.width + 1

    cdef inline i64 ask(self, Work *work, i64 row, Bar *bar, Best *best) noexcept nogil:
        return self.searcher.find(
            work, list_at(&self.left, row), self.left.offsets[row + 1] - self.left.offsets[row],
            row + 1 if self.pairs >= LATER else 0, self.ceiling(bar.lowest),
            row if self.pairs == OTHERS else -1, bar, best)

    cdef i64 find(self, Work *work, i64 row, i64 stop) noexcept nogil:
        cdef Bar bar = bar_of(&self.level, self.left_sizes[row])
        return self.ask(work, row, &bar, NULL)

    cdef i64 find_best(self, Work *work, i64 row, i64 stop, Best *bests) noexcept nogil:
        self.ask(work, row, &bests.bar, bests)
        return row + 1

    cdef double guess(self, i64 row) noexcept nogil:
        cdef Bar bar = bar_of(&self.level, self.left_sizes[row])
        cdef double share = 1 - <double>row / self.columns if self.pairs >= LATER else 1
        return 10 + share * self.searcher.most_work(
            list_at(&self.left, row), self.left.offsets[row + 1] - self.left.offsets[row], bar.lowest)
