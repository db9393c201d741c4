"""Numbering integer labels 0, 1, 2, ...: by a table or a bitmap when they are close, and else by hashing.

Requires that unsigned 64-bit labels come viewed as signed; differences then wrap to the right value.
"""

import numpy as np

from libc.string cimport memset

from wordram._native.simd cimport LINE
from wordram._native.words cimport bit, i32, i64, popcount, prefetch, put, scramble, u8, u64

cdef enum:
    LOOKAHEAD = 2 * LINE
    SMALL_SPAN = 2048

ctypedef fused label:
    i32
    i64


def number_small(const label[::1] labels):
    """Number some signed labels in one call, as (ids, distinct); None unless they are close int32 values."""
    cdef i32[SMALL_SPAN] table
    cdef i64 i, count = 0, lowest = labels[0], highest = labels[0]
    for i in range(labels.shape[0]):
        lowest, highest = min(lowest, labels[i]), max(highest, labels[i])
    if lowest != <i32>lowest or highest != <i32>highest or highest - lowest >= SMALL_SPAN:
        return None
    memset(table, 0, 4 * (highest - lowest + 1))
    for i in range(labels.shape[0]):
        count += 1 - table[labels[i] - lowest]
        table[labels[i] - lowest] = 1
    arrays = np.empty(labels.shape[0], np.int32), np.empty(count, np.int32)
    cdef i32[::1] ids = arrays[0], distinct = arrays[1]
    for i in range(highest - lowest, -1, -1):
        if table[i]:
            count -= 1
            table[i], distinct[count] = count, lowest + i
    for i in range(labels.shape[0]):
        ids[i] = table[labels[i] - lowest]
    return arrays


def narrow(const label[::1] labels, i32[::1] out, i64 start, i64 stop):
    """Unless `out` is None, copy the low 32 bits. Return the lowest and the highest label of the range."""
    cdef const label *source = &labels[0]
    cdef i32 *target = NULL if out is None else &out[0]
    cdef i64 i, lowest = source[start], highest = lowest
    with nogil:
        for i in range(start, stop):  # The compiler makes each level's SIMD code of this.
            lowest, highest = min(lowest, source[i]), max(highest, source[i])
            if target:
                target[i] = <i32>source[i]
    return lowest, highest


def mark_present(const label[::1] labels, u64 lowest, u8[::1] present, i64 start, i64 stop):
    cdef const label *source = &labels[0]
    cdef u8 *marks = &present[0]
    cdef i64 i
    with nogil:
        for i in range(start, stop):
            marks[<u64><i64>source[i] - lowest] = 1


def look_up(const label[::1] labels, u64 lowest, const i32[::1] table, i32[::1] ids, i64 start, i64 stop):
    """Without a table, labels have no gaps."""
    if start == stop:
        return
    cdef const label *source = &labels[0]
    cdef const i32 *numbers = NULL if table is None else &table[0]
    cdef i32 *out = &ids[0]
    cdef i64 i
    with nogil:
        for i in range(start, stop):
            out[i] = numbers[<u64><i64>source[i] - lowest] if numbers else <u64><i64>source[i] - lowest


def number_by_hashing(const label[::1] labels, i32[::1] ids, i32[::1] table, i64[::1] distinct, i64 count,
                      u64 seed, i64 start, i64 stop):
    """Number labels in order of first appearance, after the `count` already in `distinct`.

    `table` has a power-of-two length, holds positions in `distinct` or -1, and must not fill up.
    Returns the new count.
    """
    cdef u64 cell, mask = table.shape[0] - 1
    cdef i64 i
    with nogil:
        for i in range(start, stop):
            if i + 2 * LOOKAHEAD < stop:
                prefetch(&table[scramble(labels[i + 2 * LOOKAHEAD], seed) & mask])
                prefetch(&distinct[max(table[scramble(labels[i + LOOKAHEAD], seed) & mask], 0)])
            cell = scramble(labels[i], seed) & mask
            while table[cell] >= 0 and distinct[table[cell]] != labels[i]:
                cell = (cell + 1) & mask
            if table[cell] < 0:
                table[cell] = count
                distinct[count] = labels[i]
                count += 1
            ids[i] = table[cell]
    return count


def count_if_in_order(const i32[::1] codes):
    """How many codes differ, if they are numbered in order of first appearance already; else -1."""
    cdef i64 i
    cdef i32 largest = -1
    with nogil:
        for i in range(codes.shape[0]):
            if codes[i] > largest + 1:
                largest = -2
                break
            largest = max(largest, codes[i])
    return largest + 1


def number_by_appearance(const i32[::1] codes, i32[::1] numbers, i32[::1] seen, i32[::1] ids, i64 count,
                         i64 start, i64 stop):
    """Number codes in order of first appearance, after the `count` in `seen`, and return the new count.

    `numbers` has each code's number, or -1. `ids` may be `codes`.
    """
    cdef i64 i
    cdef i32 code
    with nogil:
        for i in range(start, stop):
            if i + 2 * LOOKAHEAD < stop:
                prefetch(&numbers[codes[i + 2 * LOOKAHEAD]])
            code = codes[i]
            if numbers[code] < 0:
                numbers[code], seen[count] = count, code
                count += 1
            ids[i] = numbers[code]
    return count


def mark_bits(const label[::1] labels, u64 lowest, u64[::1] present, i64 start, i64 stop):
    cdef i64 i
    with nogil:
        for i in range(start, stop):
            put(&present[0], <u64><i64>labels[i] - lowest)


def rank_in_bits(const label[::1] labels, u64 lowest, const u64[::1] present, const i64[::1] before,
                 i32[::1] ids, i64 start, i64 stop):
    """Number each label by the ones under its own. The words under word w have before[w] ones."""
    cdef i64 i
    cdef u64 place
    with nogil:
        for i in range(start, stop):
            place = <u64><i64>labels[i] - lowest
            ids[i] = before[place >> 6] + popcount(present[place >> 6] & (bit(place & 63) - 1))
