# Sets of ids that grow, each a list in any order or a bit row.
#
# Requires ids below 64 times the `width` that is passed, which for one set never falls.
#
# A set is a list while it has at most `width` ids. An inbox is a set that takes whatever is sent, repeats
# included, so that sending never reads the receiver's own set; its count is only a bound until it is sifted.

from cpython.mem cimport PyMem_RawFree, PyMem_RawRealloc
from cpython.ref cimport PyObject
from libc.string cimport memcpy, memset

from wordram._data.mixed.rows cimport put_all
from wordram._native.bit_rows cimport add_row, count_common, list_ones
from wordram._native.words cimport has, i32, i64, remove, u64

cdef enum:
    INLINE = 2  # ids that fit in place of the pointer
    FEW = 8  # ids for which scanning a list beats marking it
    WORTH_SIFTING = 64  # ids of an inbox, before it gets more room


cdef struct Set:
    i32 *values
    i32 count
    i32 room  # of a list, which is inline if that is 0; or minus the words of a bit row


cdef struct Budget:
    i64 used  # bytes
    i64 allowed
    PyObject *grant  # takes the bytes in use and those wanted, and returns how many are allowed


cdef inline void *resized(Budget *budget, void *block, i64 old_bytes, i64 new_bytes) except NULL nogil:
    """On failure the block stays as it was."""
    if budget.used + new_bytes - old_bytes > budget.allowed:
        with gil:
            budget.allowed = (<object>budget.grant)(budget.used, new_bytes - old_bytes)
    block = PyMem_RawRealloc(block, new_bytes)
    if block == NULL:
        with gil:
            raise MemoryError("no memory for the paths of a grammar")
    budget.used += new_bytes - old_bytes
    return block


cdef inline i64 bytes_of(const Set *ids) noexcept nogil:
    return 4 * <i64>ids.room if ids.room >= 0 else -8 * <i64>ids.room


cdef inline void release(Budget *budget, Set *ids) noexcept nogil:
    if ids.room:
        PyMem_RawFree(ids.values)
        budget.used -= bytes_of(ids)
    ids[0] = Set(NULL, 0, 0)


cdef inline i32 *list_in(const Set *ids) noexcept nogil:
    return ids.values if ids.room else <i32 *>&ids.values


cdef inline u64 *bits_in(const Set *ids) noexcept nogil:
    return <u64 *>ids.values


cdef inline Set only(i32 member) noexcept nogil:
    cdef Set ids = Set(NULL, 1, 0)
    list_in(&ids)[0] = member
    return ids


cdef inline const i32 *members(const Set *ids, i32 *buffer) noexcept nogil:
    """In either form. The count must be exact."""
    if ids.room >= 0:
        return list_in(ids)
    list_ones(bits_in(ids), 0, -ids.room, buffer)
    return buffer


cdef inline void pour(Set *ids, const Set *more) noexcept nogil:
    """There must be room."""
    if ids.room < 0:
        if more.room < 0:
            add_row(bits_in(ids), bits_in(ids), bits_in(more), -more.room)
        else:
            put_all(bits_in(ids), list_in(more), more.count)
        ids.count = min(<i64>ids.count + more.count, -64 * <i64>ids.room, 0x7FFFFFFF)
    elif more.room < 0:
        ids.count += list_ones(bits_in(more), 0, -more.room, list_in(ids) + ids.count)
    elif more.count == 1:
        list_in(ids)[ids.count] = list_in(more)[0]
        ids.count += 1
    else:
        memcpy(list_in(ids) + ids.count, list_in(more), 4 * <i64>more.count)
        ids.count += more.count


cdef inline int reshape(Budget *budget, Set *ids, i32 room) except -1 nogil:
    cdef Set moved = Set(NULL, 0, room)
    moved.values = <i32 *>resized(budget, NULL, 0, bytes_of(&moved))
    if room < 0:
        memset(moved.values, 0, bytes_of(&moved))
    pour(&moved, ids)
    release(budget, ids)
    ids[0] = moved
    return 0


cdef inline bint has_room(const Set *ids, i64 more, i64 width) noexcept nogil:
    return -ids.room >= width if ids.room < 0 else ids.count + more <= max(ids.room, <i32>INLINE)


cdef inline int add(Budget *budget, Set *ids, const Set *more, i64 width) except -1 nogil:
    cdef i64 total = <i64>ids.count + more.count
    if not has_room(ids, more.count, width):
        reshape(budget, ids, -width if total > width else min(total + total // 2 + 2, width))
    pour(ids, more)
    return 0


cdef inline void sift_list(Set *inbox, const Set *known, u64 *marks) noexcept nogil:
    """Drop repeats, and the ids that are known. The marks are all clear before and after."""
    cdef i32 *ids = list_in(inbox)
    cdef const i32 *old = list_in(known)
    cdef i64 i, j, kept = 0, listed = known.count if known.room >= 0 else 0
    cdef i64 marked = listed if inbox.count > FEW else 0
    cdef i32 member, is_old
    put_all(marks, old, marked)
    for i in range(inbox.count):
        member = ids[i]
        ids[kept] = member  # Always written, and kept if new, which avoids a branch.
        is_old = has(marks, member)
        if member >> 6 < -known.room:
            is_old |= has(bits_in(known), member)
        for j in range(listed - marked):
            is_old |= old[j] == member
        marks[member >> 6] |= <u64>(not is_old) << (member & 63)
        kept += not is_old
    inbox.count = kept
    for i in range(kept):
        marks[ids[i] >> 6] = 0
    for i in range(marked):
        marks[old[i] >> 6] = 0


cdef inline int send(Budget *budget, Set *inbox, const Set *more, i64 width, u64 *marks) except -1 nogil:
    cdef Set none = Set(NULL, 0, 0)
    if inbox.room >= WORTH_SIFTING and not has_room(inbox, more.count, width):
        sift_list(inbox, &none, marks)
        if 4 * <i64>inbox.count > 3 * <i64>inbox.room:  # or it would soon be sifted again
            reshape(budget, inbox, 2 * inbox.room if 2 * inbox.room <= width else -width)
    return add(budget, inbox, more, width)


cdef inline int sift(Budget *budget, Set *inbox, const Set *known, u64 *marks) except -1 nogil:
    """Leave just the new ids in the inbox, with their exact count."""
    cdef u64 *bits = bits_in(inbox)
    cdef const u64 *old = bits_in(known)
    cdef i64 i, member, words = -inbox.room
    if inbox.room >= 0:
        sift_list(inbox, known, marks)
        return 0
    for i in range(min(words, -known.room)):
        bits[i] &= ~old[i]
    for i in range(known.count if known.room >= 0 else 0):
        member = list_in(known)[i]
        if member >> 6 < words:
            remove(bits, member)
    inbox.count = count_common(bits, bits, words)
    if 0 < inbox.count <= words // FEW:  # So few are passed on faster one by one.
        reshape(budget, inbox, inbox.count)
    return 0
