import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import wordram as wr
from wordram._kernels.four_russians import multiply_tile
from wordram._runtime.tasks import Runner
from wordram.matrix import _four_russians

from oracles import boolean_product

sides = st.sampled_from([0, 1, 2, 7, 31, 32, 33, 63, 64, 65, 257, 511, 512, 513, 1031])


def half_set_factors(rows, inner, columns):
    rng = np.random.default_rng([rows, inner, columns])
    density = (0.693 / max(inner, 1)) ** 0.5
    return rng.random((rows, inner)) < density, rng.random((inner, columns)) < density


@given(sides, sides, sides, st.sampled_from(["auto", "four_russians"]))
def test_awkward_shapes(rows, inner, columns, method):
    a, b = half_set_factors(rows, inner, columns)
    product = wr.matmul(a, b, method=method)
    assert np.array_equal(product.to_numpy(), boolean_product(a, b))
    assert product.count() == boolean_product(a, b).sum()


@given(sides, sides, sides, st.sampled_from([1, 5, 100, 4096]), st.sampled_from([2, 4, 8]))
def test_every_tuning_knob(rows, inner, columns, tile_rows, table_bits):
    a, b = half_set_factors(rows, inner, columns)
    left, right = wr.BitMatrix(a)._words, wr.BitMatrix(b)._words
    words = _four_russians.four_russians(
        left, right, columns, Runner(3), tile_rows=tile_rows, table_bits=table_bits
    )
    assert np.array_equal(words, wr.BitMatrix(boolean_product(a, b))._words)


@pytest.mark.parametrize("table_bits", [2, 4, 8])
def test_every_table_entry_is_the_or_of_its_subset(table_bits):
    subsets = np.arange(256, dtype=np.uint32)
    indices = subsets | subsets[::-1] << 8 | (subsets ^ 0x55) << 16 | (subsets ^ 0xC3) << 24
    product = np.empty((256, 1), np.uint64)
    multiply_tile(indices[None], wr.BitMatrix.identity(32)._words, product, 0, 256, 0, table_bits)
    assert np.array_equal(product[:, 0], indices)


def test_work_is_an_eighth_of_the_word_parallel_product(monkeypatch):
    lines = []

    def counting(passes, b, c, start, stop, first_word, table_bits):
        lines.append(len(passes) * _four_russians.lines_per_pass(stop - start, table_bits))
        multiply_tile(passes, b, c, start, stop, first_word, table_bits)

    monkeypatch.setattr(_four_russians, "multiply_tile", counting)
    a, b = half_set_factors(8000, 256, 1024)
    assert wr.matmul(a, b) == boolean_product(a, b)
    assert 1 <= sum(lines) / (8000 * 256 * 1024 / 512 / 8) < 1.1


def test_operator_takes_other_matrices_on_either_side():
    a, b = half_set_factors(5, 70, 9)
    for product in (wr.BitMatrix(a) @ b, a @ wr.BitMatrix(b), wr.BitMatrix(a) @ sparse.csr_array(b)):
        assert isinstance(product, wr.BitMatrix)
        assert product == boolean_product(a, b)


def test_sparse_matrix_on_the_left():
    a, b = half_set_factors(5, 70, 9)
    assert wr.BitMatrix(sparse.csr_array(a) @ wr.BitMatrix(b)) == boolean_product(a, b)


def test_empty_inner_dimension():
    assert wr.matmul(np.ones((3, 0)), np.ones((0, 4))) == wr.BitMatrix.zeros((3, 4))


@pytest.mark.parametrize("inner", [256, 65_536])
def test_no_overflow(inner):
    assert wr.matmul(np.ones((1, inner), np.uint8), np.ones((inner, 1), np.uint8)).count() == 1


def test_more_set_bits_than_fit_32_bits():
    assert wr.matmul(np.ones((50_000, 1)), np.ones((1, 50_000))).count() == 2_500_000_000


def test_errors():
    with pytest.raises(ValueError, match=r"\(2, 3\) and \(4, 5\)"):
        wr.matmul(np.ones((2, 3)), np.ones((4, 5)))
    with pytest.raises(ValueError, match="'auto', 'four_russians'"):
        wr.matmul([[1]], [[1]], method="strassen")
    with pytest.raises(MemoryError, match="10,000,000 x 10,000,000"):
        wr.BitMatrix.zeros((10**7, 0)) @ wr.BitMatrix.zeros((0, 10**7))
