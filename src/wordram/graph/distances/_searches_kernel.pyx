"""Breadth-first searches from up to 512 sources at once (Then et al.), or from one after another.

Requires padded lists of successors and predecessors that store their lengths, and ranges of at most BATCH
sources.

Each vertex has a cache line with a bit for every source that has reached it. A level ORs the lines along the
arcs, from one copy into a second, and a popcount of the new bits says how many sources are at that distance.
A thin frontier pushes its lines to its successors. For a wide one, every vertex that still lacks a source
pulls from its predecessors instead, and stops once it has them all (Beamer et al.).

That pays if many sources reach a vertex at the same level. On a path they never do. So a batch that shares
too little is finished by one plain search for each source, as is a batch of very few.
"""

import numpy as np

cimport cython
from libc.string cimport memset

cimport wordram._native.inlining
from wordram._data.csr cimport Lists, list_at, view
from wordram._native.simd cimport (
    LANES, LINE, VECS, load, nonzero_lanes, popcount_parts, splat, store, sum_lanes, sum_parts, vec)
from wordram._native.words cimport at_line, i32, i64, lowest_bit, prefetch, put, u8, u64

cdef enum:
    FEWEST_TOGETHER = 8  # sources
    LEAST_SHARING = 4  # sources that reach a vertex at one level, on average, for lines to pay
    PATIENCE = 32  # levels before that is judged, since searches from afar take a while to meet
    PUSH_COST = 3  # of an arc, where one that is pulled costs 1
    VISIT_COST = 3  # of a vertex
    RUN = 8  # predecessors between two looks at whether a line is full
    AHEAD = 16  # predecessors whose lines are on their way. They may be the next vertex's, or the padding.

cdef enum Phase:
    PUSH, COLLECT, PULL, ALONE, DONE

BATCH = 64 * LINE


cdef struct Line:
    vec[VECS] parts


cdef inline Line read_line(const u64 *words) noexcept nogil:
    cdef Line line
    cdef i64 part
    for part in range(VECS):
        line.parts[part] = load(words + part * LANES)
    return line


cdef inline void write_line(u64 *words, Line line) noexcept nogil:
    cdef i64 part
    for part in range(VECS):
        store(words + part * LANES, line.parts[part])


cdef inline Line united(Line line, const u64 *words) noexcept nogil:
    cdef i64 part
    for part in range(VECS):
        line.parts[part] |= load(words + part * LANES)
    return line


cdef inline bint lacks(Line line, Line wanted) noexcept nogil:
    cdef vec missing = splat(0)
    cdef i64 part
    for part in range(VECS):
        missing |= wanted.parts[part] & ~line.parts[part]
    return nonzero_lanes(missing) != 0


cdef inline i64 count_gain(Line line, const u64 *before, Line *all_gains) noexcept nogil:
    """Count the bits that the line has gained, and add them to those of the whole level."""
    cdef vec gain, counts = splat(0)
    cdef i64 part
    for part in range(VECS):
        gain = line.parts[part] ^ load(before + part * LANES)
        all_gains.parts[part] |= gain
        counts += popcount_parts(gain)
    return sum_lanes(sum_parts(counts))


cdef inline void write_cell(u8 *cell, i64 item_bytes, i64 distance) noexcept nogil:
    if item_bytes == 4:
        (<i32 *>cell)[0] = distance
    elif item_bytes == 1:
        cell[0] = distance
    elif item_bytes == 2:
        (<short *>cell)[0] = distance
    else:
        (<i64 *>cell)[0] = distance


@cython.final
cdef class BreadthFirst:
    """One thread's searches. `pairs` counts the sources and vertices at each distance, up to `deepest`.

    Call one of `weigh`, `find_farthest` and `fill` before searching, if more than that is wanted.
    """

    cdef Lists forward, backward
    cdef const i32[::1] sources
    cdef i64 start, count  # of the batch
    cdef Phase phase
    cdef i64 level, cursor, steps
    cdef u64 *seen  # the lines as of the last level
    cdef u64 *upcoming  # the same, except at the frontier
    cdef u64[LINE] active, gained  # the sources that reached a vertex at the last level, and at this one
    cdef i32[::1] frontier, gains, touched, unfinished
    cdef i64[::1] stamps  # the last push that reached each vertex
    cdef i64 frontier_size, pushed, touched_size, unfinished_size, kept, pull_cost, tick, first_tick
    cdef i32[::1] reached
    cdef bint has_pulled
    cdef i64 batch_pairs, batch_visits, source, head, tail
    cdef i32[::1] distances  # plus one, in a plain search
    cdef const i64[:, ::1] weights
    cdef i64[:, ::1] sums
    cdef i32[::1] farthest
    cdef u8[:, ::1] matrix
    cdef const i64[::1] row_numbers
    cdef i64 item_bytes, limit
    cdef i64[::1] pair_counts
    cdef object held
    cdef readonly object pairs, result
    cdef readonly i64 deepest, visits

    def __init__(self, forward, backward, const i32[::1] sources):
        self.forward, self.backward, self.sources = view(forward), view(backward), sources
        cdef i64 n = self.forward.count
        self.pair_counts = self.pairs = np.zeros(n + 1, np.int64)
        self.distances, self.frontier = np.zeros(n, np.int32), np.empty(n + 1, np.int32)
        self.weights = self.sums = self.farthest = self.matrix = None
        self.held, self.limit = [forward, backward], n

    def weigh(self, const i64[:, ::1] weights):
        """The result will have each vertex's sum of weights[distance] over the sources: two columns."""
        self.weights = weights
        self.sums = self.result = np.zeros((self.forward.count, 2), np.int64)
        return self

    def find_farthest(self):
        """The result will have each vertex's largest distance from a source."""
        self.farthest = self.result = np.zeros(self.forward.count, np.int32)
        return self

    def fill(self, matrix, const i64[::1] row_numbers):
        """Write each source's distances in its row. One that does not fit is an OverflowError."""
        self.matrix, self.row_numbers = matrix.view(np.uint8), row_numbers
        self.item_bytes, self.limit = matrix.itemsize, np.iinfo(matrix.dtype).max
        return self

    def begin(self, i64 start, i64 stop):
        self.start, self.count = start, stop - start
        self.level = self.source = self.head = self.tail = self.batch_pairs = self.batch_visits = 0
        if self.count < FEWEST_TOGETHER:
            self.phase = ALONE
            return
        if self.seen == NULL:
            self.allocate_lines()
        with nogil:
            self.plant_sources()

    cdef int allocate_lines(self) except -1:
        cdef i64 n = self.forward.count
        self.gains, self.touched, self.unfinished, self.reached = np.empty((4, n + 1), np.int32)
        self.stamps = np.zeros(n, np.int64)
        cdef u64[::1] words = np.zeros(LINE * (2 * n + 1), np.uint64)
        self.held.append(words)
        self.seen = <u64 *>at_line(&words[0])
        self.upcoming = self.seen + LINE * n
        return 0

    def advance(self, i64 work):
        """Search for a while, and return the share of the batch that is done, if all is reachable."""
        self.steps = work
        with nogil:
            while self.steps > 0 and self.phase != DONE and self.deepest <= self.limit:
                if self.phase == PUSH:
                    self.push()
                elif self.phase == COLLECT:
                    self.collect()
                elif self.phase == PULL:
                    self.pull()
                else:
                    self.search_alone()
        if self.deepest > self.limit:
            raise OverflowError
        return 1.0 if self.phase == DONE else self.batch_pairs / (self.count * self.forward.count + 1.0)

    cdef void plant_sources(self) noexcept nogil:
        """Clear the last batch's lines, and start as if a push had just reached the sources."""
        cdef i64 i, vertex, n = self.forward.count
        if self.has_pulled:
            memset(min(self.seen, self.upcoming), 0, 2 * 8 * LINE * n)
        for i in range(0 if self.has_pulled else self.touched_size):
            memset(self.seen + LINE * <i64>self.touched[i], 0, 8 * LINE)
            memset(self.upcoming + LINE * <i64>self.touched[i], 0, 8 * LINE)
        self.has_pulled, self.touched_size, self.pushed = False, 0, 0
        self.pull_cost = VISIT_COST * n + self.backward.offsets[n - 1] + self.backward.lengths[n - 1]
        self.first_tick = self.tick = self.tick + 1
        for i in range(self.count):
            vertex = self.sources[self.start + i]
            put(self.upcoming + LINE * vertex, i)
            if self.stamps[vertex] != self.tick:
                self.reached[self.pushed] = self.touched[self.touched_size] = vertex
                self.stamps[vertex] = self.tick
                self.pushed = self.touched_size = self.pushed + 1
        memset(self.gained, 0, 8 * LINE)
        self.phase, self.cursor, self.frontier_size = COLLECT, 0, 0

    cdef void push(self) noexcept nogil:
        cdef u64 *upcoming = self.upcoming
        cdef i64 *stamps = &self.stamps[0]
        cdef i32 *reached = &self.reached[0]
        cdef i32 *touched = &self.touched[0]
        cdef const i32 *heads
        cdef i64 i, vertex, head, stamp, tick = self.tick, first_tick = self.first_tick
        cdef i64 cursor = self.cursor, steps = self.steps, pushed = self.pushed, fresh = self.touched_size
        cdef Line line
        while cursor < self.frontier_size and steps > 0:
            vertex = self.frontier[cursor]
            line, heads = read_line(self.seen + LINE * vertex), list_at(&self.forward, vertex)
            write_line(upcoming + LINE * vertex, united(line, upcoming + LINE * vertex))
            for i in range(self.forward.lengths[vertex]):
                head = heads[i]
                write_line(upcoming + LINE * head, united(line, upcoming + LINE * head))
                stamp, stamps[head] = stamps[head], tick
                reached[pushed] = touched[fresh] = head  # Always written, and kept if new, to avoid branches.
                pushed += stamp != tick
                fresh += stamp < first_tick
            steps -= PUSH_COST * (1 + self.forward.lengths[vertex])
            cursor += 1
        self.cursor, self.steps, self.pushed, self.touched_size = cursor, steps, pushed, fresh
        if cursor == self.frontier_size:
            self.phase, self.cursor, self.frontier_size = COLLECT, 0, 0

    cdef void collect(self) noexcept nogil:
        """Find the new frontier among the vertices that were pushed to."""
        cdef Line gained = read_line(self.gained)
        cdef i64 i, vertex, gain, size = self.frontier_size, stop = min(self.pushed, self.cursor + self.steps)
        for i in range(self.cursor, stop):
            vertex = self.reached[i]
            gain = count_gain(read_line(self.upcoming + LINE * vertex), self.seen + LINE * vertex, &gained)
            self.frontier[size], self.gains[size] = vertex, gain
            size += gain > 0
        write_line(self.gained, gained)
        self.steps -= VISIT_COST * (stop - self.cursor)
        self.cursor, self.frontier_size = stop, size
        if stop == self.pushed:
            self.finish_level()

    cdef void pull(self) noexcept nogil:
        cdef Line line, gained = read_line(self.gained), active = read_line(self.active)
        cdef const u64 *seen = self.seen
        cdef const i32 *tails
        cdef u64 *upcoming = self.upcoming
        cdef i32 *unfinished = &self.unfinished[0]
        cdef i64 i, left, vertex, gain, size = self.frontier_size, cursor = self.cursor, kept = self.kept
        cdef i64 cost = 0, steps = self.steps, stop = self.unfinished_size
        while cursor < stop and cost < steps:
            vertex = unfinished[cursor]
            cursor += 1
            line = read_line(seen + LINE * vertex)
            if lacks(line, active):
                tails, left = list_at(&self.backward, vertex), self.backward.lengths[vertex]
                while left > RUN:
                    for i in range(RUN):
                        prefetch(seen + LINE * <i64>tails[AHEAD + i])
                        line = united(line, seen + LINE * <i64>tails[i])
                    tails += RUN
                    left = left - RUN if lacks(line, active) else 0
                for i in range(left):
                    prefetch(seen + LINE * <i64>tails[AHEAD + i])
                    line = united(line, seen + LINE * <i64>tails[i])
                gain = count_gain(line, seen + LINE * vertex, &gained)
                self.frontier[size], self.gains[size] = vertex, gain
                size += gain > 0
                unfinished[kept] = vertex  # A line that is now full leaves once both of its copies are.
                kept += 1
                cost += VISIT_COST + self.backward.lengths[vertex] * lacks(line, active)
            write_line(upcoming + LINE * vertex, line)
        write_line(self.gained, gained)
        self.steps -= cost + cursor - self.cursor
        self.cursor, self.kept, self.frontier_size, self.pull_cost = cursor, kept, size, self.pull_cost + cost
        if cursor == stop:
            self.unfinished_size = kept
            self.finish_level()

    cdef void finish_level(self) noexcept nogil:
        """Credit the new frontier, and choose how the next level goes."""
        cdef const i32 *frontier = &self.frontier[0]
        cdef const i32 *gains = &self.gains[0]
        cdef i64 i, first, second, pairs = 0, arcs = 0, size = self.frontier_size, level = self.level
        cdef i64 *sums
        self.seen, self.upcoming = self.upcoming, self.seen
        if not size:
            self.phase = DONE
            return
        for i in range(size):
            pairs += gains[i]
            arcs += self.forward.lengths[frontier[i]]
        if self.sums is not None:
            first, second, sums = self.weights[level, 0], self.weights[level, 1], &self.sums[0, 0]
            for i in range(size):
                sums[2 * <i64>frontier[i]] += first * gains[i]
                sums[2 * <i64>frontier[i] + 1] += second * gains[i]
        elif self.farthest is not None:
            for i in range(size):
                self.farthest[frontier[i]] = max(self.farthest[frontier[i]], level)
        elif self.matrix is not None:
            if self.item_bytes == 4:
                self.write_level(4)
            else:
                self.write_level(self.item_bytes)
            self.steps -= pairs
        self.pair_counts[level] += pairs
        self.deepest, self.level = max(self.deepest, level), level + 1
        self.batch_pairs += pairs
        self.batch_visits += size
        self.visits += size
        write_line(self.active, read_line(self.gained))
        memset(self.gained, 0, 8 * LINE)
        self.cursor = 0
        if level >= PATIENCE and self.batch_pairs < LEAST_SHARING * self.batch_visits:
            self.phase = ALONE
        elif PUSH_COST * (arcs + size) <= self.pull_cost:
            self.phase, self.pushed, self.tick = PUSH, 0, self.tick + 1
        else:
            if not self.has_pulled:
                self.has_pulled, self.unfinished_size = True, self.forward.count
                for i in range(self.forward.count):
                    self.unfinished[i] = i
            self.phase, self.kept, self.frontier_size, self.pull_cost = PULL, 0, 0, 0

    cdef inline void write_level(self, i64 item_bytes) noexcept nogil:
        """A word of sources at a time, so that the lines being written stay in cache."""
        cdef u8 *rows[64]
        cdef i64 i, word, vertex, level = self.level
        cdef u64 bits
        for word in range((self.count + 63) >> 6):
            for i in range(min(64, self.count - 64 * word)):
                rows[i] = &self.matrix[self.row_numbers[self.start + 64 * word + i], 0]
            for i in range(self.frontier_size if self.gained[word] else 0):
                vertex = self.frontier[i]
                bits = self.seen[LINE * vertex + word] ^ self.upcoming[LINE * vertex + word]
                while bits:
                    write_cell(rows[lowest_bit(bits)] + vertex * item_bytes, item_bytes, level)
                    bits &= bits - 1

    cdef void search_alone(self) noexcept nogil:
        """Go on with a plain search, whose queue is `frontier`."""
        cdef Lists lists = self.forward
        cdef i32 *queue = &self.frontier[0]
        cdef i32 *distances = &self.distances[0]
        cdef const i32 *heads
        cdef i64 i, vertex, head = self.head, tail = self.tail, steps = self.steps
        cdef i32 further
        if not tail:
            queue[0] = self.sources[self.start + self.source]
            distances[queue[0]] = tail = 1
        while head < tail and steps > 0:
            vertex = queue[head]
            head += 1
            heads, further = list_at(&lists, vertex), distances[vertex] + 1
            for i in range(lists.lengths[vertex]):
                if not distances[heads[i]]:
                    distances[heads[i]], queue[tail] = further, heads[i]
                    tail += 1
            steps -= VISIT_COST + lists.lengths[vertex]
        self.head, self.tail, self.steps = head, tail, steps
        if head == tail:
            self.finish_source()

    cdef void finish_source(self) noexcept nogil:
        """Credit what the plain search has found beyond the levels that the batch did together."""
        cdef const i32 *queue = &self.frontier[0]
        cdef i32 *distances = &self.distances[0]
        cdef i64 *counts = &self.pair_counts[0]
        cdef i64 *sums = NULL if self.sums is None else &self.sums[0, 0]
        cdef const i64 *weights = &self.weights[0, 0] if sums != NULL else <const i64 *>NULL
        cdef i32 *farthest = NULL if self.farthest is None else &self.farthest[0]
        cdef u8 *row = NULL
        cdef i64 i, vertex, distance, first = 0, item_bytes = self.item_bytes
        if self.matrix is not None:
            row = &self.matrix[self.row_numbers[self.start + self.source], 0]
        self.deepest = max(self.deepest, distances[queue[self.tail - 1]] - 1)
        while first < self.tail and distances[queue[first]] <= self.level:
            distances[queue[first]] = 0
            first += 1
        for i in range(first, self.tail):
            vertex = queue[i]
            distance, distances[vertex] = distances[vertex] - 1, 0
            counts[distance] += 1
            if sums != NULL:
                sums[2 * vertex] += weights[2 * distance]
                sums[2 * vertex + 1] += weights[2 * distance + 1]
            elif farthest != NULL:
                farthest[vertex] = max(farthest[vertex], distance)
            elif row != NULL:
                write_cell(row + vertex * item_bytes, item_bytes, distance)
        self.batch_pairs += self.tail - first
        self.visits += self.tail
        self.source, self.head, self.tail = self.source + 1, 0, 0
        if self.source == self.count:
            self.phase = DONE
