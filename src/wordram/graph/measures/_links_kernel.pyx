"""Scores of pairs of vertices, from the intersections of their lists of neighbours.

Requires ascending, padded lists that store their lengths, and pairs of their numbers.

A pair of short lists takes a fixed number of comparisons of registers. The other pairs are put off, and filed
by their longer list, so that a hub's neighbours are marked once for all its pairs and each pair costs only
its shorter list. Where marking does not pay, the lists are merged or searched. Every way gives the common
neighbours in ascending order, so the choice never shows in a sum.
"""

import numpy as np

cimport cython
from libc.math cimport log
from libc.stdint cimport INT64_MAX

from wordram._data.csr cimport Lists, list_at, view
from wordram._native.simd cimport (
    BLOCK, ID_LANES, compress_ids, count_block, count_ids, first_ids, gather_ids, ids, lane_ids, load_ids,
    odd_ids, store_ids)
from wordram._native.sorted_lists cimport intersect_blocks, merge, search
from wordram._native.words cimport Common, i32, i64, prefetch, u8

cdef enum Measure:
    COMMON_NEIGHBORS, JACCARD, ADAMIC_ADAR, RESOURCE_ALLOCATION

cdef enum:
    LOOKAHEAD = 8  # pairs
    PAIR_RUN = 256  # pairs that are sorted by route together
    WIDEST_BLOCK = 16
    TABLED = 4096  # degrees
    SEARCH_RATIO = 16  # of lengths; below it, merging is faster
    PAIR_WORK = 20  # nanoseconds

MEASURES = {
    "common_neighbors": COMMON_NEIGHBORS,
    "jaccard": JACCARD,
    "adamic_adar": ADAMIC_ADAR,
    "resource_allocation": RESOURCE_ALLOCATION,
}


cdef inline int most_blocks() noexcept nogil:
    """Of a list that is short. Past 32 ids, marking it is faster."""
    return 2 if <int>BLOCK == <int>WIDEST_BLOCK else 4


cdef struct Link:
    i32 few, many  # the ends, by the lengths of their lists
    i64 row


cdef struct Overlap:  # of two short lists
    const i32 *few
    i64 row
    unsigned hits


cdef inline void set_link(Link *link, i32 few, i32 many, i64 row) noexcept nogil:
    link.few, link.many, link.row = few, many, row


cdef inline double term_of(Measure measure, i64 degree) noexcept nogil:
    return 1 / (log(degree) if measure == ADAMIC_ADAR else <double>degree)


cdef double[2][TABLED] terms
for degree in range(1, TABLED):
    terms[0][degree] = term_of(ADAMIC_ADAR, degree)
    terms[1][degree] = term_of(RESOURCE_ALLOCATION, degree)


cdef struct Scoring:
    Lists graph
    Measure measure
    const i32 *degrees
    const double *terms
    double *scores


cdef inline double term_at(const Scoring *scoring, i32 vertex) noexcept nogil:
    cdef i32 degree = scoring.degrees[vertex]
    return scoring.terms[degree] if degree < TABLED else term_of(scoring.measure, degree)


cdef inline void settle(const Scoring *scoring, Link link, const Common *common) noexcept nogil:
    cdef double even = 0, odd = 0  # Two sums halve the wait for each addition.
    cdef i64 i, either
    if scoring.measure == COMMON_NEIGHBORS:
        even = common.count
    elif scoring.measure == JACCARD:
        either = <i64>scoring.graph.lengths[link.few] + scoring.graph.lengths[link.many] - common.count
        even = common.count / <double>max(either, 1)
    elif common.count:
        for i in range(common.count >> 1):
            even += term_at(scoring, common.out[2 * i])
            odd += term_at(scoring, common.out[2 * i + 1])
        if common.count & 1:
            even += term_at(scoring, common.out[common.count - 1])
    scoring.scores[link.row] = even + odd


cdef inline void add_terms(const Scoring *scoring, const Overlap *overlaps, i64 count) noexcept nogil:
    """Sum as `settle` does, but in one loop for all the pairs, since each one's own end would mispredict."""
    cdef i32[PAIR_RUN * WIDEST_BLOCK] vertices, places
    cdef double[2 * PAIR_RUN] sums
    cdef i64 i, lane, part, first, total = 0
    cdef unsigned hits
    for i in range(count):
        first = total
        for part in range(BLOCK // ID_LANES):
            lane = part * ID_LANES
            hits = overlaps[i].hits >> lane & first_ids(ID_LANES)
            compress_ids(vertices + total, load_ids(overlaps[i].few + lane), hits)
            store_ids(places + first + lane, ((lane_ids() + <i32>lane) & 1) + <i32>(2 * i))
            total += count_ids(hits)
        sums[2 * i] = sums[2 * i + 1] = 0
    for i in range(total):
        sums[places[i]] += term_at(scoring, vertices[i])
    for i in range(count):
        scoring.scores[overlaps[i].row] = sums[2 * i] + sums[2 * i + 1]


cdef inline void fetch_block(const i32 *block) noexcept nogil:
    prefetch(block)
    prefetch(block + BLOCK - 1)


cdef inline void score_short(const Scoring *scoring, const Link *links, i64 count, int blocks) noexcept nogil:
    """One list of each pair fits a block, and the other this constant number of them."""
    cdef const Lists *graph = &scoring.graph
    cdef Overlap[PAIR_RUN] overlaps
    cdef const i32 *few
    cdef const i32 *many
    cdef Common common
    cdef i64 i, left, part, sharing = 0
    cdef int _block
    cdef unsigned hits
    for i in range(count):
        fetch_block(list_at(graph, links[min(i + LOOKAHEAD, count - 1)].few))
        fetch_block(list_at(graph, links[min(i + LOOKAHEAD, count - 1)].many))
        few, many = list_at(graph, links[i].few), list_at(graph, links[i].many)
        hits, left = 0, graph.lengths[links[i].many]
        for _block in range(blocks):
            part = min(left, <i64>BLOCK)
            hits |= intersect_blocks(few, graph.lengths[links[i].few], many, part)
            many += part
            left -= part
        if scoring.measure >= ADAMIC_ADAR:
            scoring.scores[links[i].row] = 0
            overlaps[sharing] = Overlap(few, links[i].row, hits)
            sharing += hits != 0
        else:
            common = Common(NULL, INT64_MAX, count_block(hits))
            settle(scoring, links[i], &common)
    add_terms(scoring, overlaps, sharing)


cdef inline void keep_marked(const i32 *listed, i64 count, const u8 *marks, Common *common) noexcept nogil:
    """`out` needs a register's room to spare. Marks are bytes, which are faster to set than bits."""
    cdef unsigned hits
    cdef ids some
    while True:
        some = load_ids(listed)
        hits = odd_ids(gather_ids(<const i32 *>marks, some >> 2) >> ((some & 3) << 3)) & first_ids(count)
        if common.out != NULL:
            compress_ids(common.out + common.count, some, hits)
        common.count += count_ids(hits)
        listed += ID_LANES
        count -= ID_LANES
        if count <= 0:
            break


cdef inline i64 score_hub(const Scoring *scoring, const Link *links, i64 count, u8 *marks,
                          i32 *found) noexcept nogil:
    """Score the first pairs, those that share their longer list, and return their number."""
    cdef const Lists *graph = &scoring.graph
    cdef const i32 *many = list_at(graph, links[0].many)
    cdef i64 i, length, shared = 0, unmarked = 0, hub_length = graph.lengths[links[0].many]
    cdef Common common
    while shared < count and links[shared].many == links[0].many:
        unmarked += PAIR_WORK + min(hub_length, <i64>SEARCH_RATIO * graph.lengths[links[shared].few])
        shared += 1
    cdef bint is_marked = unmarked > hub_length
    if is_marked:
        for i in range(hub_length):
            marks[many[i]] = 1
    for i in range(shared):
        prefetch(graph.offsets + links[i + 2 * LOOKAHEAD].few)
        prefetch(list_at(graph, links[i + LOOKAHEAD].few))
        prefetch(list_at(graph, links[i + LOOKAHEAD].few) + 15)
        length, common = graph.lengths[links[i].few], Common(found, INT64_MAX, 0)
        if is_marked:
            keep_marked(list_at(graph, links[i].few), length, marks, &common)
        elif hub_length >= SEARCH_RATIO * length:
            search(list_at(graph, links[i].few), length, many, hub_length, &common)
        else:
            merge(list_at(graph, links[i].few), length, many, hub_length, &common)
        settle(scoring, links[i], &common)
    if is_marked:
        for i in range(hub_length):
            marks[many[i]] = 0
    return shared


@cython.final
cdef class LinkScorer:
    """Its methods are stages, to be run in their order. Threads may share the first and the last."""

    cdef Scoring scoring
    cdef object arrays
    cdef const i32[:, ::1] pairs
    cdef i64[:, ::1] put_off, filed  # two words are one `Link`
    cdef i64[::1] cursors  # by the low bits of the hub, so that a few pairs need few
    cdef i64 low_bits, most_common
    cdef readonly object scores

    def __init__(self, lists, const i32[::1] degrees, pairs, Measure measure):
        """`degrees` has that of every vertex in the lists. There must be a pair."""
        self.arrays, self.pairs, self.scores = (lists, degrees), pairs, np.empty(len(pairs))
        self.put_off = np.empty((len(pairs), 2), np.int64)
        self.low_bits = (1 << min(len(degrees), 4 * len(pairs)).bit_length()) - 1
        self.cursors = np.zeros(min(self.low_bits + 1, len(degrees)) + 1, np.int64)
        cdef double[::1] scores = self.scores
        self.scoring = Scoring(
            view(lists), measure, &degrees[0], &terms[measure == RESOURCE_ALLOCATION][0], &scores[0])

    def score_or_put_off(self, i64 start, i64 stop):
        """Score the pairs of short lists. Return the range of the others, for `count` and `file`."""
        cdef Scoring scoring = self.scoring  # a copy, which writing the scores cannot alias
        cdef const i32 *pairs = &self.pairs[0, 0]
        cdef Link *later = <Link *>&self.put_off[0, 0]
        cdef Link[PAIR_RUN] tiny, small
        cdef i32[2 * PAIR_RUN] lengths
        cdef i64 i, row, count, tiny_count, small_count, first = start, end = start
        cdef i32 u, v, swap, few, many, is_tiny, is_short
        with nogil:
            while first < stop:
                count, tiny_count, small_count = min(PAIR_RUN, stop - first), 0, 0
                for i in range(2 * count):  # A pass of its own lets these cache misses overlap.
                    lengths[i] = scoring.graph.lengths[pairs[2 * first + i]]
                    prefetch(scoring.graph.offsets + pairs[2 * first + i])
                for i in range(count):
                    row = first + i
                    u, v = pairs[2 * row], pairs[2 * row + 1]
                    few, many = lengths[2 * i], lengths[2 * i + 1]
                    # A mask orders the ends, and the pair goes into all three lists, which avoids branches.
                    swap = (u ^ v) & -<i32>(few > many)
                    few, many = min(few, many), max(few, many)
                    set_link(tiny + tiny_count, u ^ swap, v ^ swap, row)
                    set_link(small + small_count, u ^ swap, v ^ swap, row)
                    set_link(later + end, u ^ swap, v ^ swap, row)
                    is_tiny, is_short = many <= BLOCK, (few <= BLOCK) & (many <= most_blocks() * BLOCK)
                    tiny_count += is_tiny
                    small_count += is_short - is_tiny
                    end += 1 - is_short
                score_short(&scoring, tiny, tiny_count, 1)
                score_short(&scoring, small, small_count, most_blocks())
                first += count
        return start, end

    def count(self, i64 start, i64 stop):
        cdef const Link *links = <Link *>&self.put_off[0, 0]
        cdef i64 *counts = &self.cursors[1]
        cdef i64 i, low_bits = self.low_bits
        with nogil:
            for i in range(start, stop):
                counts[links[i].many & low_bits] += 1

    def start_filing(self):
        cdef i64 bucket, total = 0
        for bucket in range(self.cursors.shape[0]):
            total += self.cursors[bucket]
            self.cursors[bucket] = total
        self.filed = np.empty((total + 2 * LOOKAHEAD, 2), np.int64)
        self.filed[total:] = 0

    def file(self, i64 start, i64 stop):
        cdef const Link *links = <Link *>&self.put_off[0, 0]
        cdef Link *filed = <Link *>&self.filed[0, 0]
        cdef i64 *cursors = &self.cursors[0]
        cdef i64 i, low_bits = self.low_bits
        with nogil:
            for i in range(start, stop):
                filed[cursors[links[i].many & low_bits]] = links[i]
                cursors[links[i].many & low_bits] += 1

    def work_offsets(self):
        """The running sum, from 0, of the nanoseconds that the filed pairs should take."""
        result = np.empty(self.filed.shape[0] - 2 * LOOKAHEAD + 1, np.int64)
        cdef i64[::1] offsets = result
        cdef const Link *links = <Link *>&self.filed[0, 0]
        cdef i64 i, length, longest = 0, total = 0
        with nogil:
            offsets[0] = 0
            for i in range(offsets.shape[0] - 1):
                length = self.scoring.graph.lengths[links[i].few]
                total, longest = total + PAIR_WORK + length, max(longest, length)
                offsets[i + 1] = total
        self.most_common = longest
        return result

    def score(self, u8[::1] marks, i64 start, i64 stop):
        """Score these filed pairs. `marks` has a zero for each vertex and three more, and is left so."""
        cdef i32[::1] room = np.empty(self.most_common + ID_LANES, np.int32)
        cdef Scoring scoring = self.scoring
        cdef const Link *links = <Link *>&self.filed[0, 0]
        cdef i32 *found = &room[0] if scoring.measure >= ADAMIC_ADAR else NULL
        with nogil:
            while start < stop:
                start += score_hub(&scoring, links + start, stop - start, &marks[0], found)
