"""Hashing integer labels into groups, filing edges into blocks, and dropping repeated rows.

Requires fewer than 2**16 groups. A label's name in its group is its quotient by their number.
"""

import numpy as np

from wordram._native.words cimport i32, i64, leading_zeros, u32, u64

ctypedef fused label:
    i32
    i64

ctypedef fused name:
    i32
    i64


cdef struct Divisor:
    i64 count
    u64 reciprocal
    int shift


cdef inline Divisor divisor_of(i64 count) noexcept nogil:
    cdef int shift = 95 - leading_zeros(count)
    return Divisor(count, (<u64>1 << shift) // count + 1, shift)


cdef inline i64 quotient_of(i64 value, Divisor by) noexcept nogil:
    """Rounded down. A multiplication serves for 31 bits, and is several times faster than a division."""
    if <u64>value >> 31 == 0:
        return <u64>value * by.reciprocal >> by.shift
    return value // by.count - (value % by.count < 0)


cdef inline i64 spread(i64 quotient, i64 count) noexcept nogil:
    cdef u64 mixed = <u64>quotient * 0x9E3779B97F4A7C15ULL
    mixed = (mixed ^ mixed >> 32) * 0x9E3779B97F4A7C15ULL
    return (mixed >> 32) * count >> 32


cdef inline i64 group_of(i64 value, i64 quotient, i64 count) noexcept nogil:
    cdef i64 group = value - quotient * count + spread(quotient, count)
    return group - (count & -<i64>(group >= count))


def locate(const label[:] labels, i64 count):
    """Each label's group, and its name."""
    groups, names = np.empty(labels.shape[0], np.int32), np.empty(labels.shape[0], np.int64)
    cdef i32[::1] group = groups
    cdef i64[::1] quotient = names
    cdef Divisor by = divisor_of(count)
    cdef i64 i
    with nogil:
        for i in range(labels.shape[0]):
            quotient[i] = quotient_of(labels[i], by)
            group[i] = group_of(labels[i], quotient[i], count)
    return groups, names


def labels_in(const name[:] names, i64 group, i64 count):
    """The inverse of `locate`."""
    labels = np.empty(names.shape[0], np.int64)
    cdef i64[::1] out = labels
    cdef i64 i, remainder
    with nogil:
        for i in range(names.shape[0]):
            remainder = group - spread(names[i], count)
            out[i] = <i64>names[i] * count + remainder + (count & -<i64>(remainder < 0))
    return labels


def number_edges(const label[:] us, const label[:] vs, i64 count, u32[::1] numbers, i64[::1] sizes):
    """Note twice the number of each edge's block, plus 1 to reverse it. Return whether names fit int32."""
    cdef Divisor by = divisor_of(count)
    cdef i64 edge, u, v, i, j, number, wide = 0
    with nogil:
        for edge in range(us.shape[0]):
            u, v = quotient_of(us[edge], by), quotient_of(vs[edge], by)
            i, j = group_of(us[edge], u, count), group_of(vs[edge], v, count)
            number = (max(i, j) * (max(i, j) + 1) >> 1) + min(i, j)
            numbers[edge] = 2 * number + (i > j)
            sizes[number] += 1
            wide |= (u ^ <i32>u) | (v ^ <i32>v)
    return not wide


def file_edges(const label[:] us, const label[:] vs, i64 count, const u32[::1] numbers, i64[::1] cursors,
               name[::1] firsts, name[::1] seconds):
    """Write the names of each numbered edge at its block's cursor."""
    cdef Divisor by = divisor_of(count)
    cdef i64 edge, u, v, swap, place
    with nogil:
        for edge in range(us.shape[0]):
            u, v = quotient_of(us[edge], by), quotient_of(vs[edge], by)
            swap = (u ^ v) & -<i64>(numbers[edge] & 1)  # A mask, since a branch would mispredict.
            place = cursors[numbers[edge] >> 1]
            cursors[numbers[edge] >> 1] = place + 1
            firsts[place], seconds[place] = u ^ swap, v ^ swap


def pack_rows(const i32[::1] firsts, const i32[::1] seconds, bint unordered, u64[::1] words):
    """As words that sort by the first name, and then by the second."""
    cdef i64 i
    with nogil:
        if unordered:
            for i in range(firsts.shape[0]):
                words[i] = <u64><u32>min(firsts[i], seconds[i]) << 32 | <u32>max(firsts[i], seconds[i])
        else:
            for i in range(firsts.shape[0]):
                words[i] = <u64><u32>firsts[i] << 32 | <u32>seconds[i]


def unpack_distinct(u64[::1] sorted_words):
    """The two columns of the distinct rows. The words are overwritten."""
    cdef i64 i, count = min(1, sorted_words.shape[0])
    cdef u64 word, previous = sorted_words[0] if count else 0
    with nogil:
        for i in range(1, sorted_words.shape[0]):
            sorted_words[count] = word = sorted_words[i]
            count += word != previous
            previous = word
    columns = np.empty(count, np.int32), np.empty(count, np.int32)
    cdef i32[::1] firsts = columns[0], seconds = columns[1]
    with nogil:
        for i in range(count):
            firsts[i], seconds[i] = <i32>(sorted_words[i] >> 32), <i32>sorted_words[i]
    return columns
