"""Matches by prefix filters (Bayardo, Ma and Srikant; Xiao, Wang, Lin and Yu; Wang, Li and Feng).

Requires a threshold, and a `PrefixIndex` that was built for it.

Lists end in their rarest ids. Two sets that share c ids have the rarest of them at least c places into both
lists. So only the end of each list, the prefix of the literature, is indexed and looked up. It pays when the
threshold leaves the frequent ids out of most prefixes.

A posting has a signature of the ids before its own, folded into 32 bits, and the number of them that collided
there. Two postings thus bound what their sets share from that id down, before any list is read. Among the
first 32 ids nothing collides, and the bound is the overlap itself.

Signatures fill up on long sets. So prefixes are made a little longer, and a partner must pass the filter at
several ids. The few that do are looked up in a bitmap of the set.
"""

cimport cython
from libc.stdint cimport uint16_t
from libc.string cimport memset

from wordram._data.csr cimport Lists, list_at, view
from wordram._native.simd cimport (
    ID_LANES, compress_ids, count_ids, first_ids, ids, less_ids, load_ids, max_ids, min_ids, popcount_ids,
    scale_ids, splat_ids)
from wordram._native.sorted_lists cimport in_bitmap
from wordram._native.words cimport i32, i64, popcount, prefetch, put, u32
from wordram.sets.joins._similarity cimport Bar, bar_of, height
from wordram.sets.joins.finders._finder cimport Finder, Work
from wordram.sets.joins.finders._prefix_index cimport (
    LARGEST, PROBES_AHEAD, PrefixIndex, prefix_start, signature)

cdef enum:
    SIGNED = 32  # ids that have a bit of the signature to themselves
    MOST_PASSES = 0xFFFF
    BATCH = 64  # ids whose lists are read in turns
    TURNS = 2  # after which a list is long, and is read to its end
    BUFFER = 1024  # partners that wait to be counted

# Nanoseconds to filter a posting, to count one that passes, and to look a list's id up.
cdef double POSTING = 0.6 if ID_LANES > 1 else 5, PASS = 1.5, PROBE = 0.6 if ID_LANES > 1 else 1
cdef double CANDIDATE = 15, LIST = 6
POSTING_WORK, LIST_WORK = POSTING, LIST


cdef struct Reading:  # one id of a set, and the rest of its posting list
    const i32 *partners
    i32 length, left  # of the whole list, and of the rest
    i32 position
    u32 bits  # the signature of the set's ids before this one


cdef struct Filter:
    float slope, base
    i32 cap, ceiling
    i32 skipped, least_goal


cdef struct Passed:
    i32[BUFFER + BATCH * ID_LANES] partners, goals


cdef inline ids spare_ids(ids failing) noexcept nogil:
    """`spare` in each lane."""
    return min_ids(failing >> 3, (failing >> 5) + 2)


cdef inline bint filter_some(const Reading *reading, const Filter *by, Passed *passed,
                             i64 *waiting) noexcept nogil:
    """Filter a register of postings, and return whether more may follow."""
    cdef ids some = load_ids(reading.partners), key = load_ids(reading.partners + 2 * <i64>reading.length)
    cdef ids failing = min_ids(scale_ids(key >> 16, by.slope, by.base), splat_ids(by.cap))
    cdef ids spares = spare_ids(failing)
    cdef ids bound = popcount_ids(load_ids(reading.partners + reading.length) & <i32>reading.bits)
    bound += min_ids(key & LARGEST, splat_ids(reading.position - popcount(reading.bits)))
    cdef unsigned wanted = less_ids(some, splat_ids(by.ceiling)) & first_ids(reading.left)
    cdef unsigned kept = wanted & ~less_ids(bound, failing - spares)
    compress_ids(passed.partners + waiting[0], some, kept)
    compress_ids(passed.goals + waiting[0], max_ids(spares - by.skipped, splat_ids(0)) + by.least_goal, kept)
    waiting[0] += count_ids(kept)
    return (wanted == first_ids(ID_LANES)) & (reading.left > ID_LANES)


@cython.final
cdef class Prefixes(Finder):
    cdef Lists right
    cdef PrefixIndex index
    cdef i64 bitmap_words  # A thread's words are a bitmap of ids, and then the partners' passes.

    def __init__(self, rule, left, right, int pairs, PrefixIndex index not None):
        Finder.__init__(self, rule, left, right, pairs)
        self.right, self.index = view(right), index
        self.bitmap_words = index.offsets.shape[0] // 64 + 1
        self.own_words = self.bitmap_words + self.columns // 4 + 1

    cdef inline Reading reading(self, i32 member, u32 place, i32 position, u32 bits) noexcept nogil:
        cdef u32 offset = self.index.offsets[member], length = self.index.offsets[member + 1] - offset
        return Reading(&self.index.postings[place], length, 3 * offset + length - place, position, bits)

    cdef double guess(self, i64 row) noexcept nogil:
        cdef const i32 *members = self.left.values + self.left.offsets[row + 1]
        cdef i64 i, first = self.index.probe_offsets[row], end = self.index.probe_offsets[row + 1]
        cdef i64 postings = 0
        for i in range(first, end):
            if self.index.probes[i]:
                postings += self.reading(members[i - end], self.index.probes[i], 0, 0).left
        return LIST * (1 + end - first) + postings

    cdef i64 find(self, Work *work, i64 row, i64 stop) noexcept nogil:
        cdef i32 ceiling = self.index.ceilings[row]
        if not ceiling:
            return 0
        cdef const i32 *members = list_at(&self.left, row)
        cdef i64 count = self.left.offsets[row + 1] - self.left.offsets[row]
        cdef Bar bar = bar_of(&self.level, self.left_sizes[row])
        if bar.lowest >= count:
            return 0
        cdef i64 first = prefix_start(&bar), found = 0, inexact = first
        cdef const u32 *places = &self.index.probes[self.index.probe_offsets[row]]
        while inexact < count and (inexact == 0 or members[inexact] < SIGNED):
            inexact += 1
        cdef Filter by = Filter(bar.slope, bar.base, min(bar.cap, <i32>LARGEST), ceiling, inexact - first, 0)
        if inexact < count:
            found = self.candidates(work, members, places + inexact - first, inexact, count, by)
            if found:
                found = self.verified(work, members, count, found, &bar)
        cdef Reading reading
        cdef u32 bits = signature(members, inexact) if inexact > bar.lowest else 0
        while inexact > bar.lowest:
            inexact -= 1
            bits ^= 1u << (members[inexact] & 31)
            if places[inexact - first]:
                reading = self.reading(members[inexact], places[inexact - first], inexact, bits)
                found = add_exact(work, reading, &bar, ceiling, found)
        work.spent += count - first
        return found

    cdef inline i64 candidates(self, Work *work, const i32 *members, const u32 *places, i64 first, i64 count,
                               Filter by) noexcept nogil:
        """List the partners that pass the filter often enough. Each is credited with the ids skipped.

        Most lists end within a register or two, at a point that cannot be foreseen. So a batch of them is
        read in turns, in loops without a branch.
        """
        cdef Reading[BATCH + 1] readings
        cdef Reading reading
        cdef Passed passed
        cdef uint16_t *passes = <uint16_t *>(work.words + self.bitmap_words)
        cdef const i32 *postings = &self.index.postings[0]
        cdef const u32 *offsets = &self.index.offsets[0]
        cdef u32 bits = signature(members, first)
        cdef i64 i, live, going, waiting = 0, found = 0, steps = 0
        cdef bint has_more
        if work.bottom + count - first >= MOST_PASSES:
            memset(passes, 0, 2 * self.columns)
            work.bottom = 0
        work.top, work.bottom = work.bottom, work.bottom + count - first
        by.least_goal = work.top + 1
        while first < count:
            live = 0
            for i in range(min(count - first, <i64>BATCH)):
                prefetch(postings + places[i + PROBES_AHEAD])
                prefetch(offsets + members[first + i])
                readings[live].position, readings[live].bits = i, bits
                live += places[i] != 0
                bits |= 1u << (members[first + i] & 31)
            for going in range(live):
                i = readings[going].position
                reading = self.reading(members[first + i], places[i], first + i, readings[going].bits)
                prefetch(reading.partners + reading.length)
                prefetch(reading.partners + 2 * <i64>reading.length)
                readings[going] = reading
            work.spent += LIST * live
            for _ in range(TURNS):
                going, steps = 0, steps + live
                for i in range(live):
                    reading = readings[i]
                    has_more = filter_some(&reading, &by, &passed, &waiting)
                    reading.partners, reading.left = reading.partners + ID_LANES, reading.left - ID_LANES
                    readings[going], going = reading, going + has_more
                live = going
                if waiting >= BUFFER:
                    found, waiting = count_passes(work, passes, &passed, waiting, found), 0
            for i in range(live):
                reading, has_more = readings[i], True
                while has_more:
                    has_more, steps = filter_some(&reading, &by, &passed, &waiting), steps + 1
                    reading.partners, reading.left = reading.partners + ID_LANES, reading.left - ID_LANES
                    if waiting >= BUFFER:
                        found, waiting = count_passes(work, passes, &passed, waiting, found), 0
            first, places = first + BATCH, places + min(count - first, <i64>BATCH)
        work.spent += POSTING * ID_LANES * steps
        return count_passes(work, passes, &passed, waiting, found)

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


cdef inline i64 add_exact(Work *work, Reading reading, const Bar *bar, i32 ceiling, i64 found) noexcept nogil:
    """Add the matches whose rarest common id is this one. No ids before it collide."""
    cdef i32[BUFFER + ID_LANES] passed, overlaps
    cdef const i32 *partners = reading.partners
    cdef i32 *counts = work.counts
    cdef i32 *out = work.found
    cdef ids some, others, failing, ceilings = splat_ids(ceiling), cap = splat_ids(bar.cap)
    cdef float slope = bar.slope, base = bar.base
    cdef i64 i, waiting, place = 0, length = reading.length
    cdef i32 before
    cdef unsigned kept, wanted = first_ids(ID_LANES)
    while wanted == first_ids(ID_LANES):
        waiting = 0
        while wanted == first_ids(ID_LANES) and waiting < BUFFER:
            some = load_ids(partners + place)
            wanted = less_ids(some, ceilings) & first_ids(reading.left - place)
            others = popcount_ids(load_ids(partners + length + place) & <i32>reading.bits)
            failing = min_ids(scale_ids(load_ids(partners + 2 * length + place) >> 16, slope, base), cap)
            kept = wanted & ~less_ids(others, failing)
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
    work.spent += LIST + POSTING * place
    return found


cdef inline i64 count_passes(Work *work, uint16_t *passes, const Passed *passed, i64 count,
                             i64 found) noexcept nogil:
    """List the partners that reach their goals. Passes count from work.top, so that none need be cleared."""
    cdef i32 *out = work.found
    cdef i64 i, partner
    cdef u32 now, base = work.top
    for i in range(count):
        # Always written, and kept only at the goal, which avoids a branch.
        partner = passed.partners[i]
        now = max(<u32>passes[partner], base) + 1
        out[found], passes[partner] = partner, now - (now >> 16)
        found += now == <u32>passed.goals[i]
    work.spent += PASS * count
    return found
