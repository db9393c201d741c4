"""The ones that bit rows share: with a mask, with each other, and across an edge.

Requires matrices that are not empty. Each step is an AND and popcount of two rows.
"""

from libc.string cimport memset

from wordram._native.bit_rows cimport count_common, intersects
from wordram._native.words cimport i64, lowest_bit, u64


def keep_rows(const u64[:, ::1] words, const u64[::1] mask, i64 least, u64[::1] kept):
    """Mark the rows with that many ones in the mask. Returns their number, and their ones there."""
    cdef i64 row, degree, rows = 0, ones = 0
    cdef u64 keep
    with nogil:
        memset(&kept[0], 0, 8 * kept.shape[0])
        for row in range(words.shape[0]):
            degree = count_common(&words[row, 0], &mask[0], words.shape[1])
            # As a bit and as a mask, `keep` avoids a branch.
            keep = degree >= least
            kept[row >> 6] |= keep << (row & 63)
            rows += keep
            ones += degree & -keep
    return rows, ones


def tally_gram(const u64[:, ::1] words, i64[::1] histogram, i64 start, i64 stop):
    """Count the ordered pairs of rows by their common ones, where the later row is among these."""
    cdef i64 row, other, width = words.shape[1]
    with nogil:
        for other in range(stop):
            for row in range(max(start, other), stop):
                histogram[count_common(&words[row, 0], &words[other, 0], width)] += 1 + (row != other)


def closed_edges(const u64[:, ::1] edges, const u64[:, ::1] tails, const u64[:, ::1] heads):
    """The triangles on all edges (i, j): the ones that tails[i] shares with heads[j]."""
    cdef i64 row, word, count = 0
    cdef u64 bits
    with nogil:
        for row in range(edges.shape[0]):
            for word in range(edges.shape[1]):
                bits = edges[row, word]
                while bits:
                    count += count_common(&tails[row, 0], &heads[64 * word + lowest_bit(bits), 0],
                                          tails.shape[1])
                    bits &= bits - 1
    return count


cdef inline i64 closed_head(const u64 *edges, i64 words, const u64 *tail, const u64 *heads,
                            i64 width) noexcept nogil:
    cdef i64 word, head
    cdef u64 bits
    for word in range(words):
        bits = edges[word]
        while bits:
            head = 64 * word + lowest_bit(bits)
            if intersects(tail, heads + head * width, width):
                return head
            bits &= bits - 1
    return -1


def first_closed_edge(const u64[:, ::1] edges, const u64[:, ::1] tails, const u64[:, ::1] heads, i64 start,
                      i64 stop):
    """The first such edge that has a triangle, and its first shared column; or None."""
    cdef i64 row = 0, head = -1, word = 0
    with nogil:
        for row in range(start, stop):
            head = closed_head(&edges[row, 0], edges.shape[1], &tails[row, 0], &heads[0, 0], tails.shape[1])
            if head >= 0:
                break
    if head < 0:
        return None
    while not tails[row, word] & heads[head, word]:
        word += 1
    return row, head, 64 * word + lowest_bit(tails[row, word] & heads[head, word])
