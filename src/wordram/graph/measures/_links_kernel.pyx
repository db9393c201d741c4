"""Scores of pairs of vertices, from the intersections of their lists of neighbours.

Requires ascending, padded lists that store their lengths, and pairs of their numbers.

Pairs of two short lists come first, and take one comparison of registers each. The others are sorted by their
longer list, so that a hub's neighbours are marked once for all its pairs, and each pair costs only its
shorter list. Where marking does not pay, the lists are merged or searched. Each way gives the common
neighbours in ascending order, so the choice never shows in a sum.
"""

import numpy as np

cimport cython
from libc.math cimport log
from libc.stdint cimport INT64_MAX

from wordram._data.csr cimport Lists, list_at, view
from wordram._native.simd cimport BLOCK, ID_LANES, compress_ids, count_ids, first_ids, ids, load_ids
from wordram._native.sorted_lists cimport in_bitmap, intersect_blocks, merge, report, search
from wordram._native.words cimport Common, i32, i64, keep_prefetches, prefetch, put, u64

cdef enum Measure:
    COMMON_NEIGHBORS, JACCARD, ADAMIC_ADAR, RESOURCE_ALLOCATION

cdef enum:
    LOOKAHEAD = 8  # pairs
    TABLED = 4096  # degrees
    SEARCH_RATIO = 16  # of lengths; below it, merging is faster
    MARKING = 2  # steps of a merge that it takes to mark an id and clear it again
    PAIR_WORK = 20  # nanoseconds

MEASURES = {
    "common_neighbors": COMMON_NEIGHBORS,
    "jaccard": JACCARD,
    "adamic_adar": ADAMIC_ADAR,
    "resource_allocation": RESOURCE_ALLOCATION,
}


cdef struct Link:
    i32 few, many  # the ends, by the lengths of their lists
    i64 row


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
    const Link *links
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


cdef inline void fetch_ahead(const Scoring *scoring, i64 i, bint both) noexcept nogil:
    cdef const Lists *graph = &scoring.graph
    cdef const Link *near = scoring.links + i + LOOKAHEAD
    cdef const Link *far = near + LOOKAHEAD
    prefetch(graph.offsets + far.few)
    prefetch(graph.lengths + far.few)
    prefetch(list_at(graph, near.few))
    prefetch(list_at(graph, near.few) + 7)
    if both:
        prefetch(graph.offsets + far.many)
        prefetch(graph.lengths + far.many)
        prefetch(list_at(graph, near.many))
    keep_prefetches()


cdef inline void score_short(const Scoring *scoring, i64 start, i64 stop, i32 *found) noexcept nogil:
    cdef const Lists *graph = &scoring.graph
    cdef const i32 *few
    cdef Common common
    cdef Link link
    cdef i64 i
    for i in range(start, stop):
        fetch_ahead(scoring, i, True)
        link, common = scoring.links[i], Common(found, INT64_MAX, 0)
        few = list_at(graph, link.few)
        report(&common, few, intersect_blocks(
            few, graph.lengths[link.few], list_at(graph, link.many), graph.lengths[link.many]))
        settle(scoring, link, &common)


cdef inline void keep_marked(const i32 *listed, i64 count, const u64 *marks, Common *common) noexcept nogil:
    """As `probe`, but with no branch for each id that is found, so `out` needs a register's room to spare."""
    cdef unsigned hits
    cdef ids some
    while True:
        some = load_ids(listed)
        hits = in_bitmap(some, marks, -1) & first_ids(count)
        if common.out != NULL:
            compress_ids(common.out + common.count, some, hits)
        common.count += count_ids(hits)
        listed += ID_LANES
        count -= ID_LANES
        if count <= 0:
            break


cdef inline i64 score_hub(const Scoring *scoring, i64 start, i64 stop, u64 *marks, i32 *found) noexcept nogil:
    """Score the pairs from `start` on that share their longer list, and return where they end."""
    cdef const Lists *graph = &scoring.graph
    cdef i32 hub = scoring.links[start].many
    cdef const i32 *many = list_at(graph, hub)
    cdef i64 i, length, end = start, saved = 0, hub_length = graph.lengths[hub]
    cdef Common common
    cdef Link link
    while end < stop and scoring.links[end].many == hub:
        saved += PAIR_WORK + min(hub_length, <i64>SEARCH_RATIO * graph.lengths[scoring.links[end].few])
        end += 1
    cdef bint is_marked = saved > MARKING * hub_length
    if is_marked:
        for i in range(hub_length):
            put(marks, many[i])
    for i in range(start, end):
        fetch_ahead(scoring, i, False)
        link, common = scoring.links[i], Common(found, INT64_MAX, 0)
        length = graph.lengths[link.few]
        if is_marked:
            keep_marked(list_at(graph, link.few), length, marks, &common)
        elif hub_length >= SEARCH_RATIO * length:
            search(list_at(graph, link.few), length, many, hub_length, &common)
        else:
            merge(list_at(graph, link.few), length, many, hub_length, &common)
        settle(scoring, link, &common)
    if is_marked:
        for i in range(hub_length):
            marks[many[i] >> 6] = 0
    return end


@cython.final
cdef class LinkScorer:
    """Call `count` on all pairs in order, then `start_filing`, `file` likewise, and `score` in any order."""

    cdef Scoring scoring
    cdef object arrays
    cdef const i32[:, ::1] pairs
    cdef i64[::1] cursors  # of the short pairs, and then of the others by the low bits of their hub
    cdef i64 low_bits, shorts, most_common
    cdef readonly object scores, work  # the latter in nanoseconds, for the pairs as they are filed

    def __init__(self, lists, const i32[::1] degrees, pairs, Measure measure):
        """`degrees` has that of every vertex in the lists. There must be a pair."""
        self.pairs, self.scores, self.work = pairs, np.empty(len(pairs)), np.empty(len(pairs), np.int32)
        self.low_bits = (1 << min(len(degrees), 4 * len(pairs)).bit_length()) - 1
        self.cursors = np.zeros(min(self.low_bits + 1, len(degrees)) + 2, np.int64)
        cdef i64[:, ::1] links = np.empty((len(pairs) + 2 * LOOKAHEAD, 2), np.int64)
        cdef double[::1] scores = self.scores
        links[len(pairs):] = 0
        self.arrays = lists, degrees, links
        self.scoring = Scoring(view(lists), measure, &degrees[0], &terms[measure == RESOURCE_ALLOCATION][0],
                               <Link *>&links[0, 0], &scores[0])

    cdef inline i64 bucket_of(self, i64 row, Link *link) noexcept nogil:
        cdef const i32 *lengths = self.scoring.graph.lengths
        cdef i32 u = self.pairs[row, 0], v = self.pairs[row, 1]
        cdef i32 swap = (u ^ v) & -<i32>(lengths[u] > lengths[v])  # Masks avoid branches here.
        link[0] = Link(u ^ swap, v ^ swap, row)
        return (1 + (link.many & self.low_bits)) & -<i64>(max(lengths[u], lengths[v]) > BLOCK)

    def count(self, i64 start, i64 stop):
        cdef i64 *counts = &self.cursors[1]
        cdef i64 row
        cdef Link link
        with nogil:
            for row in range(start, stop):
                counts[self.bucket_of(row, &link)] += 1

    def start_filing(self):
        cdef i64 bucket
        self.shorts = self.cursors[1]
        for bucket in range(1, self.cursors.shape[0]):
            self.cursors[bucket] += self.cursors[bucket - 1]

    def file(self, i64 start, i64 stop):
        cdef i32[::1] work = self.work
        cdef Link *links = <Link *>self.scoring.links
        cdef i64 *cursor
        cdef i64 row, place, length, longest = self.most_common
        cdef Link link
        with nogil:
            for row in range(start, stop):
                cursor = &self.cursors[self.bucket_of(row, &link)]
                place, length = cursor[0], self.scoring.graph.lengths[link.few]
                cursor[0], longest = place + 1, max(longest, length)
                links[place], work[place] = link, PAIR_WORK + min(length, 1 << 30)
        self.most_common = longest

    def score(self, u64[::1] marks, i64 start, i64 stop):
        """`marks` has a zero bit for every vertex in the lists, and is left so."""
        cdef i32[::1] room = np.empty(self.most_common + ID_LANES, np.int32)
        cdef Scoring scoring = self.scoring  # a copy, which writing the scores cannot alias
        with nogil:
            score_short(&scoring, start, min(stop, self.shorts), &room[0])
            start = max(start, self.shorts)
            while start < stop:
                start = score_hub(
                    &scoring, start, stop, &marks[0], &room[0] if scoring.measure >= ADAMIC_ADAR else NULL)
