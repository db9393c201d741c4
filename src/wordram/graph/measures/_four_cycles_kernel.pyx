"""Four-cycles, by counting the wedges between pairs of vertices (Chiba and Nishizeki).

Requires padded lists of all neighbours, by rank with the hubs first, that store their lengths. They need not
ascend.

A cycle belongs to its first rank u. It is two wedges from u to the opposite corner, through later ranks. A
middle vertex has no more neighbours than u, which bounds the work by the edges times the arboricity.

Most lists are short, and a loop over each would mispredict. So SIMD copies the ends that come after u into
one queue, and a single long loop counts them. A counter is never cleared: those at or below a floor stand for
zero, and the floor rises past them all before the next vertex.

Most wedges of a skewed graph end at a hub. So the first ranks, in strips of STRIP, are also the columns of
bit rows, one for each middle vertex that has enough of them. Adding up a strip of such rows, in 4-bit and
then 8-bit fields, counts the wedges to all its ends at once.
"""

import numpy as np

cimport cython
from libc.string cimport memset

cimport wordram._native.inlining
from wordram._data.csr cimport Lists, list_at, view
from wordram._native.simd cimport (
    ID_LANES, LANES, LINE, VECS, compress_ids, count_ids, first_ids, ids, less_ids, load, load_ids, splat,
    splat_ids, store, vec)
from wordram._native.words cimport i32, i64, prefetch, put, u8, u32, u64

cdef enum:
    QUEUE = 1024
    AHEAD = 4  # lists
    LARGEST_COUNTER = 0x7FFFFFFF
    STRIP = 64 * LINE
    NIBBLE_ROWS = 15
    BYTE_ROWS = 255
    STRIP_WEDGES = 60  # that take as long as adding a strip's sums to the counters
    LINE_WEDGES = 2  # and as adding one row to those sums

STRIP_COLUMNS = STRIP


cdef inline i64 copy_later(const i32 *ranks, i64 count, i32 first, i32 *out) noexcept nogil:
    """Copy the ranks after this first one, and return how many they are. Overruns by up to a register."""
    cdef i64 kept = 0
    cdef unsigned keep
    cdef ids some
    while count > 0:
        some = load_ids(ranks)
        keep = less_ids(splat_ids(first), some) & first_ids(count)
        compress_ids(out + kept, some, keep)
        kept += count_ids(keep)
        ranks += ID_LANES
        count -= ID_LANES
    return kept


cdef inline u64 add_wedges(const i32 *ends, i64 count, i32 *counters, i32 floor, i64 *totals) noexcept nogil:
    """Count these wedges, and return the cycles that they close with earlier ones, at their ends too."""
    cdef u64 closed = 0
    cdef i64 i
    cdef i32 end, before
    for i in range(count):
        end = ends[i]
        before = max(counters[end], floor)
        counters[end] = before + 1
        closed += before
        if totals != NULL:
            totals[end] += before - floor
    return closed - <u64>floor * count


def fill_strips(lists, u64[:, :, ::1] strips, i64 start, i64 stop):
    """Write these ranks' lines. Column 64 k + j is bit 8 j + k, so that `sum_lines` writes in order."""
    cdef Lists graph = view(lists)
    cdef i64 rank, i, end
    with nogil:
        for rank in range(start, stop):
            for i in range(graph.lengths[rank]):
                end = list_at(&graph, rank)[i]
                if end < STRIP * strips.shape[0]:
                    put(&strips[end // STRIP, rank, 0], 8 * (end & 63) + (end >> 6 & 7))


cdef inline void sum_lines(const u64 *lines, const i32 *chosen, i64 count, u64 *sums) noexcept nogil:
    """Write a byte for each column, with its ones in at most BYTE_ROWS chosen lines."""
    cdef vec[4] nibbles
    cdef vec[8] totals
    cdef vec bits
    cdef i64 part, block, i, k
    for part in range(VECS):
        for k in range(8):
            totals[k] = splat(0)
        for block in range((count + NIBBLE_ROWS - 1) // NIBBLE_ROWS):
            for k in range(4):
                nibbles[k] = splat(0)
            for i in range(block * NIBBLE_ROWS, min((block + 1) * NIBBLE_ROWS, count)):
                bits = load(lines + LINE * <i64>chosen[i] + part * LANES)
                for k in range(4):
                    nibbles[k] += bits >> k & splat(0x1111111111111111)
            for k in range(4):
                totals[k] += nibbles[k] & splat(0x0F0F0F0F0F0F0F0F)
                totals[k + 4] += nibbles[k] >> 4 & splat(0x0F0F0F0F0F0F0F0F)
        for k in range(8):
            store(sums + LINE * k + part * LANES, totals[k])


cdef inline u64 add_sums(const u8 *sums, i64 count, i32 *counters, i32 floor, i64 *totals) noexcept nogil:
    """`add_wedges` for so many wedges to each of some consecutive ends."""
    cdef u64 closed = 0, own
    cdef i64 i
    cdef i32 before
    cdef u32 wedges
    for i in range(count):
        before, wedges = max(counters[i], floor), sums[i]
        counters[i] = before + wedges
        own = <u64>wedges * (2 * <u32>(before - floor) + wedges - 1)
        closed += own
        if totals != NULL:
            totals[i] += own >> 1
    return closed >> 1


@cython.final
cdef class FourCycles:
    """One thread's count. If asked, `totals` has the cycles at each rank."""

    cdef Lists graph
    cdef const u64[:, :, ::1] strips  # a line for each strip of ends, and each of the first ranks
    cdef const i64[::1] before  # the arcs before each rank
    cdef i32[::1] counters, middles, queue
    cdef i64[::1] tallies
    cdef public i32 floor
    cdef object lists
    cdef readonly object count, totals
    cdef readonly i64 lines  # that were added

    def __init__(self, lists, const i64[::1] before, const u64[:, :, ::1] strips, bint per_vertex):
        self.graph, self.lists, self.before, self.strips, self.count = view(lists), lists, before, strips, 0
        self.counters = np.zeros(self.graph.count, np.int32)
        self.middles = np.zeros(self.graph.lengths[0] + ID_LANES + AHEAD, np.int32)
        self.queue = np.empty(QUEUE + self.graph.lengths[0] + ID_LANES, np.int32)
        self.tallies = self.totals = np.zeros(self.graph.count, np.int64) if per_vertex else None

    def add(self, i64 start, i64 stop):
        """Count the cycles that belong to these ranks."""
        cdef i64 *totals = NULL if self.totals is None else &self.tallies[0]
        cdef u64 count = 0
        cdef i64 first
        with nogil:
            for first in range(start, stop):
                count += self.cycles_of(first, totals)
        self.count += count

    cdef inline u64 cycles_of(self, i32 first, i64 *totals) noexcept nogil:
        cdef Lists graph = self.graph
        cdef i32 *middles = &self.middles[0]
        cdef i32 *queue = &self.queue[0]
        cdef i32 *counters = &self.counters[0]
        cdef i64 count = copy_later(list_at(&graph, first), graph.lengths[first], first, middles)
        cdef i64 i, middle, queued = 0, rows = self.strips.shape[1]
        cdef i32 last, done  # the last end that a middle vertex with a row is done with
        cdef u64 cycles = 0
        if count < 2:
            return 0
        if self.floor > LARGEST_COUNTER - count:
            memset(counters, 0, 4 * graph.count)
            self.floor = 0
        done = self.add_rows(first, count, totals, &cycles) if first < STRIP * self.strips.shape[0] else first
        for i in range(count):
            prefetch(list_at(&graph, middles[i + AHEAD]))
            middle = middles[i]
            last = done if middle < rows else first
            if last + 1 < graph.count:
                queued += copy_later(list_at(&graph, middle), graph.lengths[middle], last, queue + queued)
            if queued >= QUEUE or i == count - 1:
                if totals == NULL:
                    cycles += add_wedges(queue, queued, counters, self.floor, NULL)
                else:
                    cycles += add_wedges(queue, queued, counters, self.floor, totals)
                queued = 0
        if totals != NULL and cycles:
            totals[first] += cycles
            for i in range(count):
                totals[middles[i]] += self.cycles_through(middles[i])
        self.floor += count
        return cycles

    cdef inline i32 add_rows(self, i32 first, i64 count, i64 *totals, u64 *cycles) noexcept nogil:
        """If it pays, count the wedges through the middles that have rows. Return the last end of those."""
        cdef u64[8 * LINE] sums
        cdef i32 *chosen = &self.queue[0]
        cdef i64 i, strip, block, start, stop, middle, rows = 0, arcs = 0, n = self.graph.count
        cdef i64 strips = self.strips.shape[0], ends = min(STRIP * strips, n)
        for i in range(count):
            chosen[rows] = middle = self.middles[i]
            rows += middle < self.strips.shape[1]
            arcs += self.graph.lengths[middle] * (middle < self.strips.shape[1])
        cdef double share = <double>(self.before[ends] - self.before[first]) / self.before[n]
        if arcs * share < (strips - first // STRIP) * (STRIP_WEDGES + LINE_WEDGES * rows):
            return first
        for strip in range(first // STRIP, strips):
            start, stop = max(STRIP * strip, first + 1), min(STRIP * (strip + 1), n)
            for block in range((rows + BYTE_ROWS - 1) // BYTE_ROWS):
                i = block * BYTE_ROWS
                sum_lines(&self.strips[strip, 0, 0], chosen + i, min(BYTE_ROWS, rows - i), sums)
                cycles[0] += add_sums(
                    <u8 *>sums + start - STRIP * strip, stop - start, &self.counters[0] + start, self.floor,
                    NULL if totals == NULL else totals + start)
            self.lines += rows
        return ends - 1

    cdef inline i64 cycles_through(self, i32 middle) noexcept nogil:
        """Each of a middle vertex's wedges makes a cycle with every other wedge to the same end."""
        cdef const i32 *ends = list_at(&self.graph, middle)
        cdef const i32 *counters = &self.counters[0]
        cdef i64 i, cycles = 0
        cdef i32 alone = self.floor + 1
        for i in range(self.graph.lengths[middle]):  # Earlier ranks have no wedge, and so add nothing.
            cycles += max(counters[ends[i]], alone) - alone
        return cycles


def sum_neighbor_degrees(lists, i64[::1] sums, i64 start, i64 stop):
    cdef Lists graph = view(lists)
    cdef i64 vertex, i, total
    with nogil:
        for vertex in range(start, stop):
            total = 0
            for i in range(graph.lengths[vertex]):
                total += graph.lengths[list_at(&graph, vertex)[i]]
            sums[vertex] = total
