"""That the family really is Theorem 1's structure: its invariants, and the work its queries do."""

from functools import partial

import numpy as np
import pytest

import wordram as wr

from support.compiled import inspection

SEED = 3
element_with_hash = partial(inspection.code_with_hash, wr.PackedSetFamily(seed=SEED)._store)


def check_invariants(family, slot):
    words, buckets, spill = inspection.layout(family._store, slot)
    assert len(words).bit_count() <= 1
    for index, (word, hashes) in enumerate(zip(words, buckets, strict=True)):
        fingerprints = [max(hashed >> 49, 1) for hashed in hashes]
        assert fingerprints == sorted(fingerprints, reverse=True)
        assert word == sum(value << 16 * place for place, value in enumerate(fingerprints))
        assert all(hashed % len(words) == index for hashed in hashes)
    assert all(len(buckets[hashed % len(words)]) == 4 for hashed in spill)
    held = [element_with_hash(hashed) for hashes in (*buckets, spill) for hashed in hashes]
    assert sorted(held) == family[slot].tolist()
    assert len(held) <= 3 * len(words)


def test_invariants_and_memory_hold_while_a_set_grows_and_shrinks():
    family = wr.PackedSetFamily([[]], seed=SEED)
    elements = np.random.default_rng(0).permutation(3000).tolist()
    for change in (family.add, family.discard):
        for step, element in enumerate(elements):
            change(0, element)
            assert family.nbytes <= 32 * family.size(0) + 128
            if step % 97 == 0:
                check_invariants(family, 0)
    assert inspection.layout(family._store, 0) == ([], [], [])


def test_updates_resize_only_a_logarithmic_number_of_times():
    family = wr.PackedSetFamily([[]], seed=SEED)
    shapes = []
    for element in range(800):
        for change in (family.add, family.discard, family.add):  # at every threshold, back and forth
            change(0, element)
            shapes.append(len(inspection.layout(family._store, 0)[0]))
    assert np.count_nonzero(np.diff(shapes)) <= 12


@pytest.mark.parametrize(
    "hash_of",
    [
        pytest.param(lambda i: i << 20, id="one bucket, one fingerprint"),
        pytest.param(lambda i: i << 52, id="one bucket"),
        pytest.param(lambda i: i, id="fingerprint zero"),
        pytest.param(lambda i: 2**64 - 1 - i, id="the largest fingerprint"),
        pytest.param(lambda i: i << 49 | i % 3, id="three buckets"),
    ],
)
def test_collisions_stay_exact(hash_of):
    elements = [element_with_hash(hash_of(i)) for i in range(400)]
    sets = [set(elements[:300]), set(elements[200:]), set(elements[::40]), set(elements[1::2])]
    family = wr.PackedSetFamily(sets, seed=SEED)
    for element in [None, *elements[::7]]:
        if element is not None:
            family.discard(0, element)
            sets[0].discard(element)
        for other in range(len(sets)):
            assert family.intersection(0, other).tolist() == sorted(sets[0] & sets[other])
    for slot in range(len(sets)):
        check_invariants(family, slot)


def test_empty_slots_do_not_match_the_hash_zero():
    zero, *others = (element_with_hash(hashed) for hashed in [0, *range(1, 16), 1 << 20])
    family = wr.PackedSetFamily([[zero, *others[:-1]], others], seed=SEED)
    assert family.intersection(0, 1).tolist() == sorted(others[:-1])


@pytest.mark.parametrize("step", [None, 1, 2**16, 2**32, 2**48])
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_like_sets_are_merged_by_words_whatever_the_pattern_of_keys(step, seed):
    size, common = 8192, 80
    keys = np.arange(2 * size) * step if step else np.random.default_rng(0).integers(2**62, size=2 * size)
    family = wr.PackedSetFamily([keys[:size], keys[size - common : -common]], seed=seed)
    work = inspection.work_to_intersect(family._store, 0, 1)
    assert family.intersection_size(0, 1) == common
    assert work["merges"] == size // 2
    assert work["probes"] < 0.1 * size
    assert common <= work["candidates"] < common + 0.02 * size


def test_a_lopsided_pair_does_not_scan_the_large_set():
    family = wr.PackedSetFamily([{5, 999_999}, np.arange(10**6)])
    assert family.intersection(0, 1).tolist() == [5, 999_999]
    assert inspection.work_to_intersect(family._store, 1, 0) == {
        "merges": 0,
        "probes": 2,
        "candidates": 2,
        "entries": 0,
    }


def test_a_witness_ends_the_search():
    work = inspection.work_to_intersect(wr.PackedSetFamily([np.arange(10**5)] * 2)._store, 0, 1, 1)
    assert work["merges"] <= 512
    assert work["probes"] == 0


def test_the_seed_chooses_the_hash():
    def layout(seed):
        return inspection.layout(wr.PackedSetFamily([range(50)], seed=seed)._store, 0)

    assert layout(1) == layout(1) != layout(2)
    assert layout(None) != layout(None)


def test_memory_however_unequal_the_sets_and_however_many_repeats():
    sets = [range(43_691), *([i] for i in range(1000)), *[[]] * 1000, [7] * 100_000]
    assert wr.PackedSetFamily(sets).nbytes <= 32 * (43_691 + 1001) + 128 * len(sets)


def test_a_fixed_family_of_method_packed_is_the_same_structure():
    sets = np.random.default_rng(0).integers(10**6, size=(2, 3000))
    fixed, changing = wr.SetFamily(sets, method="packed", seed=SEED), wr.PackedSetFamily(sets, seed=SEED)
    check_invariants(fixed, 0)
    work = inspection.work_to_intersect(fixed._store, 0, 1)
    assert work == inspection.work_to_intersect(changing._store, 0, 1)
    assert 0 < work["merges"] <= 2 * len(inspection.layout(fixed._store, 0)[0])
