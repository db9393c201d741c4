# Collecting a set of ids in a bitmap, and handing it back ascending.
#
# Requires an accumulator that starts as zeros; draining leaves it so. Results may overrun by SLACK.
#
# A set of a few ids must not pay for a scan of the whole bitmap. So while few have been added, a summary has
# a bit for each word in use, and for a vast bitmap a second summary does the same for the first.

from libc.string cimport memmove, memset

from wordram._data.mixed.rows cimport list_full_word, list_word, put_all
from wordram._native.bit_rows cimport add_row, nonzero_words
from wordram._native.simd cimport ID_LANES, first_ids, less_ids, load_ids
from wordram._native.sorting_network cimport SHORT, sort_distinct
from wordram._native.words cimport i32, i64, put, u64

cdef enum:
    VAST = 1 << 14  # words
    WORDS_PER_SUMMARIZED = 5  # Summarizing an id costs as much as scanning this many words.


cdef struct Accumulator:
    u64 *bits
    u64 *summary
    u64 *regions
    i32 *places  # scratch, for the words in use
    i32 *upper_places
    i64 width
    i64 added  # no less than the number of ones


cdef inline i64 above(i64 width) noexcept nogil:
    """The words of a summary."""
    return (width + 63) >> 6


cdef inline i64 accumulator_words(i64 width) noexcept nogil:
    return 2 * (width + above(width) + above(above(width))) + 64


cdef inline Accumulator accumulator_in(u64 *zeros, i64 width) noexcept nogil:
    cdef u64 *summary = zeros + width
    cdef i32 *places = <i32 *>(summary + above(width) + above(above(width)))
    return Accumulator(zeros, summary, summary + above(width), places, places + width + 32, width, 0)


cdef inline bint is_summarized(const Accumulator *sums) noexcept nogil:
    return sums.added * WORDS_PER_SUMMARIZED <= sums.width


cdef inline void add_ids(Accumulator *sums, const i32 *columns, i64 count) noexcept nogil:
    cdef u64 *bits = sums.bits
    cdef u64 *summary = sums.summary
    cdef i64 i, column
    sums.added += count
    if not is_summarized(sums):
        put_all(bits, columns, count)
        return
    for i in range(count):
        column = columns[i]
        put(bits, column)
        put(summary, column >> 6)
    for i in range(count if sums.width > VAST else 0):
        put(sums.regions, columns[i] >> 12)


cdef inline void add_bits(Accumulator *sums, const u64 *bits, i64 count) noexcept nogil:
    """After this, the caller may change the bitmap as it likes."""
    sums.added += max(count, sums.width)
    add_row(sums.bits, sums.bits, bits, sums.width)


cdef inline i64 find_words(const u64 *words, i64 width, i32 *out) noexcept nogil:
    cdef i32 *end = out
    cdef i64 span
    for span in range(above(width)):
        end = list_word(nonzero_words(words + 64 * span, min(64, width - 64 * span)), 64 * span, end)
    return end - out


cdef inline i64 drain_words(u64 *words, const i32 *places, i64 count, i32 *out, bint are_full) noexcept nogil:
    cdef i32 *end = out
    cdef i64 i, place
    for i in range(count):
        place = places[i]
        if are_full:
            end = list_full_word(words[place], 64 * place, end)
        else:
            end = list_word(words[place], 64 * place, end)
        words[place] = 0
    return end - out


cdef inline void forget_summaries(Accumulator *sums) noexcept nogil:
    memset(sums.summary, 0, 8 * (above(sums.width) + above(above(sums.width))))
    sums.added = 0


cdef inline void discard(Accumulator *sums) noexcept nogil:
    memset(sums.bits, 0, 8 * sums.width)
    forget_summaries(sums)


cdef inline i64 drain(Accumulator *sums, i32 *out) noexcept nogil:
    """Write the ids in ascending order, and return their number."""
    cdef i64 count, added = sums.added
    if not is_summarized(sums):
        forget_summaries(sums)
        count = find_words(sums.bits, sums.width, sums.places)
        if added > 3 * count and ID_LANES > 1:
            return drain_words(sums.bits, sums.places, count, out, True)
        return drain_words(sums.bits, sums.places, count, out, False)
    if sums.width > VAST:
        count = find_words(sums.regions, above(above(sums.width)), sums.places)
        count = drain_words(sums.regions, sums.places, count, sums.upper_places, False)
    else:
        count = find_words(sums.summary, above(sums.width), sums.upper_places)
    count = drain_words(sums.summary, sums.upper_places, count, sums.places, False)
    sums.added = 0
    return drain_words(sums.bits, sums.places, count, out, False)


cdef inline bint ascends(const i32 *values, i64 count) noexcept nogil:
    cdef i64 i = 1
    while i < count:
        if first_ids(count - i) & ~less_ids(load_ids(values + i - 1), load_ids(values + i)):
            return False
        i += ID_LANES
    return True


cdef inline i64 write_sorted(const i32 *values, i64 count, Accumulator *sums, i32 *out) noexcept nogil:
    """Write ids ascending and without repeats, and return their number. Both need SHORT_ROOM to spare."""
    if count > 2 * ID_LANES and ascends(values, count):  # as they often do, when the pairs were in order
        memmove(out, values, 4 * count)
        return count
    if count <= SHORT:
        return sort_distinct(values, count, out)
    add_ids(sums, values, count)
    return drain(sums, out)
