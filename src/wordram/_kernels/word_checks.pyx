"""Python entry points to the inline word and vector primitives, so that tests can reach them."""

from wordram._kernels cimport packed_word, vector
from wordram._kernels.vector cimport ID_LANES, LANES, VECTORS, vec
from wordram._kernels.words cimport i32, u64

IDS_PER_VECTOR = ID_LANES


def merge_words(const u64[::1] a, const u64[::1] b, u64[::1] even, u64[::1] odd):
    """Merge eight pairs of words, and return the mask of those that repeat a fingerprint."""
    cdef vec[VECTORS] evens, odds
    cdef int v
    packed_word.merge(&a[0], &b[0], evens, odds)
    for v in range(VECTORS):
        vector.store(&even[v * LANES], evens[v])
        vector.store(&odd[v * LANES], odds[v])
    return packed_word.pairs_with_repeats(&a[0], &b[0])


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
