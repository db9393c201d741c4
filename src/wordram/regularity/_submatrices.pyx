"""Moving bits between bit rows and their submatrices, and counting them by blocks.

Requires columns in ascending order.

The columns of one word then move together: by six shifts that gather the word's chosen bits, or by the same
six backwards.
"""

import numpy as np

from wordram._native.words cimport bit, i64, lowest_bit, u64

cdef enum:
    SHIFTS = 6


cdef struct Route:  # for the chosen bits of one word
    i64 word, first, count  # `first` is their place among all chosen columns
    u64 chosen
    u64[SHIFTS] moving  # before each shift, the bits that it moves


cdef i64 plan_routes(const i64[::1] columns, Route *routes) noexcept nogil:
    """A bit moves by the binary digits of its distance, the lowest first, and so never meets another."""
    cdef i64 i, used = 0
    cdef int shift, place, distance
    cdef Route *route = NULL
    for i in range(columns.shape[0]):
        if route == NULL or route.word != columns[i] >> 6:
            route, used = routes + used, used + 1
            route.word, route.first = columns[i] >> 6, i
        place = columns[i] & 63
        distance = place - route.count
        route.chosen |= bit(place)
        route.count += 1
        for shift in range(SHIFTS):
            route.moving[shift] |= <u64>(distance >> shift & 1) << place
            place -= distance & (1 << shift)
    return used


cdef u64[::1] blank_routes(i64 words, i64 columns):
    return np.zeros((1 + min(words, columns)) * sizeof(Route) // 8, np.uint64)


def gather(const u64[:, ::1] words, const i64[::1] rows, const i64[::1] columns, u64[:, ::1] out):
    """Write the submatrix into `out`, which starts as zeros."""
    cdef u64[::1] room = blank_routes(words.shape[1], columns.shape[0])
    cdef Route *routes = <Route *>&room[0]
    cdef Route *route
    cdef i64 i, r, used
    cdef int shift, offset
    cdef u64 bits, moved
    cdef u64 *place
    with nogil:
        used = plan_routes(columns, routes)
        for i in range(rows.shape[0]):
            for r in range(used):
                route = routes + r
                bits = words[rows[i], route.word] & route.chosen
                if not bits:
                    continue
                for shift in range(SHIFTS):
                    moved = bits & route.moving[shift]
                    bits = bits ^ moved | moved >> (1 << shift)
                place, offset = &out[i, route.first >> 6], route.first & 63
                place[0] |= bits << offset
                if offset + route.count > 64:
                    place[1] |= bits >> (64 - offset)


def toggle(u64[:, ::1] words, const i64[::1] rows, const i64[::1] columns, const u64[:, ::1] piece):
    """Flip the entries that are set in `piece`, a submatrix at these rows and columns."""
    cdef u64[::1] room = blank_routes(words.shape[1], columns.shape[0])
    cdef Route *routes = <Route *>&room[0]
    cdef Route *route
    cdef i64 i, r, used
    cdef int shift, offset
    cdef u64 bits, moved
    cdef const u64 *place
    with nogil:
        used = plan_routes(columns, routes)
        for i in range(rows.shape[0]):
            for r in range(used):
                route = routes + r
                place, offset = &piece[i, route.first >> 6], route.first & 63
                bits = place[0] >> offset
                if offset + route.count > 64:
                    bits |= place[1] << (64 - offset)
                bits &= ~<u64>0 >> (64 - route.count)
                for shift in reversed(range(SHIFTS)):
                    moved = bits & route.moving[shift] >> (1 << shift)
                    bits = bits ^ moved | moved << (1 << shift)
                words[rows[i], route.word] ^= bits


def count_blocks(const u64[:, ::1] words, const i64[::1] row_parts, const i64[::1] column_parts,
                 i64[:, ::1] counts, i64 start, i64 stop):
    """Add each one of these rows to the count of its row's and its column's parts."""
    cdef i64 row, word
    cdef i64 *out
    cdef u64 bits
    with nogil:
        for row in range(start, stop):
            out = &counts[row_parts[row], 0]
            for word in range(words.shape[1]):
                bits = words[row, word]
                while bits:
                    out[column_parts[64 * word + lowest_bit(bits)]] += 1
                    bits &= bits - 1
