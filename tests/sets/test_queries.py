import copy
import pickle
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import wordram as wr

from support.oracles import DATA, all_key_pairs, data_files, traced_peak
from support.set_oracles import CHANGING, METHODS, check_pairs, labels, read_real_sets


@pytest.fixture(params=CHANGING | METHODS, scope="module")
def build(request):
    return (CHANGING | METHODS)[request.param]


@given(st.lists(st.lists(labels, max_size=30), max_size=4))
@pytest.mark.one_level
def test_any_labels(build, lists):
    family, sets = build(lists), list(map(set, lists))
    assert (len(family), family.keys()) == (len(sets), list(range(len(sets))))
    for key, members in enumerate(sets):
        assert set(family[key].tolist()) == members
        assert family.size(key) == len(members)
        for label in set().union(*sets, [0, -1, 2**63, 2**64 - 1, "z"]):
            assert family.contains(key, label) is (label in members)
    check_pairs(family, sets, all_key_pairs(range(len(sets))))


@pytest.mark.parametrize("lowest", [0, -3000, 2**63 - 3000])
def test_sizes_on_both_sides_of_every_change_of_shape(build, tiny_ranges, lowest):
    rng = np.random.default_rng(0)
    sizes = [0, 1, 2, 3, 5, 6, 10, 11, 21, 22, 42, 43, 85, 86, 682, 683, 1365, 1366, 2730, 5461]
    sets = [{lowest + offset for offset in rng.choice(6000, size, replace=False).tolist()} for size in sizes]
    check_pairs(build(sets), sets, all_key_pairs(range(len(sets))))


@given(st.lists(st.sets(st.integers(0, 12)), min_size=3, max_size=5))
def test_many_way(build, sets):
    family, keys = build(sets), range(len(sets))
    assert family.intersection(*keys).tolist() == sorted(set.intersection(*sets))
    assert family.intersection_size(*keys) == len(set.intersection(*sets))
    assert family.intersection(0, 0, 0).tolist() == sorted(sets[0])
    assert family.intersection_size(0, 1, 0) == len(sets[0] & sets[1])


@given(st.lists(st.sets(labels | st.integers(0, 5)), min_size=1, max_size=4), st.data())
def test_set_algebra(build, sets, data):
    family = build(sets)
    keys = data.draw(st.lists(st.integers(0, len(sets) - 1), min_size=2, max_size=5))
    chosen = [sets[key] for key in keys]
    common, union = set.intersection(*chosen), set.union(*chosen)

    def check(found, expected):
        ordered = [label for kind in (int, str) for label in sorted(x for x in expected if type(x) is kind)]
        assert (len(found), set(found.tolist()), found.tolist()[: len(ordered)]) == (
            len(expected),
            expected,
            ordered,
        )

    check(family.union(*keys), union)
    check(family.difference(*keys), set.difference(*chosen))
    for t in range(1, len(keys) + 3):
        check(family.at_least(t, *keys), {x for x in union if sum(x in members for members in chosen) >= t})
    check(family.at_least(1, keys[0]), chosen[0])
    check(family.at_least(1), set())
    assert family.union_size(*keys) == len(union)
    assert family.issubset(*keys[:2]) is (chosen[0] <= chosen[1])
    assert family.isdisjoint(*keys) is (not common)
    assert family.witness(*keys) in (common or {None})


def test_several_large_sets(build):
    sets = [range(3000), range(1, 3001), range(2999, 9000), range(5000, 8000), range(0, 9000, 2)]
    family = build(sets)
    for keys in permutations(range(5), 3):
        common = sorted(set.intersection(*(set(sets[key]) for key in keys)))
        assert (family.intersection(*keys).tolist(), family.intersection_size(*keys)) == (common, len(common))
        assert family.witness(*keys) in (common or [None])
        assert family.isdisjoint(*keys) is (not common)


@pytest.mark.parametrize(
    "build", [wr.SetFamily, wr.DynamicSetFamily, wr.IncrementalSetFamily, METHODS["frequent_rare"]]
)
def test_several_sets_are_not_read_when_a_table_shows_two_disjoint(build):
    """Reading them would take room for the first set's elements."""
    n = 100_000
    family = build([np.arange(n), np.arange(n + 1), np.arange(2 * n, 3 * n), np.arange(2 * n, 3 * n)])
    family.isdisjoint(0, 1)
    found, peak = traced_peak(lambda: (family.intersection_size(0, 1, 2), len(family.intersection(0, 1, 2))))
    assert (found, peak < n) == ((0, 0), True)


@pytest.fixture(params=data_files("sets/"), scope="module")
def entry(request):
    return request.param | {"contents": read_real_sets(DATA / request.param["path"])}


@pytest.mark.parametrize("build", (CHANGING | METHODS).values(), ids=list(CHANGING | METHODS))
@pytest.mark.one_level
def test_real_families(build, entry):
    sets = entry["contents"]
    family = build(sets)
    assert (len(family), sum(map(family.size, family))) == (entry["sets"], entry["total_size_N"])
    if isinstance(family, wr.PackedSetFamily):
        assert family.nbytes <= 32 * entry["total_size_N"] + 128 * entry["sets"]
    if build is wr.SetFamily:
        assert family.overlaps(sets[1]).tolist() == [len(sets[1] & members) for members in sets]
        assert family.nbytes <= 16 * entry["total_size_N"] + 48 * entry["sets"] + 10**6
    check_pairs(family, sets, np.random.default_rng(0).integers(len(sets), size=(300, 2)).tolist())


@pytest.mark.parametrize(
    ("a", "b", "common"),
    [
        ([3, 1, 3], [3, 3, 2], [3]),
        (np.array([2**53 + 1], np.int64), np.array([2**53], np.uint64), []),
        (np.array([-1], np.int64), np.array([2**64 - 1], np.uint64), []),
        ([1, 2**63 + 1], [2**63 + 1, 2**63], [2**63 + 1]),
        ({0, 2**32 - 1}, {2**32 - 1}, [2**32 - 1]),
        ([1, "1"], np.array([1.0]), [1]),
        ([], [], []),
    ],
)
def test_known_traps(build, a, b, common):
    assert build([a, b]).intersection(0, 1).tolist() == common


@pytest.mark.parametrize(
    ("elements", "dtype"),
    [([-(2**31), 2**31 - 1], np.int32), ([2**31], np.int64), ([1, 2**63], np.uint64), (["a"], object)],
)
def test_results_use_the_narrowest_dtype(build, elements, dtype):
    family = build([elements])
    assert family[0].dtype == family.intersection_many([(0, 0)])[1].dtype == dtype
    assert family.witness_many([(0, 0)]).dtype == dtype
    assert type(family.witness(0, 0)) is type(elements[0])


def test_every_kind_of_input(build):
    dense = np.array([[0, 1, 1], [1, 0, 1], [0, 0, 0]])
    buffer = np.zeros(2, int)

    def reusing_one_array():
        for buffer[:] in ([1, 2], [0, 2]):
            yield buffer
        yield ()

    stored_zero = sparse.csr_array(([1, 1, 1, 1, 0], [2, 1, 0, 2, 1], [0, 2, 4, 5]))
    inputs = [wr.BitMatrix(dense), stored_zero, reusing_one_array(), pd.Series([{1, 2}, (0, 2), []])]
    inputs += [[pd.Series([1, 2]), iter([0, 2]), np.array([])], wr.PackedSetFamily([[1, 2], [0, 2], []])]
    inputs += [wr.SetFamily([[1, 2], [0, 2], []]), sparse.coo_matrix(dense)]
    for sets in inputs:
        assert [members.tolist() for members in dict(build(sets)).values()] == [
            [1, 2],
            [0, 2],
            [],
        ]


@pytest.mark.parametrize("dtype", ["u1", ">i4", "i8", "f8"])
def test_a_two_dimensional_array_has_a_set_in_each_row(build, dtype):
    rows = np.array([[3, 1, 3], [9, 9, 9], [3, 3, 2]], dtype, order="F")[::2]
    family = build(rows)
    rows[:] = 0
    assert [family[0].tolist(), family[1].tolist()] == [[1, 3], [2, 3]]


def test_named_sets(build):
    sets = {"x": {"p", "q"}, 7: {"q", "r"}, (1, 2): set()}
    family = build(sets)
    assert family.keys() == list(family) == list(sets)
    assert 7 in family
    assert 0 not in family
    check_pairs(family, sets, all_key_pairs(list(sets)))
    assert family.intersection_size_many(np.array([["x", "x"]])).tolist() == [2]
    assert family.intersection_size_many(np.array([[7, 7]], np.uint8)).tolist() == [2]


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda f: pickle.loads(pickle.dumps(f))])
@pytest.mark.parametrize("sets", [[], [[1, -2], []], {"a": ["x", 2**63], "b": [(1, 2)]}])
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (wr.PackedSetFamily, {"max_size": 2, "seed": 1}),
        (wr.DynamicSetFamily, {"memory": 1000, "reporting": True, "seed": None}),
        (wr.IncrementalSetFamily, {"seed": 2}),
    ],
)
def test_copies_are_equal_and_independent(duplicate, sets, kind, options):
    family = kind(sets, **options)
    twin = duplicate(family)
    assert {key: set(twin[key]) for key in twin} == {key: set(family[key]) for key in family}
    assert (type(twin), repr(twin), twin._options) == (kind, repr(family), options)
    twin.add("new", 1)
    assert "new" not in family
    if kind is wr.PackedSetFamily:
        with pytest.raises(ValueError, match="max_size"):
            twin.update("new", [2, 3])


@pytest.mark.parametrize(
    ("query", "error", "message"),
    [
        (lambda f: f[2], IndexError, "position 2"),
        (lambda f: f.size(-1), IndexError, "position -1"),
        (lambda f: f.witness(0, 2**70), IndexError, "2 sets"),
        (lambda f: f.intersection(0, 1, 5), IndexError, "position 5"),
        (lambda f: f.union(0, 1, 5), IndexError, "position 5"),
        (lambda f: f.difference(0, "name"), KeyError, "name"),
        (lambda f: f.at_least(9, 0, 5), IndexError, "position 5"),
        (lambda f: f.at_least(0, 0, 1), ValueError, "t must be at least 1"),
        (lambda f: f.at_least("a", 0, 1), TypeError, "t must be an integer"),
        (lambda f: f.jaccard(0, "name"), KeyError, "name"),
        (lambda f: f.size(0.5), ValueError, "whole"),
        (lambda f: f.size([0]), TypeError, "unhashable"),
        (lambda f: f.contains(0, 0.5), ValueError, "whole"),
        (lambda f: f.isdisjoint_many([(0, 2)]), IndexError, "position 2"),
        (lambda f: f.isdisjoint_many(np.array([[0, -1]])), IndexError, "position -1"),
        (lambda f: f.isdisjoint_many(np.array([[0, 2**63]], np.uint64)), IndexError, "position"),
        (lambda f: f.isdisjoint_many([(0, "name")]), KeyError, "name"),
        (lambda f: f.witness_many(np.zeros((2, 3), int)), ValueError, r"\(m, 2\), not \(2, 3\)"),
        (lambda f: f.jaccard_many([(0, 0.5)]), ValueError, "whole"),
        (lambda f: f.intersection_many([0, 1]), TypeError, "pairs"),
        (lambda f: type(f)({"a": []})[0], KeyError, "0"),
        (lambda f: type(f)([1, 2]), TypeError, "set 0 is 1"),
        (lambda f: type(f)("sets.txt"), TypeError, "not str"),
        (lambda f: type(f)([[1.5]]), ValueError, "whole"),
        (lambda f: type(f)([np.eye(2)]), ValueError, "set 0 must be one-dimensional"),
        (lambda f: type(f)(pd.Series([[], []], index=[1, 1])), ValueError, "same name"),
        (lambda f: type(f)([], seed=-1), ValueError, "seed"),
        (lambda f: wr.PackedSetFamily(max_size="3"), TypeError, "max_size"),
    ],
)
def test_bad_input(build, query, error, message):
    with pytest.raises(error, match=message):
        query(build([[1, 2], [2]]))


def test_a_result_too_large_is_refused(build, monkeypatch):
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 10**7)
    with pytest.raises(MemoryError, match=r"5,000,000 common elements.*intersection_size_many"):
        build([range(50_000)]).intersection_many([(0, 0)] * 100)
