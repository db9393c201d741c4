import dask.array as da
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import wordram as wr
import wordram.dask as wd

from support.dask_inputs import results_of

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
