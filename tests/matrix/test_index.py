import pickle
import tracemalloc
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import wordram as wr
from wordram.matrix.index import _index
from wordram.matrix.product._subsets import SHAPES, best_shape, build_tables

from support.oracles import awkward_sides, boolean_product, random_bits


def queries(size, seed):
    return random_bits(8, size, np.array([0, 0.003, 0.01, 0.03, 0.1, 0.5, 0.9, 1])[:, None], seed)


def assert_answers(index, a):
    us, vs = queries(a.shape[0], 1), queries(a.shape[1], 2)[[3, 0, 7, 4, 1, 2, 6, 5]]
    products = boolean_product(vs, a.T)
    inside = [a & np.outer(u, v) for u, v in zip(us, vs, strict=True)]
    for u, v, product, entries in zip(us, vs, products, inside, strict=True):
        assert index.matvec(v).dtype == bool
        assert np.array_equal(index.matvec(v), product)
        assert index.bilinear(u, v) is bool(entries.any())
        assert np.array_equal(index.pairs(u, v), np.argwhere(entries))
    assert np.array_equal(index.matvec_many(vs), products)
    assert index.bilinear_many(us, vs).tolist() == [entries.any() for entries in inside]


@settings(max_examples=40)
@given(
    awkward_sides, awkward_sides, st.sampled_from([None, 0, 10_000, 300_000]), st.sampled_from([0.02, 0.5])
)
def test_awkward_shapes(rows, columns, memory, density):
    a = random_bits(rows, columns, 2 / (columns + 2))
    assert_answers(wr.MatrixIndex(a, memory=memory, density=density), a)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize(("rows", "columns"), [(65, 513), (4201, 63)])
def test_every_table_shape(tiny_ranges, monkeypatch, shape, rows, columns):
    monkeypatch.setattr(_index, "best_shape", lambda *_: shape)
    a = random_bits(rows, columns, 2 / columns)
    assert_answers(wr.MatrixIndex(a, threads=3), a)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_t_of_n_rows_take_n_over_l_plus_t_over_kappa_lookups(shape):
    tables = build_tables(wr.BitMatrix.identity(300)._words, shape)
    unreachable, union = np.full(5, 2**64 - 1, np.uint64), np.empty(5, np.uint64)
    for chosen in queries(300, 0):
        words = wr.BitMatrix([chosen])._words[0]
        per_group = np.add.reduceat(chosen, range(0, 300, shape.group_size), dtype=int)
        assert tables.union(words, unreachable, union) == np.ceil(per_group / shape.subset_size).sum()
        assert np.array_equal(union, words)


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape.entries(1) < 1000], ids=str)
def test_every_subset_is_one_entry(shape):
    tables = build_tables(wr.BitMatrix.identity(64)._words, shape)
    unreachable, union = np.full(1, 2**64 - 1, np.uint64), np.empty(1, np.uint64)
    for size in range(1, shape.subset_size + 1):
        for subset in combinations(range(64 - shape.group_size, 64), size):
            chosen = np.array([sum(1 << row for row in subset)], np.uint64)
            assert (tables.union(chosen, unreachable, union), union[0]) == (1, chosen[0])


def test_a_full_product_stops_early():
    a = wr.BitMatrix(random_bits(4000, 100, 0.5))
    everything = np.bitwise_or.reduce(a._words)
    tables = build_tables(a._words, SHAPES[0])
    assert tables.union((~wr.BitMatrix.zeros((1, 4000)))._words[0], everything, everything.copy()) <= 64


@pytest.mark.parametrize("memory", [0, 100_000, 1e6, 10**7])
def test_tables_use_the_budget_and_stay_within_it(memory):
    a = wr.BitMatrix(random_bits(700, 900, 0.1))
    tracemalloc.start()
    index = wr.MatrixIndex(a, memory=memory)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    tables = index.nbytes - a.nbytes - a.T.nbytes
    assert (memory >= 1e6) * memory / 4 <= tables <= memory
    assert held - 50_000 <= index.nbytes - a.nbytes <= held


def test_sparse_queries_get_wider_groups():
    assert best_shape(6400, 200_000, 0.5).group_size < best_shape(6400, 200_000, 0.05).group_size


def test_independent_sets():
    upper = np.triu(random_bits(200, 200, 0.02), 1)
    sets = random_bits(60, 200, 0.04)
    expected = [not upper[np.ix_(members, members)].any() for members in sets]
    assert 10 < sum(expected) < 50
    for index in (wr.MatrixIndex(upper), wr.MatrixIndex(upper | upper.T)):
        assert [index.is_independent(members) for members in sets] == expected
        for batch in (sets, wr.BitMatrix(sets), sparse.csr_array(sets)):
            assert index.is_independent_many(batch).tolist() == expected


def test_a_loop_spoils_an_independent_set():
    assert wr.MatrixIndex([[1, 0], [0, 0]]).is_independent_many([[1, 0], [0, 1]]).tolist() == [False, True]


def test_a_symmetric_matrix_has_one_set_of_tables():
    a = random_bits(300, 300, 0.005)
    assert 2 * wr.MatrixIndex(a | a.T).nbytes == wr.MatrixIndex(a).nbytes
    assert_answers(wr.MatrixIndex(a | a.T), a | a.T)


def test_vectors_of_any_kind():
    index = wr.MatrixIndex(np.eye(3))
    for vector in (
        [0, 256, 0],
        np.array([0, 9, -0.5, 9, 0])[::2],
        np.array([0, 1, 0], ">i4"),
        (False, True, False),
    ):
        assert index.matvec(vector).tolist() == [False, True, False]
    assert index.matvec_many([]).shape == (0, 3)


def test_pickle_and_repr():
    a = random_bits(100, 70, 0.05)
    index = pickle.loads(pickle.dumps(wr.MatrixIndex(a, memory=20_000)))
    assert_answers(index, a)
    assert index.shape == (100, 70)
    assert repr(index) == f"<MatrixIndex: 100 x 70, subsets of up to 4 in 4, {index.nbytes:,} bytes>"


WIDE = wr.MatrixIndex(np.ones((2, 3)))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: WIDE.matvec([1, 0]), ValueError, r"v has shape \(2,\), but a matrix of shape \(2, 3\)"),
        (lambda: WIDE.matvec([[1, 0, 1]]), ValueError, r"\(1, 3\)"),
        (lambda: WIDE.matvec({0, 1, 2}), TypeError, "1-D array of bools or numbers, not set"),
        (lambda: WIDE.bilinear([1, 0, 1], [1, 0, 1]), ValueError, "u has shape"),
        (lambda: WIDE.pairs([1, 0], [1, 0]), ValueError, "v has shape"),
        (lambda: WIDE.is_independent([1, 0]), ValueError, "square"),
        (lambda: WIDE.is_independent_many([[1, 0]]), ValueError, "square"),
        (lambda: WIDE.matvec_many([[1, 0]]), ValueError, r"\(1, 2\), but a matrix of shape \(2, 3\)"),
        (lambda: WIDE.matvec_many([1, 0, 1]), ValueError, "two-dimensional"),
        (lambda: WIDE.bilinear_many([[1, 0]] * 2, [[1, 0, 1]]), ValueError, "2 vectors, but vs has 1"),
        (lambda: wr.MatrixIndex([[1]], memory=-1), ValueError, "memory"),
        (lambda: wr.MatrixIndex([[1]], density=0), ValueError, "density"),
    ],
)
def test_errors(call, error, message):
    with pytest.raises(error, match=message):
        call()
