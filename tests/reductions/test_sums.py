import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wordram as wr
from wordram.reductions import SumIndex, _three_sum, three_sum

pytestmark = pytest.mark.one_level

SCALES = st.sampled_from([1, 7, 2**55, 2**57, 2**64, 2**100])
small_integers = st.lists(st.integers(-60, 60), max_size=14)


def solvable(values):
    members = set(values)
    return any(-a - b in members for a in members for b in members)


@pytest.mark.parametrize(("sampling", "chunk"), [(True, 4096), (False, 4096), (False, 3)])
@given(values=small_integers, scale=SCALES, seed=st.integers(0, 99))
def test_three_sum(sampling, chunk, values, scale, seed):
    values = [value * scale for value in values if value or sampling]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_three_sum, "_CHUNK", chunk)
        if not sampling:
            patch.setattr(_three_sum, "_by_sampling", lambda *_: None)
        found = three_sum(values, seed=seed)
    assert (found is not None) == solvable(values)
    if found:
        assert (sum(found), list(found)) == (0, sorted(found))
        assert all(type(value) is int and value in values for value in found)


def test_sums_that_wrap_around_a_word_are_not_zero():
    assert three_sum(np.array([2**63 - 1, 2, -(2**63), -7])) is None
    assert three_sum(np.array([2**63 - 1, 1, -(2**63)])) == (-(2**63), 1, 2**63 - 1)
    assert SumIndex(np.array([2**64 - 1, 3], np.uint64), [2]).query([2**64 - 1, 3]) is None


def odd_integers(count):
    return 2 * np.random.default_rng(count).integers(-(2**50), 2**50, count) + 1


@pytest.mark.parametrize("seed", range(8))
def test_one_planted_solution_in_many_chunks(seed, monkeypatch):
    monkeypatch.setattr(_three_sum, "_CHUNK", 200)
    values = odd_integers(700).tolist()
    solution = values[seed], values[-1], -values[seed] - values[-1]
    assert three_sum([*values, solution[2]], seed=seed) == tuple(sorted(solution))


@pytest.mark.parametrize("scale", [1, 2**64])
def test_the_graph_has_the_size_that_the_lemma_expects(scale, monkeypatch):
    graphs, listing = [], _three_sum.iter_triangles
    monkeypatch.setattr(
        _three_sum, "iter_triangles", lambda g, **options: graphs.append(g) or listing(g, **options)
    )
    n, m = 1024, 32
    assert three_sum(odd_integers(n).astype(object) * scale) is None
    (g,) = graphs
    assert g.num_vertices <= 3 * m**2
    assert g.num_edges <= 6 * n * m
    assert 4 * (n / m) ** 3 < wr.count_triangles(g) < 12 * (n / m) ** 3


@pytest.mark.parametrize("method", ["subset_tables", "weak_regularity"])
@settings(max_examples=60)
@given(small_integers, small_integers, SCALES, st.data())
def test_sum_index(method, a, b, scale, data):
    a, b = [value * scale for value in a], [value * scale for value in b]
    index = pickle.loads(pickle.dumps(SumIndex(a, b, method=method)))
    subsets = a, [], data.draw(st.lists(st.sampled_from(a))) if a else []
    for subset in subsets:
        pairs = [pair for pair in combinations(sorted(set(subset)), 2) if sum(pair) in b]
        assert index.query(subset) == next(iter(pairs), None)
    assert index.query_many(map(set, subsets)) == list(map(index.query, subsets))


def test_a_batch_of_subsets_in_any_form(tiny_ranges, monkeypatch):
    monkeypatch.setattr("wordram.reductions._sum_index._BATCH_BYTES", 1000)
    monkeypatch.setattr("wordram.reductions._integers._WORTH_HASHING", -600)
    rng = np.random.default_rng(0)
    a, b = rng.choice(10**5, 700, replace=False), set(rng.integers(2 * 10**5, size=3000).tolist())
    index, subsets = SumIndex(a, b), rng.choice(a, (60, 10))
    pairs = (
        (pair for pair in combinations(sorted(set(row)), 2) if sum(pair) in b) for row in subsets.tolist()
    )
    expected = [next(found, None) for found in pairs]
    assert 10 < expected.count(None) < 50
    for form in subsets, subsets.tolist(), pd.Series(subsets.tolist()), iter(subsets), wr.SetFamily(subsets):
        assert index.query_many(form, threads=3) == expected
    assert index.query_many([]) == []
    with pytest.raises(ValueError, match="subset 60 holds -1, which is not in a"):
        index.query_many([*subsets.tolist(), [-1]])


def test_a_dense_sum_graph():
    index = SumIndex(range(500), range(1, 1000, 2))
    assert index.query(range(0, 500, 2)) is None
    assert index.query({*range(0, 500, 2), 77}) == (0, 77)
    assert repr(index) == "<SumIndex: 500 terms, 62,500 pairs>"


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: three_sum([1, "2"]), TypeError, "values must hold integers"),
        (lambda: three_sum([1.5]), ValueError, "whole"),
        (lambda: three_sum(5), TypeError, "iterable"),
        (lambda: three_sum([-(2**120)]), ValueError, "121 bits"),
        (lambda: SumIndex([1], [2], method="fast"), ValueError, "unknown method"),
        (lambda: SumIndex([1], [2]).query_many([["1", "x"]]), TypeError, "a subset must hold integers"),
        (lambda: SumIndex([1], [None]), (TypeError, ValueError), "None"),
        (lambda: SumIndex([1, 3], [4]).query([1, 2]), ValueError, "holds 2, which is not in a"),
        (lambda: SumIndex([1, 3], [4]).query([2**70]), ValueError, "not in a"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
