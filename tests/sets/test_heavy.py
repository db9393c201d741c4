"""The invariants and operation counts of Lemma 11 and Theorem 1."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wordram as wr
from wordram.sets.paper import _heavy
from wordram.sets.paper._heavy_store import HeavyStore

from support.compiled import inspection
from support.oracles import all_key_pairs
from support.set_oracles import check_pairs, skewed_sets

SETS = skewed_sets([4000 // rank for rank in range(1, 81)], 5000)
TOTAL = sum(map(len, SETS))
ALPHA = 0.3  # at which every set is heavy
exponents = st.sampled_from([0, 0.1, 0.3, 0.5, 0.7, 1])


def heavy_keys(alpha):
    return [key for key, members in enumerate(SETS) if len(members) > TOTAL**alpha]


@pytest.fixture
def building_lookups(monkeypatch):
    counts = []

    class Counting(HeavyStore):
        def scan_pairs(self, *arguments):
            counts.append(super().scan_pairs(*arguments))

    monkeypatch.setattr(_heavy, "HeavyStore", Counting)
    return counts


@given(
    st.lists(st.sets(st.integers(0, 90), max_size=70), max_size=7),
    exponents,
    st.none() | exponents,
    st.none() | st.integers(0, 400),
)
def test_answers_are_exact_for_any_parameters(sets, alpha, beta, memory):
    for options in ({"method": "heavy_light"}, {"method": "frequent_rare", "beta": beta}):
        family = wr.SetFamily(sets, alpha=alpha, memory=memory, seed=0, **options)
        check_pairs(family, sets, all_key_pairs(range(len(sets))))


@pytest.mark.parametrize("method", ["heavy_light", "frequent_rare"])
@pytest.mark.parametrize("alpha", [0, 0.45, 0.55, 0.7, 1])
def test_heavy_pairs_take_no_lookups_and_others_at_most_n_to_the_alpha(tiny_ranges, method, alpha):
    family, heavy = wr.SetFamily(SETS, method=method, alpha=alpha, threads=3), set(heavy_keys(alpha))
    room = np.empty(TOTAL, np.int32)
    for a, b in combinations(range(len(SETS)), 2):
        assert family.intersection_size(a, b) == len(SETS[a] & SETS[b])
        if {a, b} <= heavy:
            assert inspection.lookups(family._store, a, b) == 0
            assert (inspection.lookups(family._store, a, b, room) == 0) == (method == "heavy_light")
        else:
            assert (
                0 < inspection.lookups(family._store, a, b) <= min(len(SETS[a]), len(SETS[b])) <= TOTAL**alpha
            )
    check_pairs(family, SETS, all_key_pairs(range(0, len(SETS), 7)))


@pytest.mark.parametrize("alpha", [0.45, 0.55, 0.7])
def test_preprocessing_looks_up_each_heavy_pair_twice(building_lookups, alpha):
    wr.SetFamily(SETS, method="heavy_light", alpha=alpha)
    smaller = sum(min(len(SETS[a]), len(SETS[b])) for a, b in combinations(heavy_keys(alpha), 2))
    assert smaller < sum(building_lookups) <= 2 * smaller <= TOTAL ** (2 - alpha)


@pytest.mark.parametrize("beta", [None, 0, 0.15, 0.3, 1])
def test_frequent_elements_go_through_the_product_and_rare_ones_through_lists(
    monkeypatch, building_lookups, beta
):
    splits, fill = [], _heavy.fill_triangle
    monkeypatch.setattr(
        _heavy, "fill_triangle", lambda split, *rest, report: (splits.append(split), fill(split, *rest))
    )
    family = wr.SetFamily(SETS, method="frequent_rare", alpha=ALPHA, beta=beta)
    frequencies = Counter(x for key in heavy_keys(ALPHA) for x in SETS[key]).values()
    (split,) = splits
    columns = np.unpackbits(split.rows.view(np.uint8), axis=1).sum(axis=0)
    rare = split.postings().lengths
    # By default, the product takes the elements of more than one heavy set in 32.
    most = len(heavy_keys(ALPHA)) // 32 if beta is None else TOTAL**beta
    assert sorted(columns[columns > 0]) == sorted(count for count in frequencies if count > most)
    assert sorted(rare[rare > 0]) == sorted(count for count in frequencies if 1 < count <= most)
    assert (rare**2).sum() <= TOTAL * most
    assert beta is not None or (columns.any() and rare.any())
    assert not building_lookups
    check_pairs(family, SETS, all_key_pairs(range(0, len(SETS), 7)))


def test_a_set_of_exactly_n_to_the_alpha_is_light():
    family = wr.SetFamily([range(10)] * 100, method="heavy_light", alpha=1 / 3)
    assert inspection.lookups(family._store, 0, 1) == 10


def test_a_cap_keeps_the_answers_of_the_largest_sets():
    store = wr.SetFamily(SETS, method="heavy_light", alpha=0, memory=20_000)._store
    room = np.empty(TOTAL, np.int32)
    assert (
        inspection.lookups(store, 0, 1, room)
        == inspection.lookups(store, 70, 71)
        == 0
        < inspection.lookups(store, 70, 71, room)
    )


@pytest.mark.parametrize(
    ("sets", "message"),
    [([[1, 2]] * 7000, "table for 7,000 heavy sets"), ([range(4000)] * 100, "intersections")],
)
def test_tables_too_large_are_refused(monkeypatch, sets, message):
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 10**7)
    with pytest.raises(MemoryError, match=f"{message}.*raise alpha"):
        wr.SetFamily(sets, method="heavy_light", alpha=0)
