"""Python entry points to the inline word and vector primitives, so that tests can reach them."""

from wordram._kernels cimport packed_word, vector
from wordram._kernels.vector cimport ID_LANES, LANES, vec
from wordram._kernels.words cimport i32, i64, u64

WORDS_PER_VECTOR = LANES
IDS_PER_VECTOR = ID_LANES


def merge_words(const u64[::1] a, const u64[::1] b, u64[::1] even, u64[::1] odd, u64[::1] repeats):
    """Merge a[i] with b[i]; the length is a multiple of WORDS_PER_VECTOR."""
    cdef vec evens, odds
    cdef i64 part, i
    for part in range(a.shape[0] // LANES):
        i = part * LANES
        packed_word.merge(vector.load(&a[i]), vector.load(&b[i]), &evens, &odds)
        vector.store(&even[i], evens)
        vector.store(&odd[i], odds)
        vector.store(&repeats[i], packed_word.repeated_fields(vector.load(&a[i]), vector.load(&b[i])))


def insert_field(u64 word, u64 value):
    return packed_word.with_field(word, packed_word.place_for(word, value), value)


def remove_field(u64 word, int place):
    return packed_word.without_field(word, place)


def has_field(u64 word, u64 value):
    return packed_word.has_field(word, value)


def fields_used(u64 word):
    return packed_word.fields_used(word)


def compress(const i32[::1] values, unsigned keep, i32[::1] out):
    """Move the kept lanes of one vector to the front of `out`, and count them."""
    vector.compress_ids(&out[0], vector.load_ids(&values[0]), keep)
    return vector.count_ids(keep)
