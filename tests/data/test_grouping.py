"""Pairs into ascending lists, by both routes, against Python's sets."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wordram._data import grouping
from wordram._data.grouping import EACH_UNDER_OTHER, SMALLER_UNDER_LARGER, Pairs
from wordram._runtime import Runner

ENTRIES = {
    EACH_UNDER_OTHER: lambda a, b: [(a, b), (b, a)] * (a != b),
    SMALLER_UNDER_LARGER: lambda a, b: [(max(a, b), min(a, b))] * (a != b),
}


@pytest.fixture(params=["directly", "by blocks"])
def route(request, monkeypatch, tiny_ranges):
    if request.param == "by blocks":
        for name, value in ("_CACHED", 0), ("_CACHED_ON_THREADS", 0), ("_BLOCK_ENTRIES", 40):
            monkeypatch.setattr(grouping, name, value)


def check(pairs, threads):
    numbers = pairs.numbers if pairs.names is None else pairs.names[pairs.numbers]
    expected = sorted({entry for pair in numbers.tolist() for entry in ENTRIES[pairs.filing](*pair)})
    below = np.full(pairs.shape[0], -1, np.int32)
    lists = grouping.sorted_lists(pairs, Runner(threads), below)
    assert list(map(tuple, lists.pairs(Runner(1)).tolist())) == expected
    smaller = np.array([owner for owner, value in expected if value < owner], int)
    assert np.array_equal(below, np.bincount(smaller, minlength=len(below)))
    assert np.array_equal(np.diff(lists.offsets), lists.lengths)
    assert lists.values[lists.offsets[-1] :].tolist() == [0] * 16


@given(
    st.sampled_from(list(ENTRIES)),
    st.sampled_from([1, 2, 17, 300, 5000]),
    st.sampled_from([0, 1, 5, 512, 513, 6000]),
    st.sampled_from([np.int32, np.int64]),
    st.tuples(st.booleans(), st.booleans(), st.integers(1, 3), st.integers(0, 99)),
)
def test_lists_ascend_without_repeats(route, filing, count, size, dtype, choices):
    is_sorted, is_renamed, threads, seed = choices
    rng = np.random.default_rng(seed)
    numbers = (count * rng.random((size, 2)) ** 4).astype(dtype)  # Skewed, so that some lists are long.
    names = rng.permutation(count).astype(np.int32) if is_renamed else None
    check(Pairs(np.unique(numbers, axis=0) if is_sorted else numbers, filing, (count, count), names), threads)


@pytest.mark.parametrize("filing", ENTRIES)
def test_owners_and_values_that_do_not_fit_32_bits_together(route, filing):
    count = 1 << 21
    numbers = np.random.default_rng(0).integers(count - 70_000, count, (600, 2), np.int32)
    pairs = Pairs(np.concatenate([numbers, numbers[::7] // 1000, numbers[:50]]), filing, (count, count))
    assert pairs.grouping(16).is_wide
    check(pairs, 2)
