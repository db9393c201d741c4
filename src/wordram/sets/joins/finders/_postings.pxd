from libc.string cimport memset

from wordram._data.csr cimport Lists
from wordram._native.words cimport i32, i64, last_at_most, put, u32, u64


cdef struct Span:
    const i32 *start
    const i32 *end


cdef class Postings:
    cdef const u64 *rows
    cdef const i32 *sizes
    cdef const i32 *postings
    cdef const void *offsets
    cdef const i32 *first_own
    cdef Lists lists, by_size
    cdef i64 columns, width, frequent, shared
    cdef bint has_wide_offsets
    cdef tuple viewed


cdef inline const i32 *first_at_least(Span span, i64 bound) noexcept nogil:
    if span.start == span.end or span.start[0] >= bound:
        return span.start
    return span.start + last_at_most(span.start, span.end - span.start, bound - 1) + 1


cdef inline i64 offset(Postings index, i64 member) noexcept nogil:
    if index.has_wide_offsets:
        return (<const i64 *>index.offsets)[member]
    return (<const u32 *>index.offsets)[member]


cdef inline Span span_of(Postings index, i64 member, i32 *owner) noexcept nogil:
    """The sets that hold an id that is not frequent. `owner` is room for a list of one."""
    if member >= index.shared:
        owner[0] = last_at_most(index.first_own, index.columns, member)
        return Span(owner, owner + 1)
    cdef i64 middle, end = offset(index, member + 1), low = member, step = 1
    while low > index.frequent and offset(index, low) == end:  # Gallop back to the first of the twins.
        member, low, step = low - 1, max(low - step, index.frequent), 2 * step
    while low < member:
        middle = (low + member + 1) >> 1
        if offset(index, middle) == end:
            member = middle - 1
        else:
            low = middle
    return Span(index.postings + offset(index, low), index.postings + end)


cdef inline i64 mark_row(Postings index, const i32 *members, i64 count, u64 *row) noexcept nogil:
    """Write the bit row of the frequent ids, and return their number."""
    cdef i64 ones = 0
    memset(row, 0, 8 * index.width)
    while ones < count and members[ones] < index.frequent:
        put(row, members[ones])
        ones += 1
    return ones
