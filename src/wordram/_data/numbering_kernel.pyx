"""Numbering integer labels 0, 1, 2, ...: through a direct table when they are close, by hashing otherwise.

Requires that unsigned 64-bit labels come viewed as signed; differences then wrap to the right value.
"""

from wordram._native.words cimport i32, i64, prefetch, scramble, u8, u64

cdef enum:
    LOOKAHEAD = 16

ctypedef fused label:
    i32
    i64


def mark_present(const label[::1] labels, u64 lowest, u8[::1] present, i64 start, i64 stop):
    cdef i64 i
    with nogil:
        for i in range(start, stop):
            # Writing once keeps threads from taking cache lines off each other.
            if not present[<u64><i64>labels[i] - lowest]:
                present[<u64><i64>labels[i] - lowest] = 1


def look_up(const label[::1] labels, u64 lowest, const i32[::1] table, i32[::1] ids, i64 start, i64 stop):
    """Without a table, labels have no gaps."""
    cdef i64 i
    cdef bint direct = table is None
    with nogil:
        for i in range(start, stop):
            ids[i] = <u64><i64>labels[i] - lowest if direct else table[<u64><i64>labels[i] - lowest]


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
