import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import block_diag, csr_array

import wordram as wr
from wordram.matrix.paper import _bicliques, _products

from support.matrices import skewed_bits
from support.oracles import awkward_sides, boolean_product, path_counts, random_bits


def planted_blocks(n, blocks, noise):
    rows, columns = np.random.default_rng(0).integers(blocks, size=(2, n))
    return (rows[:, None] == columns) | random_bits(n, n, noise)


@settings(max_examples=40)
@given(
    awkward_sides, awkward_sides, st.sampled_from([0, 0.05, 0.5, 0.95, 1]), st.sampled_from([0.1, 0.5, 0.7])
)
def test_every_one_is_in_exactly_one_part(rows, columns, density, delta):
    a = random_bits(rows, columns, density)
    c, d, e = wr.biclique_partition(a, delta=delta)
    assert (c @ d) | e == a
    assert np.array_equal(wr.count_matmul(c, d) + e.to_numpy(), a)
    heights, widths = c.count(axis=0), d.count(axis=1)
    assert (heights * widths >= 2 * rows ** (1 - delta)).all()
    assert (heights * widths > heights + widths).all()


@pytest.mark.parametrize("skew", [0, 1])
def test_each_biclique_meets_feder_and_motwanis_bound(skew):
    """With m ones left, its area is at least n^(1 - delta) times delta log n / log(2 n² / m)."""
    n, delta = 600, 0.6
    a = random_bits(n, n, 0.7 * np.linspace(1 - skew / 2.5, 1 + skew / 2.5, n)[:, None])
    c, d, e = wr.biclique_partition(a, delta=delta)
    areas = c.count(axis=0) * d.count(axis=1)
    left = a.sum() - np.r_[0, np.cumsum(areas)]
    columns = np.floor(delta * math.log(n) / np.log(2 * n * n / left))
    assert columns[0] >= 3
    assert (areas >= columns[:-1] * n ** (1 - delta)).all()
    assert columns[-1] < 2
    assert c.count() + d.count() + e.count() < a.sum() / 2


@pytest.mark.parametrize("noise", [0, 0.02])
def test_planted_blocks_come_back_whole(noise):
    a = planted_blocks(500, 5, noise)
    c, d, _ = wr.biclique_partition(a)
    largest = np.argsort(c.count(axis=0) * d.count(axis=1))[-5:]
    assert c[:, largest] @ d[largest] == planted_blocks(500, 5, 0)


def test_a_small_block_beside_noise_is_found():
    c, d, _ = wr.biclique_partition(block_diag([random_bits(900, 900, 0.05), csr_array(np.ones((30, 30)))]))
    assert (c[:, :1] @ d[:1]).nonzero()[0].tolist() == np.arange(900, 930).repeat(30).tolist()


def test_a_sparse_matrix_of_blocks_shrinks_and_stays_sparse():
    n, ids = 200_000, np.random.default_rng(0).permutation(200_000).reshape(-1, 40)[:2000]
    rows, columns = ids.repeat(40, axis=1).ravel(), np.tile(ids, 40).ravel()
    a = wr.BitMatrix(csr_array((np.ones(len(rows), bool), (rows, columns)), (n, n)))
    c, d, e = wr.biclique_partition(a, delta=0.6)
    assert (len(d), e.count()) == (2000, 0)
    assert c @ d == a
    assert c.nbytes + d.nbytes + e.nbytes < a.nbytes / 2


@pytest.mark.parametrize("delta", [0.5, 0.9])
def test_pivots_on_lists_and_bit_rows(tiny_ranges, delta):
    a = skewed_bits(700, 500) | planted_blocks(700, 40, 0)[:, :500]
    c, d, e = found = wr.biclique_partition(csr_array(a), delta=delta, threads=3)
    assert np.array_equal(wr.count_matmul(c, d) + e.to_numpy(), a)
    assert e.count() < a.sum() - 7000
    assert wr.biclique_partition(a, delta=delta, threads=1) == found


def test_the_product_multiplies_by_the_compressed_parts(monkeypatch):
    ones, sparse = [], _products.sparse

    def counting(a, *arguments):
        ones.append(np.bitwise_count(a).sum())
        sparse(a, *arguments)

    monkeypatch.setattr(_products, "sparse", counting)
    a, b = planted_blocks(500, 5, 0.002), random_bits(500, 300, 0.007)
    assert wr.matmul(a, b, method="biclique") == boolean_product(a, b)
    assert 0 < sum(ones) < a.sum() / 20


@pytest.mark.parametrize("batch_bytes", [1, 200])
def test_small_batches(tiny_ranges, monkeypatch, batch_bytes):
    a, b = random_bits(131, 257, 0.5), random_bits(257, 65, 0.005)
    whole = wr.biclique_partition(a)
    monkeypatch.setattr(_bicliques, "_BATCH_BYTES", batch_bytes)
    assert wr.biclique_partition(a) == whole
    assert wr.matmul(a, b, method="biclique") == path_counts(a, b)


def test_the_input_is_unchanged():
    matrix = wr.BitMatrix(np.ones((9, 9)))
    wr.biclique_partition(matrix)
    wr.matmul(matrix, matrix, method="biclique")
    assert matrix.count() == 81


@pytest.mark.parametrize(("delta", "error"), [(0, ValueError), (1, ValueError), ("half", TypeError)])
def test_bad_delta(delta, error):
    with pytest.raises(error, match="delta"):
        wr.biclique_partition([[1]], delta=delta)
