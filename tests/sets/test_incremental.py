"""IncrementalSetFamily's stashes and witness tables: what Theorem 4 promises beyond right answers."""

import math

import numpy as np
import pytest

import wordram as wr

from support.compiled import inspection
from support.oracles import all_key_pairs
from support.set_invariants import check_incremental
from support.set_oracles import check_pairs, disjoint_sets


def test_nothing_can_be_removed():
    family = wr.IncrementalSetFamily([[1]])
    assert not hasattr(family, "discard")
    with pytest.raises(TypeError, match="only grows; DynamicSetFamily"):
        del family[0]
    assert family[0].tolist() == [1]


def test_a_full_stash_is_dumped_and_its_witnesses_reach_the_tables():
    family = wr.IncrementalSetFamily([range(9000), range(-100, 0), range(10**6, 10**6 + 897)], seed=0)
    store = family._store
    assert (store.medium_size, store.large_size, inspection.stashed(store, 0)) == (50, 200, [])
    family.add(2, -500)
    family.update(0, [-1, -500, *range(9000, 9197)])
    assert len(inspection.stashed(store, 0)) == 199
    assert inspection.witnesses(store, 1)[0] is inspection.witnesses(store, 2)[0] is None
    assert (family.witness(0, 1), family.witness(0, 2)) == (-1, -500)
    family.add(0, 9197)
    assert inspection.stashed(store, 0) == []
    for other, witness in [(1, -1), (2, -500)]:
        assert family.witness(0, other) == witness
        assert (
            inspection.work_to_intersect(store, 0, other, 1)["probes"]
            == inspection.work_to_intersect(store, 0, other, 1)["merges"]
            == 0
        )
    check_incremental(family)


@pytest.mark.parametrize("total", [10_000, 160_000, 640_000])
def test_a_witness_takes_a_merge_of_two_stashes_however_large_the_sets(total):
    family = wr.IncrementalSetFamily(disjoint_sets(2, total // 2), seed=0)
    stash = family._store.large_size - 1
    assert stash == pytest.approx(2 * math.sqrt(total), rel=0.02)
    for key, added in enumerate(-1 - disjoint_sets(2, stash)):
        family.update(key, added)
    work = inspection.work_to_intersect(family._store, 0, 1, 1)
    assert stash / 4 < work["merges"] < stash
    assert work["probes"] < stash / 2
    assert family.witness(0, 1) is None


def test_insertions_cost_the_square_root_amortized():
    """Disjoint sets are the worst case: no entry is ever settled, so each dump meets every other stash."""
    costs = []
    for total in (10_000, 160_000):
        size = 5 * math.isqrt(total)
        family = wr.IncrementalSetFamily(seed=0)

        for columns in np.split(disjoint_sets(total // size, size), 50, axis=1):
            for key, added in enumerate(columns):
                family.update(key, added)
        costs.append(family._store.tally["work"] / total)
        assert costs[-1] < math.sqrt(total) / 4
        assert family._store.tally["dumps"] > total // size
    assert costs[1] > 2 * costs[0]


def test_many_large_sets_added_one_by_one():
    rng = np.random.default_rng(0)
    family, sets = wr.IncrementalSetFamily([range(10**6, 10**6 + 20_000)], seed=0), {}
    for key in range(1, 50):
        sets[key] = set(rng.integers(300_000, size=100 + 300 * (key % 8 > 0)).tolist())
        family.update(key, sets[key])
    assert len(inspection.witnesses(family._store, 1)) > 32
    check_incremental(family)
    check_pairs(family, sets, all_key_pairs(list(sets)[::3]))
