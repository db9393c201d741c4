# From an element's hash to its posting list, the slots of the sets that hold it, by linear probing.
#
# Requires an index that starts as zeros, and slots under 2**31. A change invalidates the lists given out
# before.
#
# A posting is a tag, 2 * slot + 1. An entry's `held` is zero if the entry is free, one or two tags
# if it is odd, and otherwise the address of a list. An entry's home comes from the hash's high bits: packed
# tables are read in the order of the low ones, which would otherwise pile up.

from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memset

from wordram._native.words cimport i64, prefer_huge_pages, prefetch, u32, u64


cdef enum:
    LEAST_ENTRIES = 8
    LIST_HEAD = 2  # a list is its length, its capacity and its tags


cdef struct Entry:
    u64 hashed
    u64 held


cdef struct InvertedIndex:  # all zero when empty
    Entry *entries
    i64 capacity
    i64 count
    i64 nbytes


cdef struct Postings:
    u32 *tags
    i64 count


cdef inline u32 *list_of(const Entry *entry) noexcept nogil:
    return NULL if entry.held & 1 else <u32 *>entry.held


cdef inline i64 list_bytes(i64 capacity) noexcept nogil:
    return 4 * (LIST_HEAD + capacity)


cdef inline bint has_lists(const InvertedIndex *index) noexcept nogil:
    return index.nbytes > index.capacity * <i64>sizeof(Entry)


cdef inline Postings postings_in(Entry *entry) noexcept nogil:
    cdef u32 *listed = list_of(entry)
    if listed != NULL:
        return Postings(listed + LIST_HEAD, listed[0])
    return Postings(<u32 *>&entry.held, (entry.held & 1) + (entry.held >> 32 & 1))


cdef inline i64 home(const InvertedIndex *index, u64 hashed) noexcept nogil:
    return (hashed >> 32) * <u64>index.capacity >> 32


cdef inline i64 after(const InvertedIndex *index, i64 place) noexcept nogil:
    return place + 1 if place + 1 < index.capacity else 0


cdef inline Entry *entry_for(const InvertedIndex *index, u64 hashed) noexcept nogil:
    """The hash's entry, or the free one that it would take."""
    cdef i64 place = home(index, hashed)
    while index.entries[place].held and index.entries[place].hashed != hashed:
        place = after(index, place)
    return &index.entries[place]


cdef inline void index_prefetch(const InvertedIndex *index, u64 hashed) noexcept nogil:
    if index.count:
        prefetch(&index.entries[home(index, hashed)])


cdef inline void index_prefetch_all(const InvertedIndex *index, const u64 *hashes, i64 count) noexcept nogil:
    """The entries, and then the first lines of their lists."""
    cdef const u32 *listed
    cdef i64 i, line
    for i in range(count):
        index_prefetch(index, hashes[i])
    for i in range(count if has_lists(index) else 0):
        listed = list_of(entry_for(index, hashes[i]))
        for line in range(4 if listed != NULL else 0):
            prefetch(listed + 16 * line)


cdef inline Postings index_find(const InvertedIndex *index, u64 hashed) noexcept nogil:
    return postings_in(entry_for(index, hashed)) if index.count else Postings(NULL, 0)


cdef inline void index_clear(InvertedIndex *index) noexcept nogil:
    cdef i64 place
    if has_lists(index):
        for place in range(index.capacity):
            free(list_of(&index.entries[place]))
    free(index.entries)
    memset(index, 0, sizeof(InvertedIndex))


cdef inline int index_resize(InvertedIndex *index, i64 capacity) noexcept nogil:
    cdef InvertedIndex resized = index[0]
    cdef i64 place
    resized.entries = <Entry *>calloc(capacity, sizeof(Entry)) if capacity >> 32 == 0 else NULL
    if resized.entries == NULL:
        return -1
    prefer_huge_pages(resized.entries, capacity * sizeof(Entry))
    resized.capacity = capacity
    resized.nbytes += (capacity - index.capacity) * <i64>sizeof(Entry)
    for place in range(index.capacity):
        if index.entries[place].held:
            entry_for(&resized, index.entries[place].hashed)[0] = index.entries[place]
    free(index.entries)
    index[0] = resized
    return 0


cdef inline void index_trim(InvertedIndex *index) noexcept nogil:
    if index.count == 0:
        index_clear(index)
    elif 3 * index.count + 2 * LEAST_ENTRIES < index.capacity:
        index_resize(index, 2 * index.count + LEAST_ENTRIES)  # without memory, the large table stays


cdef inline int resize_list(InvertedIndex *index, Entry *entry, i64 capacity) noexcept nogil:
    cdef u32 *listed = <u32 *>realloc(list_of(entry), list_bytes(capacity))
    if listed == NULL:
        return -1
    index.nbytes += list_bytes(capacity) - list_bytes(listed[1])
    listed[1] = capacity
    entry.held = <u64>listed
    return 0


cdef inline int start_list(InvertedIndex *index, Entry *entry) noexcept nogil:
    cdef u32 *listed = <u32 *>malloc(list_bytes(4))
    if listed == NULL:
        return -1
    listed[0], listed[1], listed[2], listed[3] = 2, 4, <u32>entry.held, entry.held >> 32
    index.nbytes += list_bytes(4)
    entry.held = <u64>listed
    return 0


cdef inline int index_add(InvertedIndex *index, u64 hashed, u32 tag, i64 expected,
                          Postings *postings) noexcept nogil:
    """Add a new posting, and give all of the hash's postings. Return -1 without memory."""
    cdef i64 capacity
    if 4 * index.count >= 3 * index.capacity:
        # Rehashing is most of the cost of filling, so grow by long strides toward the count expected.
        capacity = max(2 * index.count, min(16 * index.count, 7 * expected // 4)) + LEAST_ENTRIES
        if index_resize(index, capacity) < 0:
            return -1
    cdef Entry *entry = entry_for(index, hashed)
    cdef u32 *listed
    if entry.held == 0:
        entry[0] = Entry(hashed, tag)
        index.count += 1
    elif entry.held & 1 and entry.held >> 32 == 0:
        entry.held |= <u64>tag << 32
    else:
        if entry.held & 1 and start_list(index, entry) < 0:
            return -1
        listed = list_of(entry)
        if listed[0] == listed[1] and resize_list(index, entry, 2 * <i64>listed[1]) < 0:
            return -1
        listed = list_of(entry)
        listed[LIST_HEAD + listed[0]] = tag
        listed[0] += 1
    postings[0] = postings_in(entry)
    return 0


cdef inline void free_entry(InvertedIndex *index, i64 hole) noexcept nogil:
    """Close the gap, so that no search stops short of its entry."""
    cdef i64 wanted, place = after(index, hole)
    while index.entries[place].held:
        wanted = home(index, index.entries[place].hashed)
        if not (hole < wanted <= place if hole < place else hole < wanted or wanted <= place):
            index.entries[hole] = index.entries[place]
            hole = place
        place = after(index, place)
    index.entries[hole].held = 0
    index.count -= 1
    index_trim(index)


cdef inline void index_remove(InvertedIndex *index, u64 hashed, u32 tag) noexcept nogil:
    """Remove a posting that is there."""
    cdef Entry *entry = entry_for(index, hashed)
    cdef Postings postings = postings_in(entry)
    cdef u32 *listed = list_of(entry)
    cdef i64 i = 0, left = postings.count - 1
    while postings.tags[i] != tag:
        i += 1
    postings.tags[i] = postings.tags[left]
    if left == 0:
        free_entry(index, entry - index.entries)
    elif listed == NULL:
        entry.held = postings.tags[0]
    elif left == 2:
        entry.held = postings.tags[0] | <u64>postings.tags[1] << 32
        index.nbytes -= list_bytes(listed[1])
        free(listed)
    else:
        listed[0] = left
        if 4 * left <= listed[1]:
            resize_list(index, entry, 2 * left)
