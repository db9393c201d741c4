"""The word primitives, against the same operations on Python lists."""

from itertools import combinations_with_replacement, product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from support.compiled import inspection

fingerprints = st.integers(1, 0x7FFF) | st.sampled_from([1, 2, 0x3FFF, 0x4000, 0x7FFE, 0x7FFF])
buckets = st.lists(fingerprints, max_size=4)


def word_of(fields):
    return sum(field << 16 * place for place, field in enumerate(sorted(fields, reverse=True)))


def check_merges(pairs):
    a, b = (np.array([word_of(pair[side]) for pair in pairs], np.uint64) for side in (0, 1))
    even, odd = np.empty_like(a), np.empty_like(a)
    repeats = inspection.merge_words(a, b, even, odd)
    merged = np.stack([even.view(np.uint16), odd.view(np.uint16)], axis=1).reshape(8, 8).tolist()
    for lane, (ours, theirs) in enumerate(pairs):
        fields = [field for field in (*ours, *theirs) if field]
        assert merged[lane] == sorted(fields, reverse=True) + [0] * (8 - len(fields))
        assert repeats >> lane & 1 == (len(set(fields)) < len(fields))


@given(st.lists(st.tuples(buckets, buckets), min_size=8, max_size=8))
def test_merge(pairs):
    check_merges(pairs)


def test_merge_on_every_pair_of_words_over_extreme_values():
    words = list(combinations_with_replacement([0, 1, 2, 0x4000, 0x7FFE, 0x7FFF], 4))
    pairs = list(product(words, words))
    for start in range(0, len(pairs), 8):
        check_merges((pairs[start : start + 8] * 8)[:8])


@given(buckets, fingerprints)
def test_search(fields, value):
    assert inspection.fields_used(word_of(fields)) == len(fields)
    for probe in (value, *fields):
        assert inspection.has_field(word_of(fields), probe) == (probe in fields)


@given(st.lists(fingerprints, min_size=1, max_size=4))
def test_insert_and_remove(fields):
    fields.sort(reverse=True)
    for place, value in enumerate(fields):
        rest = word_of(fields[:place] + fields[place + 1 :])
        assert inspection.remove_field(word_of(fields), place) == rest
        assert inspection.insert_field(rest, value) == word_of(fields)


def test_compress_on_every_mask():
    values = np.arange(inspection.IDS_PER_REGISTER, dtype=np.int32) + 100
    out = np.empty_like(values)
    for keep in range(1 << len(values)):
        count = inspection.compress(values, keep, out)
        assert out[:count].tolist() == [100 + lane for lane in range(len(values)) if keep >> lane & 1]
