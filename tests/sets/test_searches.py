import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wordram as wr
from wordram.sets.static import _searches

from support.set_oracles import (
    METHODS,
    SCORES,
    by,
    families,
    labels,
    listed,
    measures,
    methods,
    near_copies,
    score,
    skewed_sets,
)

queries = st.lists(labels | st.integers(0, 6))


@given(families, queries, st.integers(0, 9), measures, methods)
def test_overlaps_and_top_k(sets, items, k, measure, method):
    family = METHODS[method](sets)
    assert family.overlaps(iter(items)).tolist() == [len(members & set(items)) for members in sets]
    ranking = sorted(enumerate(score(measure, set(items), members) for members in sets), key=lambda x: -x[1])
    assert listed(*family.top_k(items, k, **by(measure))) == ranking[:k]


def test_search_through_frequent_rare_and_unshared_elements(tiny_ranges):
    sets = skewed_sets([0, 5, 80, 300] * 100, 20_000)
    family, items = wr.SetFamily(sets), set(range(-5, 30_000, 3))
    assert family.overlaps(items, threads=3).tolist() == [len(members & items) for members in sets]


@given(families, st.lists(st.integers(0, 6), max_size=3) | queries, st.lists(labels, max_size=3))
def test_partial_match(sets, items, without):
    family, wanted = wr.SetFamily(sets), set(items)
    assert family.supersets(items).tolist() == [i for i, members in enumerate(sets) if wanted <= members]
    assert family.subsets(items).tolist() == [i for i, members in enumerate(sets) if members <= wanted]
    expected = [i for i, members in enumerate(sets) if wanted <= members and members.isdisjoint(without)]
    assert family.supersets(items, without=without).tolist() == expected


@pytest.mark.parametrize(("size", "universe"), [(8, 3000), (60, 500), (300, 20_000)])
@pytest.mark.parametrize("twins", [1, 9])
def test_searches_in_many_ranges(tiny_ranges, monkeypatch, size, universe, twins):
    monkeypatch.setattr(_searches, "_FEWEST_SETS", 20)
    sets = [
        {twins * x + i for x in members for i in range(1 + x % twins)}
        for members in near_copies(300, size, universe)
    ]
    family, rng = wr.SetFamily([*sets, set()]), np.random.default_rng(0)
    sets.append(set())
    for measure, members in zip([*SCORES] * 4, sets, strict=False):
        items = {x for x in members if rng.random() < 0.8} | {-1}
        assert family.overlaps(items, threads=3).tolist() == [len(items & other) for other in sets]
        ranking = sorted(enumerate(score(measure, items, other) for other in sets), key=lambda x: -x[1])
        assert listed(*family.top_k(items, 7, **by(measure), threads=3)) == ranking[:7]
        assert family.subsets(members | sets[9], threads=3).tolist() == [
            i for i, other in enumerate(sets) if other <= members | sets[9]
        ]
        some, barred = (
            set(rng.permutation(sorted(each))[: rng.integers(4)].tolist()) for each in (members, sets[5])
        )
        assert family.supersets(some, without=barred, threads=3).tolist() == [
            i for i, other in enumerate(sets) if some <= other and not barred & other
        ]


@pytest.mark.parametrize("search", ["supersets", "subsets", "overlaps"])
def test_items_of_another_type_warn(search):
    with pytest.warns(wr.InputWarning, match="another type"):
        getattr(wr.SetFamily([[101, 102]]), search)(["101"])


def test_a_string_for_without_warns():
    with pytest.warns(wr.InputWarning, match="without: the string"):
        wr.SetFamily([["TP53"]]).supersets([], without="TP53")


@given(families, st.booleans())
def test_matrix_elements_and_transpose(sets, named):
    keys = [f"s{i}" if named else i for i in range(len(sets))]
    family = wr.SetFamily(dict(zip(keys, sets, strict=True)) if named else sets)
    elements, matrix = family.elements.tolist(), family.to_matrix()
    assert (len(elements), set(elements)) == (len(set().union(*sets)), set().union(*sets))
    if all(type(x) is int for x in elements):
        assert elements == sorted(elements)
    assert (matrix.shape, matrix.to_numpy().tolist()) == (
        (len(sets), len(elements)),
        [[x in members for x in elements] for members in sets],
    )
    transposed = family.T
    assert transposed.keys() == elements
    for x in elements:
        assert transposed[x].tolist() == [
            key for key, members in zip(keys, sets, strict=True) if x in members
        ]


def test_a_large_sparse_family_has_a_sparse_matrix():
    family = wr.SetFamily(np.arange(600_000).reshape(-1, 3) // 2)
    assert family.to_matrix().nbytes < 10**7
    assert family.T.to_matrix() == family.to_matrix().T


@pytest.mark.parametrize("keys", [[0, 1, 2], [7, -1, 2**40], ["a", "b", "c"], [(1, 2), (3, 4), 0.5]])
def test_keys_at(keys):
    family = wr.SetFamily([[1]] * 3 if keys == [0, 1, 2] else dict.fromkeys(keys, (1,)))
    assert family.keys_at([[2, 0], [1, 1]]).tolist() == [[keys[2], keys[0]], [keys[1]] * 2]
    assert family.keys_at(np.array([1, -1], np.int8)).tolist() == [keys[1], None]
    assert (family.keys_at(1).item(), family.keys_at([]).shape) == (keys[1], (0,))
    for outside in 3, -2, np.uint64(2**64 - 1):
        with pytest.raises(IndexError, match=f"position {outside}"):
            family.keys_at([outside])
    for wrong in [0.5], [True], ["a"]:
        with pytest.raises(TypeError, match="must be integers"):
            family.keys_at(wrong)
