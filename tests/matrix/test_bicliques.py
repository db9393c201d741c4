import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wordram as wr
from wordram.matrix.paper import _bicliques, _products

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
