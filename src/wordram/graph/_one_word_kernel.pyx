"""Triangles and cores of a graph whose vertices fit in one word. Any planning would cost more than they do.

Requires compact lists of at most 64 vertices, with each edge at both ends unless they are directed. Order
does not matter, and loops are ignored.
"""

import numpy as np

from libc.string cimport memset

from wordram._native.words cimport bit, i32, i64, lowest_bit, popcount, u64


cdef inline u64 above(i64 vertex) noexcept:
    return ~<u64>1 << vertex


cdef i64 read_rows(const i64[::1] offsets, const i32[::1] neighbors, u64 *rows) except -1:
    """Return the number of vertices. The lists may come straight from NetworkX, so they are checked."""
    cdef i64 vertex, i
    if offsets.shape[0] > 65:
        raise ValueError("the graph has more nodes than it says")
    for vertex in range(offsets.shape[0] - 1):
        rows[vertex] = 0
        for i in range(offsets[vertex], offsets[vertex + 1]):
            if neighbors[i] >= offsets.shape[0] - 1:
                raise ValueError("the graph has a neighbour that is not one of its nodes")
            rows[vertex] |= bit(neighbors[i])
        rows[vertex] &= ~bit(vertex)
    return offsets.shape[0] - 1


def triangles_in_one_word(graph):
    """Those at each vertex."""
    cdef u64[64] rows
    cdef u64 left
    cdef i64 vertex, vertices = read_rows(graph.offsets, graph.values, rows)
    result = np.zeros(vertices, np.int64)
    cdef i64[::1] counts = result
    for vertex in range(vertices):
        left = rows[vertex]
        while left:
            counts[vertex] += popcount(rows[lowest_bit(left)] & left)
            left &= left - 1
    return result


def supports_in_one_word(graph):
    """The triangles on each edge, in the order of `Adjacency.edges`."""
    cdef u64[64] rows
    cdef u64 left
    cdef i64 vertex, edges = 0, vertices = read_rows(graph.offsets, graph.values, rows)
    result = np.empty(len(graph.values) // 2, np.int64)
    cdef i64[::1] supports = result
    for vertex in range(vertices):
        left = rows[vertex] & above(vertex)
        while left:
            supports[edges] = popcount(rows[lowest_bit(left)] & rows[vertex])
            edges += 1
            left &= left - 1
    return result[:edges]


def list_in_one_word(graph, list labels):
    """Each triangle as a tuple of labels, ascending by position, edge by edge in the lists' order."""
    cdef const i64[::1] offsets = graph.offsets
    cdef const i32[::1] neighbors = graph.values
    cdef u64[64] rows
    cdef u64 left
    cdef i64 vertex, i
    cdef list triangles = []
    for vertex in range(read_rows(offsets, neighbors, rows)):
        for i in range(offsets[vertex], offsets[vertex + 1]):
            left = rows[vertex] & rows[neighbors[i]] & above(neighbors[i]) if neighbors[i] > vertex else 0
            while left:
                triangles.append((labels[vertex], labels[neighbors[i]], labels[lowest_bit(left)]))
                left &= left - 1
    return triangles


def transitivity_in_one_word(graph):
    """The ordered pairs of a vertex's neighbours, or successors, that are joined; and all such pairs."""
    cdef u64[64] rows
    cdef u64 left
    cdef i64 vertex, closed = 0, pairs = 0
    for vertex in range(read_rows(graph.offsets, graph.values, rows)):
        left = rows[vertex]
        pairs += popcount(left) * (popcount(left) - 1)
        while left:
            closed += popcount(rows[lowest_bit(left)] & rows[vertex])
            left &= left - 1
    return closed, pairs


def cores_in_one_word(graph, bint directed=False):
    """Each vertex's core number: the level at which it is left with too few neighbours, or arcs."""
    cdef u64[64] rows, tails
    cdef u64 left
    cdef i64 vertex, degree, level = 0, vertices = read_rows(graph.offsets, graph.values, rows)
    memset(tails, 0, sizeof(tails))
    for vertex in range(vertices if directed else 0):
        left = rows[vertex]
        while left:
            tails[lowest_bit(left)] |= bit(vertex)
            left &= left - 1
    result = np.empty(vertices, np.int64)
    cdef i64[::1] numbers = result
    cdef u64 before, remaining = ~above(vertices - 1) if vertices else 0
    while remaining:
        before = remaining
        for vertex in range(vertices):
            degree = popcount(rows[vertex] & remaining) + popcount(tails[vertex] & remaining)
            if remaining & bit(vertex) and degree <= level:
                numbers[vertex] = level
                remaining ^= bit(vertex)
        level += remaining == before
    return result
