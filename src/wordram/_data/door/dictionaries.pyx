"""Reading and writing NetworkX's dictionaries, which map a node's neighbours to their edges' attributes.

Requires the GIL. Long loops let Ctrl-C through.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport isfinite

from wordram._native.words cimport i32, i64

cdef enum:
    PADDING = 16

cdef object NUMBERS = (int, float, np.integer, np.floating)


cdef inline i32 number_of(object node, dict numbers) except -1:
    number = numbers.get(node)
    return numbers.setdefault(node, len(numbers)) if number is None else number


def numbered_rows(adjacency, list nodes):
    """Return a `Csr`'s offsets and padded values for these nodes' neighbours, their rows, and numbers.

    The numbers are those of the nodes, in order, and then of their other neighbours.
    """
    cdef list rows = []
    cdef dict numbers = {}
    offsets_array = np.empty(len(nodes) + 1, np.int64)
    cdef i64[::1] offsets = offsets_array
    cdef i64 i, place = 0
    offsets[0] = 0
    for i in range(len(nodes)):
        numbers[nodes[i]] = i
        rows.append(adjacency[nodes[i]])
        offsets[i + 1] = offsets[i] + len(rows[i])
    heads_array = np.zeros(offsets[len(rows)] + PADDING, np.int32)
    cdef i32[::1] heads = heads_array
    for i in range(len(rows)):
        PyErr_CheckSignals()
        row = rows[i]
        for node in <dict>(row if type(row) is dict else dict.fromkeys(row)):
            if place == offsets[i + 1]:
                raise RuntimeError("the graph changed while it was read")
            heads[place] = number_of(node, numbers)
            place += 1
        if place != offsets[i + 1]:
            raise RuntimeError("the graph changed while it was read")
    return offsets_array, heads_array, rows, numbers


def edge_weights(list rows, name):
    """Each entry's attribute of this name, or 1 if it has none. None if one is not a finite real number."""
    weights_array = np.empty(sum(map(len, rows)))
    cdef double[::1] weights = weights_array
    cdef i64 place = 0
    for row in rows:
        PyErr_CheckSignals()
        for attributes in row.values():
            weight = (<dict>attributes).get(name, 1) if type(attributes) is dict else attributes.get(name, 1)
            if place == weights.shape[0] or not (type(weight) is float or isinstance(weight, NUMBERS)):
                return None
            try:
                weights[place] = weight
            except OverflowError:
                return None
            if not isfinite(weights[place]):
                return None
            place += 1
    return weights_array if place == weights.shape[0] else None


def pairs_of(const i64[::1] offsets, const i32[::1] heads, i64 limit, bint upward):
    """The (row, head) pairs with a head below the limit. If `upward`, it is also not below the row."""
    pairs_array = np.empty((offsets[offsets.shape[0] - 1] + 1, 2), np.int32)
    cdef i32[:, ::1] pairs = pairs_array
    cdef i64 row, i, count = 0
    for row in range(offsets.shape[0] - 1):
        for i in range(offsets[row], offsets[row + 1]):
            pairs[count, 0], pairs[count, 1] = row, heads[i]  # Always written, which avoids a branch.
            count += (heads[i] < limit) & ((heads[i] >= row) | (not upward))
    return pairs_array[:count]


def add_entries(successors, predecessors, list nodes, const i32[:] tails, const i32[:] heads, attributes):
    """Add edges between the nodes at these positions. Both ends of each share the next of the attributes."""
    cdef list leaving = [None] * len(nodes), entering = [None] * len(nodes)
    cdef i64 i = 0
    for shared in attributes:
        if i & 0xFFFF == 0:
            PyErr_CheckSignals()
        if i == tails.shape[0]:
            raise RuntimeError("the graph changed while it was read")
        if leaving[tails[i]] is None:
            leaving[tails[i]] = successors[nodes[tails[i]]]
        if entering[heads[i]] is None:
            entering[heads[i]] = predecessors[nodes[heads[i]]]
        leaving[tails[i]][nodes[heads[i]]] = shared
        entering[heads[i]][nodes[tails[i]]] = shared
        i += 1
