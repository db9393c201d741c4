import dask
import dask.array as da
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import wordram as wr
import wordram.dask as wd

from support.dask_inputs import EDGES, RELABELLINGS, frame, results_of
from support.oracles import traced_peak

pytestmark = pytest.mark.usefixtures("one_task_at_a_time")
RNG = np.random.default_rng(0)


def cut(sizes):
    return st.lists(st.sampled_from(sizes), min_size=1, max_size=6).map(tuple)


@settings(max_examples=30)
@given(cut([0, 1, 9]), cut([0, 1, 30, 64, 65]), cut([0, 3, 64, 70]), st.integers(20, 200))
def test_products_match_numpy_however_the_chunks_fall(rows, inner, columns, other_inner):
    rng = np.random.default_rng(0)
    a, b = rng.random((sum(rows), sum(inner))) < 0.1, -1.0 * (rng.random((sum(inner), sum(columns))) < 0.1)
    factors = da.from_array(a, (rows, inner)), da.from_array(b, (other_inner, columns))
    assert wd.matmul(*factors, packed=True).compute() == wr.BitMatrix(a @ b)
    lazy = wd.matmul(*factors)
    assert (lazy.dtype, lazy.chunks) == (bool, (rows, columns))
    np.testing.assert_array_equal(lazy.compute(), a @ (b != 0), strict=True)


def test_chained_products_of_sparse_chunks_stay_packed():
    dense = RNG.random((256, 256)) < 0.01
    a = da.from_array(dense, chunks=128).map_blocks(scipy.sparse.csr_array)
    square = wd.matmul(a, a)
    cube = wd.matmul(square, a)
    np.testing.assert_array_equal(cube.compute(), dense @ dense @ dense)
    np.testing.assert_array_equal(wd.matmul(a, square.persist()).compute(), dense @ dense @ dense)
    between = [
        words
        for key, words in results_of(cube).items()
        if key[0].startswith("wordram") and key[0] != cube.name
    ]
    assert {words.nbytes for words in between} == {128 * 128 // 8}


@settings(max_examples=15)
@given(cut([0, 1, 9]), cut([0, 1, 30, 65]), cut([0, 3, 70]), st.integers(20, 200))
def test_sparse_products_match_numpy_however_the_chunks_fall(rows, inner, columns, other_inner):
    rng = np.random.default_rng(0)
    a, b = rng.random((sum(rows), sum(inner))) < 0.1, -1.0 * (rng.random((sum(inner), sum(columns))) < 0.1)
    factors = da.from_array(a, (rows, inner)), da.from_array(b, (other_inner, columns))
    assert wd.matmul(*factors, sparse=True, packed=True).compute() == wr.BitMatrix(a @ b)
    product = wd.matmul(*factors, sparse=True).compute()
    np.testing.assert_array_equal(product.toarray(), a @ (b != 0), strict=True)


def test_a_sparse_product_takes_the_memory_of_its_entries():
    side = 400_000  # A chunk of bits would take 5 GB.
    a = scipy.sparse.csr_array((np.ones(50_000, bool), RNG.integers(side, size=(2, 50_000))), (side, side))
    lazy = da.from_array(a, chunks=(side // 2, side // 2 + 1), asarray=False)
    cube, peak = traced_peak(wd.matmul(wd.matmul(lazy, lazy, sparse=True), lazy, sparse=True).compute)
    assert cube.nnz > 0
    assert (cube != a @ a @ a).nnz == 0
    assert peak < 200e6


@pytest.mark.parametrize(
    "kinds",
    [("int8", "int8", "lowest"), ("strings", "highest", "strings"), ("highest", "mixed", "near and far")],
    ids=str,
)
@pytest.mark.parametrize("groups", [None, 1, 3])
def test_tables_of_pairs_are_joined(kinds, groups):
    source, middle, target = (RELABELLINGS[kind][0] for kind in kinds)
    a, b = (source(EDGES[:150, 0]), middle(EDGES[:150, 1])), (middle(EDGES[150:, 0]), target(EDGES[150:, 1]))
    with dask.config.set({"dataframe.convert-string": False}):
        lazy = wd.matmul(frame(*a), frame(*b), groups=groups)
    left, right = (list(zip(*(column.tolist() for column in table), strict=True)) for table in (a, b))
    found = lazy.compute()
    expected = {(u, w) for u, v in left for other, w in right if v == other}
    assert sorted(found.itertuples(index=False, name=None)) == sorted(expected)
    assert found.dtypes.to_dict() == lazy.dtypes.to_dict()


def test_middles_of_different_dtypes_meet_by_value():
    a = frame([1, 2, 3], np.array([2**64 - 1, 5, 2**63], np.uint64))
    found = wd.matmul(a, frame([-1, 5, -(2**63)], [7, 8, 9])).compute()
    assert found.to_numpy().tolist() == [[2, 8]]
