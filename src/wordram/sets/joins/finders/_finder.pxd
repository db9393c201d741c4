from wordram._data.csr cimport Lists
from wordram._native.words cimport i32, i64, u64
from wordram.sets.joins._similarity cimport Level, Rule
from wordram.sets.joins.finders._best cimport Best


cdef enum Pairs:  # in the order of _routes.py; each is a case of the one before it, from OTHERS on
    BETWEEN  # two families
    OTHERS  # within one family, where no set is its own partner
    LATER  # with later sets only
    SMALLER  # and the sets go from the largest down


cdef struct Work:  # one thread's scratch
    i32 *counts  # one for each right-hand set; zero between two searches
    i32 *found  # room for each of them, and padding
    u64 *words  # the finder's own
    i64 top, bottom  # what it has looked ahead to, or used up
    double spent  # nanoseconds, estimated


cdef class Finder:
    cdef Rule rule
    cdef Level level
    cdef Lists left
    cdef const i32 *left_sizes
    cdef const i32 *sizes
    cdef readonly i64 columns
    cdef readonly i64 own_words
    cdef Pairs pairs
    cdef list held

    cdef const void *hold(self, array) except? NULL
    cdef const i32 *new_weights(self) except NULL
    cdef i64 ceiling(self, i64 size) noexcept nogil
    cdef i64 find(self, Work *work, i64 row, i64 stop) noexcept nogil
    cdef i64 find_best(self, Work *work, i64 row, i64 stop, Best *bests) noexcept nogil
    cdef double guess(self, i64 row) noexcept nogil


cdef inline i64 first_at_most(const i32 *falling, i64 low, i64 high, i64 bound) noexcept nogil:
    """The first place from `low` on whose size is at most the bound, or `high` if none before it is."""
    cdef i64 half, place = low - 1, span = high - place
    while span > 1:
        half = span >> 1
        place += half if falling[place + half] > bound else 0
        span -= half
    return place + 1
