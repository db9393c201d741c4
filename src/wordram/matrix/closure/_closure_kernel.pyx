"""Transitive closure from strong components, in one pass from the sinks up, with one row for each component.

Requires components that are numbered after those they point to, and that those are written first.

A component with one successor copies that row and inserts a vertex. One whose successors have short rows
sorts them together. Any other ORs its successors' rows, nearest first, and skips those that it already
reaches: one OR for each arc of the transitive reduction.
"""

cimport cython

from wordram._data.mixed.accumulator cimport Accumulator, accumulator_in, accumulator_words, add_ids, drain
from wordram._data.mixed.rows cimport (
    BEYOND_CACHE, SLACK, Rows, bits_of, copy_lines, first_one, is_list, list_bits, list_of, listed, view)
from wordram._data.mixed.writer cimport (
    RowWriter, accumulate, has_room, keep_accumulated, keep_ascending, keep_bits, keep_few, keep_list,
    next_list)
from wordram._native.bit_rows cimport add_row, count_common
from wordram._native.simd cimport ID_LANES, count_ids, first_ids, less_ids, load_ids, splat_ids
from wordram._native.sorting_network cimport SHORT, SHORT_ROOM
from wordram._native.words cimport (
    has, i32, i64, keep_prefetches, last_at_most, lowest_bit, prefetch, put, u64)

import numpy as np

cdef enum:
    NEAREST = 16  # successors expected among the components that are tried before listing
    AHEAD = 8  # components between two stages of prefetching
    STAGES = 5
    BATCH = 256


cdef struct Components:
    const i32 *numbers
    const i32 *firsts
    const i32 *later_members
    bint has_cycle


cdef inline Components components_of(found) except *:
    cdef const i32[::1] numbers = found.numbers, firsts = found.firsts, later_members = found.later_members
    return Components(&numbers[0], &firsts[0], &later_members[0], found.has_cycle)


cdef inline i32 next_member(const Components *parts, i32 vertex) noexcept nogil:
    return parts.later_members[vertex] if parts.has_cycle else -1


cdef inline i64 first_successor(const Rows *arcs, const Components *parts, i64 component) noexcept nogil:
    return parts.numbers[first_one(arcs, parts.firsts[component])]


cdef inline i64 fetch_successors(const Rows *arcs, const Components *parts, i64 component) noexcept nogil:
    """Follow the first arcs of later components, each a step further, to the successor that is returned."""
    cdef const i32 *firsts = parts.firsts + component
    keep_prefetches()
    prefetch(arcs.starts + firsts[5 * AHEAD])
    prefetch(arcs.counts + firsts[5 * AHEAD])
    prefetch(list_of(arcs, firsts[4 * AHEAD]))
    prefetch(parts.numbers + first_one(arcs, firsts[3 * AHEAD]))
    return first_successor(arcs, parts, component + 2 * AHEAD)


cdef inline i64 count_below(const i32 *ascending, i64 count, i32 bound) noexcept nogil:
    cdef i64 v, below = 0
    if count > 2 * SLACK:
        below = last_at_most(ascending, count, bound - 1)
        return below + (ascending[below] < bound)
    for v in range(SLACK // ID_LANES):
        below += count_ids(less_ids(load_ids(ascending + v * ID_LANES), splat_ids(bound))
                           & first_ids(max(count - v * ID_LANES, 0)))
    for v in range(SLACK, count):
        below += ascending[v] < bound
    return below


@cython.final
cdef class Propagation(RowWriter):
    """If `kept` is given, the graph has no cycle, and the arcs that are followed are set there."""

    cdef Rows arcs, reach
    cdef Components components
    cdef Accumulator pending  # the numbers of the successors of the component in hand
    cdef u64[::1] successors  # those that come as bit rows, by vertex
    cdef i32[::1] buffer
    cdef u64[:, ::1] kept
    cdef bint reflexive, keeps
    cdef object sources
    cdef readonly i64 rows_added

    def __init__(self, arcs, components, bint reflexive, u64[:, ::1] kept, draft):
        RowWriter.__init__(self, draft)
        self.arcs, self.components = view(arcs), components_of(components)
        self.reflexive, self.kept, self.keeps = reflexive, kept, kept is not None
        cdef i64 width = self.arcs.width
        cdef u64[::1] zeros = np.zeros(accumulator_words(width), np.uint64)
        self.pending, self.sources = accumulator_in(&zeros[0], width), (arcs, components, zeros)
        self.successors = np.zeros(width, np.uint64)
        self.buffer = np.empty(self.arcs.count + SHORT_ROOM, np.int32)
        self.reach = Rows(self.out.starts, self.out.counts, NULL, len(draft.counts), width, 2 * width)

    cdef inline void fetch(self, i64 component) noexcept nogil:
        cdef i64 later = fetch_successors(&self.arcs, &self.components, component)
        keep_prefetches()
        prefetch(self.reach.starts + later)
        prefetch(self.reach.counts + later)
        later = first_successor(&self.arcs, &self.components, component + AHEAD)
        if later < component and self.arcs.counts[self.components.firsts[component + AHEAD]]:
            prefetch(list_of(&self.reach, later))
            prefetch(list_of(&self.reach, later) + SLACK)

    cdef inline void extend(self, i64 component, i64 successor, i32 vertex) noexcept nogil:
        """Write the successor's row with this vertex in it."""
        cdef const i32 *row = list_of(&self.reach, successor)
        cdef i64 below, count = self.reach.counts[successor]
        cdef bint is_new
        if not is_list(&self.reach, successor):
            count += not has(bits_of(&self.reach, successor), vertex)
            put(keep_bits(&self.out, component, count, bits_of(&self.reach, successor)), vertex)
            return
        below = count_below(row, count, vertex)
        is_new = (below == count) | (row[below] != vertex)
        copy_lines(next_list(&self.out), row, below)
        copy_lines(next_list(&self.out) + below + is_new, row + below, count - below)
        next_list(&self.out)[below] = vertex
        self.out.work += count
        keep_ascending(&self.out, &self.sums, component, count + is_new)

    cdef inline bint write_simply(self, i64 component, i32 vertex) noexcept nogil:
        """Write the row of a lone vertex with a list of arcs, unless it has a loop or long successors."""
        cdef const i32 *heads = list_of(&self.arcs, vertex)
        cdef i32[SHORT_ROOM] few
        cdef i64 i, successor, count, total = self.reflexive, degree = self.arcs.counts[vertex]
        if degree == 0:
            next_list(&self.out)[0] = vertex
            keep_ascending(&self.out, &self.sums, component, total)
            return True
        if degree == 1 and heads[0] != vertex:
            self.extend(component, self.components.numbers[heads[0]], vertex if self.reflexive else heads[0])
            return True
        few[0] = vertex
        for i in range(degree):
            successor = self.components.numbers[heads[i]]
            if successor == component:
                return False
            count = self.reach.counts[successor]
            if total + count >= SHORT or count > self.reach.longest_list:
                return False
            few[total] = heads[i]
            copy_lines(few + total + 1, list_of(&self.reach, successor), count)
            total += count + 1
        keep_few(&self.out, &self.sums, component, few, total)
        return True

    cdef inline void follow(self, i64 component, i64 successor) noexcept nogil:
        """One member stands for a successor, since the row of a cycle has them all."""
        cdef const i32 *vertex = self.components.firsts + successor
        if has(self.sums.bits, vertex[0]):
            return
        if successor != component:  # which is a loop
            accumulate(&self.out, &self.sums, &self.reach, successor)
            self.rows_added += 1
        add_ids(&self.sums, vertex, 1)
        if self.keeps:
            put(&self.kept[self.components.firsts[component], 0], vertex[0])

    cdef void queue(self, const i32 *heads, i64 count) noexcept nogil:
        cdef i32[BATCH] numbers
        cdef i64 i, queued = 0
        for i in range(count):
            numbers[queued] = self.components.numbers[heads[i]]
            queued += not has(self.sums.bits, heads[i])
            if queued == BATCH:
                add_ids(&self.pending, numbers, queued)
                queued = 0
        add_ids(&self.pending, numbers, queued)
        self.out.work += count

    cdef void queue_bit_rows(self, i64 component) noexcept nogil:
        """In a dense graph the nearest few successors reach nearly all others, which then need no listing."""
        cdef u64 *successors = &self.successors[0]
        cdef i64 i, width = self.arcs.width, count = count_common(successors, successors, self.arcs.width)
        for i in range(min(component, count >> 2, NEAREST * component // (count + 1))):
            if has(successors, self.components.firsts[component - 1 - i]):
                self.follow(component, component - 1 - i)
        for i in range(width):
            successors[i] &= ~self.sums.bits[i]
        count = count_common(successors, successors, width)
        list_bits(successors, width, count, &self.buffer[0])
        for i in range(count):
            successors[self.buffer[i] >> 6] = 0
        self.queue(&self.buffer[0], count)

    cdef void write_any(self, i64 component) noexcept nogil:
        cdef i32 first = self.components.firsts[component], member = first
        cdef i64 i, last_bits = -1
        cdef u64 *successors = &self.successors[0]
        while member >= 0 and (self.reflexive or self.components.later_members[first] >= 0):
            add_ids(&self.sums, &member, 1)
            member = self.components.later_members[member]
        member = first
        while member >= 0:
            if is_list(&self.arcs, member):
                self.queue(list_of(&self.arcs, member), self.arcs.counts[member])
            elif self.arcs.starts[member] != last_bits:  # In a closure, the members share one row.
                last_bits = self.arcs.starts[member]
                add_row(successors, successors, bits_of(&self.arcs, member), self.arcs.width)
                self.out.work += self.arcs.width
            member = self.components.later_members[member]
        if last_bits >= 0:
            self.queue_bit_rows(component)
        for i in range(drain(&self.pending, &self.buffer[0]) - 1, -1, -1):
            self.follow(component, self.buffer[i])
        keep_accumulated(&self.out, &self.sums, component)

    cdef i64 write_rows(self, i64 component, i64 stop) noexcept nogil:
        cdef i32 vertex
        cdef bint is_large = self.arcs.count > BEYOND_CACHE
        self.reach.values = self.pool.values
        while component < stop and has_room(&self.out):
            if is_large and component + STAGES * AHEAD < stop:
                self.fetch(component)
            vertex = self.components.firsts[component]
            if (self.keeps or next_member(&self.components, vertex) >= 0 or not is_list(&self.arcs, vertex)
                    or not self.write_simply(component, vertex)):
                self.write_any(component)
            component += 1
        return component


@cython.final
cdef class Gathering(RowWriter):
    """Writes the marks that each component reaches, its own among them, where a vertex may have one.

    A row that equals a successor's is not kept again. `holders` says which component has it, or -1 if it is
    empty.
    """

    cdef Rows arcs, reach
    cdef Components components
    cdef const i32[::1] marks
    cdef i32[::1] holders, buffer, successors, stamps
    cdef object sources

    def __init__(self, arcs, components, const i32[::1] marks, i32[::1] holders, draft):
        RowWriter.__init__(self, draft)
        self.arcs, self.components, self.sources = view(arcs), components_of(components), (arcs, components)
        self.marks, self.holders, self.buffer = marks, holders, arcs.buffer()
        self.successors, self.stamps = np.empty(len(holders), np.int32), np.zeros(len(holders), np.int32)
        self.reach = Rows(self.out.starts, self.out.counts, NULL, len(holders), draft.width, 2 * draft.width)

    cdef inline i64 visit_members(self, i32 component) noexcept nogil:
        """Add their marks, list the distinct holders of their successors, and return how many those are."""
        cdef const i32 *heads
        cdef i64 i, count = 0
        cdef i32 holder, member = self.components.firsts[component]
        self.holders[component] = -1
        while member >= 0:
            add_ids(&self.sums, &self.marks[member], self.marks[member] >= 0)
            heads = listed(&self.arcs, member, &self.buffer[0])
            for i in range(self.arcs.counts[member]):
                holder = self.holders[self.components.numbers[heads[i]]]
                if holder >= 0 and self.stamps[holder] != component:
                    self.successors[count], self.stamps[holder] = holder, component
                    count += 1
            self.out.work += self.arcs.counts[member]
            member = next_member(&self.components, member)
        return count

    cdef i64 write_rows(self, i64 component, i64 stop) noexcept nogil:
        cdef i64 i, count, largest, used
        self.reach.values = self.pool.values
        while component < stop and has_room(&self.out):
            count, largest, used = self.visit_members(component), -1, self.out.used
            for i in range(count):
                if largest < 0 or self.reach.counts[self.successors[i]] > self.reach.counts[largest]:
                    largest = self.successors[i]
            if count > 1 or self.sums.added:
                for i in range(count):
                    accumulate(&self.out, &self.sums, &self.reach, self.successors[i])
                keep_accumulated(&self.out, &self.sums, component)
                if largest < 0 or self.reach.counts[component] > self.reach.counts[largest]:
                    largest = component
            if largest != component:
                self.out.used = used
                keep_list(&self.out, component, 0)
            self.holders[component] = largest
            component += 1
        return component


def survey(arcs, components, i32[::1] buffer, i32[:, ::1] facts, i64 start, i64 stop):
    """Give each component its height above the sinks, a bound on the values of its row, and a bound on those
    that it reads, in units of 16.
    """
    cdef Rows rows = view(arcs)
    cdef Components parts = components_of(components)
    cdef const i32 *heads
    cdef i64 component, i, size, read
    cdef i32 member, successor, height
    with nogil:
        for component in range(start, stop):
            if rows.count > BEYOND_CACHE and component + STAGES * AHEAD < stop:
                prefetch(&facts[fetch_successors(&rows, &parts, component), 0])
            member, size, read, height = parts.firsts[component], 0, 0, 0
            while member >= 0:
                heads = listed(&rows, member, &buffer[0])
                for i in range(rows.counts[member]):
                    successor = parts.numbers[heads[i]]
                    if successor != component:
                        height = max(height, facts[successor, 0] + 1)
                        read += facts[successor, 1]
                member, size = next_member(&parts, member), size + 1
            facts[component, 0], facts[component, 1] = height, min(read + size, 2 * rows.width)
            facts[component, 2] = min(read >> 4, 1 << 30)


def count_reached(arcs, components, i32[::1] buffer, u64[::1] sources, i64[::1] reached, i64 start, i64 stop):
    """Pass the 64 bits of `sources` down the arcs, and count the vertices that each gets to.

    Ranges count from the last component.
    """
    cdef Rows rows = view(arcs)
    cdef Components parts = components_of(components)
    cdef const i32 *heads
    cdef i64 step, component, i, size
    cdef i32 member
    cdef u64 marks
    with nogil:
        for step in range(start, stop):
            component = sources.shape[0] - 1 - step
            marks, member, size = sources[component], parts.firsts[component], 0
            while marks and member >= 0:
                heads = listed(&rows, member, &buffer[0])
                for i in range(rows.counts[member]):
                    sources[parts.numbers[heads[i]]] |= marks
                member, size = parts.later_members[member], size + 1
            while marks:
                reached[lowest_bit(marks)] += size
                marks &= marks - 1
