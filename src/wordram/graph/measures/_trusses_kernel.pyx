"""Truss numbers by peeling edges, level by level (Cohen; Wang and Cheng).

Requires an `Adjacency` with from 1 to 2**31 - 1 edges, and each edge's support: its number of triangles.

An edge is due once its support is no more than the level. Removing it takes its triangles from the other two
edges of each. Due edges are removed in waves, and each step is done for a whole wave before the next starts,
so that its cache misses overlap.

At first the triangles are found in adjacency lists, which shed their removed edges now and then. Peeling
leaves an ever smaller and denser graph, and once that is dense enough they are found in bit rows.
"""

import numpy as np

cimport cython
from libc.string cimport memset

from wordram._data.csr cimport Lists, view
from wordram._native.simd cimport (
    ID_LANES, LINE, compress_ids, count_ids, equal_ids, first_ids, gather_ids, ids, lane_ids, less_ids,
    load_ids, min_ids, splat_ids, store_ids)
from wordram._native.words cimport at_line, i32, i64, lowest_bit, popcount, prefetch, put, remove, u64
from wordram.graph.measures._truss_triangles cimport Common, Shifts, Word, and_rows, drain, in_lists

cdef enum:
    WAVE = 48  # edges
    ROOM = 1 << 13  # for a wave's triangles and words, beside those of its last edge
    ROW_WORDS = 4  # for each edge that is left, at the most
    BYTES_PER_WORD = 24  # of a row, with its `Word`
    AHEAD = 16  # The graph's lists end in this much padding.
    GROUP = 16  # edges whose supports are read together when a level begins
    MAGNITUDE = 0x7FFFFFFF


cdef struct Vertex:
    i64 start
    i32 length
    i32 stale  # entries of removed edges
    i32 undue  # edges that are not due yet
    i32 row


cdef struct Ends:
    i32 u, v


cdef struct Removal:  # an edge's ends, the one with the shorter list first
    Vertex *u
    Vertex *v
    i32 edge
    bint matters


@cython.final
cdef class TrussPeeling:
    cdef list arrays
    cdef object graph
    cdef Vertex *vertices
    cdef i32 *neighbors
    cdef i32 *edge_at  # each entry of `neighbors`
    cdef Ends *ends
    cdef i32 *supports  # that of a removed edge is -1 less its level
    cdef i32 *queue  # every edge that has been due, in turn
    cdef i32 *groups  # the first edge of each group that may have one left
    cdef u64 *rows
    cdef Word *words
    cdef Common common
    cdef i64 *places  # in the lists, of the other two edges of each of a wave's triangles
    cdef i32 *weakened  # those edges
    cdef i64 width  # of a row, or 0 while the lists are used
    cdef i64 row_allowance, vertex_count, vertices_left, edges, group_count
    cdef i64 removed, noted, queued  # places in the queue; `undue` counts the edges from the second on
    cdef i32 level

    def __init__(self, graph, supports, i64 row_allowance):
        """`supports` has GROUP spare entries. It ends as -1 less each edge's level. Call `link` first."""
        cdef i64 entries = len(graph.values), count = graph.count
        self.arrays, self.graph, self.edges = [], graph, graph.num_edges
        supports[self.edges:] = -1
        self.supports = <i32 *>self.hold(supports)
        vertices = np.zeros((count, sizeof(Vertex) // 8), np.int64)
        vertices[:, 0] = graph.offsets[:count]
        self.vertices = <Vertex *>self.hold(vertices)
        self.vertex_count, self.row_allowance = count, row_allowance
        self.neighbors = <i32 *>self.hold(np.zeros(entries, np.int32))
        self.edge_at = <i32 *>self.hold(np.empty(entries, np.int32))
        self.ends = <Ends *>self.hold(np.empty((self.edges, 2), np.int32))
        self.queue = <i32 *>self.hold(np.empty(self.edges + GROUP, np.int32))
        self.groups = <i32 *>self.hold(np.arange(0, self.edges, GROUP, np.int32))
        self.group_count = (self.edges + GROUP - 1) // GROUP
        room = ROOM + int(graph.degrees.max()) + AHEAD
        self.places = <i64 *>self.hold(np.empty(2 * room, np.int64))
        self.weakened = <i32 *>self.hold(np.empty(2 * room, np.int32))

    cdef void *hold(self, array) except? NULL:
        self.arrays.append(array)
        return <void *><size_t>array.ctypes.data

    def link(self, i64 edge, i64 start, i64 stop):
        """List these vertices' edges to larger ones at both ends, but remove those in no triangle.

        Ranges come in order, and edges are numbered from this one. Returns the next number.
        """
        cdef Lists lists = view(self.graph)
        cdef const i32[::1] below = self.graph.below
        cdef i32 *neighbors = self.neighbors
        cdef i32 *edge_at = self.edge_at
        cdef i32 *supports = self.supports
        cdef Vertex *vertices = self.vertices
        cdef Vertex *other
        cdef i64 u, at, left, lane, end, first = edge, dropped = 0
        cdef unsigned kept
        with nogil:
            for u in range(start, stop):
                end, at = vertices[u].start + vertices[u].length, lists.offsets[u] + below[u]
                left = lists.offsets[u + 1] - at
                while True:
                    kept = less_ids(splat_ids(0), load_ids(supports + edge)) & first_ids(left)
                    while kept:
                        lane, kept = lowest_bit(kept), kept & (kept - 1)
                        prefetch(vertices + lists.values[at + lane + AHEAD])
                        other = vertices + lists.values[at + lane]
                        neighbors[end], neighbors[other.start + other.length] = lists.values[at + lane], u
                        edge_at[end] = edge_at[other.start + other.length] = edge + lane
                        self.ends[edge + lane] = Ends(u, lists.values[at + lane])
                        end, other.length = end + 1, other.length + 1
                    edge += min(left, <i64>ID_LANES)
                    at, left = at + ID_LANES, left - ID_LANES
                    if left <= 0:
                        break
                vertices[u].undue = vertices[u].length = end - vertices[u].start
                self.vertices_left += end > vertices[u].start
            for at in range(first, edge):
                dropped += supports[at] == 0
                supports[at] -= supports[at] == 0
        self.removed = self.noted = self.queued = self.queued + dropped
        return edge

    cdef i32 queue_level(self) noexcept nogil:
        """Queue the edges whose support is the level. Return the least support of any that is left."""
        cdef i32[ID_LANES] lanes
        cdef ids some, least = splat_ids(MAGNITUDE), bound = splat_ids(self.level + 1)
        cdef i64 i, part, first, kept = 0, queued = self.queued
        cdef unsigned is_due, any_left
        for i in range(self.group_count):
            first, any_left = self.groups[i], 0
            for part in range(GROUP // ID_LANES):
                some = load_ids(self.supports + first + part * ID_LANES)
                any_left |= less_ids(splat_ids(-1), some)
                some &= MAGNITUDE  # A removed edge then looks as if it were in a vast number of triangles.
                least, is_due = min_ids(least, some), less_ids(some, bound)
                compress_ids(self.queue + queued, lane_ids() + <i32>(first + part * ID_LANES), is_due)
                queued += count_ids(is_due)
            self.groups[kept] = first
            kept += any_left != 0
        self.group_count, self.queued = kept, queued
        store_ids(lanes, least)
        for i in range(1, ID_LANES):
            lanes[0] = min(lanes[0], lanes[i])
        return lanes[0]

    cdef void begin_level(self) noexcept nogil:
        self.level += 1
        cdef i32 least = self.queue_level()
        if least > self.level:
            self.level = least
            self.queue_level()

    cdef inline void note_due(self) noexcept nogil:
        cdef Vertex *vertices = self.vertices
        cdef Ends ends
        cdef i64 i, left = self.vertices_left
        for i in range(self.noted, self.queued):
            ends = self.ends[self.queue[i]]
            vertices[ends.u].undue -= 1
            vertices[ends.v].undue -= 1
            left -= (vertices[ends.u].undue == 0) + (vertices[ends.v].undue == 0)
        self.noted, self.vertices_left = self.queued, left

    cdef void shed(self, Vertex *vertex) noexcept nogil:
        cdef i32 *neighbors = self.neighbors + vertex.start
        cdef i32 *edge_at = self.edge_at + vertex.start
        cdef i64 i = 0, kept = 0, length = vertex.length
        cdef unsigned is_left
        while i + ID_LANES <= length:  # A last part of a register would overwrite the next list.
            is_left = less_ids(splat_ids(-1), gather_ids(self.supports, load_ids(edge_at + i)))
            compress_ids(neighbors + kept, load_ids(neighbors + i), is_left)
            compress_ids(edge_at + kept, load_ids(edge_at + i), is_left)
            i, kept = i + ID_LANES, kept + count_ids(is_left)
        for i in range(i, length):
            neighbors[kept], edge_at[kept] = neighbors[i], edge_at[i]
            kept += self.supports[edge_at[i]] >= 0
        vertex.length, vertex.stale = kept, 0

    cdef int use_rows_if_they_pay(self) except -1 nogil:
        """Between levels, give each vertex that is left a bit row, or a much narrower one."""
        cdef i64 count = self.vertices_left, width = LINE * ((count + 64 * LINE - 1) // (64 * LINE))
        if self.width:
            if 3 * width > 2 * self.width:
                return 0
        elif count * width > min(ROW_WORDS * (self.edges - self.removed),
                                 self.row_allowance // BYTES_PER_WORD):
            return 0
        else:
            with gil:
                self.rows = <u64 *>at_line(self.hold(np.empty(3 * count * width + LINE, np.uint64)))
                self.common.bits = <u64 *>at_line(self.hold(np.empty(ROOM + width + LINE, np.uint64)))
                self.common.shifts = <Shifts *>self.hold(np.empty((ROOM + width) // LINE, np.int64))
                self.common.waiting = <i32 *>self.hold(np.empty(ROOM + width + ID_LANES, np.int32))
        self.width, self.words = width, <Word *>(self.rows + count * width)
        cdef i64 vertex
        count = 0
        for vertex in range(self.vertex_count):
            self.vertices[vertex].row = count
            count += self.vertices[vertex].undue > 0
        for vertex in range(self.vertex_count):
            if self.vertices[vertex].undue:
                self.write_row(self.vertices + vertex)
        return 0

    cdef void write_row(self, Vertex *vertex) noexcept nogil:
        cdef u64 *row = <u64 *>memset(self.rows + vertex.row * self.width, 0, 8 * self.width)
        cdef Word *words = self.words + vertex.row * self.width
        cdef i64 i, place = vertex.start
        self.shed(vertex)
        for i in range(place, place + vertex.length):
            put(row, self.vertices[self.neighbors[i]].row)
        for i in range(self.width):
            words[i] = Word(row[i], place)
            place += popcount(row[i])

    cdef i64 plan(self, Removal *wave) noexcept nogil:
        """Take the next due edges, and return their number."""
        cdef i64 count = 0, room = ROOM, most = min(self.queued - self.removed, <i64>WAVE)
        cdef Removal *removal
        cdef Vertex *u
        cdef Vertex *v
        cdef i32 edge
        while count < most and room > 0:
            edge, removal = self.queue[self.removed + count], wave + count
            u, v = self.vertices + self.ends[edge].u, self.vertices + self.ends[edge].v
            removal.u = u if u.length <= v.length else v
            removal.v = v if u.length <= v.length else u
            # Only the supports of edges that are not due still matter.
            removal.edge, removal.matters = edge, (self.supports[edge] != 0) & (u.undue | v.undue != 0)
            u.stale += 1
            v.stale += 1
            room -= removal.u.length + self.width
            count += 1
        return count

    cdef i64 by_lists(self, const Removal *wave, i64 count) noexcept nogil:
        """Write the edges that lose a triangle to this wave, once for each, and return their number."""
        cdef const i32 *edge_at = self.edge_at
        cdef i32 *supports = self.supports
        cdef i32 *weakened = self.weakened
        cdef i64 *places = self.places
        cdef const Vertex *u
        cdef const Vertex *v
        cdef i64[WAVE + 1] stops
        cdef i64 i, j, kept = 0
        cdef i32 first, second
        for i in range(count):
            if wave[i].matters:
                self.tidy(wave[i].u)
                self.tidy(wave[i].v)
        stops[0] = 0
        for i in range(count):
            v = wave[min(i + 1, count - 1)].v
            for j in range(v.start, v.start + min(v.length, 512), 16):
                prefetch(self.neighbors + j)
            u, v, stops[i + 1] = wave[i].u, wave[i].v, stops[i]
            if wave[i].matters:
                stops[i + 1] += in_lists(
                    self.neighbors, u.start, u.length, v.start, v.length, weakened, places + stops[i])
        for i in range(stops[count]):
            places[i] = edge_at[places[i]]
            prefetch(supports + places[i])
        for i in range(count):  # The lists show some triangles that have lost an edge already.
            supports[wave[i].edge] = -1
            for j in range(stops[i], stops[i + 1], 2):
                weakened[kept], weakened[kept + 1] = first, second = places[j], places[j + 1]
                kept += 2 * (supports[first] | supports[second] >= 0)
        return kept

    cdef inline void tidy(self, Vertex *vertex) noexcept nogil:
        if 4 * <i64>vertex.stale > vertex.length + 8:
            self.shed(vertex)
        prefetch(self.neighbors + vertex.start)

    cdef i64 by_rows(self, const Removal *wave, i64 count) noexcept nogil:
        """The same as `by_lists`."""
        cdef const i32 *edge_at = self.edge_at
        cdef i32 *weakened = self.weakened
        cdef i64 *places = self.places
        cdef u64 *rows = self.rows
        cdef Common common = self.common
        cdef i64 i, line, u, v, width = self.width
        for i in range(count):
            u, v = wave[min(i + 2, count - 1)].u.row, wave[min(i + 2, count - 1)].v.row
            for line in range(width // LINE):
                prefetch(rows + u * width + LINE * line)
                prefetch(rows + v * width + LINE * line)
            u, v = wave[i].u.row, wave[i].v.row
            if wave[i].matters:
                and_rows(rows, width, u * width, v * width, &common)
            remove(rows + u * width, v)
            remove(rows + v * width, u)
        count = drain(&common, self.words, places)
        for i in range(count):
            weakened[i] = edge_at[places[i]]
        return count

    cdef void weaken(self, i64 count) noexcept nogil:
        """Take a triangle from each of these edges, and queue those that are then due."""
        cdef const i32 *weakened = self.weakened
        cdef i32 *supports = self.supports
        cdef i32 *lowered = <i32 *>self.places
        cdef i64 i, queued = self.queued
        cdef unsigned is_due
        for i in range(count):
            supports[weakened[i]] = lowered[i] = supports[weakened[i]] - 1
        i = 0
        while i < count:  # In one loop, each support would be read only once the queue's end was known.
            is_due = equal_ids(load_ids(lowered + i), splat_ids(self.level)) & first_ids(count - i)
            compress_ids(self.queue + queued, load_ids(weakened + i), is_due)
            i, queued = i + ID_LANES, queued + count_ids(is_due)
        self.queued = queued

    def peel(self, i64 steps):
        """Visit about this many list entries, and return how many edges have been removed by then."""
        cdef Removal[WAVE] wave
        cdef i64 i, count
        with nogil:
            while steps > 0 and self.removed < self.edges:
                if self.removed == self.queued:
                    steps -= self.group_count
                    self.use_rows_if_they_pay()
                    self.begin_level()
                self.note_due()
                count = self.plan(wave)
                self.weaken(self.by_rows(wave, count) if self.width else self.by_lists(wave, count))
                for i in range(count):
                    self.supports[wave[i].edge] = -1 - self.level
                    steps -= 8 + wave[i].u.length
                self.removed += count
        return self.removed
