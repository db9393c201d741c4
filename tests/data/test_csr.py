"""`Csr` and the popcount product, against lists and NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wordram as wr
from wordram._data.bit_rows import popcount_product, rows_of
from wordram._data.csr import Csr
from wordram._native import padded
from wordram._runtime import Runner, offsets_of

from support.oracles import random_bits


def as_lists(csr):
    compact = csr.compacted(Runner(2))
    return [compact.of(number).tolist() for number in range(csr.count)]


@given(st.lists(st.lists(st.integers(0, 69), max_size=300)), st.data())
def test_compact_and_scattered_lists(tiny_ranges, lists, data):
    values = np.array([value for each in lists for value in each], np.int32)
    compact = Csr(offsets_of(np.array([len(each) for each in lists])), padded(values))
    chosen = data.draw(st.lists(st.sampled_from(range(len(lists))))) if lists else []
    for csr, expected in (
        (compact, lists),
        (compact.select(np.array(chosen, int)), [lists[i] for i in chosen]),
    ):
        pairs = [[number, value] for number, each in enumerate(expected) for value in each]
        assert as_lists(csr) == expected
        assert csr.pairs(Runner(2)).tolist() == pairs
        assert as_lists(csr.transposed(70)) == [[n for n, value in pairs if value == x] for x in range(70)]
        bits = wr.BitMatrix._wrap(rows_of(csr, slice(0, 70), Runner(2)), 70)
        assert [set(np.flatnonzero(row)) for row in bits] == [set(each) for each in expected]


@pytest.mark.parametrize("skewed", [False, True])
@pytest.mark.parametrize("inner", [1, 64, 130, 960, 961, 2000])
@pytest.mark.parametrize("shape", [(1, 1), (4, 64), (7, 65), (9, 203), (5, 2300)], ids=str)
def test_the_popcount_product_writes_every_count_and_nothing_else(shape, inner, skewed):
    left, right = (
        random_bits(rows, inner, density) for rows, density in zip(shape, (0.05, 0.6), strict=True)
    )
    out = np.full((shape[0] + 2, shape[1]), -1, np.int32)
    product = popcount_product(wr.BitMatrix(right)._words, Runner(2), skewed=skewed)
    product.write(wr.BitMatrix(left)._words, out[1:-1])
    assert np.array_equal(out[1:-1], left.astype(int) @ right.T)
    assert (out[[0, -1]] == -1).all()
