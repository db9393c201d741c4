"""Transitive closure from strong components, in one pass from the sinks up.

Requires an order that lists whole components, each after those it points to. Ranges of it come in order.

Each component ORs the finished rows of its successors, nearest first, skipping those that it already
reaches: one OR for each edge of the transitive reduction. Edges come as bit rows or as lists.
"""

cimport cython
from libc.string cimport memcpy, memset

from wordram._native.bit_rows cimport add_row, count_common, list_ones, nonzero_words
from wordram._native.words cimport bit, has, i32, i64, leading_zeros, prefetch, put, u64

import numpy as np

cdef enum:
    NEAREST = 16  # successors expected among the places that are tried before listing
    FETCHED = 4  # successors of the next vertex whose rows are fetched ahead


@cython.final
cdef class Propagation:
    """Fills `reach` place by place, where `order` lists whole components, each after those it points to."""

    cdef u64[:, ::1] reach
    cdef const i64[::1] order, ends, places
    cdef u64[::1] successors, pending  # of the component in hand: by vertex, and by place
    cdef i64[::1] listed
    cdef i64 first, width
    cdef readonly i64 rows_added

    def __init__(self, order, const i64[::1] component_ends, u64[:, ::1] reach):
        self.order, self.ends, self.reach, self.width = order, component_ends, reach, reach.shape[1]
        places = np.empty_like(order)
        places[order] = np.arange(len(order))
        self.places = places
        self.successors, self.pending = np.zeros((2, self.width), np.uint64)
        self.listed = np.empty_like(order)

    cdef inline void fetch_row(self, i64 vertex) noexcept nogil:
        cdef i64 line
        for line in range(min(self.width // 8 + 1, 16)):
            prefetch(&self.reach[vertex, 0] + 8 * line)

    cdef inline u64 *blank_row(self) noexcept nogil:
        return <u64 *>memset(&self.reach[self.order[self.first], 0], 0, 8 * self.width)

    cdef inline void follow(self, u64 *out, i64 place) noexcept nogil:
        """A successor inside the component shows a cycle, on which all of its vertices are successors."""
        cdef i64 vertex = self.order[place]
        if place < self.first and not has(out, vertex):
            add_row(out, out, &self.reach[vertex, 0], self.width)
            self.rows_added += 1
        put(out, vertex)

    cdef void finish_component(self, u64 *out) noexcept nogil:
        """Follow and clear the pending places, and give every member the result."""
        cdef u64 *pending = &self.pending[0]
        cdef i64 span, word, place, end = self.ends[self.first]
        cdef u64 words
        for span in range((end - 1) >> 12, -1, -1):
            words = nonzero_words(pending + 64 * span, min(64, self.width - 64 * span))
            while words:
                word = 64 * span + 63 - leading_zeros(words)
                words ^= bit(word & 63)
                while pending[word]:
                    place = 64 * word + 63 - leading_zeros(pending[word])
                    pending[word] ^= bit(place & 63)
                    self.follow(out, place)
        for place in range(self.first + 1, end):
            memcpy(&self.reach[self.order[place], 0], out, 8 * self.width)
        self.first = end

    cdef void queue_successors(self, u64 *out) noexcept nogil:
        """Make the successors pending, and clear them."""
        cdef u64 *successors = &self.successors[0]
        cdef i64 word, i, width = self.width, count = count_common(successors, successors, self.width)
        # In a dense graph the nearest few reach nearly all the others, which then need no listing.
        for i in range(min(self.first, count >> 2, NEAREST * self.first // (count + 1))):
            if has(successors, self.order[self.first - 1 - i]):
                self.follow(out, self.first - 1 - i)
        for word in range(width):
            successors[word] &= ~out[word]
        for i in range(list_ones(successors, 0, width, &self.listed[0])):
            put(&self.pending[0], self.places[self.listed[i]])
            successors[self.listed[i] >> 6] = 0

    def advance_on_rows(self, const u64[:, ::1] edges, i64 start, i64 stop):
        cdef i64 place
        cdef u64 *out
        with nogil:
            for place in range(start, stop):
                add_row(&self.successors[0], &self.successors[0], &edges[self.order[place], 0], self.width)
                if place + 1 == self.ends[place]:
                    out = self.blank_row()
                    self.queue_successors(out)
                    self.finish_component(out)

    def advance_on_lists(self, const i64[::1] offsets, const i32[::1] targets, i64 start, i64 stop):
        cdef i64 place, edge, upcoming
        with nogil:
            for place in range(start, stop):
                if place + 1 < stop:
                    upcoming = self.order[place + 1]
                    self.fetch_row(upcoming)
                    for edge in range(min(offsets[upcoming + 1] - offsets[upcoming], FETCHED)):
                        self.fetch_row(targets[offsets[upcoming] + edge])
                for edge in range(offsets[self.order[place]], offsets[self.order[place] + 1]):
                    put(&self.pending[0], self.places[targets[edge]])
                if place + 1 == self.ends[place]:
                    self.finish_component(self.blank_row())
