"""Passes over lists of ids. List i is members[starts[i]:stops[i]], or as `offsets` cuts it."""

from libc.string cimport memcmp, memcpy, memmove

from wordram._kernels.words cimport bit, i32, i64, prefetch, u64

cdef enum:
    LOOKAHEAD = 16  # finished lists end in this much padding


def count_holders(const i64[::1] offsets, i32[::1] members, i32[:, ::1] tallies, i64 start, i64 stop):
    """Count the sets that hold each id, and turn a set's repeats to -1. Ranges must come in order.

    tallies[id] is the count, and one more than the last set that held the id; both start at zero.
    """
    cdef i64 row, i, last = members.shape[0] - 1
    cdef i32 member
    with nogil:
        for row in range(start, stop):
            for i in range(offsets[row], offsets[row + 1]):
                member = members[i]
                if member < 0:
                    continue
                prefetch(&tallies[max(members[min(i + LOOKAHEAD, last)], 0), 0])
                if tallies[member, 1] == row + 1:
                    members[i] = -1
                else:
                    tallies[member, 0] += 1
                    tallies[member, 1] = row + 1


def renumber(const i64[::1] offsets, i32[::1] members, i32[::1] new_ids, i64[::1] new_offsets,
             i32[::1] first_own, i64 start, i64 stop):
    """Replace shared ids, and close the gaps that the others leave. Ranges must come in order.

    Ids whose new id is first_own[0] or more belong to one set, and are numbered again in order of their sets.
    """
    cdef i64 row, i, written = new_offsets[start], last = members.shape[0] - 1
    cdef i32 member, shared = first_own[0], next_own = first_own[start]
    with nogil:
        for row in range(start, stop):
            for i in range(offsets[row], offsets[row + 1]):
                member = members[i]
                if member < 0:
                    continue
                prefetch(&new_ids[max(members[min(i + LOOKAHEAD, last)], 0)])
                if new_ids[member] < shared:
                    members[written] = new_ids[member]
                    written += 1
                else:
                    new_ids[member] = next_own
                    next_own += 1
            new_offsets[row + 1], first_own[row + 1] = written, next_own


def copy_lists(const i32[::1] members, const i64[::1] starts, const i64[::1] offsets, i32[::1] out,
               i64 start, i64 stop):
    cdef i64 row
    with nogil:
        for row in range(start, stop):
            memcpy(&out[offsets[row]], &members[starts[row]], 4 * (offsets[row + 1] - offsets[row]))


def translate_sets(const i64[::1] offsets, const i32[::1] members, const i32[::1] first_own,
                   const i32[::1] new_ids, const i64[::1] out_offsets, i32[::1] out, i64 start, i64 stop):
    """Write new_ids[x] for every id x of each set, listed or its own."""
    cdef i64 row, i, listed
    with nogil:
        for row in range(start, stop):
            listed = offsets[row + 1] - offsets[row]
            for i in range(listed):
                out[out_offsets[row] + i] = new_ids[members[offsets[row] + i]]
            for i in range(first_own[row + 1] - first_own[row]):
                out[out_offsets[row] + listed + i] = new_ids[first_own[row] + i]


def fill_rows(const i64[::1] offsets, const i32[::1] members, i32 frequent, u64[:, ::1] rows, i64[::1] tails,
              i64 start, i64 stop):
    """Set the bits of each list's ids below `frequent`, and note where the rest of the list starts."""
    cdef i64 row, i, word
    cdef u64 bits
    with nogil:
        for row in range(start, stop):
            i, word, bits = offsets[row], 0, 0
            while i < offsets[row + 1] and members[i] < frequent:
                # The word is built in a register: reading it back each time would stall.
                bits = (bits & -<u64>(members[i] >> 6 == word)) | bit(members[i] & 63)
                word = members[i] >> 6
                rows[row, word] = bits
                i += 1
            tails[row] = i


def fill_bitmaps(const i32[::1] members, const i64[::1] starts, const i64[::1] stops, const i32[::1] folds,
                 const i64[::1] places, u64[::1] words, i64 start, i64 stop):
    """Set bit x & folds[i] for each id x of list i, in the bitmap that begins at word places[i]."""
    cdef i64 row, i
    with nogil:
        for row in range(start, stop):
            for i in range(starts[row], stops[row]):
                words[places[row] + ((members[i] & folds[row]) >> 6)] |= bit(members[i] & 63)


def count_members(const i32[::1] members, const i64[::1] starts, const i64[::1] stops, i64[::1] counts,
                  i64 start, i64 stop):
    cdef i64 row, i
    with nogil:
        for row in range(start, stop):
            for i in range(starts[row], stops[row]):
                prefetch(&counts[members[i + LOOKAHEAD]])
                counts[members[i]] += 1


def post_holders(const i32[::1] members, const i64[::1] starts, const i64[::1] stops, i64[::1] cursors,
                 i32[::1] holders, i64 start, i64 stop):
    """Write each list's number at the cursor of each of its ids. Ranges must come in order."""
    cdef i64 row, i
    with nogil:
        for row in range(start, stop):
            for i in range(starts[row], stops[row]):
                prefetch(&cursors[members[i + LOOKAHEAD]])
                prefetch(&holders[cursors[members[i + LOOKAHEAD // 2]]])
                holders[cursors[members[i]]] = row
                cursors[members[i]] += 1


def drop_twins(const i64[::1] offsets, i32[::1] holders, i64[::1] new_offsets, i64 start, i64 stop):
    """Empty each inverted list that equals the one before it, and close the gaps. Ranges come in order."""
    cdef i64 member, count, written = new_offsets[start]
    with nogil:
        for member in range(start, stop):
            count = offsets[member + 1] - offsets[member]
            if not (member and count == offsets[member] - offsets[member - 1]
                    and memcmp(&holders[written - count], &holders[offsets[member]], 4 * count) == 0):
                memmove(&holders[written], &holders[offsets[member]], 4 * count)
                written += count
            new_offsets[member + 1] = written


def count_repeats(const i32[::1] members, const i64[::1] starts, const i64[::1] stops, i32[::1] seen,
                  i64[::1] repeats, i64 start, i64 stop):
    """Set repeats[i] to the sum of list i's overlaps with those before it. Ranges must come in order."""
    cdef i64 row, i, total
    with nogil:
        for row in range(start, stop):
            total = 0
            for i in range(starts[row], stops[row]):
                prefetch(&seen[members[i + LOOKAHEAD]])
                total += seen[members[i]]
                seen[members[i]] += 1
            repeats[row] = total


def sum_over_lists(const i32[::1] members, const i64[::1] starts, const i64[::1] stops,
                   const i64[::1] offsets, i64[::1] out, i64 start, i64 stop):
    """Sum offsets[x + 1] - offsets[x] over the ids x of each list."""
    cdef i64 row, i, total
    with nogil:
        for row in range(start, stop):
            total = 0
            for i in range(starts[row], stops[row]):
                prefetch(&offsets[members[i + LOOKAHEAD]])
                total += offsets[members[i] + 1] - offsets[members[i]]
            out[row] = total
