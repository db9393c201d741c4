"""Sums of integers that may overflow a word, in 128-bit arithmetic.

Requires each integer as a row of two words, the low one first.
"""

from wordram._native.bit_rows cimport intersects
from wordram._native.words cimport i32, i64, lowest_bit, put, u64

cdef extern from *:
    ctypedef long long i128 "__int128"
    ctypedef unsigned long long u128 "unsigned __int128"


cdef inline i128 value(const u64[:, ::1] integers, i64 i) noexcept nogil:
    return <i128>(<u128>integers[i, 1] << 64 | integers[i, 0])


def mark_sums(const u64[:, ::1] terms, const u64[:, ::1] totals, u64[:, ::1] pairs, i64 start, i64 stop):
    """For these rows i, set (i, j) where i and j differ and their terms add up to a total. Both ascend."""
    cdef i64 i, j, t
    cdef i128 gap
    with nogil:
        for i in range(start, stop):
            j, t = 0, 0
            while j < terms.shape[0] and t < totals.shape[0]:
                gap = value(terms, i) + value(terms, j) - value(totals, t)
                if gap == 0 and i != j:
                    put(&pairs[i, 0], j)
                # One of the two moves on, without a branch.
                j += gap <= 0
                t += gap > 0


cdef inline void find_pair(const u64 *pairs, const u64 *subset, i64 width, i64 *found) noexcept nogil:
    cdef const u64 *row
    cdef u64 members
    cdef i64 word, later
    for word in range(width):
        members = subset[word]
        while members:
            row = pairs + width * (64 * word + lowest_bit(members))
            # An earlier partner would have been found from its own row.
            if intersects(row + word, subset + word, width - word):
                later = word
                while not row[later] & subset[later]:
                    later += 1
                found[0] = 64 * word + lowest_bit(members)
                found[1] = 64 * later + lowest_bit(row[later] & subset[later])
                return
            members &= members - 1


def first_pairs(const u64[:, ::1] pairs, const u64[:, ::1] subsets, i64[:, ::1] found, i64 start, i64 stop):
    """For each of these subsets that holds a marked pair, write the first one."""
    cdef i64 i
    with nogil:
        for i in range(start, stop):
            find_pair(&pairs[0, 0], &subsets[i, 0], pairs.shape[1], &found[i, 0])


def first_zero_sum(const i32[:, ::1] keys, const i32[::1] offsets, const i32[::1] labels,
                   const u64[:, ::1] integers):
    """Three labels, one from the list of each key in a row, whose integers add up to 0; or None."""
    cdef i64 row, a = 0, b = 0, c = 0
    cdef i128 wanted
    with nogil:
        for row in range(keys.shape[0]):
            for a in range(offsets[keys[row, 0]], offsets[keys[row, 0] + 1]):
                for b in range(offsets[keys[row, 1]], offsets[keys[row, 1] + 1]):
                    wanted = -value(integers, labels[a]) - value(integers, labels[b])
                    for c in range(offsets[keys[row, 2]], offsets[keys[row, 2] + 1]):
                        if value(integers, labels[c]) == wanted:
                            with gil:
                                return labels[a], labels[b], labels[c]
    return None
