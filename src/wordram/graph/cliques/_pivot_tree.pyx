"""Counting, tallying and listing the cliques of k vertices, by the pivot tree of Jain and Seshadhri.

Requires k of at least 4, and at most one more than the longest out-list.

A node of the tree has held vertices, optional ones, and candidates. It stands for the cliques with all the
held vertices, any of the optional ones, and a clique among the candidates. It picks the candidate with most
neighbours as its pivot, and holds in turn each one that is not adjacent to that. What is left lies within the
pivot's neighbours, so the pivot becomes optional. Once no candidates are left, a binomial counts the rest.

Pivoting pays where the candidates are dense, or many vertices are still wanted. Elsewhere a node holds every
candidate in turn, as kClist does, and the last two or three vertices are counted by plain loops of popcounts.
"""

import numpy as np

cimport cython

from wordram._native.simd cimport ID_LANES
from wordram._native.words cimport i32, i64, lowest_bit, put, remove, u64
from wordram.graph.cliques._neighborhood cimport (
    NARROW, NOBODY, add_reverse_edges, count_shared, insert_name, intersect, subtract, take_first,
    write_names)
from wordram.graph.cliques._search cimport SETS, CliqueSearch, Frame

cdef enum:
    FEWEST_TO_PIVOT = 16  # candidates, unless ALWAYS_PIVOT vertices are wanted
    ALWAYS_PIVOT = 7
    WIDEST_FOR_TRIANGLES = 16  # words; the loops cannot pause, and for more they could take too long
    LISTING = -2  # as a frame's pivot
    PIECE_NAMES = 1 << 16

cdef enum Action:
    COUNT, TALLY, LIST

# By the number of vertices wanted, the share of pairs of candidates that must be adjacent to pivot.
cdef double[ALWAYS_PIVOT] LEAST_DENSITY = [1, 1, 1, 0.97, 0.9, 0.8, 0.7]
cdef u64 TOO_MANY = <u64>1 << 63


cdef inline u64 capped_sum(u64 count, u64 more) noexcept nogil:
    return count + min(more, TOO_MANY - count)


def capped_binomials(i64 rows, i64 columns):
    """Pascal's triangle, with 2**63 for anything from there on."""
    result = np.zeros((rows, columns), np.uint64)
    cdef u64[:, ::1] table = result
    cdef i64 n, j
    with nogil:
        for n in range(rows):
            table[n, 0] = 1
            for j in range(1, min(n + 1, columns)):
                table[n, j] = capped_sum(table[n - 1, j - 1], table[n - 1, j])
    return result


cdef inline u64 edges_from(u64 tails, const u64 *rows, i64 width, const u64 *chosen,
                           i64 words) noexcept nogil:
    """Count the edges from one word of the chosen members, whose rows end within so many words."""
    cdef u64 count = 0
    while tails:
        count += count_shared(rows + lowest_bit(tails) * width, chosen, words)
        tails &= tails - 1
    return count


cdef inline u64 count_edges(const u64 *out, i64 width, const u64 *chosen, i64 words) noexcept nogil:
    """Members ascend by rank if they take several words, so no row goes on past its own word."""
    cdef u64 count = edges_from(chosen[0], out, width, chosen, 1)
    cdef i64 word
    if words > 1:
        count += edges_from(chosen[1], out + 64 * width, width, chosen, 2)
    if words > 2:
        count += edges_from(chosen[2], out + 128 * width, width, chosen, 3)
    for word in range(3, words):
        count += edges_from(chosen[word], out + 64 * word * width, width, chosen, word + 1)
    return count


cdef inline u64 triangles_from(u64 tails, const u64 *rows, const u64 *out, i64 width, const u64 *chosen,
                               i64 words, u64 *edges) noexcept nogil:
    cdef u64[WIDEST_FOR_TRIANGLES] heads
    cdef u64 count = 0, passed = 0
    while tails:
        intersect(heads, rows + lowest_bit(tails) * width, chosen, words)
        passed += count_shared(heads, heads, words)
        count += count_edges(out, width, heads, words)
        tails &= tails - 1
    edges[0] += passed
    return count


cdef inline u64 count_triangles(const u64 *out, i64 width, const u64 *chosen, u64 *edges) noexcept nogil:
    """Also add the chosen members' edges to `edges`."""
    cdef u64 count = triangles_from(chosen[0], out, out, width, chosen, 1, edges)
    cdef i64 word
    if width > 1:
        count += triangles_from(chosen[1], out + 64 * width, out, width, chosen, 2, edges)
    for word in range(2, width):
        count += triangles_from(chosen[word], out + 64 * word * width, out, width, chosen, word + 1, edges)
    return count


cdef inline i64 edges_among(const u64 *out, i64 width, const u64 *chosen) noexcept nogil:
    """For members in any order."""
    cdef i64 word, count = 0
    for word in range(width):
        count += edges_from(chosen[word], out + 64 * word * width, width, chosen, width)
    return count


@cython.final
cdef class PivotTree(CliqueSearch):
    """Call one of `count`, `tally` and `list` before searching, to say what becomes of the cliques."""

    cdef Action action
    cdef i64 k
    cdef i32 *optional  # a stack of members
    cdef u64 *table  # k columns: the leaves when counting, and the binomials when tallying
    cdef u64 *totals
    cdef const i32 *names
    cdef i32 *choice  # positions in `optional`, ascending
    cdef i32 *prefix
    cdef i32 *rows
    cdef i64 written
    cdef readonly object result
    cdef readonly i64 nodes

    def __init__(self, roots, i64 k):
        super().__init__(roots)
        self.k, self.optional = k, <i32 *>self.zeros(self.longest, 4)

    def count(self):
        """The cliques will be the sum of result[n, j] times the ways to choose j of n."""
        self.action, self.result = COUNT, np.zeros((self.longest + 1, self.k), np.uint64)
        cdef u64[:, ::1] leaves = self.result
        self.table = &leaves[0, 0]
        return self

    def tally(self, u64[:, ::1] binomials):
        """The result will have the cliques at each rank, or 2**63 if there are that many."""
        self.action, self.result = TALLY, np.zeros(self.graph.count, np.uint64)
        cdef u64[::1] totals = self.result
        self.table, self.totals = &binomials[0, 0], &totals[0]
        self.arrays.append(binomials)
        return self

    def list(self, const i32[::1] names):
        """`take` will give rows of these names. Those in an out-list must ascend."""
        self.action, self.names = LIST, &names[0]
        self.arrays.append(names)
        self.result = np.empty(PIECE_NAMES + self.k * (self.longest + 1) + ID_LANES, np.int32)
        cdef i32[::1] rows = self.result
        self.rows, self.choice = &rows[0], <i32 *>self.zeros(self.k, 4)
        self.prefix = <i32 *>self.zeros(2 * (self.k + 2 + ID_LANES), 4)
        return self

    def take(self):
        """The cliques that were listed since the last call. The next search overwrites them."""
        written, self.written = self.written, 0
        return self.result[:written].reshape(-1, self.k)

    def advance(self, i64 work):
        share = CliqueSearch.advance(self, work)
        if self.action == TALLY and self.totals[self.root] == TOO_MANY:
            raise OverflowError
        return share

    cdef void enter(self) noexcept nogil:
        self.load(self.action != LIST and self.graph.lengths[self.root] > NARROW)
        self.frames[0].stacked = 0
        self.depth = self.plan(0, 1) if self.near.width == 1 else self.plan_any(0)

    cdef void descend(self) noexcept nogil:
        if self.near.width == 1:
            self.branch(1)
        elif self.near.width == 2:
            self.branch(2)
        else:
            self.branch(self.near.width)

    cdef bint plan_any(self, i64 level) noexcept nogil:
        return self.plan(level, self.near.width)

    cdef inline void branch(self, i64 width) noexcept nogil:
        cdef Frame *frame
        cdef u64 *candidates
        cdef i64 member, level
        while self.depth and self.steps > 0:
            level = self.depth - 1
            frame, candidates = self.frames + level, self.sets + SETS * width * level
            if frame.pivot == LISTING:
                self.depth -= self.list_choices(level, width)
                continue
            member = take_first(candidates + width, width)
            if member != NOBODY:
                frame.member, frame.taken, frame[1].stacked = member, frame.taken + 1, frame.stacked
                if frame.pivot == NOBODY:
                    intersect(candidates + SETS * width, candidates, self.near.out + member * width, width)
                else:
                    intersect(candidates + SETS * width, candidates, self.near.both + member * width, width)
                    remove(candidates, member)
                level += 1
            elif frame.pivot == NOBODY:
                subtract(candidates, candidates, candidates, width)
            else:  # The last branch takes the frame's place, so the depth stays below k.
                self.optional[frame.stacked] = frame.pivot
                frame.stacked += 1
                remove(candidates, frame.pivot)
            self.depth = level + self.plan(level, width)

    cdef inline bint plan(self, i64 level, i64 width) noexcept nogil:
        """Finish the node at this level, or choose its branches and return True."""
        cdef Frame *frame = self.frames + level
        cdef u64 *candidates = self.sets + SETS * width * level
        cdef i64 word, wanted = self.k - 1 - level, size = count_shared(candidates, candidates, width)
        self.steps -= 10 + size * width
        self.nodes += 1
        if size + frame.stacked < wanted:
            return False
        if size <= 1 or wanted == 1:
            return self.choose_freely(level, width)
        if wanted == 2 and self.action == COUNT:
            self.count_leaf(frame.stacked, 2, size, count_edges(self.near.out, width, candidates, width), 0)
            return False
        if wanted == 2 and self.action == TALLY:
            self.tally_pairs(level, size, width)
            return False
        if wanted >= ALWAYS_PIVOT or (
            size >= FEWEST_TO_PIVOT and wanted > 2
            and 2 * edges_among(self.near.out, width, candidates) >= LEAST_DENSITY[wanted] * size * (size - 1)
        ):
            return self.choose_pivot(level, size, width)
        cdef u64 triangles, edges = 0
        if wanted == 3 and self.action == COUNT and width <= WIDEST_FOR_TRIANGLES:
            triangles = count_triangles(self.near.out, width, candidates, &edges)
            self.count_leaf(frame.stacked, 3, size, edges, triangles)
            self.steps -= edges * width
            return False
        for word in range(width):
            candidates[width + word] = candidates[word]
        frame.pivot, frame.branches, frame.taken = NOBODY, size, 0
        return True

    cdef inline bint choose_pivot(self, i64 level, i64 size, i64 width) noexcept nogil:
        """Candidates that are adjacent to all others become optional at once. Those with too few leave."""
        cdef Frame *frame = self.frames + level
        cdef u64 *candidates = self.sets + SETS * width * level
        cdef u64 *kept = candidates + width
        cdef i64 word, member, degree, stacked = frame.stacked, best = NOBODY
        cdef i64 least = self.k - 2 - level - stacked
        cdef u64 bits, staying
        add_reverse_edges(&self.near)
        for word in range(width):
            bits, staying = candidates[word], 0
            while bits:
                member = 64 * word + lowest_bit(bits)
                degree = count_shared(self.near.both + member * width, candidates, width)
                self.optional[stacked] = member  # Always written, and kept by this, which avoids a branch.
                stacked += degree == size - 1
                if (least <= degree) & (degree < size - 1):
                    staying |= bits & -bits
                    best = max(best, degree << 32 | member)
                bits &= bits - 1
            kept[word] = staying
        frame.stacked = stacked
        intersect(candidates, kept, kept, width)
        if best == NOBODY:
            return self.choose_freely(level, width)
        frame.pivot = <i32>best
        subtract(kept, candidates, self.near.both + frame.pivot * width, width)
        remove(kept, frame.pivot)
        frame.branches, frame.taken = count_shared(kept, kept, width) + 1, 0
        return True

    cdef inline bint choose_freely(self, i64 level, i64 width) noexcept nogil:
        """The wanted vertices may be any among the optional ones and the candidates."""
        cdef Frame *frame = self.frames + level
        cdef const u64 *candidates = self.sets + SETS * width * level
        cdef i64 i, count = frame.stacked, wanted = self.k - 1 - level
        cdef u64 bits
        if self.action == COUNT:
            self.table[(count + count_shared(candidates, candidates, width)) * self.k + wanted] += 1
            return False
        for i in range(width):
            bits = candidates[i]
            while bits:
                self.optional[count] = 64 * i + lowest_bit(bits)
                count += 1
                bits &= bits - 1
        if count < wanted:
            return False
        if self.action == TALLY:
            self.tally_leaf(
                level, count, self.table[count * self.k + wanted],
                self.table[(count - 1) * self.k + wanted - 1])
            return False
        for i in range(wanted):
            self.choice[i] = i
        frame.pivot, frame.stacked, frame.branches, frame.taken = LISTING, count, 1, 0
        return True

    cdef inline void count_leaf(self, i64 optional, i64 wanted, u64 size, u64 edges,
                                u64 triangles) noexcept nogil:
        """Each clique among the candidates is completed by any of the optional vertices."""
        cdef u64 *leaves = self.table + optional * self.k
        leaves[wanted] += 1
        leaves[wanted - 1] += size
        leaves[wanted - 2] += edges
        if wanted == 3:
            leaves[0] += triangles

    cdef inline void add_to(self, i64 member, u64 cliques) noexcept nogil:
        cdef u64 *total = self.totals + self.near.members[member]
        total[0] = capped_sum(total[0], cliques)

    cdef inline void tally_leaf(self, i64 level, i64 optional, u64 cliques, u64 each) noexcept nogil:
        """All the cliques have the held vertices, and `each` of them has any one optional vertex."""
        cdef i64 i
        self.totals[self.root] = capped_sum(self.totals[self.root], cliques)
        for i in range(level):
            self.add_to(self.frames[i].member, cliques)
        for i in range(optional):
            self.add_to(self.optional[i], each)
        self.steps -= level + optional

    cdef inline void tally_pairs(self, i64 level, i64 size, i64 width) noexcept nogil:
        cdef const u64 *candidates = self.sets + SETS * width * level
        cdef i64 word, member, degree, ends = 0, optional = self.frames[level].stacked
        cdef u64 bits
        add_reverse_edges(&self.near)
        for word in range(width):
            bits = candidates[word]
            while bits:
                member = 64 * word + lowest_bit(bits)
                degree = count_shared(self.near.both + member * width, candidates, width)
                self.add_to(member, degree + optional)
                ends += degree
                bits &= bits - 1
        ends += optional * (optional - 1 + 2 * size)
        self.tally_leaf(level, optional, ends // 2, optional - 1 + size)

    cdef inline bint list_choices(self, i64 level, i64 width) noexcept nogil:
        """List the choices that differ from the present one in their last vertex. Return whether all are."""
        cdef u64 *chosen = self.sets + SETS * width * level
        cdef i64 i, k = self.k, last = self.k - 2 - level, count = self.frames[level].stacked
        cdef i32 *prefix = self.prefix + k + 2 + ID_LANES
        cdef i32 *row = self.rows + self.written
        cdef i32 *choice = self.choice
        subtract(chosen, chosen, chosen, width)
        for i in range(level):
            put(chosen, self.frames[i].member)
        for i in range(last):
            put(chosen, self.optional[choice[i]])
        write_names(&self.near, chosen, width, self.names, self.prefix)
        insert_name(self.prefix, k - 2, self.names[self.root], prefix + 1)
        prefix[0], prefix[k] = self.prefix[0], self.prefix[k - 1]
        for i in range(choice[last], count):
            insert_name(prefix, k - 1, self.names[self.near.members[self.optional[i]]], row)
            row += k
        self.steps -= k + row - self.rows - self.written
        self.written = row - self.rows
        if self.written >= PIECE_NAMES:
            self.steps = 0
        i = last - 1
        while i >= 0 and choice[i] == count - 1 - (last - i):
            i -= 1
        if i < 0:
            return True
        choice[i] += 1
        while i < last:
            i += 1
            choice[i] = choice[i - 1] + 1
        return False
