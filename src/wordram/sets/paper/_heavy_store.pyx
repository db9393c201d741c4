"""Heavy and light sets (Kopelowitz and Vassilevska Williams, Lemma 11).

Requires a lookup store with the ids of the same lists.

Every set has a lookup table. A pair with a light set is answered by looking up that set's elements in the
other; a pair of heavy sets is answered from tables.
"""

from libc.stdint cimport INT64_MAX
from libc.string cimport memcpy

from wordram._native.words cimport Common, i32, i64
from wordram.sets._list_store cimport ListStore, pair_index
from wordram.sets.store cimport SetStore


cdef class HeavyStore(ListStore):
    def __init__(self, lists, vocabulary, SetStore lookup, ranks, heavy, counts):
        """`heavy` lists the heavy sets by rank. Fill `counts`, their triangle, before asking anything."""
        super().__init__(lists, vocabulary)
        self.lookup, self.ranks, self.heavy, self.counts = lookup, ranks, heavy, counts

    def use_answers(self, answer_offsets, answers):
        """Take the whole intersections of the triangle's first pairs."""
        self.answer_offsets, self.answers, self.answered = answer_offsets, answers, len(answer_offsets) - 1

    cdef i64 scan(self, i64 a, i64 b, Common *common) noexcept nogil:
        """Look the smaller set up in the larger, and return the number of lookups."""
        if self.set_sizes[a] > self.set_sizes[b]:
            a, b = b, a
        cdef i64 i = self.offsets[a]
        while i < self.offsets[a + 1] and common.count < common.limit:
            if self.lookup.contains(b, self.members[i]):
                if common.out != NULL:
                    common.out[common.count] = self.members[i]
                common.count += 1
            i += 1
        return i - self.offsets[a]

    cdef i64 answer(self, i64 a, i64 b, Common *common) noexcept nogil:
        """Intersect two sets, from the tables if both are heavy, and return the number of lookups."""
        if max(self.ranks[a], self.ranks[b]) >= self.heavy.shape[0]:
            return self.scan(a, b, common)
        cdef i64 pair = pair_index(self.ranks[a], self.ranks[b], self.heavy.shape[0])
        common.limit = min(common.limit, self.counts[pair])
        if common.out != NULL and common.limit:
            if pair >= self.answered:
                return self.scan(a, b, common)
            memcpy(common.out, &self.answers[self.answer_offsets[pair]], 4 * common.limit)
        common.count = common.limit
        return 0

    cdef void intersect_ids(self, i64 a, i64 b, Common *common) noexcept nogil:
        self.answer(a, b, common)

    cdef i64 most_common(self, i64 a, i64 b) noexcept nogil:
        if max(self.ranks[a], self.ranks[b]) < self.heavy.shape[0]:
            return self.counts[pair_index(self.ranks[a], self.ranks[b], self.heavy.shape[0])]
        return min(self.set_sizes[a], self.set_sizes[b])

    cdef i64 work(self, i64 a, i64 b) noexcept nogil:
        if max(self.ranks[a], self.ranks[b]) < self.heavy.shape[0]:
            return 10
        return 10 + 5 * <i64>min(self.set_sizes[a], self.set_sizes[b])

    def scan_pairs(self, i32[::1] out, const i64[::1] offsets, i64 first, i64 start, i64 stop):
        """Scan these pairs of the triangle, which begin in row `first`, and return the number of lookups.

        Writes their counts or, given offsets, their common ids.
        """
        cdef i64 pair, lookups = 0, ranks = self.heavy.shape[0]
        cdef i64 second = first + 1 + start - pair_index(first, first + 1, ranks)
        cdef bint listing = offsets is not None
        cdef Common common
        with nogil:
            for pair in range(start, stop):
                if not listing:
                    common = Common(NULL, INT64_MAX, 0)
                    lookups += self.scan(self.heavy[first], self.heavy[second], &common)
                    out[pair] = common.count
                elif self.counts[pair]:
                    common = Common(&out[offsets[pair]], self.counts[pair], 0)
                    lookups += self.scan(self.heavy[first], self.heavy[second], &common)
                second += 1
                if second == ranks:
                    first += 1
                    second = first + 1
        return lookups

    @property
    def nbytes(self):
        answers = self.answer_offsets.nbytes + self.answers.nbytes if self.answered else 0
        return self.lookup.nbytes + self.ranks.nbytes + self.heavy.nbytes + self.counts.nbytes + answers
