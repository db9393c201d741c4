"""Climbing from a seed line to a rectangle that is much denser than its background.

Requires a `Remainder`, seeds that are lines of it, and a background density between 0 and 1.

The rows and the columns are chosen anew in turn. Lines are ranked by their ones in the other side's members,
and two measures say how many to take. One is the squared error that the rectangle removes. The other is its
surprise: how much shorter it makes a code for the matrix, once its own lines are paid for. The first would
take noise, and the second the thin fringe of a block, so the shorter prefix wins.

A thrifty climb costs about what its seed's ones do: it starts without hubs, and gives up if it meets them.
"""

cimport cython
from libc.math cimport log, sqrt

from wordram._data.mixed.remainder cimport Remainder, Search, line_of, side_of
from wordram._native.words cimport i32, i64

cdef enum:
    MOST_SWEEPS = 16
    SWEEP_WORK = 200
    LEVEL_WORK = 30
    HUB_RATIO = 4  # of a line's degree to its seed's
    THRIFTY_WORK = 20_000
    THRIFTY_WORK_PER_ONE = 400

cdef double SPREAD = 3  # standard deviations, by which chance may lower a member's ones


cdef inline double divergence(double q, double p) noexcept nogil:
    """What an entry of density q saves, in nats, over a code made for the lower density p."""
    if q <= p:
        return 0
    return q * log(q / p) + ((1 - q) * log((1 - q) / (1 - p)) if q < 1 else 0)


cdef inline double naming_cost(double chosen, double lines) noexcept nogil:
    """The nats to say which lines are chosen: a little over the logarithm of the ways to choose them."""
    cdef double others = lines - chosen
    if chosen <= 0 or others <= 0:
        return 0
    return chosen * log(lines / chosen) + others * log(lines / others)


cpdef double usual_hits(double q, double width, double eps) noexcept nogil:
    """The fewest ones that a member of a block of density q may have, by eps or by chance."""
    return min((1 - eps) * q * width, q * width - SPREAD * sqrt(width * q * (1 - q)))


cpdef double surprise(i64 ones, i64 height, i64 width, double background, i64 rows,
                      i64 columns) noexcept nogil:
    """The nats that a rectangle saves in a code for a matrix of this shape. By chance, none saves any."""
    cdef double area = <double>height * width, names = naming_cost(height, rows) + naming_cost(width, columns)
    return area * divergence(ones / area, background) - names


@cython.final
cdef class Climber(Search):
    cdef double eps, background
    cdef i32 *histogram
    cdef readonly i64 ones  # of the rectangle in hand

    def __init__(self, Remainder rest, double eps):
        Search.__init__(self, rest)
        self.eps, self.histogram = eps, self.new_ids(max(rest.sides[0].count, rest.sides[1].count))

    cdef i64 least_hits(self, int side, i64 most, bint is_free) noexcept nogil:
        """The fewest hits with which a line joins, or 0 if none does. This clears the histogram."""
        cdef double width = self.sizes[1 - side], lines = self.rest.sides[side].count
        cdef double height = 0, ones = 0, q, fit, gain, best_fit = 0, best_gain = -1e300
        cdef i64 hits, by_fit = 0, by_gain = 0
        for hits in range(most, 0, -1):
            if not self.histogram[hits]:
                continue
            height, ones = height + self.histogram[hits], ones + <double>hits * self.histogram[hits]
            self.histogram[hits] = 0
            self.work += LEVEL_WORK
            q = ones / (height * width)
            if q <= self.background or height < 2:
                continue
            if not is_free:
                if hits < usual_hits(q, width, self.eps):
                    continue
                gain = height * width * divergence(q, self.background) - naming_cost(height, lines)
                if gain > best_gain:
                    best_gain, by_gain = gain, hits
            fit = height * (q - self.background) ** 2
            if fit > best_fit:
                best_fit, by_fit = fit, hits
        return max(by_fit, by_gain)

    cdef bint sweep(self, int side, bint is_free, i64 skipped) noexcept nogil:
        """Choose one side's members anew, and return whether there are any.

        A free sweep also takes lines that are far weaker than the rest, and so can leave a poor start.
        """
        cdef i64 i, least, most = 0, size = 0, ones = 0
        cdef i64 found = self.tally(1 - side, self.members[1 - side], self.sizes[1 - side], 2 - is_free)
        for i in range(found):
            self.hits[i] *= self.lines[i] != skipped
            self.histogram[self.hits[i]] += self.hits[i] > 0
            most = max(most, self.hits[i])
        least = self.least_hits(side, most, is_free)
        self.work += SWEEP_WORK + 3 * found + most
        if least:
            for i in range(found):
                self.members[side][size] = self.lines[i]
                size += self.hits[i] >= least
                ones += self.hits[i] * (self.hits[i] >= least)
        self.sizes[side], self.ones = size, ones
        return size > 0

    cdef void start_from(self, int side, i64 line, bint is_thrifty) noexcept nogil:
        cdef const i32 *ones = self.ones_of(side, line)
        cdef i64 i, size = 0, degree = self.rest.left[side][line]
        for i in range(degree):
            self.members[1 - side][size] = ones[i]
            size += not is_thrifty or self.rest.left[1 - side][ones[i]] <= HUB_RATIO * degree
        self.sizes[1 - side], self.ones = size, 0
        self.work += degree

    cdef double ascend(self, i64 seed, i64 free_sweeps, bint is_thrifty) noexcept nogil:
        cdef int side = side_of(self.rest.sides, seed)
        cdef i64 step, before, unchanged = 0, line = line_of(self.rest.sides, seed)
        cdef i64 limit = self.work + THRIFTY_WORK + THRIFTY_WORK_PER_ONE * <i64>self.rest.left[side][line]
        self.start_from(side, line, is_thrifty)
        for step in range(MOST_SWEEPS):
            if is_thrifty and self.work + self.tally_work(
                1 - side, self.members[1 - side], self.sizes[1 - side]
            ) > limit:
                return 0
            before = self.ones
            # The seed has all of its own columns, which would make every other line look weak.
            if not self.sweep(side, step < free_sweeps, -1 if step else line):
                return 0
            unchanged = unchanged + 1 if self.ones == before and step >= free_sweeps else 0
            if unchanged == 2:
                break
            side = 1 - side
        cdef double area = <double>self.sizes[0] * self.sizes[1]
        cdef i64 rows = self.rest.sides[0].count, columns = self.rest.sides[1].count
        if surprise(self.ones, self.sizes[0], self.sizes[1], self.background, rows, columns) <= 0:
            return 0
        return area * (self.ones / area - self.background) ** 2

    def climb(self, i64 seed, double background, i64 free_sweeps, bint is_thrifty=False):
        """Return the squared error that the rectangle now in hand removes, or 0 if it is no surprise."""
        cdef double fit
        self.background = background
        with nogil:
            fit = self.ascend(seed, free_sweeps, is_thrifty)
        return fit

    def rate(self, const i64[::1] seeds, const double[::1] backgrounds, i64 free_sweeps, bint is_thrifty,
             double[::1] fits, i64 start, i64 stop):
        """`climb` from each of these seeds, against its own background."""
        cdef i64 i
        with nogil:
            for i in range(start, stop):
                self.background = backgrounds[i]
                fits[i] = self.ascend(seeds[i], free_sweeps, is_thrifty)
