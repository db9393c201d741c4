# The intersection of two packed tables (Kopelowitz, Pettie and Porat, Theorem 1).
#
# Requires tables with one hash seed, and an output with room for the limit or for the smaller set.
#
# Tables of like size are merged bucket against bucket, LINE buckets at a time and without a branch. A bucket
# whose merged word repeats a fingerprint is a candidate, confirmed on the full hashes. Spilled hashes are
# looked up one by one, and so is the whole of a set that is tiny or much smaller than the other.
# Common hashes come out in the same order on every instruction level.

from libc.string cimport memset

from wordram._native.simd cimport LANES, LINE, equal4, load, load_first
from wordram._native.words cimport i64, lowest_bit, popcount, prefetch, u8, u32, u64
from wordram.sets.packed._spill cimport Spill, first_link, next_link
from wordram.sets.packed._word cimport FIELDS, fields_used, full_lanes, lanes_with_field, pairs_with_repeats
from wordram.sets.packed.table cimport BucketTable, bucket_hashes, slots_holding


cdef enum:
    MERGE_RUN = 256  # buckets merged between two rounds of confirming
    WITNESS_RUN = 64  # the same when one common element is enough
    MERGE_LINES = MERGE_RUN // LINE
    PROBE_RUN = 256  # hashes filtered before their candidates are confirmed
    MAX_MERGE_RATIO = 2  # of bucket counts; past it, probing is faster


cdef struct Query:
    u64 *out  # NULL to count only
    i64 limit  # stop at this many
    i64 found
    # The work done, for the tests of the theorem's bound.
    i64 merges
    i64 probes
    i64 candidates
    i64 entries  # read from tables about the sets


cdef inline void report(Query *query, u64 hashed) noexcept nogil:
    if query.found < query.limit:
        if query.out != NULL:
            query.out[query.found] = hashed
        query.found += 1


cdef inline void confirm(const BucketTable *small, const BucketTable *large, i64 bucket,
                         Query *query) noexcept nogil:
    cdef i64 partner = bucket & (small.buckets - 1)
    cdef const u64 *ours = small.hashes + FIELDS * partner
    cdef const u64 *theirs = large.hashes + FIELDS * bucket
    cdef unsigned equal = 0
    cdef int slot
    for slot in range(FIELDS):
        equal |= equal4(ours, theirs[slot]) << (FIELDS * slot)
    # Unused slots hold stale hashes: drop theirs, fold the four masks into one, drop ours.
    equal &= (1u << (FIELDS * fields_used(large.words[bucket]))) - 1
    equal |= equal >> 8
    equal = (equal | equal >> 4) & ((1u << fields_used(small.words[partner])) - 1)
    while equal:
        report(query, ours[lowest_bit(equal)])
        equal &= equal - 1


cdef inline i64 find_candidates(const u64 *a, const u64 *b, i64 count, u32 *candidates) noexcept nogil:
    """List each i below count, a multiple of LINE, where a[i] and b[i] merged repeat a fingerprint."""
    cdef u64[MERGE_RUN >> 6] flags
    cdef i64 line, word, found = 0
    cdef u64 hits
    flags[(count - 1) >> 6] = 0
    for line in range(count // LINE):
        prefetch(a + (line + MERGE_LINES) * LINE)
        prefetch(b + (line + MERGE_LINES) * LINE)
        (<u8 *>flags)[line] = pairs_with_repeats(a + line * LINE, b + line * LINE)
    for word in range((count + 63) >> 6):
        hits = flags[word]
        while hits:
            candidates[found] = 64 * word + lowest_bit(hits)
            found += 1
            hits &= hits - 1
    return found


cdef inline void merge_buckets(const BucketTable *small, const BucketTable *large,
                               Query *query) noexcept nogil:
    """Candidates are confirmed one run late, by when their hashes have arrived in cache."""
    cdef u32[2][MERGE_RUN] runs
    cdef u32 *fresh = runs[0]
    cdef u32 *fetched = runs[1]
    cdef i64 i, partner, count, waiting = 0, start = 0
    cdef i64 run = min(small.buckets, WITNESS_RUN if query.limit == 1 else MERGE_RUN)
    while (start < large.buckets or waiting) and query.found < query.limit:
        count = 0
        if start < large.buckets:
            partner = start & (small.buckets - 1)
            count = find_candidates(small.words + partner, large.words + start, run, fresh)
            for i in range(count):
                prefetch(small.hashes + FIELDS * (partner + fresh[i]))
                prefetch(large.hashes + FIELDS * (start + fresh[i]))
            query.merges += run
            query.candidates += count
        for i in range(waiting):
            confirm(small, large, start - run + fetched[i], query)
            if query.found == query.limit:
                return
        fresh, fetched, waiting = fetched, fresh, count
        start += run


cdef inline void search_spill(u64 *hashes, i64 count, const Spill *spill, Query *query) noexcept nogil:
    """Report those of up to PROBE_RUN hashes that are in the spill, and use them up.

    A chain ends where no branch could foresee it, so all of them are followed together, a link at a time.
    """
    cdef u32[PROBE_RUN] links
    cdef const u32 *next_links = next_link(spill, 0)
    cdef i64 i, going
    cdef u32 link
    for i in range(count):
        links[i] = first_link(spill, hashes[i])[0]
    while count:
        going = 0
        for i in range(count):
            link = links[i]
            hashes[going], links[going] = hashes[i], link
            going += link != 0
        count = going
        for i in range(count):
            if spill.hashes[links[i] - 1] == hashes[i]:
                report(query, hashes[i])
            links[i] = next_links[links[i] - 1]


cdef inline void probe(const u64 *hashes, i64 count, const BucketTable *table, bint with_spill,
                       Query *query) noexcept nogil:
    """Report the hashes that are in the table's buckets or, if asked, in its spill."""
    cdef u64[PROBE_RUN + LINE] words
    cdef u64[PROBE_RUN] of_full_buckets
    cdef u64[PROBE_RUN >> 6] matching, full
    cdef const u64 *table_words = table.words
    cdef Spill spill = table.spill
    cdef i64 i, part, lane, run, spilled, mask = table.buckets - 1
    cdef u64 hits, hashed
    while count > 0 and query.found < query.limit:
        run, spilled = min(count, <i64>PROBE_RUN), 0
        for i in range(run):  # in a loop of its own, so that cache misses overlap
            words[i] = table_words[hashes[i] & mask]
        memset(words + run, 0, 8 * LINE)  # An empty word matches nothing, and is not full.
        for i in range((run + 63) >> 6):
            matching[i] = full[i] = 0
            for part in range((min(run - 64 * i, 64) + LANES - 1) // LANES):
                lane = part * LANES
                matching[i] |= <u64>lanes_with_field(
                    load(words + 64 * i + lane),
                    load_first(hashes + 64 * i + lane, min(run - 64 * i - lane, <i64>LANES))) << lane
                if with_spill:
                    full[i] |= <u64>full_lanes(load(words + 64 * i + lane)) << lane
            query.candidates += popcount(matching[i] | full[i])
        for i in range((run + 63) >> 6):
            hits = matching[i]
            while hits:
                hashed, hits = hashes[64 * i + lowest_bit(hits)], hits & (hits - 1)
                if slots_holding(table, hashed & mask, hashed):
                    report(query, hashed)
            hits = full[i]
            while hits:
                of_full_buckets[spilled], hits = hashes[64 * i + lowest_bit(hits)], hits & (hits - 1)
                spilled += 1
        if spilled and spill.count:
            search_spill(of_full_buckets, spilled, &spill, query)
        query.probes += run
        hashes, count = hashes + run, count - run


cdef inline void probe_buckets(const BucketTable *small, const BucketTable *large,
                               Query *query) noexcept nogil:
    cdef u64[PROBE_RUN + FIELDS] hashes
    cdef i64 start = 0, run = min(small.buckets, PROBE_RUN // FIELDS)
    while start < small.buckets and query.found < query.limit:
        probe(hashes, bucket_hashes(small, start, start + run, hashes), large, True, query)
        start += run


cdef inline void intersect_tables(const BucketTable *small, const BucketTable *large,
                                  Query *query) noexcept nogil:
    if small.size == 0 or large.size == 0:
        return
    if small.buckets > large.buckets:
        small, large = large, small
    if small.buckets < LINE or large.buckets > MAX_MERGE_RATIO * small.buckets:
        probe_buckets(small, large, query)
    else:
        merge_buckets(small, large, query)
        probe(large.spill.hashes, large.spill.count, small, False, query)
    probe(small.spill.hashes, small.spill.count, large, True, query)
