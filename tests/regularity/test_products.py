import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wordram as wr
from wordram import regularity
from wordram.regularity import IndependentSetIndex, _products
from wordram.regularity.grid import _tiled_product

from support.oracles import boolean_product, half_set_factors, random_bits
from support.regularity_oracles import blocky, epsilons, factor_pairs, matrices, planted, seeds

pytestmark = pytest.mark.one_level
each_method = pytest.mark.parametrize("method", ["triangle_removal", "weak_regularity", "grid"])


@each_method
@settings(max_examples=40)
@given(factor_pairs(st.sampled_from([9, 0, 1, 2, 5, 20])), epsilons, st.integers(1, 4), seeds)
def test_products_are_exact(method, factors, eps, d, seed):
    product = regularity.matmul(*factors, method=method, eps=eps, d=d, seed=seed)
    assert product == boolean_product(*factors)


@each_method
def test_a_half_set_product_of_several_tiles(method):
    a, b = half_set_factors(130, 257, 140)
    assert regularity.matmul(a, b, method=method, eps=0.5, threads=2) == boolean_product(a, b)


@pytest.fixture
def subproducts(monkeypatch):
    """For each product that a method asks for: its method, and the ones of the left factor or of the mask."""
    calls, product = [], _products._product

    def logged(a, b, method, meter, mask=None):
        calls.append((method, a.ones if mask is None else mask.count()))
        return product(a, b, method, meter, mask)

    monkeypatch.setattr(_products, "_product", logged)
    return calls


def noisy_blocks():
    x, y, z = np.random.default_rng(0).integers(2, size=(3, 400))
    return blocky(x, y, 0.95, 0.001, seed=1), blocky(y, z, 0.95, 0.001, seed=2)


def test_triangle_removal_multiplies_only_the_few_removed_edges(subproducts):
    a, b = noisy_blocks()
    assert regularity.matmul(a, b, method="triangle_removal") == boolean_product(a, b)
    assert [method for method, _ in subproducts] == ["biclique", "biclique", "subset_tables"]
    assert 0 < sum(ones for _, ones in subproducts) < a.sum() / 20


def test_weak_regularity_asks_its_dense_pairs_for_few_witnesses(subproducts):
    a, b = noisy_blocks()
    assert regularity.matmul(a, b, method="weak_regularity") == boolean_product(a, b)
    (_, sparse_entries), (_, witnessing) = subproducts
    assert sparse_entries < a.size / 100
    assert 0 < witnessing < a.sum() / 3


def test_the_grid_product_decomposes_each_triple_of_tiles_at_most_once(monkeypatch):
    decomposed, cubes = [], _tiled_product.cubes
    monkeypatch.setattr(
        _tiled_product, "cubes", lambda a, bt, *rest: decomposed.append(a.area) or cubes(a, bt, *rest)
    )
    a = planted(256)[0] & (np.arange(256) % 16 == 0)
    assert regularity.matmul(a, a.T, method="grid") == boolean_product(a, a.T)
    assert decomposed == [128 * 128] * 8


def random_sets(count, size, seed):
    rng = np.random.default_rng(seed)
    return rng.random((count, size)) < rng.random((count, 1)) ** 3


@settings(max_examples=60)
@given(matrices, st.sampled_from([0.05, 0.01, 0.3, 0.9]), seeds)
def test_queries_are_exact(a, eps, seed):
    index = IndependentSetIndex(a, eps=eps)
    us, vs = random_sets(40, len(a), seed), random_sets(40, a.shape[1], seed + 1)
    expected = (boolean_product(us, a) & vs).any(axis=1).tolist()
    assert index.bilinear_many(us, vs).tolist() == expected
    assert [index.bilinear(u, v) for u, v in zip(us[:5], vs[:5], strict=True)] == expected[:5]


@pytest.mark.parametrize("eps", [0.01, 0.05, 0.2, 0.5])
def test_a_large_hole_is_not_taken_for_an_edge(eps):
    a, hole = random_bits(300, 300, 0.9), np.arange(300) % 4 == 0
    a[np.ix_(hole, hole)] = False
    index = pickle.loads(pickle.dumps(IndependentSetIndex(a, eps=eps)))
    assert index.is_independent(hole)
    assert not index.is_independent(hole | (np.arange(300) == 1))


def test_each_step_of_theorem_5_1_answers_some_queries(monkeypatch):
    classes = np.arange(400) % 2
    a = blocky(classes, classes, 0.9, 0.25)
    index, answered = IndependentSetIndex(a), {}

    def log(name, step):
        def logged(*arguments):
            result = step(*arguments)
            answered[name] = answered.get(name, 0) + result.reshape(len(result), -1).any(axis=1).sum()
            return result

        monkeypatch.setattr(IndependentSetIndex, name, logged)

    for name in ("_by_estimate", "_in_dense_pairs", "_in_single_edges", "_in_bicliques"):
        log(name, getattr(IndependentSetIndex, name))
    singles = np.eye(400, dtype=bool)
    us, vs = (
        np.vstack([random_sets(999, 400, 0), singles]),
        np.vstack([random_sets(999, 400, 1), singles[::-1]]),
    )
    expected = (boolean_product(us, a) & vs).any(axis=1)
    assert np.array_equal(index.bilinear_many(us, vs), expected)
    assert sum(answered.values()) == expected.sum()
    assert len(answered) == 4
    assert all(answered.values())
    assert np.array_equal(index.is_independent_many(us), wr.MatrixIndex(a).is_independent_many(us))
    assert index.nbytes > a.size // 4


def test_queries_of_the_wrong_shape():
    index = IndependentSetIndex(np.ones((2, 3)))
    with pytest.raises(ValueError, match="square"):
        index.is_independent([1, 1])
    with pytest.raises(ValueError, match=r"v has shape \(2,\)"):
        index.bilinear([1, 1], [1, 1])
    with pytest.raises(ValueError, match="us has 1 vectors, but vs has 2"):
        index.bilinear_many([[1, 1]], [[1, 1, 1]] * 2)
    assert index.bilinear_many([], []).shape == (0,)
