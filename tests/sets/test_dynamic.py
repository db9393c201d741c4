"""DynamicSetFamily's classes, tables and tree: what Theorems 3 and 5 promise beyond right answers."""

import math

import numpy as np
import pytest

import wordram as wr
from wordram.sets.dynamic import _families

from support.compiled import inspection
from support.oracles import all_key_pairs
from support.set_invariants import POSITIONS, check_dynamic
from support.set_oracles import check_pairs, disjoint_sets, skewed_sets, work_of


def scanned(family, a, b, limit=None):
    """The buckets and elements that counting reads or, given a limit, listing; and the entries."""
    listing = () if limit is None else (limit, np.empty(limit, np.uint64))
    work = inspection.work_to_intersect(family._store, a, b, *listing)
    return work["merges"] + work["probes"], work["entries"]


def test_a_set_is_large_from_twice_the_threshold_until_it_falls_below_it():
    family = wr.DynamicSetFamily([[], range(9998)], seed=0)
    (threshold,) = family._store.plan(family._store.scale)
    assert threshold == 100
    for x in range(201):
        assert not inspection.standing(family._store, 0)[1]
        family.add(0, x)
    for x in range(102):
        assert scanned(family, 0, 1) == (0, 1)
        family.discard(0, x)
    assert (family.size(0), inspection.standing(family._store, 0)) == (99, ([], 0))
    family.update(0, range(101))
    assert not inspection.standing(family._store, 0)[1]


def test_a_medium_set_fills_its_table_a_little_with_each_insertion():
    family = wr.DynamicSetFamily([range(500), *[range(1500)] * 160], seed=0)
    (threshold,) = family._store.plan(family._store.scale)
    works, reaches = [], []
    for x in range(500, 2 * threshold + 1):
        works.append(work_of(family, family.add, 0, x))
        reaches.append(sum(inspection.standing(family._store, 0)[0]))
    assert (reaches[0], reaches[-1]) == (0, POSITIONS)
    assert max(np.diff(reaches)) < POSITIONS / 100
    assert max(works) < sum(works) / 50
    assert family.intersection_size(0, 7) == 2 * threshold + 1


def test_hovering_at_the_threshold_costs_nothing_more():
    family = wr.DynamicSetFamily([range(315), *[range(1000)] * 100], seed=0)
    assert family._store.plan(family._store.scale) == [317]

    def hover():
        for change in (family.add, family.discard):
            for x in range(315, 320):
                change(0, x)

    assert work_of(family, hover) <= 10


@pytest.mark.parametrize("options", [{}, {"reporting": True}, {"memory": 2**18}], ids=str)
@pytest.mark.one_level
def test_work_grows_as_the_square_root(options):
    """Every set holds every element, and is just large: the worst case for updates."""
    for total in (4_000, 64_000, 256_000):
        (threshold, *_) = wr.DynamicSetFamily([range(total)], **options)._store.plan(total)
        size = 3 * threshold
        family = wr.DynamicSetFamily([range(size)] * (total // size) + [range(threshold)], seed=0, **options)
        root_of_space = total / threshold
        for change in (family.discard, family.add):
            work = np.mean([work_of(family, change, 0, x) for x in range(10)])
            assert root_of_space / 4 < work < 2 * root_of_space
        assert scanned(family, 0, 1) == (0, 1)
        assert 0 < scanned(family, 0, len(family) - 1)[0] <= 2 * threshold
        assert "memory" in options or threshold == pytest.approx(math.sqrt(total), rel=0.02)


@pytest.mark.parametrize("reporting", [False, True])
def test_a_long_life_costs_the_amortized_bound(reporting):
    family, count, size = wr.DynamicSetFamily(reporting=reporting, seed=0), 40, 600
    for change in (family.add, family.discard):
        for x in range(size):
            for key in range(count):
                change(key, x)
    tally = family._store.tally
    assert 15 <= tally["rebuilds"] <= 30
    assert tally["promotions"] == tally["demotions"] >= count
    assert tally["work"] / (2 * count * size) < math.sqrt(count * size)
    assert family.nbytes < 100 * count


def test_an_update_costs_only_the_sets_that_hold_its_element():
    family = wr.DynamicSetFamily(disjoint_sets(100, 1000), seed=0)
    assert work_of(family, family.add, 0, -1) <= 3
    assert work_of(family, family.add, 1, -1) <= 6


def test_listing_follows_the_output():
    size = 300_000
    family = wr.DynamicSetFamily(disjoint_sets(2, size), reporting=True, seed=0)
    plain = wr.DynamicSetFamily(disjoint_sets(2, size), seed=0)
    threshold = math.sqrt(2 * size)
    assert scanned(family, 0, 1, size) == (0, 1)
    for common in (1, 16, 256, 4096, 65536):
        for each in (family, plain):
            each.update(1, range(common))
        assert family.intersection(0, 1).tolist() == plain.intersection(0, 1).tolist() == list(range(common))
        elements, entries = scanned(family, 0, 1, size)
        assert elements <= 4 * threshold * math.sqrt(common)
        assert entries <= 2 * common  # shortcuts pass over the nodes that do not branch
        assert scanned(family, 0, 1, 1)[0] <= threshold
        assert common != 16 or 50 * elements < scanned(plain, 0, 1, size)[0]


@pytest.mark.parametrize("reporting", [False, True])
@pytest.mark.parametrize("memory", [0, 100, 20_000, 60_000, 4e6])
@pytest.mark.one_level
def test_memory_caps_all_that_is_kept_beside_the_sets(memory, reporting):
    sets = skewed_sets([40] * 60 + [150] * 30 + [600] * 8 + [5000], 10**5)
    family = wr.DynamicSetFamily(sets, memory=memory, reporting=reporting, seed=0)
    bare = wr.DynamicSetFamily(sets, memory=0, seed=0)
    for _ in range(2):
        assert family.nbytes - bare.nbytes <= memory
        check_dynamic(family)
        for key, members in enumerate(sets):
            added = {x + 1 for x in members}
            family.update(key, added)
            bare.update(key, added)
            members |= added
    assert family._store.indexed == (memory in (0, 100, 4e6))
    check_pairs(family, sets, all_key_pairs([0, 1, 70, 71, 95, 96, 98]))


@pytest.mark.parametrize("reporting", [False, True])
@pytest.mark.parametrize("level", [0, 1, 3])
def test_the_tables_fit_when_the_most_sets_have_entries(reporting, level):
    scale, allowed = 10**8, 10**7
    sizes = _families.thresholds(scale, allowed, True)
    thresholds = _families.thresholds(scale, allowed, reporting)
    least = sizes[level] if reporting else thresholds[0]
    counts = [2 * scale // least * (least >= threshold) for threshold in thresholds]
    entries = sum(count * (count - 1) // 2 << depth for depth, count in enumerate(counts))
    assert allowed / 3 < entries * (8 if reporting else 4) <= allowed


def test_more_memory_makes_smaller_sets_large():
    sets = disjoint_sets(300, 100)
    assert scanned(wr.DynamicSetFamily(sets), 0, 1)[0] > 0
    assert scanned(wr.DynamicSetFamily(sets, memory=10**8), 0, 1) == (0, 1)


def test_the_index_returns_when_it_fits_again():
    family = wr.DynamicSetFamily(disjoint_sets(20, 1000), memory=400_000, seed=0)
    assert not family._store.indexed
    for key in range(3, 20):
        del family[key]
    assert family._store.indexed
    check_dynamic(family)


@pytest.mark.parametrize("reporting", [False, True])
def test_memory_is_given_back(reporting):
    sets = skewed_sets([2000] * 20, 10**5)
    family = wr.DynamicSetFamily(sets, reporting=reporting, seed=0)
    for step in range(4):
        for key, members in enumerate(sets):
            for x in list(members)[: len(members) * 2 // 3]:
                family.discard(key, x)
                members.discard(x)
        assert family.nbytes <= 90 * sum(map(len, sets)) + 128 * len(sets), step
        check_dynamic(family)


def test_elements_that_share_a_bucket_and_a_home():
    family = wr.DynamicSetFamily([[], []], reporting=True, seed=0)
    codes = [
        inspection.code_with_hash(family._store, hashed)
        for i in range(300)
        for hashed in (i << 12, ~i % 2**64)
    ]
    sets = [set(codes[:500]), set(codes[498:])]
    for key, members in enumerate(sets):
        family.update(key, members)
    for x in codes[::2]:
        family.discard(0, x)
        sets[0].discard(x)
    check_dynamic(family)
    check_pairs(family, sets, [(0, 1)])


@pytest.mark.parametrize(
    ("options", "error"),
    [({"memory": -1}, ValueError), ({"memory": "1 GB"}, TypeError), ({"reporting": "yes"}, TypeError)],
)
def test_bad_options(options, error):
    with pytest.raises(error, match=next(iter(options))):
        wr.DynamicSetFamily(**options)
