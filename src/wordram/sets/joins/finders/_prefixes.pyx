"""Matches by prefix filters (Bayardo, Ma and Srikant; Xiao, Wang, Lin and Yu; Wang, Li and Feng).

Requires ascending lists of ids that number the elements from the most frequent down, and a threshold.

Lists end in their rarest ids. Two sets that share c ids have the rarest of them at least c places into both
lists. So only the end of each list, the prefix of the literature, is indexed and looked up. It pays when the
threshold leaves the frequent ids out of most prefixes.

A posting has a signature of the ids before its own, folded into 32 bits, and the number of them that collided
there. Two postings thus bound what their sets share from that id down, before any list is read. Among the
first 32 ids nothing collides, and the bound is the overlap itself.

Signatures fill up on long sets. So prefixes are made a little longer, and a partner must pass the filter at
several ids. The few that do are looked up in a bitmap of the set.
"""

import numpy as np

cimport cython
from libc.stdint cimport uint16_t
from libc.string cimport memset

from wordram._data.csr cimport Lists, list_at, view
from wordram._native.simd cimport (
    ID_LANES, bits_of_ids, compress_ids, count_ids, first_ids, ids, lane_ids, less_ids, load_ids, max_ids,
    min_ids, popcount_ids, scale_ids, splat_ids, union_of_ids)
from wordram._native.sorted_lists cimport in_bitmap
from wordram._native.words cimport i32, i64, keep_prefetches, popcount, prefetch, put, u32
from wordram.sets.joins._similarity cimport (
    COSINE, Bar, Level, Rule, bar_of, height, level_of, rule_of, weight_of)
from wordram.sets.joins.finders._finder cimport LATER, SMALLER, Finder, Work

cdef enum:
    LARGEST = 0x7FFF  # A weight and a number of collisions share 32 bits; larger ones count as this.
    SIGNED = 32  # ids that have a bit of the signature to themselves
    AHEAD = 4  # ids, for their postings
    LENGTH_FIELD = 24
    MOST_PASSES = 0xFFFF
    LONG = 8 * ID_LANES  # postings, among which to search for the first set that is large enough
    BUFFER = 1024  # partners that wait to be counted

# Nanoseconds to filter a posting, to count one that passes, and to look a list's id up.
cdef double POSTING = 0.6 if ID_LANES > 1 else 5, PASS = 1.5, PROBE = 0.6 if ID_LANES > 1 else 1
cdef double CANDIDATE = 15, LIST = 20
POSTING_WORK, LIST_WORK, LENGTH_BITS = POSTING, LIST, LENGTH_FIELD


cdef inline i64 spare(i64 failing) noexcept nogil:
    """How many more times than once a partner must pass the filter, if this overlap is too small for it."""
    return min(failing >> 4, (failing >> 5) + 2)


cdef inline ids spare_ids(ids failing) noexcept nogil:
    return min_ids(failing >> 4, (failing >> 5) + 2)


cdef inline i64 prefix_start(const Bar *bar) noexcept nogil:
    return bar.lowest - spare(bar.lowest)


cdef inline i64 indexed_start(const Level *level, i32 size, bint is_smaller) noexcept nogil:
    """A set whose partners are no smaller needs more in common with them, and so has a shorter prefix."""
    cdef Bar bar = bar_of(level, size)
    cdef i64 failing = max(height(&bar, size), bar.lowest) if is_smaller else bar.lowest
    return failing - spare(failing)


cdef inline u32 signature(const i32 *members, i64 count) noexcept nogil:
    """Whole registers are read, which spares short lists the branches of a loop."""
    cdef ids bits = splat_ids(0)
    cdef i64 i = 0
    while True:
        bits |= bits_of_ids(load_ids(members + i)) & (lane_ids() - <i32>(count - i)) >> 31
        i += ID_LANES
        if i >= count:
            return union_of_ids(bits)


def count_prefixes(checked, sets, bint are_smaller, i64[::1] counts, i64 start, i64 stop):
    """Count the left sets that have each id in their prefix."""
    cdef Rule rule = rule_of(tuple(checked))
    cdef Level level = level_of(&rule, rule.threshold)
    cdef Lists lists = view(sets)
    cdef const i32[::1] sizes = sets.sizes
    cdef i64 row, i
    with nogil:
        for row in range(start, stop):
            for i in range(lists.offsets[row] + indexed_start(&level, sizes[row], are_smaller),
                           lists.offsets[row + 1]):
                counts[lists.values[i]] += 1


@cython.final
cdef class Prefixes(Finder):
    cdef Lists right
    cdef const i64 *offsets
    # A list's sets descend, so that the later ones come first. Their signatures follow, and then their keys.
    cdef i32 *postings
    cdef i64 bitmap_words  # A thread's words are a bitmap of ids, and then the partners' passes.

    def __init__(self, rule, left, right, int pairs, offsets):
        """Call `index` for every right-hand set before joining."""
        Finder.__init__(self, rule, left, right, pairs)
        self.right, self.offsets = view(right), <const i64 *>self.hold(offsets)
        postings = np.empty(3 * offsets[len(offsets) - 1] + ID_LANES, np.int32)
        postings[len(postings) - ID_LANES:] = 0
        self.postings = <i32 *>self.hold(postings)
        self.bitmap_words = len(offsets) // 64 + 1
        self.own_words = self.bitmap_words + self.columns // 4 + 1

    def index(self, i64[::1] cursors, i64 start, i64 stop):
        """Write these right-hand sets before the cursors. Ranges that share cursors must come in order.

        A cursor is a place in the postings, and in its low LENGTH_BITS the length of its list.
        """
        cdef Rule flipped = self.rule
        cdef const i32 *members
        cdef i32 *posting
        cdef i64 row, i, first, count, cursor, length
        cdef i32 weight
        cdef u32 bits
        flipped.left, flipped.right = self.rule.right, self.rule.left
        cdef Level level = level_of(&flipped, flipped.threshold)
        with nogil:
            for row in range(start, stop):
                members = list_at(&self.right, row)
                count = self.right.offsets[row + 1] - self.right.offsets[row]
                first = min(indexed_start(&level, self.sizes[row], self.pairs == SMALLER), count)
                weight = min(weight_of(flipped.kind == COSINE, self.sizes[row]), <i32>LARGEST) << 16
                bits = signature(members, first)
                for i in range(first, count):
                    cursor = cursors[members[i]] - (1 << LENGTH_FIELD)
                    cursors[members[i]] = cursor
                    posting = self.postings + (cursor >> LENGTH_FIELD)
                    length = cursor & ((1 << LENGTH_FIELD) - 1)
                    posting[0], posting[length] = row, bits
                    posting[2 * length] = weight | min(i - popcount(bits), <i64>LARGEST)
                    bits |= 1u << (members[i] & 31)

    cdef double guess(self, i64 row) noexcept nogil:
        cdef Bar bar = bar_of(&self.level, self.left_sizes[row])
        cdef i64 i, member, postings = 0, first = self.left.offsets[row] + prefix_start(&bar)
        for i in range(first, self.left.offsets[row + 1]):
            member = self.left.values[i]
            postings += self.offsets[member + 1] - self.offsets[member]
        cdef double share = 1 - <double>row / self.columns if self.pairs >= LATER else 1
        return LIST * (1 + max(self.left.offsets[row + 1] - first, 0)) + postings * share

    cdef inline void fetch(self, i32 member) noexcept nogil:
        cdef i64 start = self.offsets[member], end = self.offsets[member + 1]
        keep_prefetches()
        prefetch(self.postings + 3 * start)
        prefetch(self.postings + 2 * start + end)
        prefetch(self.postings + start + 2 * end)

    cdef inline void fetch_first(self, i64 row) noexcept nogil:
        """The postings with which a row will start. Their number is fixed, so that the loop is foreseen."""
        cdef Bar bar = bar_of(&self.level, self.left_sizes[row])
        cdef i64 i, first = self.left.offsets[row] + prefix_start(&bar), last = self.left.offsets[row + 1] - 1
        for i in range(AHEAD if first <= last else 0):
            self.fetch(self.left.values[min(first + i, last)])

    cdef i64 find(self, Work *work, i64 row, i64 stop) noexcept nogil:
        cdef const i32 *members = list_at(&self.left, row)
        cdef i64 count = self.left.offsets[row + 1] - self.left.offsets[row]
        cdef Bar bar = bar_of(&self.level, self.left_sizes[row])
        if row + 1 < stop:
            self.fetch_first(row + 1)
        if bar.lowest >= count:
            return 0
        cdef i64 first = prefix_start(&bar), found = 0, inexact = first
        cdef i32 floor = row if self.pairs >= LATER else -1
        while inexact < count and (inexact == 0 or members[inexact] < SIGNED):
            inexact += 1
        if inexact < count:
            found = self.candidates(work, members, inexact, count, &bar, floor, inexact - first)
            if found:
                found = self.verified(work, members, count, found, &bar)
        cdef u32 bits = signature(members, inexact) if inexact > bar.lowest else 0
        while inexact > bar.lowest:
            inexact -= 1
            bits ^= 1u << (members[inexact] & 31)
            found = self.add_exact(work, members[inexact], bits, &bar, floor, found)
        work.spent += LIST * (count - first)
        return found

    cdef inline i64 skip_small(self, const i32 *partners, i64 span, i64 ceiling) noexcept nogil:
        """Pass most of the postings of the sets from the ceiling on."""
        cdef i64 half, place = 0
        while span > 2 * ID_LANES:
            half = span >> 1
            place += half if partners[place + half] >= ceiling else 0
            span -= half
        return place

    cdef inline i64 candidates(self, Work *work, const i32 *members, i64 first, i64 count, const Bar *bar,
                               i32 floor, i32 skipped) noexcept nogil:
        """List the partners that pass the filter often enough. Each is credited with the ids skipped."""
        cdef i32[BUFFER + ID_LANES] passed, goals
        cdef uint16_t *passes = <uint16_t *>(work.words + self.bitmap_words)
        cdef const i32 *partners
        cdef ids some, key, bound, failing, spares, collisions, floors = splat_ids(floor)
        cdef ids cap = splat_ids(min(bar.cap, <i32>LARGEST))
        cdef float slope = bar.slope, base = bar.base
        cdef u32 bits = signature(members, first)
        cdef i64 i, place, end, ceiling = -1, waiting = 0, found = 0, steps = 0
        cdef i32 least_goal
        cdef bint by_size = self.pairs == SMALLER
        cdef unsigned later, kept
        if work.bottom + count - first >= MOST_PASSES:
            memset(passes, 0, 2 * self.columns)
            work.bottom = 0
        work.top, work.bottom = work.bottom, work.bottom + count - first
        least_goal = work.top + 1
        for i in range(first, count):
            partners = self.postings + 3 * self.offsets[members[i]]
            place, end = 0, self.offsets[members[i] + 1] - self.offsets[members[i]]
            if i + AHEAD < count:
                self.fetch(members[i + AHEAD])
            if by_size and end > LONG:
                ceiling = self.ceiling(bar.lowest) if ceiling < 0 else ceiling
                place = self.skip_small(partners, end, ceiling)
            collisions = splat_ids(min(i - popcount(bits), <i64>LARGEST))
            while place < end:
                some, key = load_ids(partners + place), load_ids(partners + 2 * end + place)
                failing = min_ids(scale_ids(key >> 16, slope, base), cap)
                spares = spare_ids(failing)
                failing -= spares
                later = less_ids(floors, some) & first_ids(end - place)
                if by_size:  # A partner that this id cannot reach ends the list.
                    later &= ~less_ids(splat_ids(min(i, <i64>LARGEST)), failing)
                bound = popcount_ids(load_ids(partners + end + place) & <i32>bits)
                bound += min_ids(key & LARGEST, collisions)
                kept = later & ~less_ids(bound, failing)
                compress_ids(passed + waiting, some, kept)
                compress_ids(goals + waiting, max_ids(spares - skipped, splat_ids(0)) + least_goal, kept)
                waiting += count_ids(kept)
                steps += 1
                if waiting >= BUFFER:
                    found, waiting = count_passes(work, passes, passed, goals, waiting, found), 0
                if later != first_ids(ID_LANES):
                    break
                place += ID_LANES
            bits |= 1u << (members[i] & 31)
        work.spent += POSTING * ID_LANES * steps
        return count_passes(work, passes, passed, goals, waiting, found)

    cdef inline i64 verified(self, Work *work, const i32 *members, i64 count, i64 kept,
                             const Bar *bar) noexcept nogil:
        """Keep the candidates that clear the bar."""
        cdef i32 *counts = work.counts
        cdef i32 *found = work.found
        cdef const i64 *offsets = self.right.offsets
        cdef const i32 *values = self.right.values
        cdef i64 i, partner, failing, place, end, common, matches = 0, steps = 0
        cdef unsigned hits
        for i in range(kept):
            prefetch(values + offsets[found[i] + 1] - 1)
        for i in range(count):
            put(work.words, members[i])
        for i in range(kept):
            partner = found[i]
            place, end = offsets[partner], offsets[partner + 1]
            failing, common = height(bar, self.sizes[partner]), 0
            # The rare ids go first, since they are the likeliest to be missing.
            while end - place > ID_LANES and common + end - place > failing:
                end -= ID_LANES
                common += count_ids(in_bitmap(load_ids(values + end), work.words, -1))
                steps += 1
            hits = in_bitmap(load_ids(values + place), work.words, -1) & first_ids(end - place)
            common += count_ids(hits)
            found[matches], counts[partner] = partner, common if common > failing else 0
            matches += common > failing
        for i in range(count):
            work.words[members[i] >> 6] = 0
        work.spent += CANDIDATE * kept + PROBE * ID_LANES * steps + count
        return matches

    cdef inline i64 add_exact(self, Work *work, i32 member, u32 bits, const Bar *bar, i32 floor,
                              i64 found) noexcept nogil:
        """Add the matches whose rarest common id is this one. No ids before it collide."""
        cdef i32[BUFFER + ID_LANES] passed, overlaps
        cdef const i32 *partners
        cdef i32 *counts = work.counts
        cdef i32 *out = work.found
        cdef ids some, others, failing, floors = splat_ids(floor), cap = splat_ids(bar.cap)
        cdef float slope = bar.slope, base = bar.base
        cdef i64 i, waiting, place = 0, end = self.offsets[member + 1] - self.offsets[member]
        cdef i32 before
        cdef unsigned kept, later = first_ids(ID_LANES)
        partners = self.postings + 3 * self.offsets[member]
        while later == first_ids(ID_LANES):
            waiting = 0
            while later == first_ids(ID_LANES) and waiting < BUFFER:
                some = load_ids(partners + place)
                later = less_ids(floors, some) & first_ids(end - place)
                others = popcount_ids(load_ids(partners + end + place) & <i32>bits)
                failing = min_ids(scale_ids(load_ids(partners + 2 * end + place) >> 16, slope, base), cap)
                kept = later & ~less_ids(others, failing)
                compress_ids(passed + waiting, some, kept)
                compress_ids(overlaps + waiting, others + 1, kept)
                waiting += count_ids(kept)
                place += ID_LANES
            for i in range(waiting):
                # A partner that is there already shares a rarer id too, and so has the larger count.
                before = counts[passed[i]]
                out[found], counts[passed[i]] = passed[i], max(before, overlaps[i])
                found += before == 0
            work.spent += PASS * waiting
        work.spent += POSTING * place
        return found


cdef inline i64 count_passes(Work *work, uint16_t *passes, const i32 *passed, const i32 *goals, i64 count,
                             i64 found) noexcept nogil:
    """List the partners that reach their goals. Passes count from work.top, so that none need be cleared."""
    cdef i32 *out = work.found
    cdef i64 i, partner
    cdef u32 now, base = work.top
    for i in range(count):
        # Always written, and kept only at the goal, which avoids a branch.
        partner = passed[i]
        now = max(<u32>passes[partner], base) + 1
        out[found], passes[partner] = partner, now - (now >> 16)
        found += now == <u32>goals[i]
    work.spent += PASS * count
    return found
