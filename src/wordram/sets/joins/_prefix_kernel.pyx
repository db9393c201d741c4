"""Similar pairs by prefix, size and position filters (Bayardo, Ma and Srikant; Xiao, Wang, Lin and Yu).

Requires ascending lists of ids that number the elements from the most frequent down, and a store of the same
sets.

Lists end in their rarest ids. If the rarest id that two sets share is the r-th of one list, they share at
most r. So each id of a list has a reach: the size of the largest set that it could still match. Ids with any
reach are the list's prefix, and are indexed. Two sets are candidates if some id gives each a reach of the
other's size, and the store then counts what they share.
"""

import numpy as np

from libc.stdint cimport INT64_MAX

from wordram._native.simd cimport (
    ID_LANES, compress_ids, count_ids, first_ids, ids, less_ids, load_ids, splat_ids)
from wordram._native.words cimport i32, i64, prefetch, u8, u64
from wordram.sets.joins._similarity cimport COSINE, JACCARD, OVERLAP, Rule, as_match, matches
from wordram.sets.store cimport SetStore

cdef enum:
    LARGEST = 0x7FFF  # a size and a reach share 32 bits; larger ones count as this
    VERIFY_RUN = 512


cdef inline i32 reach(Rule rule, double at_most, double size) noexcept nogil:
    """The size of the largest set that so few common ids could match. It errs high, far beyond rounding."""
    cdef double threshold = rule.threshold * (1 - 1e-9), largest = at_most / threshold
    if rule.kind == JACCARD:
        largest += at_most - size
    elif rule.kind == COSINE:
        largest *= largest / size
    elif rule.kind == OVERLAP or largest >= size:
        return LARGEST
    return <i32>min(largest, LARGEST)


cdef inline void merge_runs(const u64 *runs, i64 count, u64 *out) noexcept nogil:
    """Sort values that come as a few ascending runs, merging each in from the back."""
    cdef i64 stop, mine, theirs, start = 0
    while start < count:
        stop = start + 1
        while stop < count and runs[stop] > runs[stop - 1]:
            stop += 1
        mine, theirs = stop, start
        while mine > start:
            if theirs and out[theirs - 1] > runs[mine - 1]:
                theirs -= 1
                out[theirs + mine - start] = out[theirs]
            else:
                mine -= 1
                out[theirs + mine - start] = runs[mine]
        start = stop


cdef class PrefixJoin:
    """Joins the store's first sets with those from `first_right` on; with 0, all sets among themselves."""

    cdef SetStore store
    cdef Rule rule
    cdef const i64[::1] offsets
    cdef const i32[::1] members
    cdef const i32[::1] sizes
    cdef const i64[::1] prefixes
    cdef const i64[::1] posting_offsets
    cdef i32[::1] postings
    cdef i32[::1] bounds
    cdef i64 first_right

    def __init__(self, store, rule, lists, prefixes, i64 first_right, posting_offsets):
        """Prefix i starts at members[prefixes[i]]. Call `index` before joining."""
        self.store, self.rule, self.first_right = store, Rule(rule.kind, rule.threshold), first_right
        self.offsets, self.members, self.sizes = lists.offsets, lists.values, lists.sizes
        self.prefixes, self.posting_offsets = prefixes, posting_offsets
        self.postings, self.bounds = np.zeros((2, posting_offsets[len(posting_offsets) - 1] + ID_LANES),
                                              np.int32)

    def index(self, i64[::1] cursors, i64 start, i64 stop):
        """Index these right-hand sets. Ranges must come in order."""
        cdef i64 row, i, place
        with nogil:
            for row in range(self.first_right + start, self.first_right + stop):
                for i in range(self.prefixes[row], self.offsets[row + 1]):
                    place = cursors[self.members[i]]
                    cursors[self.members[i]] = place + 1
                    self.postings[place] = row
                    self.bounds[place] = self.reach_at(row, i) << 16 | min(self.sizes[row], LARGEST)

    cdef inline i32 reach_at(self, i64 row, i64 i) noexcept nogil:
        return reach(self.rule, i - self.offsets[row] + 1, self.sizes[row])

    cdef i64 find_candidates(self, i64 row, u8 *seen, i32 *candidates) noexcept nogil:
        """List each candidate once, in ascending runs. Needs room for twice the right-hand sets."""
        cdef const i32 *postings = &self.postings[0]
        cdef const i32 *bounds = &self.bounds[0]
        cdef ids some, my_reach, my_size = splat_ids(min(self.sizes[row], LARGEST))
        cdef i64 i, k, stop, half, span, passed, count = 0
        cdef unsigned keep
        cdef i32 partner
        for i in range(self.prefixes[row], self.offsets[row + 1]):
            k = self.posting_offsets[self.members[i] + 1] - 1
            prefetch(postings + k)
            prefetch(bounds + k)
        for i in range(self.prefixes[row], self.offsets[row + 1]):
            k, stop = self.posting_offsets[self.members[i]], self.posting_offsets[self.members[i] + 1]
            span = stop - k
            while span > 2 * ID_LANES:  # skip most of the sets before this one
                half = span // 2
                k += half if postings[k + half] <= row else 0
                span -= half
            my_reach, passed = splat_ids(self.reach_at(row, i)), count
            while k < stop:
                some = load_ids(bounds + k)
                keep = first_ids(stop - k) & less_ids(splat_ids(row), load_ids(postings + k)) & ~(
                    less_ids(my_reach, some & LARGEST) | less_ids(some >> 16, my_size))
                compress_ids(candidates + passed, load_ids(postings + k), keep)
                passed += count_ids(keep)
                k += ID_LANES
            for k in range(count, passed):
                partner = candidates[k]
                # Always written, and kept only if new, which avoids a branch.
                candidates[count] = partner
                count += 1 - seen[partner]
                seen[partner] = 1
        for k in range(count):
            seen[candidates[k]] = 0
        return count

    cdef i64 verify(self, i64 row, const i32 *candidates, i64 count, u64 *out) noexcept nogil:
        cdef i64[2 * VERIFY_RUN] pairs
        cdef i64[VERIFY_RUN] common
        cdef i64 i, run, written = 0
        while count:
            run = min(count, VERIFY_RUN)
            for i in range(run):
                pairs[2 * i], pairs[2 * i + 1] = row, candidates[i]
                prefetch(&self.sizes[candidates[i]])
            self.store.count_pairs(pairs, run, INT64_MAX, common)
            for i in range(run):
                out[written] = as_match(candidates[i] - self.first_right, common[i])
                written += matches(self.rule, common[i], self.sizes[row], self.sizes[candidates[i]])
            candidates += run
            count -= run
        return written

    def verifying_work(self, const i64[::1] rows, u8[::1] seen, i32[::1] candidates):
        """About how many nanoseconds it would take to count each of these sets with its candidates."""
        totals = np.zeros(rows.shape[0], np.int64)
        cdef i64[::1] out = totals
        cdef i64 i, k
        with nogil:
            for i in range(rows.shape[0]):
                for k in range(self.find_candidates(rows[i], &seen[0], &candidates[0])):
                    out[i] += self.store.work(rows[i], candidates[k])
        return totals

    def write_similar(self, u8[::1] seen, i32[::1] candidates, u64[::1] unsorted, u64[::1] out,
                      i64[::1] out_counts, i64 start, i64 stop):
        """Write each set's matches and their number, and return the total. Leaves `seen` all zero."""
        cdef i64 row, count, written = 0
        with nogil:
            for row in range(start, stop):
                count = self.find_candidates(row, &seen[0], &candidates[0])
                count = self.verify(row, &candidates[0], count, &unsorted[0])
                merge_runs(&unsorted[0], count, &out[written])
                out_counts[row - start] = count
                written += count
        return written
