"""Partners by counting: each rare id of a query adds one to the sets of its posting list.

Requires a padded query of ascending ids, and ascending posting lists. A list may be empty only if it is a
twin of the one before it; see `drop_twins`. Ids past the shared ones each belong to one set.

The sets that were touched add their frequent ids by a popcount. The others share frequent ids only, so they
are looked at only if those alone could clear the bar, which by then has often risen. That takes a sweep of
all bit rows or, if frequent ids have posting lists by size, the parts of those where the size is right.

No list is verified, so this pays on long sets at low thresholds, and where no threshold is known.
"""

import numpy as np

cimport cython
from libc.string cimport memset

from wordram._data.csr cimport Lists, list_at, view
from wordram._data.mixed.rows cimport SLACK, list_bits
from wordram._native.bit_rows cimport count_in_rows
from wordram._native.simd cimport (
    ID_LANES, LANES, compress_ids, count_ids, gather_ids, ids, less_ids, load, load_ids, min_ids,
    nonzero_lanes, scale_ids, splat, splat_ids, vec)
from wordram._native.sorted_lists cimport search
from wordram._native.words cimport (
    Common, i32, i64, last_at_most, lowest_bit, popcount, prefetch, put, u32, u64)
from wordram.sets.joins._similarity cimport Bar, Level, Rule, bar_of, height, level_of, rule_of, score
from wordram.sets.joins.finders._best cimport Best, best_in, finish, offer
from wordram.sets.joins.finders._finder cimport LATER, OTHERS, Finder, Work

cdef enum:
    RUN = 128  # touched sets that are sifted together, under one bar
    AHEAD = 4  # ids, for their posting lists

# Nanoseconds to count a posting, to judge a set that it touched or one that is swept, and for each word.
cdef double POSTING = 2, SET = 3, SWEPT = 0.7, WORD = 0.3
POSTING_WORK = POSTING + SET / 4  # with the set that it may touch


cdef struct Span:
    const i32 *start
    const i32 *end


cdef struct Query:
    const i32 *members
    i64 count
    i64 heads  # how many of those are frequent
    const u64 *row
    i64 low, high  # the sets that may be partners,
    i64 itself  # and one that may not
    Bar *bar
    Best *best  # or NULL, to keep all that clear the bar
    i64 kept


cdef inline const i32 *first_at_least(Span span, i64 bound) noexcept nogil:
    if span.start == span.end or span.start[0] >= bound:
        return span.start
    return span.start + last_at_most(span.start, span.end - span.start, bound - 1) + 1


@cython.final
cdef class Searcher:
    """The right-hand side, ready for any query. It borrows everything, and never changes."""

    cdef const u64 *rows
    cdef const i32 *sizes
    cdef const i32 *postings
    cdef const void *offsets
    cdef const i32 *first_own
    cdef Lists lists, by_size
    cdef i64 columns, width, frequent, shared
    cdef bint has_wide_offsets
    cdef tuple viewed

    def __init__(self, split, postings, first_own, by_size):
        """`by_size` has the posting lists of the frequent ids, smallest set first; or it is None."""
        self.viewed = split, postings, first_own, by_size
        self.rows, self.sizes = <const u64 *>address(split.rows), <const i32 *>address(split.lists.sizes)
        self.postings, self.offsets = <const i32 *>address(postings.values), address(postings.offsets)
        self.has_wide_offsets = postings.offsets.itemsize == 8
        self.columns, self.width = split.rows.shape
        self.lists, self.shared = view(split.lists), postings.count
        self.frequent = min(64 * self.width, self.shared)
        if first_own is not None:
            self.first_own = <const i32 *>address(first_own)
        if by_size is not None:
            self.by_size = view(by_size)

    cdef inline i64 offset(self, i64 member) noexcept nogil:
        if self.has_wide_offsets:
            return (<const i64 *>self.offsets)[member]
        return (<const u32 *>self.offsets)[member]

    cdef inline Span span_of(self, i64 member, i32 *owner) noexcept nogil:
        """The sets that hold an id that is not frequent. `owner` is room for a list of one."""
        if member >= self.shared:
            owner[0] = last_at_most(self.first_own, self.columns, member)
            return Span(owner, owner + 1)
        cdef i64 middle, end = self.offset(member + 1), low = member, step = 1
        while low > self.frequent and self.offset(low) == end:  # Gallop back to the first of the twins.
            member, low, step = low - 1, max(low - step, self.frequent), 2 * step
        while low < member:
            middle = (low + member + 1) >> 1
            if self.offset(middle) == end:
                member = middle - 1
            else:
                low = middle
        return Span(self.postings + self.offset(low), self.postings + end)

    cdef inline i64 mark_heads(self, const i32 *members, i64 count, u64 *row) noexcept nogil:
        """Write the bit row of the frequent ids, and return their number."""
        cdef i64 heads = 0
        memset(row, 0, 8 * self.width)
        while heads < count and members[heads] < self.frequent:
            put(row, members[heads])
            heads += 1
        return heads

    cdef inline i64 common_heads(self, const u64 *row, i64 partner) noexcept nogil:
        if self.width == 1:
            return popcount(row[0] & self.rows[partner])
        return count_in_rows(row, self.rows + partner * self.width, self.width)

    cdef inline void count_heads(self, const u64 *row, i64 first, i64 count, i32 *out) noexcept nogil:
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
        while i >= query.heads:
            if i - AHEAD >= query.heads and members[i - AHEAD] < self.shared:
                prefetch(self.postings + self.offset(members[i - AHEAD]))
            span, twins = self.span_of(members[i], &owner), 1
            while (i - twins >= query.heads and members[i] < self.shared
                   and self.postings + self.offset(members[i - twins] + 1) == span.end):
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

    cdef inline void consider(self, Work *work, Query *query, i64 partner, i64 common) noexcept nogil:
        """A partner that is kept stays marked. Any other would fail again with a part of its overlap."""
        if common <= height(query.bar, self.sizes[partner]):
            return
        if work.counts[partner] or partner == query.itself:
            return
        if query.best == NULL or offer(query.best, partner, common, self.sizes[partner]):
            work.found[query.kept], work.counts[partner] = partner, common
            query.kept += 1

    cdef inline void judge_touched(self, Work *work, Query *query, i64 touched) noexcept nogil:
        """Most fail even with every frequent id of the query, and need not have their bit rows read."""
        cdef i32[RUN + ID_LANES] partners, overlaps
        cdef i32 *counts = work.counts
        cdef const i32 *found = work.found
        cdef const i32 *sizes = self.sizes
        cdef i64 i, partner, common, left, kept, stop, start = 0, run = 2 * ID_LANES
        cdef i32 heads = query.heads
        cdef ids some, rare, failing
        cdef unsigned passed
        cdef Bar bar
        while start < touched:
            left, bar, i, stop = 0, query.bar[0], start, min(start + run, touched)
            while i + ID_LANES <= stop:
                some = load_ids(found + i)
                rare, failing = gather_ids(counts, some), splat_ids(bar.lowest)
                if not bar.is_rooted and less_ids(failing, rare + heads):
                    failing = scale_ids(gather_ids(sizes, some), bar.slope, bar.base)
                    failing = min_ids(failing, splat_ids(bar.cap))
                passed = less_ids(failing, rare + heads)
                compress_ids(partners + left, some, passed)
                compress_ids(overlaps + left, rare, passed)
                left += count_ids(passed)
                i += ID_LANES
            while i < stop:
                partners[left], overlaps[left] = found[i], counts[found[i]]
                left, i = left + 1, i + 1
            for i in range(start, stop):
                counts[found[i]] = 0
            work.spent += left * (SET + WORD * self.width * (heads > 0))
            kept = 0
            for i in range(left):
                partner = partners[i]
                common = overlaps[i] + (self.common_heads(query.row, partner) if heads else 0)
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
        while first < query.high and query.heads > query.bar.lowest:
            i, count, bar = 0, min(query.high - first, <i64>RUN), query.bar[0]
            self.count_heads(query.row, first, count, overlaps)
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

    cdef inline bint follow_heads(self, Work *work, Query *query) noexcept nogil:
        """Read the frequent ids' posting lists, and return True; or give up where a sweep is cheaper."""
        cdef const i32 *partners
        cdef i64 place, span, half, end, partner, most = query.heads
        cdef double each = SET + WORD * self.width
        cdef i64 budget = <i64>((query.high - query.low) * (SWEPT + WORD * self.width) / each)
        cdef i64 allowed = budget
        while most > query.bar.lowest and allowed >= 0:
            partners = list_at(&self.by_size, query.members[most - 1])
            end = list_at(&self.by_size, query.members[most - 1] + 1) - partners
            place, span = 0, end
            while span > 8:  # Pass most of the sets that are too small.
                half = span >> 1
                place += half if self.sizes[partners[place + half]] <= query.bar.lowest else 0
                span -= half
            allowed += place
            while place < end and height(query.bar, self.sizes[partners[place]]) < most:
                partner = partners[place]
                if partner >= query.low:
                    self.consider(work, query, partner, self.common_heads(query.row, partner))
                place += 1
            allowed -= place
            most -= 1
        work.spent += (budget - allowed) * each
        return most <= query.bar.lowest

    cdef i64 find(self, Work *work, const i32 *members, i64 count, i64 low, i64 high, i64 itself, Bar *bar,
                  Best *best) noexcept nogil:
        """As `Finder.find`. With `best`, nothing is left marked."""
        if count <= bar.lowest or low >= high:
            return 0
        cdef i64 i, heads = self.mark_heads(members, count, work.words)
        cdef Query query = Query(members, count, heads, work.words, low, high, itself, bar, best, 0)
        self.judge_touched(work, &query, self.count_rare(work, &query))
        if heads > bar.lowest and not (self.by_size.count and self.follow_heads(work, &query)):
            self.sweep(work, &query)
        for i in range(query.kept if best != NULL else 0):
            work.counts[work.found[i]] = 0
        return query.kept

    cdef double most_work(self, const i32 *members, i64 count, i64 failing) noexcept nogil:
        cdef double total = 10 * count + 10
        cdef i64 i, listed = 0
        for i in range(count):
            if self.frequent <= members[i] < self.shared:
                total += (POSTING + SET) * (self.offset(members[i] + 1) - self.offset(members[i]))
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
        cdef i64 i, run, first, heads = self.mark_heads(&members[0], count, &row[0])
        cdef i32 owner = 0
        cdef Span span
        with nogil:
            for run in range((high - low + RUN - 1) // RUN if heads else 0):
                first = low + run * RUN
                self.count_heads(&row[0], first, min(high - first, <i64>RUN), overlaps)
                for i in range(min(high - first, <i64>RUN)):
                    out[first + i] = overlaps[i]
            for i in range(heads, count):
                span = self.span_of(members[i], &owner)
                span.start = first_at_least(span, low)
                while span.start < span.end and span.start[0] < high:
                    out[span.start[0]] += 1
                    span.start += 1

    cdef inline i64 rare_held(self, i64 partner, const i32 *members, i64 count) noexcept nogil:
        """How many of these ids, none of them frequent, a set holds."""
        cdef const i32 *listed = list_at(&self.lists, partner)
        cdef i64 length = self.lists.offsets[partner + 1] - self.lists.offsets[partner]
        cdef Span wanted = Span(members, members + count)
        cdef Common common = Common(NULL, count, 0)
        if length and count:
            search(members, count, listed, length, &common)
        return common.count + (first_at_least(wanted, self.first_own[partner + 1])
                               - first_at_least(wanted, self.first_own[partner]))

    cdef object with_bits(self, u64 wanted, u64 barred, i64 low, i64 high):
        """`partial_matches` for frequent ids alone, in rows of one word."""
        cdef u64[::1] marks = np.empty((high - low) // 64 + 1, np.uint64)
        cdef const u64 *rows = self.rows + low
        cdef i64 word, i, count = 0, whole = (high - low) // 64
        cdef u64 wrong
        cdef vec some
        with nogil:
            for word in range(whole):
                wrong = 0
                for i in range(64 // LANES):
                    some = load(rows + i * LANES)
                    wrong |= <u64>nonzero_lanes(splat(wanted) & ~some | splat(barred) & some) << i * LANES
                marks[word], rows, count = ~wrong, rows + 64, count + popcount(~wrong)
            marks[whole] = 0
            for i in range((high - low) % 64):
                marks[whole] |= <u64>(wanted & ~rows[i] | barred & rows[i] == 0) << i
            count += popcount(marks[whole])
        found = np.empty(count + 2 * SLACK, np.int32)
        cdef i32[::1] out = found
        list_bits(&marks[0], whole + 1, count, &out[0])
        return np.add(found[:count], low, dtype=np.int64)

    def partial_matches(self, const i32[::1] wanted, i64 wanted_count, const i32[::1] barred,
                        i64 barred_count, i64 low, i64 high):
        """Those of these sets that hold every wanted id and no barred one. Both lists are padded."""
        cdef u64[:, ::1] rows = np.empty((3, self.width + 1), np.uint64)
        cdef i64 heads = self.mark_heads(&wanted[0], wanted_count, &rows[0, 0])
        cdef i64 barred_heads = self.mark_heads(&barred[0], barred_count, &rows[1, 0])
        cdef i64 i, word, partner, used = 0, kept = 0, count = high - low, rare = wanted_count - heads - 1
        cdef i32 owner = 0
        cdef Span span = Span(NULL, NULL)
        cdef u64 wrong, bits
        if rare >= 0:  # Only the sets that hold the rarest id are candidates.
            span = self.span_of(wanted[wanted_count - 1], &owner)
            span.start = first_at_least(span, low)
            count = first_at_least(span, high) - span.start
        elif self.width == 1 and barred_count == barred_heads:
            return self.with_bits(rows[0, 0], rows[1, 0], low, high)
        found = np.empty(count + 1, np.int64)
        cdef i64[::1] out = found
        with nogil:
            for word in range(self.width):
                rows[2, used] = word
                used += rows[0, word] | rows[1, word] != 0
            for i in range(count):
                partner, wrong = span.start[i] if rare >= 0 else low + i, 0
                for word in range(used):
                    bits = self.rows[partner * self.width + rows[2, word]]
                    wrong |= rows[0, rows[2, word]] & ~bits | rows[1, rows[2, word]] & bits
                    if wrong and used > 2:
                        break
                if rare > 0 and not wrong:
                    wrong = self.rare_held(partner, &wanted[heads], rare) < rare
                if barred_count > barred_heads and not wrong:
                    wrong = self.rare_held(partner, &barred[barred_heads], barred_count - barred_heads)
                out[kept] = partner
                kept += not wrong
        return found[:kept].copy()


cdef inline const void *address(array) except? NULL:
    return <const void *><size_t>array.ctypes.data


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
