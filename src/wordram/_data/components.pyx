"""Strong components of mixed rows, by Tarjan's search without recursion.

Requires a square matrix that is not empty.

Components are numbered from the sinks up: each comes after those that it points to. A vertex whose arcs are a
bit row finds its unvisited neighbours by ANDing words, so a dense graph costs about n²/64.
"""

cimport cython

from wordram._data.mixed.rows cimport BEYOND_CACHE, Rows, bits_of, first_one, is_list, list_of, view
from wordram._native.bit_rows cimport count_common
from wordram._native.simd cimport LANES, load_first, nonzero_lanes
from wordram._native.words cimport bit, has, i32, i64, keep_prefetches, lowest_bit, prefetch, put, u32, u64

import numpy as np

cdef enum:
    PAUSE_STEPS = 1 << 18
    AHEAD = 4  # roots between two stages of prefetching


cdef struct Frame:  # a vertex on the path
    i32 vertex
    i32 cursor  # in its list, or among the words of its bit row
    u32 low  # the least height that it is known to reach


@cython.final
cdef class StrongComponents:
    """After `advance` has returned n, `numbers` has each vertex's component, `firsts` one member of each
    component, and `later_members` the next member after each vertex, or -1.
    """

    cdef Rows arcs
    cdef u32[::1] marks  # 0 until entered; then the height among the waiting; at last the component, inverted
    cdef i32[::1] first_members, next_members, waiting, path
    cdef u64[:, ::1] bitmaps  # the visited and the waiting, if there are bit rows
    cdef i64 root, depth, height, placed
    cdef i64 scanned_start, scanned_words  # of the last bit row, which the next vertex may share
    cdef bint has_bits
    cdef object source
    cdef readonly i64 count
    cdef readonly bint has_cycle
    cdef readonly object numbers, firsts, later_members

    def __init__(self, arcs):
        n = len(arcs.counts)
        self.arcs, self.source, self.has_bits = view(arcs), arcs, arcs.totals.longest > arcs.longest_list
        self.numbers, self.firsts, self.later_members = np.empty((3, n), np.int32)
        self.numbers.fill(0)
        self.later_members.fill(-1)
        self.marks = self.numbers.view(np.uint32)
        self.first_members, self.next_members = self.firsts, self.later_members
        self.waiting, self.path = np.empty(n, np.int32), np.empty(3 * n, np.int32)
        self.bitmaps = np.zeros((2, self.arcs.width), np.uint64)

    cdef i64 unvisited_in_bits(self, Frame *frame) noexcept nogil:
        cdef const u64 *row = bits_of(&self.arcs, frame.vertex)
        cdef const u64 *visited = &self.bitmaps[0, 0]
        cdef i64 lanes, word = frame.cursor, width = self.arcs.width
        cdef unsigned found
        if self.arcs.starts[frame.vertex] == self.scanned_start:
            word = max(word, self.scanned_words)
        self.scanned_start, self.scanned_words = self.arcs.starts[frame.vertex], width
        while word < width:
            lanes = min(LANES, width - word)
            found = nonzero_lanes(load_first(row + word, lanes) & ~load_first(visited + word, lanes))
            if found:
                frame.cursor = self.scanned_words = word
                word += lowest_bit(found)
                return 64 * word + lowest_bit(row[word] & ~visited[word])
            word += LANES
        self.reach_waiting(frame)
        return -1

    cdef void reach_waiting(self, Frame *frame) noexcept nogil:
        """Lower the frame to its lowest waiting neighbour. Among many, one lies near the bottom."""
        cdef const u64 *row = bits_of(&self.arcs, frame.vertex)
        cdef i64 word, below, count = 1
        cdef u64 common
        if not has(row, self.waiting[0]):
            count = count_common(row, &self.bitmaps[1, 0], self.arcs.width)
        self.has_cycle |= count > 0
        for below in range(min(count, <i64>frame.low)):
            if has(row, self.waiting[below]):
                frame.low = below + 1
                return
        for word in range(self.arcs.width if 0 < count < frame.low else 0):
            common = row[word] & self.bitmaps[1, word]
            while common:
                frame.low = min(frame.low, self.marks[64 * word + lowest_bit(common)])
                common &= common - 1

    cdef inline i64 unvisited_in_list(self, Frame *frame) noexcept nogil:
        cdef const i32 *heads = list_of(&self.arcs, frame.vertex)
        cdef i64 at
        cdef u32 mark
        for at in range(frame.cursor, self.arcs.counts[frame.vertex]):
            mark = self.marks[heads[at]]
            if not mark:
                frame.cursor = at + 1
                return heads[at]
            frame.low = min(frame.low, mark)
            self.has_cycle |= <i32>mark > 0
        return -1

    cdef inline void close_component(self, i64 height) noexcept nogil:
        """The vertices that wait at this height and above are one component."""
        cdef i32 member, previous = -1
        self.placed += self.height - height + 1
        while self.height >= height:
            self.height -= 1
            member = self.waiting[self.height]
            self.marks[member] = ~<u32>self.count
            if previous >= 0:
                self.next_members[member] = previous
            previous = member
            if self.has_bits:
                self.bitmaps[1, member >> 6] ^= bit(member & 63)
        self.first_members[self.count] = previous
        self.count += 1

    cdef inline void fetch_vertex(self, i64 vertex) noexcept nogil:
        keep_prefetches()
        prefetch(&self.marks[vertex])
        prefetch(self.arcs.starts + vertex)
        prefetch(self.arcs.counts + vertex)

    cdef inline void fetch_below_roots(self) noexcept nogil:
        """Most searches from a root are short, so fetching its first two steps hides most of their misses."""
        cdef const Rows *arcs = &self.arcs
        keep_prefetches()
        self.fetch_vertex(first_one(arcs, self.root + 4 * AHEAD))
        prefetch(list_of(arcs, first_one(arcs, self.root + 3 * AHEAD)))
        self.fetch_vertex(first_one(arcs, first_one(arcs, self.root + 2 * AHEAD)))
        prefetch(list_of(arcs, first_one(arcs, first_one(arcs, self.root + AHEAD))))

    cdef void search(self) noexcept nogil:
        cdef Frame *path = <Frame *>&self.path[0]
        cdef Frame *frame
        cdef i64 vertex, steps = 0
        while steps < PAUSE_STEPS and self.placed < self.arcs.count:
            frame = path + max(self.depth - 1, 0)
            if not self.depth:
                while self.marks[self.root]:
                    self.root += 1
                    if self.arcs.count > BEYOND_CACHE and self.root + 4 * AHEAD < self.arcs.count:
                        self.fetch_below_roots()
                vertex = self.root
            elif is_list(&self.arcs, frame.vertex):
                vertex = self.unvisited_in_list(frame)
                steps += 1 + (self.arcs.counts[frame.vertex] >> 4) * (vertex < 0)
            else:
                vertex = self.unvisited_in_bits(frame)
                steps += 1 + (self.arcs.width >> 6) * (vertex < 0)
            if vertex >= 0:
                self.waiting[self.height] = vertex
                self.height += 1
                self.marks[vertex], path[self.depth] = self.height, Frame(vertex, 0, self.height)
                self.depth += 1
                if self.has_bits:
                    put(&self.bitmaps[0, 0], vertex)
                    put(&self.bitmaps[1, 0], vertex)
                continue
            self.depth -= 1
            if frame.low == self.marks[frame.vertex]:
                self.close_component(frame.low)
            else:
                path[self.depth - 1].low = min(path[self.depth - 1].low, frame.low)

    cdef bint is_in_order(self, bint rising) noexcept nogil:
        """Whether all arcs lead to larger vertices, or all to smaller ones."""
        cdef i64 vertex, count
        cdef i32 nearest
        for vertex in range(self.arcs.count):
            count = self.arcs.counts[vertex]
            nearest = list_of(&self.arcs, vertex)[0 if rising else max(count - 1, 0)]
            if (count > 0) & (nearest <= vertex if rising else nearest >= vertex):
                return False
        return True

    cdef bint number_in_order(self) noexcept nogil:
        """Vertices are often numbered by age or by depth, and then need no search."""
        cdef bint rising = self.is_in_order(True)
        cdef i64 vertex, n = self.arcs.count
        if not (rising or self.is_in_order(False)):
            return False
        for vertex in range(n):
            self.marks[vertex] = self.first_members[vertex] = n - 1 - vertex if rising else vertex
        self.count = self.placed = n
        return True

    def advance(self, i64 done):
        """Search for a while, and return how many vertices have their component."""
        if not (done or self.depth or self.has_bits) and self.number_in_order():
            return self.placed
        with nogil:
            self.search()
        if self.placed == self.arcs.count:
            np.invert(self.numbers, out=self.numbers)
            self.firsts, self.waiting, self.path = self.firsts[:self.count], None, None
        return self.placed
