from wordram._native.words cimport i64, u8, u64
from wordram.sets.packed.table cimport BucketTable


cdef packed struct Witness:
    u64 hashed
    u8 known


cdef struct Record:  # of a medium or large set
    Record *older
    i64 slot
    Witness *row
    i64 column  # -1 until the set is large
    bint has_primary
    BucketTable stash  # once it has a primary set
