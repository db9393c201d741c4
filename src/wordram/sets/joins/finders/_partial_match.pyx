"""Partial match: the sets that hold all of some ids and none of some others.

Requires padded lists of ascending ids, and postings that know their sets' own ids.

Only the posting list of the rarest wanted id is read. If all of them are frequent, every bit row is.
"""

import numpy as np

from wordram._data.csr cimport list_at
from wordram._data.mixed.rows cimport SLACK, list_bits
from wordram._native.simd cimport LANES, load, nonzero_lanes, splat, vec
from wordram._native.sorted_lists cimport search
from wordram._native.words cimport Common, i32, i64, popcount, u64
from wordram.sets.joins.finders._postings cimport Postings, Span, first_at_least, mark_row, span_of


cdef inline i64 rare_held(Postings index, i64 partner, const i32 *members, i64 count) noexcept nogil:
    """How many of these ids, none of them frequent, a set holds."""
    cdef const i32 *listed = list_at(&index.lists, partner)
    cdef i64 length = index.lists.offsets[partner + 1] - index.lists.offsets[partner]
    cdef Span wanted = Span(members, members + count)
    cdef Common common = Common(NULL, count, 0)
    if length and count:
        search(members, count, listed, length, &common)
    return common.count + (first_at_least(wanted, index.first_own[partner + 1])
                           - first_at_least(wanted, index.first_own[partner]))


cdef object with_bits(Postings index, u64 wanted, u64 barred, i64 low, i64 high):
    """`partial_matches` for frequent ids alone, in rows of one word."""
    cdef u64[::1] marks = np.empty((high - low) // 64 + 1, np.uint64)
    cdef const u64 *rows = index.rows + low
    cdef i64 word, i, count = 0, whole = (high - low) // 64
    cdef u64 wrong
    cdef vec some
    with nogil:
        for word in range(whole):
            wrong = 0
            for i in range(64 // LANES):
                some = load(rows + i * LANES)
                wrong |= <u64>nonzero_lanes(splat(wanted) & ~some | splat(barred) & some) << i * LANES
            marks[word], rows, count = ~wrong, rows + 64, count + popcount(~wrong)
        marks[whole] = 0
        for i in range((high - low) % 64):
            marks[whole] |= <u64>(wanted & ~rows[i] | barred & rows[i] == 0) << i
        count += popcount(marks[whole])
    found = np.empty(count + 2 * SLACK, np.int32)
    cdef i32[::1] out = found
    list_bits(&marks[0], whole + 1, count, &out[0])
    return np.add(found[:count], low, dtype=np.int64)


def partial_matches(Postings index not None, const i32[::1] wanted, i64 wanted_count, const i32[::1] barred,
                    i64 barred_count, i64 low, i64 high):
    """Those of these sets that hold every wanted id and no barred one."""
    cdef u64[:, ::1] rows = np.empty((3, index.width + 1), np.uint64)
    cdef i64 ones = mark_row(index, &wanted[0], wanted_count, &rows[0, 0])
    cdef i64 barred_ones = mark_row(index, &barred[0], barred_count, &rows[1, 0])
    cdef i64 i, word, partner, used = 0, kept = 0, count = high - low, rare = wanted_count - ones - 1
    cdef i32 owner = 0
    cdef Span span = Span(NULL, NULL)
    cdef u64 wrong, bits
    if rare >= 0:  # Only the sets that hold the rarest id are candidates.
        span = span_of(index, wanted[wanted_count - 1], &owner)
        span.start = first_at_least(span, low)
        count = first_at_least(span, high) - span.start
    elif index.width == 1 and barred_count == barred_ones:
        return with_bits(index, rows[0, 0], rows[1, 0], low, high)
    found = np.empty(count + 1, np.int64)
    cdef i64[::1] out = found
    with nogil:
        for word in range(index.width):
            rows[2, used] = word
            used += rows[0, word] | rows[1, word] != 0
        for i in range(count):
            partner, wrong = span.start[i] if rare >= 0 else low + i, 0
            for word in range(used):
                bits = index.rows[partner * index.width + rows[2, word]]
                wrong |= rows[0, rows[2, word]] & ~bits | rows[1, rows[2, word]] & bits
                if wrong and used > 2:
                    break
            if rare > 0 and not wrong:
                wrong = rare_held(index, partner, &wanted[ones], rare) < rare
            if barred_count > barred_ones and not wrong:
                wrong = rare_held(index, partner, &barred[barred_ones], barred_count - barred_ones)
            out[kept] = partner
            kept += not wrong
    return found[:kept].copy()
