"""Running a grammar's boxes over a graph, from the sources on: tabulation (Reps, Horwitz and Sagiv) on sets.

Requires at least one vertex, and edges that ascend at each vertex by key: the terminal, above the index,
which is 0 where there is none.

A place is a state at a vertex, perhaps with an index that is kept. Those of the outermost box are only
explored here, breadth first, and `Arcs` then writes their graph. Any other place has a node.

An entry is a vertex at which a box has been called; each box numbers its own as they come. A node's set has
the entries from which it is reached, and only what is new to it is passed on, by whole words if that is much.
What is new to a final node gives those entries an exit, to which all their callers' sets then go. So nothing
is explored that no source leads to.

Vertices with something new are visited in sweeps, up and down an order that most edges follow, so that much
has gathered at a node before it is passed on. On a string, that is Earley's algorithm in one sweep.
"""

import numpy as np

cimport cython
from cpython.mem cimport PyMem_RawFree
from cpython.ref cimport PyObject
from libc.string cimport memset

from wordram._data.csr cimport Lists, view
from wordram._data.mixed.accumulator cimport Accumulator, add_ids
from wordram._data.mixed.writer cimport RowWriter, has_room, keep_accumulated
from wordram._native.simd cimport LINE
from wordram._native.words cimport (
    bit, i32, i64, keep_prefetches, leading_zeros, lowest_bit, prefetch, put, remove, scramble, u64)
from wordram.grammar._growing_sets cimport Budget, Set, add, members, only, release, resized, send, sift

cdef enum:
    NONE = -1
    MOST_DIRECT = 32  # states whose places are found in a table by vertex, and not by hashing
    MOST_ITEMS = 0x7FFFFFFF
    AHEAD = 4  # places, between the stages of fetching their edges
    VISIT_COST = 30  # nanoseconds, as are the next
    SEND_COST = 5


cdef struct State:
    i32 box
    i32 keeps_index
    i32 only_matches


cdef struct Move:
    i32 target
    i32 matches


cdef struct Masks:
    u64 labels
    u64 indexes


cdef struct Place:
    i32 state
    i32 vertex
    i32 index


cdef struct Node:
    Set known
    Set inbox
    Place place
    i32 entry  # that starts here
    i32 next_waiting  # at this vertex


cdef struct Entry:
    Set exits  # vertices
    i32 last_call


cdef struct Call:
    i32 node  # if the caller has one
    i32 state  # in which it goes on
    i32 index
    i32 previous  # of the same entry


cdef struct Vector:
    void *items
    i64 count
    i64 room


cdef struct Box:
    Vector entries
    i64 width  # that its nodes' sets need
    i32 start
    i32 final
    u64 sequels


cdef inline i64 appended(Budget *budget, Vector *vector, i64 item_bytes) except -1 nogil:
    """Make room for an item, and return its place."""
    cdef i64 room = min(vector.room + vector.room // 2 + 8, <i64>MOST_ITEMS)
    if vector.count == MOST_ITEMS:
        with gil:
            raise MemoryError("a grammar has reached 2**31 states at vertices; pass fewer sources=")
    if vector.count == vector.room:
        vector.items = resized(budget, vector.items, vector.room * item_bytes, room * item_bytes)
        vector.room = room
    vector.count += 1
    return vector.count - 1


cdef inline i64 first_at_least(const i64 *ascending, i64 start, i64 stop, i64 bound) noexcept nogil:
    cdef i64 middle
    while start < stop and ascending[start] < bound:
        middle = (start + stop) // 2
        if ascending[middle] < bound:
            start = middle + 1
        else:
            start, stop = start + 1, middle
    return start


cdef inline i64 next_one(const u64 *bits, i64 width, i64 place, bint is_down) noexcept nogil:
    """The nearest one from this place on, up or down; or NONE."""
    cdef i64 word = place >> 6
    cdef u64 left = ~<u64>0 >> (63 - (place & 63)) if is_down else ~<u64>0 << (place & 63)
    while 0 <= word < width:
        left &= bits[word]
        if left:
            return 64 * word + (63 - leading_zeros(left) if is_down else lowest_bit(left))
        word, left = word + (-1 if is_down else 1), ~<u64>0
    return NONE


cdef void *data_of(array) except? NULL:
    cdef const unsigned char[::1] raw = array.reshape(-1).view(np.uint8)
    return <void *>&raw[0] if raw.shape[0] else NULL


@cython.final
cdef class Search:
    """Outer place i is the start at source i. Only nodes need a `rank`. `grant` is that of a `Budget`."""

    cdef Lists edges
    cdef const i64 *keys
    cdef const Masks *masks
    cdef const i32 *rank
    cdef const i64 *offsets
    cdef const i64 *symbols
    cdef const Move *moves
    cdef const State *states
    cdef const u64 *outlooks
    cdef Box *boxes
    cdef Vector outer, nodes, calls
    cdef Budget budget
    cdef i32 *direct  # 1 + the outer place, or -1 - the node, or 0; and so in the table
    cdef i32 *table
    cdef i32 *waiting  # for each rank, its first node with an inbox
    cdef u64 *busy  # the ranks that have one
    cdef u64 *busy_words
    cdef u64 *marks
    cdef i32 *buffer
    cdef Set news  # of the node in hand
    cdef i64 box_count, directs, slots, hashed, width, steps, cursor, sweeps, seeded, explored
    cdef const i32[::1] sources
    cdef list held
    cdef readonly i64 sent, outer_arcs

    def __init__(self, automaton, edges, rank, const i32[::1] sources, grant):
        self.edges, self.keys = view(edges.heads), <i64 *>data_of(edges.keys)
        self.masks, self.rank = <Masks *>data_of(edges.masks), <i32 *>data_of(rank)
        self.offsets, self.symbols = <i64 *>data_of(automaton.offsets), <i64 *>data_of(automaton.symbols)
        self.moves, self.states = <Move *>data_of(automaton.moves), <State *>data_of(automaton.states)
        self.outlooks, self.sources = <u64 *>data_of(automaton.outlooks), sources
        self.budget, self.held = Budget(0, 0, <PyObject *>grant), [automaton, edges, rank, grant]
        cdef i64 i, n = self.edges.count
        self.directs, self.width = min(len(automaton.states), MOST_DIRECT), (n // (64 * LINE) + 1) * LINE
        self.direct, self.waiting = <i32 *>self.zeros(4 * n * self.directs), <i32 *>self.zeros(4 * n)
        self.busy, self.busy_words = <u64 *>self.zeros(8 * self.width), <u64 *>self.zeros(self.width // 8 + 8)
        self.marks, self.buffer = <u64 *>self.zeros(8 * self.width), <i32 *>self.zeros(4 * n)
        self.boxes = <Box *>resized(&self.budget, NULL, 0, len(automaton.boxes) * sizeof(Box))
        cdef const i32[:, ::1] ends = automaton.boxes
        cdef const u64[::1] sequels = automaton.sequels
        for i in range(ends.shape[0]):
            self.boxes[i] = Box(Vector(NULL, 0, 0), LINE, ends[i, 0], ends[i, 1], sequels[i])
            self.box_count += 1
        self.rehash(64)

    cdef void *zeros(self, i64 size) except NULL:
        """Memory that lasts as long as the search."""
        array = np.zeros(size + 1, np.uint8)
        self.held.append(array)
        return data_of(array)

    def __dealloc__(self):
        cdef i64 i, entry
        release(&self.budget, &self.news)
        for i in range(self.nodes.count):
            release(&self.budget, &self.node(i).known)
            release(&self.budget, &self.node(i).inbox)
        for i in range(self.box_count):
            for entry in range(self.boxes[i].entries.count):
                release(&self.budget, &(<Entry *>self.boxes[i].entries.items)[entry].exits)
            PyMem_RawFree(self.boxes[i].entries.items)
        PyMem_RawFree(self.boxes)
        PyMem_RawFree(self.outer.items)
        PyMem_RawFree(self.nodes.items)
        PyMem_RawFree(self.calls.items)
        PyMem_RawFree(self.table)

    @property
    def count(self):
        return self.outer.count + self.nodes.count

    def ends(self):
        """For each outer place, its vertex if it is final, and otherwise -1."""
        result = np.empty(self.outer.count, np.int32)
        cdef i32[::1] vertices = result
        cdef i64 i
        with nogil:
            for i in range(self.outer.count):
                vertices[i] = self.place(i).vertex if self.place(i).state == self.boxes.final else NONE
        return result

    def advance(self, i64 work):
        """Search for about so many nanoseconds, and return a guess at the share done. Only the end is 1."""
        cdef i64 node, n = self.edges.count
        self.steps = work
        with nogil:
            while self.steps > 0 and self.seeded < self.sources.shape[0]:
                self.made(self.boxes.start, self.sources[self.seeded], 0)
                self.seeded, self.steps = self.seeded + 1, self.steps - SEND_COST
            while self.explore() and self.find_busy():
                node = self.waiting[self.cursor] - 1
                self.waiting[self.cursor] = self.node(node).next_waiting
                if not self.waiting[self.cursor]:
                    remove(self.busy, self.cursor)
                    if not self.busy[self.cursor >> 6]:
                        remove(self.busy_words, self.cursor >> 6)
                self.visit(node)
        if self.steps > 0:
            return 1.0
        cdef double swept = (n - self.cursor if self.sweeps & 1 else self.cursor) / <double>n
        return 1 - 1 / (1 + self.sweeps + swept)

    cdef inline bint explore(self) except -1 nogil:
        """Follow the new outer places, and return whether time is left."""
        while self.steps > 0 and self.explored < self.outer.count:
            self.fetch_after(self.explored)
            self.make_calls(self.place(self.explored)[0], NONE)
            self.follow(self.place(self.explored)[0], self.buffer, NULL)
            self.explored, self.steps = self.explored + 1, self.steps - VISIT_COST
        return self.steps > 0

    cdef inline void fetch_after(self, i64 number) noexcept nogil:
        """What the next outer places will read: their edges, and what lies at the first few heads."""
        cdef i64 edge, vertex
        keep_prefetches()
        if number + 3 * AHEAD >= self.outer.count:
            return
        prefetch(self.edges.offsets + self.place(number + 3 * AHEAD).vertex)
        edge = self.edges.offsets[self.place(number + 2 * AHEAD).vertex]
        prefetch(self.keys + edge)
        prefetch(self.edges.values + edge)
        vertex = self.place(number + AHEAD).vertex
        edge = self.edges.offsets[vertex]
        for edge in range(edge, min(edge + 2 * AHEAD, self.edges.offsets[vertex + 1])):
            prefetch(self.masks + self.edges.values[edge])
            prefetch(self.direct + self.edges.values[edge] * self.directs)

    cdef inline bint find_busy(self) noexcept nogil:
        """Move the cursor to the sweep's next rank with a node that waits, turning at the ends."""
        cdef i64 _, word, place
        cdef bint is_down
        if self.waiting[self.cursor]:
            return True
        for _ in range(2):
            word, is_down = self.cursor >> 6, self.sweeps & 1
            place = next_one(self.busy + word, 1, self.cursor & 63, is_down)
            if place == NONE:
                word = next_one(self.busy_words, self.width // 64 + 1, word + 1 - 2 * is_down, is_down)
                if word != NONE:
                    place = next_one(self.busy + word, 1, 63 * is_down, is_down)
            if place != NONE:
                self.cursor = 64 * word + place
                return True
            self.sweeps += 1
        return False

    cdef inline Node *node(self, i64 number) noexcept nogil:
        """It moves when a node is made."""
        return <Node *>self.nodes.items + number

    cdef inline const Place *place(self, i64 number) noexcept nogil:
        """An outer one; or, for ~node, that node's. It moves when another is made."""
        return <Place *>self.outer.items + number if number >= 0 else &self.node(~number).place

    cdef inline i32 *slot(self, i32 state, i32 vertex, i32 index) noexcept nogil:
        if state < self.directs and not index:
            return self.direct + vertex * self.directs + state
        cdef u64 probe = scramble(<u64>vertex << 32 | index, <u64>state * 0x9E3779B97F4A7C15ULL)
        cdef const Place *there
        cdef i32 *slot
        while True:
            slot = self.table + (probe & (self.slots - 1))
            if not slot[0]:
                return slot
            there = self.place(slot[0] - (slot[0] > 0))
            if there.vertex == vertex and there.state == state and there.index == index:
                return slot
            probe += 1

    cdef int rehash(self, i64 slots) except -1 nogil:
        cdef i64 i
        cdef const Place *place
        self.table, self.slots = <i32 *>resized(&self.budget, self.table, 4 * self.slots, 4 * slots), slots
        memset(self.table, 0, 4 * slots)
        for i in range(-self.nodes.count, self.outer.count):
            place = self.place(i)
            if place.index or place.state >= self.directs:
                self.slot(place.state, place.vertex, place.index)[0] = i + (i >= 0)
        return 0

    cdef inline i64 made(self, i32 state, i32 vertex, i32 index) except -1 nogil:
        """The number of the outer place, or of the node."""
        cdef i32 *slot = self.slot(state, vertex, index)
        if slot[0]:
            return (slot[0] if slot[0] > 0 else -slot[0]) - 1
        cdef i64 number
        cdef Place place = Place(state, vertex, index)
        if self.states[state].box:
            number = appended(&self.budget, &self.nodes, sizeof(Node))
            self.node(number)[0], slot[0] = Node(Set(NULL, 0, 0), Set(NULL, 0, 0), place, NONE, 0), ~number
        else:
            number = appended(&self.budget, &self.outer, sizeof(Place))
            (<Place *>self.outer.items)[number], slot[0] = place, number + 1
        self.hashed += state >= self.directs or index != 0
        if 2 * self.hashed > self.slots:
            self.rehash(2 * self.slots)
        return number

    cdef inline bint can_go_on(self, i32 state, i32 vertex, i32 index) noexcept nogil:
        """Looking an edge ahead spares most places, and above all those whose index matches nothing."""
        cdef i64 move, key, edge, stop
        if not self.outlooks[state] & self.masks[vertex].labels:
            return False
        if not (index and self.states[state].only_matches):
            return True
        if not self.masks[vertex].indexes & bit(index & 63):
            return False
        for move in range(self.offsets[3 * state], self.offsets[3 * state + 1]):
            key, stop = self.symbols[move] << 32 | index, self.edges.offsets[vertex + 1]
            edge = first_at_least(self.keys, self.edges.offsets[vertex], stop, key)
            if edge < stop and self.keys[edge] == key:
                return True
        return False

    cdef inline int deliver(self, i32 state, i32 vertex, i32 index, const Set *entries) except -1 nogil:
        cdef const Box *box = self.boxes + self.states[state].box
        cdef i64 rank, number = self.made(state, vertex, index)
        self.steps, self.sent = self.steps - SEND_COST, self.sent + 1
        if box == self.boxes:
            self.outer_arcs += 1
            return 0
        cdef Node *node = self.node(number)
        self.steps -= min(entries.count, box.width // LINE)
        if node.known.count == box.entries.count:
            return 0
        if not node.inbox.count:
            rank = self.rank[vertex]
            node.next_waiting, self.waiting[rank] = self.waiting[rank], number + 1
            put(self.busy, rank)
            put(self.busy_words, rank >> 6)
        return send(&self.budget, &node.inbox, entries, box.width, self.marks)

    cdef inline int reach(self, i32 state, i32 vertex, i32 index, const Set *entries,
                          Accumulator *arcs) except -1 nogil:
        """Send the entries to this place; or, once the search is over, add the place to the arcs."""
        index *= self.states[state].keeps_index
        if not self.can_go_on(state, vertex, index):
            return 0
        if arcs == NULL:
            return self.deliver(state, vertex, index, entries)
        cdef i32 number = self.slot(state, vertex, index)[0] - 1
        add_ids(arcs, &number, 1)
        return 0

    cdef inline int take_steps(self, Place place, Accumulator *arcs) except -1 nogil:
        """The state's labels and the vertex's both ascend, and each skips ahead to the other."""
        cdef i64 move = self.offsets[3 * place.state], moves_end = self.offsets[3 * place.state + 1]
        cdef i64 first = self.edges.offsets[place.vertex], edges_end = self.edges.offsets[place.vertex + 1]
        cdef i64 edge, low, high
        cdef bint matches
        while move < moves_end:
            low, matches = self.symbols[move] << 32, self.moves[move].matches
            first = first_at_least(self.keys, first, edges_end, low)
            if first == edges_end:
                break
            if self.keys[first] >> 32 > self.symbols[move]:
                move = first_at_least(self.symbols, move + 1, moves_end, self.keys[first] >> 32)
                continue
            high = low + (place.index if matches and place.index else <i64>MOST_ITEMS)
            edge = first_at_least(self.keys, first, edges_end, low + matches * max(place.index, 1))
            while edge < edges_end and self.keys[edge] <= high:
                self.reach(
                    self.moves[move].target, self.edges.values[edge],
                    <i32>self.keys[edge] if matches else place.index, &self.news, arcs)
                edge += 1
            move += 1
        return 0

    cdef int follow(self, Place place, i32 *buffer, Accumulator *arcs) except -1 nogil:
        """`reach` all that the place leads to. Its calls must have been made."""
        cdef i64 i, move, start
        cdef const Box *box
        cdef const i32 *vertices
        cdef Set exits
        self.take_steps(place, arcs)
        for move in range(self.offsets[3 * place.state + 1], self.offsets[3 * place.state + 2]):
            self.reach(self.moves[move].target, place.vertex, place.index, &self.news, arcs)
        for move in range(self.offsets[3 * place.state + 2], self.offsets[3 * place.state + 3]):
            box = self.boxes + self.symbols[move]
            if self.can_go_on(box.start, place.vertex, 0):
                start = ~self.slot(box.start, place.vertex, 0)[0]
                exits = (<Entry *>box.entries.items)[self.node(start).entry].exits
                vertices = members(&exits, buffer)
                for i in range(exits.count):
                    self.reach(self.moves[move].target, vertices[i], place.index, &self.news, arcs)
        return 0

    cdef i64 new_entry(self, Box *box) except -1 nogil:
        cdef i64 entry = appended(&self.budget, &box.entries, sizeof(Entry))
        (<Entry *>box.entries.items)[entry] = Entry(Set(NULL, 0, 0), NONE)
        if entry == 64 * box.width:
            box.width = min(box.width + (box.width // (4 * LINE) + 1) * LINE, self.width)
        return entry

    cdef inline int make_calls(self, Place place, i32 number) except -1 nogil:
        cdef i64 move, start, call
        cdef i32 target
        cdef Box *box
        cdef Entry *entry
        cdef Set itself
        for move in range(self.offsets[3 * place.state + 2], self.offsets[3 * place.state + 3]):
            box, target = self.boxes + self.symbols[move], self.moves[move].target
            if not self.can_go_on(box.start, place.vertex, 0):
                continue
            start = self.made(box.start, place.vertex, 0)
            if self.node(start).entry == NONE:
                itself = only(self.new_entry(box))
                self.node(start).entry = box.entries.count - 1
                self.deliver(box.start, place.vertex, 0, &itself)
            call = appended(&self.budget, &self.calls, sizeof(Call))
            entry = <Entry *>box.entries.items + self.node(start).entry
            (<Call *>self.calls.items)[call] = Call(number, target, place.index, entry.last_call)
            entry.last_call = call
        return 0

    cdef inline int finish(self, const Box *box, i32 vertex) except -1 nogil:
        """The new entries have an exit here, where their callers go on."""
        cdef const i32 *entries = members(&self.news, self.buffer)
        cdef Entry *entry
        cdef const Call *call
        cdef Set caller, exit_ = only(vertex)
        cdef i64 i, link
        cdef i32 index
        for i in range(self.news.count):
            entry = <Entry *>box.entries.items + entries[i]
            add(&self.budget, &entry.exits, &exit_, self.width)
            link = entry.last_call
            while link != NONE:
                call = <Call *>self.calls.items + link
                link, index = call.previous, call.index * self.states[call.state].keeps_index
                self.steps -= 2
                if self.can_go_on(call.state, vertex, index):
                    caller = exit_ if call.node == NONE else self.node(call.node).known
                    self.deliver(call.state, vertex, index, &caller)
        return 0

    cdef int visit(self, i64 number) except -1 nogil:
        cdef Node *node = self.node(number)
        cdef const Box *box = self.boxes + self.states[node.place.state].box
        release(&self.budget, &self.news)
        self.news, node.inbox = node.inbox, Set(NULL, 0, 0)
        self.steps -= VISIT_COST + min(<i64>self.news.count + node.known.count, box.width)
        sift(&self.budget, &self.news, &node.known, self.marks)
        if not self.news.count:
            return 0
        add(&self.budget, &node.known, &self.news, box.width)
        cdef Place place = node.place
        if node.known.count == self.news.count:
            self.make_calls(place, number)
        self.follow(place, self.buffer, NULL)
        if place.state == box.final and box.sequels & self.masks[place.vertex].labels:
            self.finish(box, place.vertex)
        return 0


@cython.final
cdef class Arcs(RowWriter):
    """For a finished search, the outer places that each one leads to."""

    cdef Search search
    cdef i32[::1] buffer

    def __init__(self, Search search, draft):
        RowWriter.__init__(self, draft)
        self.search, self.buffer = search, np.empty(search.edges.count, np.int32)

    cdef i64 write_rows(self, i64 number, i64 stop) noexcept nogil:
        while number < stop and has_room(&self.out):
            self.search.fetch_after(number)
            self.search.follow(self.search.place(number)[0], &self.buffer[0], &self.sums)
            self.out.work += self.sums.added
            keep_accumulated(&self.out, &self.sums, number)
            number += 1
        return number
