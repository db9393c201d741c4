"""Vertex orders for triangle listing. order[r] is the vertex of rank r, and rank is its inverse."""

import numpy as np

from wordram._kernels.words cimport i32, i64


def sort_by_degree(const i32[::1] degrees, i32 max_degree, i32[::1] order, i32[::1] rank):
    """A stable counting sort, highest degree first. Returns, for each d, how many have degree d or more."""
    at_least = np.zeros(max_degree + 1, np.int32)
    cdef i32[::1] cursors = at_least
    cdef i32 vertex, degree, position, count, before = 0
    with nogil:
        for vertex in range(degrees.shape[0]):
            cursors[degrees[vertex]] += 1
        for degree in range(max_degree, -1, -1):
            count = cursors[degree]
            cursors[degree] = before
            before += count
        for vertex in range(degrees.shape[0]):
            position = cursors[degrees[vertex]]
            cursors[degrees[vertex]] = position + 1
            rank[vertex] = position
            order[position] = vertex
    return at_least


def degree_offsets(const i32[::1] degrees, const i32[::1] order):
    """The running sum of the degrees in this order, from 0."""
    result = np.empty(order.shape[0] + 1, np.int64)
    cdef i64[::1] offsets = result
    cdef i64 position, total = 0
    with nogil:
        offsets[0] = 0
        for position in range(order.shape[0]):
            total += degrees[order[position]]
            offsets[position + 1] = total
    return result


def peel(const i64[::1] offsets, const i32[::1] neighbors, i32[::1] degrees, i32[::1] at_least,
         i32[::1] order, i32[::1] rank, i64 steps, i64 removed):
    """Remove a vertex of least degree, again and again, from the end of the order (Batagelj and Zaversnik).

    Starts from the results of sort_by_degree and keeps them true for the vertices that remain. A degree stops
    falling at the vertex's core number. Visits about `steps` neighbours, and returns how many vertices have
    been removed by then.
    """
    cdef i32 vertex, neighbor, last, displaced
    cdef i64 i
    with nogil:
        while steps > 0 and removed < order.shape[0]:
            removed += 1
            vertex = order[order.shape[0] - removed]
            steps -= 1 + offsets[vertex + 1] - offsets[vertex]
            for i in range(offsets[vertex], offsets[vertex + 1]):
                neighbor = neighbors[i]
                if degrees[neighbor] > degrees[vertex]:
                    # Swap it to the end of its degree's group, and end the group before it.
                    at_least[degrees[neighbor]] -= 1
                    last = at_least[degrees[neighbor]]
                    displaced = order[last]
                    order[rank[neighbor]] = displaced
                    rank[displaced] = rank[neighbor]
                    order[last] = neighbor
                    rank[neighbor] = last
                    degrees[neighbor] -= 1
    return removed
