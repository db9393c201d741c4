import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wordram as wr
from wordram._runtime import ONE_THREAD
from wordram.sets.static import _adaptive, _index

from support.compiled import inspection
from support.oracles import all_key_pairs
from support.set_oracles import METHODS, check_pairs, skewed_sets

# Both sides of a block on each level, of a run, and of the shortest tail with a table or a bitmap.
EDGES = [0, 1, 3, 4, 5, 7, 8, 9, 11, 12, 15, 16, 17, 23, 24, 25, 31, 32, 33, 96, 97, 255, 256, 257, 600, 2000]


def as_tails(sets, universe, monkeypatch, **options):
    """A family with no bit rows, in which every element is shared and has its own value as its id."""
    monkeypatch.setattr(_index, "worthwhile_columns", lambda lists: 0)
    holders = np.bincount([x for members in sets for x in members], minlength=universe)
    fillers = [np.flatnonzero(holders <= count) for count in range(max(holders.max(), 2))]
    return wr.SetFamily([*sets, *fillers], **options)


@pytest.mark.parametrize(
    ("universe", "tables", "routes"),
    [
        (2500, "none", {"merge", "search"}),
        (2500, "bitmaps", {"merge", "probe", "bitmaps", "sift"}),
        (200_000, "bitmaps", {"merge", "sift"}),
        (2500, "all", {"merge", "probe", "sift", "table"}),
    ],
)
def test_every_route_at_every_edge(monkeypatch, universe, tables, routes):
    rng = np.random.default_rng(0)
    pool = rng.choice(universe, 2500, replace=False)
    sets = [set(rng.choice(pool, size, replace=False).tolist()) for size in EDGES]
    if tables == "bitmaps":
        monkeypatch.setattr(_adaptive, "_table", lambda *_: None)
    family = as_tails(sets, universe, monkeypatch, memory=0 if tables == "none" else 10**8)
    pairs = all_key_pairs(range(len(sets)))
    assert {inspection.route(family._store_for(None, ONE_THREAD), a, b) for a, b in pairs if a != b} == routes
    check_pairs(family, sets, pairs + [(b, a) for a, b in pairs])
    for keys in rng.integers(10, len(sets), size=(200, 3)).tolist():
        common = sorted(set.intersection(*(sets[key] for key in keys)))
        assert (family.intersection(*keys).tolist(), family.intersection_size(*keys)) == (common, len(common))


@pytest.mark.parametrize("columns", [1, 63, 64, 65, 511, 512, 513, 577, 4096, 4200])
@pytest.mark.parametrize("memory", [0, None])
def test_bit_rows_of_every_width(columns, memory):
    rng = np.random.default_rng(columns)
    sets = [set(np.flatnonzero(rng.random(columns) < share).tolist()) for share in (1, 1, 0.5, 0.5, 0.01, 0)]
    sets += [{columns - 1}, {columns - 1, -7}]
    family = wr.SetFamily(sets, memory=memory)
    assert family._index.split(ONE_THREAD).rows.shape[1] == -(-columns // 64)
    check_pairs(family, sets, all_key_pairs(range(len(sets))))
    assert family.intersection(0, 2, 3).tolist() == sorted(sets[2] & sets[3])


@pytest.mark.parametrize("method", METHODS)
@given(
    st.lists(st.sampled_from(EDGES), min_size=3, max_size=8),
    st.sampled_from([300, 30_000]),
    st.integers(0, 9),
)
def test_frequent_and_rare_elements_together(method, sizes, universe, seed):
    # The sets of one element make an element of few sets a rare one.
    sets = skewed_sets(sizes, universe, seed)
    family = METHODS[method](sets + [{0}] * 100)
    check_pairs(family, sets, [(0, 1), (2, 1), (2, 0)])
    assert family.intersection(*range(3)).tolist() == sorted(sets[0] & sets[1] & sets[2])


def test_small_sets_beside_a_few_that_make_the_rows_wide():
    sets = [set(range(step, 9000, step)) for step in (1, 1, 2)] + skewed_sets([0, 1, 9, 60, 200] * 4, 9000)
    check_pairs(wr.SetFamily(sets, memory=0), sets, all_key_pairs(range(len(sets))))


@pytest.mark.parametrize("spread", [1, 3, 20, 10**9])
@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_building_on_threads_with_repeats_and_own_elements(tiny_ranges, spread, dtype):
    rng = np.random.default_rng(0)
    rows = [
        rng.integers(-3000, 3000, size) * min(spread, np.iinfo(dtype).max // 3000)
        for size in [*EDGES, 5000, 128, 129] * 2
    ]
    family = wr.SetFamily([row.astype(dtype) for row in rows], threads=3)
    assert [family[key].tolist() for key in family] == [sorted(set(row.tolist())) for row in rows]


def test_a_small_set_is_looked_up_in_a_large_one():
    few, many = {5, 999_999}, range(10**6)
    alone = wr.SetFamily([few, many])
    assert alone._index.lists.offsets.tolist() == [0, 2, 4]  # the rest of the large set is not even listed
    crowded = wr.SetFamily([few, many, many, *[()] * 200])
    assert inspection.route(crowded._store_for(None, ONE_THREAD), 0, 1) == "probe"
    for family in (alone, crowded, *(build([few, many]) for build in METHODS.values())):
        assert family.intersection(0, 1).tolist() == [5, 999_999]


@pytest.mark.parametrize(
    "sets",
    [
        lambda rng: rng.integers(2**62, size=(3000, 100)),
        lambda rng: rng.permutation(np.tile(rng.integers(2**62, size=200_000), 2)).reshape(4000, 100),
        lambda rng: rng.integers(40_000, size=(3000, 100)),
        lambda rng: rng.integers(3000, size=(3000, 100)),
        lambda rng: [[]] * 200_000 + [[1]] * 7000,
    ],
    ids=["distinct", "twice each", "sparse", "nearly dense", "empty"],
)
def test_default_memory(sets):
    family = wr.SetFamily(sets(np.random.default_rng(0)))
    family.isdisjoint(0, 1), family.top_k(family[len(family) - 1], 1), family.nearest(1)
    assert family.nbytes <= 16 * family._index.lists.total + 48 * len(family) + 10**6


@pytest.mark.parametrize("method", ["auto", "heavy_light", "frequent_rare"])
def test_memory_caps_the_tables(method):
    sets = skewed_sets([400] * 300, 10**5)
    sizes = []
    for memory in (0, 7, 5000, 100_000, 4e5):
        family = wr.SetFamily(sets, method=method, memory=memory, seed=0)
        family.isdisjoint(0, 1)
        sizes.append(family.nbytes)
        assert sizes[-1] - sizes[0] <= memory + 8 * len(sets)  # the list of heavy sets
        check_pairs(family, sets, all_key_pairs(range(0, 300, 25)))
    assert sizes[1] < sizes[2] < sizes[3] < sizes[4]


def test_a_cap_larger_than_the_machine_is_only_a_cap():
    assert wr.SetFamily([range(50)] * 2, memory=10**30).intersection_size(0, 1) == 50


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda f: pickle.loads(pickle.dumps(f))])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sets", [[], [[1, -2], [1], []], {"a": ["x", 2**63], "b": [(1, 2), "x"]}])
def test_copies_are_equal(duplicate, method, sets):
    family = METHODS[method](sets)
    twin = duplicate(family)
    assert {key: set(twin[key]) for key in twin} == {key: set(family[key]) for key in family}
    assert (repr(twin), twin._options) == (repr(family), family._options)


def test_from_csr_copies_its_arrays():
    offsets, values = np.array([0, 3, 3, 5], np.uint8), np.array([9, 4, 9, 4, -1], ">i2")
    family = wr.SetFamily.from_csr(offsets, values, method="heavy_light", alpha=0)
    assert (offsets.tolist(), values.tolist()) == ([0, 3, 3, 5], [9, 4, 9, 4, -1])
    offsets[:], values[:] = 0, 0
    assert [family[key].tolist() for key in family] == [[4, 9], [], [-1, 4]]
    assert wr.SetFamily.from_csr([0.0, 1.0], ["a"])[0].tolist() == ["a"]
    assert len(wr.SetFamily.from_csr([0], [])) == 0


@pytest.mark.parametrize(
    ("offsets", "error", "message"),
    [
        ([], ValueError, "not be empty"),
        ([1, 3], ValueError, "not from 1 to 3"),
        ([0, 2], ValueError, r"len\(values\) = 3, not from 0 to 2"),
        ([0, 4, 3], ValueError, r"offsets\[2\] does"),
        ([0, -1, 3], ValueError, r"offsets\[1\] does"),
        ([0, 2**70, 3], ValueError, "never fall"),
        ([0, 1.5, 3], ValueError, "whole"),
        (np.array([[0, 3]]), ValueError, "one-dimensional"),
        (["0", "3"], TypeError, "integers"),
        (3, TypeError, "iterable"),
    ],
)
def test_bad_offsets(offsets, error, message):
    with pytest.raises(error, match=message):
        wr.SetFamily.from_csr(offsets, [1, 2, 3])


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"method": "fast"}, ValueError, "'auto', 'packed', 'heavy_light', 'frequent_rare'"),
        ({"memory": -1}, ValueError, "memory must be at least 0"),
        ({"memory": float("nan")}, ValueError, "memory must be finite"),
        ({"memory": "1GB"}, TypeError, "memory"),
        ({"alpha": 0.5}, ValueError, "alpha applies to method 'heavy_light' or 'frequent_rare', not 'auto'"),
        ({"method": "heavy_light", "beta": 0.5}, ValueError, "beta applies"),
        ({"method": "heavy_light", "alpha": 1.5}, ValueError, "from 0 to 1"),
        ({"method": "frequent_rare", "beta": -0.1}, ValueError, "from 0 to 1"),
        ({"method": "frequent_rare", "alpha": "high"}, TypeError, "alpha must be a number"),
        ({"threads": 0}, ValueError, "threads"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        wr.SetFamily([[1]], **options)


def test_a_family_cannot_be_built_twice():
    family = wr.SetFamily([[1, 2]])
    with pytest.raises(RuntimeError, match="only once"):
        family.__init__([[3]])
    assert family[0].tolist() == [1, 2]
