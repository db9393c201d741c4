# Reading one slice of a packed table: the elements whose positions lie in an aligned range.
#
# Requires a table that is not empty, and does not change until the slice is read.
#
# An element's position is the low half of its hash, reversed. That permutes the universe at random, and an
# aligned range of positions is a class of hashes modulo a power of two. It therefore lies in evenly spaced
# buckets, whatever the table's size.

from wordram._native.words cimport i64, u32, u64
from wordram.sets.packed._spill cimport first_link, next_link
from wordram.sets.packed._word cimport FIELDS, fields_used, is_full
from wordram.sets.packed.table cimport BucketTable, table_prefetch


cdef extern from * nogil:
    u32 swap_bytes "__builtin_bswap32"(u32 half)
    const u64 POSITIONS "(1ULL << 32)"

cdef enum:
    POSITION_BITS = 32
    SLICE_BATCH = 64
    BUCKETS_AHEAD = 8


cdef struct Slice:
    const BucketTable *table
    u64 mask
    u64 residue
    i64 bucket  # the next to read
    u32 link  # into the spill of the last one read, or zero


cdef inline u64 position_of(u64 hashed) noexcept nogil:
    cdef u32 bits = swap_bytes(<u32>hashed)
    bits = (bits & 0x0F0F0F0F) << 4 | (bits >> 4 & 0x0F0F0F0F)
    bits = (bits & 0x33333333) << 2 | (bits >> 2 & 0x33333333)
    return <u32>((bits & 0x55555555) << 1 | (bits >> 1 & 0x55555555))


cdef inline Slice slice_of(const BucketTable *table, u64 start, u64 length) noexcept nogil:
    """The length is a power of two that divides the start."""
    cdef u64 residue = position_of(start)  # reversing is its own inverse
    return Slice(table, POSITIONS // length - 1, residue, residue & (table.buckets - 1), 0)


cdef inline i64 read_slice(Slice *piece, u64 *out) noexcept nogil:
    """Write up to SLICE_BATCH more hashes, and return how many; none means the end."""
    cdef const BucketTable *table = piece.table
    cdef i64 count = 0, step = piece.mask + 1
    cdef u64 hashed, word
    cdef int field, used
    while count + FIELDS <= SLICE_BATCH:
        if piece.link:
            hashed = table.spill.hashes[piece.link - 1]
            piece.link = next_link(&table.spill, piece.link - 1)[0]
            if (hashed ^ (piece.bucket - step)) & (table.buckets - 1) == 0:  # buckets may share a chain
                out[count] = hashed
                count += hashed & piece.mask == piece.residue
            continue
        if piece.bucket >= table.buckets:
            break
        table_prefetch(table, piece.bucket + BUCKETS_AHEAD * step)
        word = table.words[piece.bucket]
        used = fields_used(word)
        for field in range(FIELDS):
            hashed = table.hashes[FIELDS * piece.bucket + field]
            out[count] = hashed
            # Every field is written, and kept only by this, which avoids a branch.
            count += (field < used) & (hashed & piece.mask == piece.residue)
        if is_full(word) and table.spill.count:
            piece.link = first_link(&table.spill, piece.bucket)[0]
        piece.bucket += step
    return count
