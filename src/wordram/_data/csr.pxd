# A `Csr` as kernels see it, and appending to many lists at once.
#
# Requires int32 values. A view borrows the arrays, so the `Csr` must outlive it.

from wordram._native.words cimport i32, i64, prefetch

cdef enum:
    APPEND_BATCH = 256
    CACHED = 1 << 17  # lists; up to here, fetching ahead what belongs to each costs more than it saves


cdef struct Lists:
    i64 *offsets
    i32 *lengths  # NULL if they are not stored
    i32 *values
    i64 count


cdef struct Appends:
    i32[APPEND_BATCH] owners
    i32[APPEND_BATCH] values


cdef inline Lists view(csr) except *:
    cdef const i64[::1] offsets = csr.offsets
    cdef const i32[::1] lengths = csr.stored_lengths, values = csr.values
    cdef Lists lists = Lists(NULL, NULL, NULL, offsets.shape[0] - 1 if lengths is None else lengths.shape[0])
    if lists.count:
        lists.offsets = <i64 *>&offsets[0]
        lists.lengths = NULL if lengths is None else <i32 *>&lengths[0]
        lists.values = <i32 *>&values[0] if values.shape[0] else NULL
    return lists


cdef inline i32 *list_at(const Lists *lists, i64 i) noexcept nogil:
    return lists.values + lists.offsets[i]


cdef inline i64 stop_of(const Lists *lists, i64 i) noexcept nogil:
    return lists.offsets[i + 1] if lists.lengths == NULL else lists.offsets[i] + lists.lengths[i]


cdef inline void append_all(const Appends *batch, i64 count, i64 *cursors, i32 *out) noexcept nogil:
    """Write each value at its owner's cursor. A pass for each dependent load lets cache misses overlap."""
    cdef i64[APPEND_BATCH] positions
    cdef i64 i
    cdef i64 *cursor
    for i in range(count):
        cursor = cursors + batch.owners[i]
        positions[i] = cursor[0]
        cursor[0] = positions[i] + 1
        prefetch(out + positions[i])
    for i in range(count):
        out[positions[i]] = batch.values[i]
