"""The first witness of each entry of a Boolean product, a row at a time.

Requires the Boolean product itself, and an inner size under 2**31.

The witnesses of a row are kept as bit planes: plane p has bit p of each. Going through k in order, the
columns that are still waiting all hold the current k, so moving on flips a few planes for all of them at
once. A column stops waiting at the first row of B that has it, and no entry is ever touched alone.
"""

from libc.string cimport memcpy, memset

from wordram._native.bit_rows cimport SPAN, intersects, list_ones
from wordram._native.simd cimport LANES, LINE, VECS, load, nonzero_lanes, splat, spread_bits, store, vec
from wordram._native.words cimport i32, i64, lowest_bit, u8, u32, u64


cdef struct Planes:  # of up to SPAN words of columns, padded with zeros to whole vecs
    u64[32][SPAN] bits
    u64[SPAN] waiting
    u64[SPAN] row
    i64 vecs
    int used
    u32 k


cdef inline bint visit(Planes *planes, u32 k, const u64 *row, i64 width) noexcept nogil:
    """Give k to the waiting columns that the row has, and return whether any still wait."""
    cdef u32 flips = k ^ planes.k
    cdef vec waiting, left = splat(0)
    cdef u64 *plane
    cdef i64 v
    while k >> planes.used:
        memset(planes.bits[planes.used], 0, 8 * LANES * planes.vecs)
        planes.used += 1
    while flips:
        plane = planes.bits[lowest_bit(flips)]
        flips &= flips - 1
        for v in range(planes.vecs):
            store(plane + v * LANES, load(plane + v * LANES) ^ load(planes.waiting + v * LANES))
    planes.k = k
    if width % LANES:
        row = <const u64 *>memcpy(planes.row, row, 8 * width)
    for v in range(planes.vecs):
        waiting = load(planes.waiting + v * LANES) & ~load(row + v * LANES)
        store(planes.waiting + v * LANES, waiting)
        left |= waiting
    return nonzero_lanes(left) != 0


cdef inline void read_word(const Planes *planes, i64 word, u64 unset, i32 *out) noexcept nogil:
    """Write the witnesses of 64 columns, a byte of each at a time."""
    cdef u64[5][LINE] digits
    cdef const u8 *digit = <const u8 *>digits
    cdef vec total
    cdef int place, part, plane, j
    for part in range(VECS):
        for place in range(4):
            total = splat(0)
            for plane in range(min(planes.used, 8 * place + 8) - 1, 8 * place - 1, -1):
                total += total + spread_bits(planes.bits[plane][word], part)
            store(digits[place] + part * LANES, total)
        store(digits[4] + part * LANES, spread_bits(unset, part))
    for j in range(64):
        out[j] = (digit[j] | digit[64 + j] << 8) - digit[256 + j]
    if planes.used > 16:
        for j in range(64):
            out[j] |= digit[128 + j] << 16 | digit[192 + j] << 24


def find_witnesses(const u64[:, ::1] a, const u64[:, ::1] b, const u64[:, ::1] c, i32[:, ::1] witnesses,
                   i64 start, i64 stop):
    """Write the first k that sets each entry of C, the product, or -1. Returns the rows of B looked at."""
    cdef Planes planes
    cdef i64[64] chosen
    cdef i32[64] last
    cdef i64 row, span, first, width, word, i, room, looked_at = 0
    cdef bint waits
    with nogil:
        memset(planes.row, 0, 8 * SPAN)
        for row in range(start, stop):
            for span in range((b.shape[1] + SPAN - 1) // SPAN):
                first = span * SPAN
                width = min(SPAN, b.shape[1] - first)
                planes.vecs, planes.used, planes.k = (width + LANES - 1) // LANES, 0, 0
                store(planes.waiting + (planes.vecs - 1) * LANES, splat(0))
                memcpy(planes.waiting, &c[row, first], 8 * width)
                waits, word = intersects(planes.waiting, planes.waiting, width), 0
                while waits and word < a.shape[1]:
                    for i in range(list_ones(&a[row, 0], word, word + 1, &chosen[0]) if a[row, word] else 0):
                        looked_at += waits
                        if waits and intersects(planes.waiting, &b[chosen[i], first], width):
                            waits = visit(&planes, chosen[i], &b[chosen[i], first], width)
                    word += 1
                for word in range(first, first + width):
                    room = witnesses.shape[1] - 64 * word
                    read_word(&planes, word - first, ~c[row, word],
                              &witnesses[row, 64 * word] if room >= 64 else &last[0])
                    if room < 64:
                        memcpy(&witnesses[row, 64 * word], last, 4 * room)
    return looked_at
