"""Passes that index a family's lists of ids: bit rows, bitmaps and posting lists.

Requires finished lists to end in LOOKAHEAD valid ids: each pass is bound by cache misses, and so fetches
ahead without testing for the end.
"""

from libc.string cimport memcmp, memmove

from wordram._data.csr cimport Lists, stop_of, view
from wordram._native.words cimport bit, i32, i64, prefetch, put, u64

cdef enum:
    LOOKAHEAD = 16  # finished lists end in this much padding


def split_frequent(const i64[::1] offsets, const i32[::1] members, i32 frequent, u64[:, ::1] rows,
                   i32[::1] ones, i64 start, i64 stop):
    """Set the bits of each list's ids below `frequent`, and note how many those are."""
    cdef i64 row, i, word
    cdef u64 bits
    with nogil:
        for row in range(start, stop):
            i, word, bits = offsets[row], 0, 0
            while i < offsets[row + 1] and members[i] < frequent:
                # The word stays in a register, as reading it back would stall. The mask avoids a branch.
                bits = (bits & -<u64>(members[i] >> 6 == word)) | bit(members[i] & 63)
                word = members[i] >> 6
                rows[row, word] = bits
                i += 1
            ones[row] = i - offsets[row]


def fill_bitmaps(csr, const i32[::1] folds, const i64[::1] places, u64[::1] words, i64 start, i64 stop):
    """Set bit x & folds[i] for each id x of list i, in the bitmap that begins at word places[i]."""
    cdef Lists lists = view(csr)
    cdef i64 row, i
    with nogil:
        for row in range(start, stop):
            for i in range(lists.offsets[row], stop_of(&lists, row)):
                put(&words[places[row]], lists.values[i] & folds[row])


def drop_twins(const i64[::1] offsets, i32[::1] postings, i64[::1] new_offsets, i64 start, i64 stop):
    """Empty each posting list that equals the one before it, and close the gaps. Ranges come in order."""
    cdef i64 member, count, written = new_offsets[start]
    with nogil:
        for member in range(start, stop):
            count = offsets[member + 1] - offsets[member]
            if not (member and count == offsets[member] - offsets[member - 1]
                    and memcmp(&postings[written - count], &postings[offsets[member]], 4 * count) == 0):
                memmove(&postings[written], &postings[offsets[member]], 4 * count)
                written += count
            new_offsets[member + 1] = written


def count_repeats(csr, i32[::1] seen, i64[::1] repeats, i64 start, i64 stop):
    """Set repeats[i] to the sum of list i's overlaps with those before it. Ranges must come in order."""
    cdef Lists lists = view(csr)
    cdef i64 row, i, total
    with nogil:
        for row in range(start, stop):
            total = 0
            for i in range(lists.offsets[row], stop_of(&lists, row)):
                prefetch(&seen[lists.values[i + LOOKAHEAD]])
                total += seen[lists.values[i]]
                seen[lists.values[i]] += 1
            repeats[row] = total


def sum_postings(csr, const i64[::1] offsets, i64[::1] out, i64 start, i64 stop):
    """Sum offsets[x + 1] - offsets[x] over the ids x of each list."""
    cdef Lists lists = view(csr)
    cdef i64 row, i, total
    with nogil:
        for row in range(start, stop):
            total = 0
            for i in range(lists.offsets[row], stop_of(&lists, row)):
                prefetch(&offsets[lists.values[i + LOOKAHEAD]])
                total += offsets[lists.values[i] + 1] - offsets[lists.values[i]]
            out[row] = total
