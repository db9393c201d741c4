import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wordram as wr
from wordram._data.mixed.rows import MixedRows
from wordram._runtime.tasks import Runner
from wordram.matrix.mixed_product import _integers
from wordram.matrix.mixed_product._wedges import Wedges
from wordram.matrix.product import _counts
from wordram.matrix.product._witnesses_kernel import find_witnesses

from support.oracles import awkward_sides, first_witnesses, half_set_factors, path_counts, random_bits

few_examples = settings(max_examples=50)


def by_wedges(a, b, columns, runner):
    counts = np.zeros((len(a), columns), np.int32)
    Wedges(MixedRows.over(a, len(b)), MixedRows.over(b, columns).compacted()).count(counts, 0, len(a))
    return counts


ROUTES = [_counts.count_by_tiles, _counts.count_by_tables, _counts.count_by_dots, by_wedges]


@few_examples
@given(awkward_sides, awkward_sides, awkward_sides)
def test_awkward_shapes(rows, inner, columns):
    a, b = half_set_factors(rows, inner, columns)
    counts, witnesses = wr.count_matmul(a, b), wr.witness_matmul(a, b)
    assert counts.dtype == witnesses.dtype == np.int32
    assert np.array_equal(counts, path_counts(a, b))
    assert np.array_equal(witnesses, first_witnesses(a, b))


@pytest.mark.parametrize("route", ROUTES)
@few_examples
@given(
    st.sampled_from([1, 3, 4, 5, 131]),
    st.sampled_from([1, 32, 33, 60, 61, 63, 64, 65, 241, 1983, 1985, 4099]),
    st.sampled_from([1, 7, 63, 64, 65, 129, 513]),
    st.sampled_from([(0.02, 0.02), (0.5, 0.1), (0, 1), (0.1, 1), (1, 0.99)]),
)
def test_every_route_to_counts(tiny_ranges, route, rows, inner, columns, densities):
    a, b = random_bits(rows, inner, densities[0]), random_bits(inner, columns, densities[1])
    counts = route(wr.BitMatrix(a)._words, wr.BitMatrix(b)._words, columns, Runner(3))
    assert np.array_equal(counts, path_counts(a, b))


@pytest.mark.parametrize(
    ("route", "shape", "density"),
    [
        ("tiles" if wr.info()["isa"] == "avx512" else "tables", (600, 3000, 500), 0.3),
        ("dots", (900, 3000, 2), 0.3),
        ("wedges", (1500, 3000, 1500), 0.001),
    ],
)
def test_counts_take_the_route_that_suits(monkeypatch, route, shape, density):
    for other in {"tiles", "tables", "dots", "wedges"} - {route}:
        monkeypatch.setattr(
            *(_integers, "Wedges") if other == "wedges" else (_counts, f"count_by_{other}"), None
        )
    a, b = random_bits(*shape[:2], density), random_bits(*shape[1:], density)
    assert np.array_equal(wr.count_matmul(a, b), path_counts(a, b))


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("inner", [256, 65_536])
def test_counts_do_not_overflow(route, inner):
    a, b = np.ones((1, inner), np.uint8), np.ones((inner, 1), np.uint8)
    assert wr.count_matmul(a, b).tolist() == [[inner]]
    assert route(wr.BitMatrix(a)._words, wr.BitMatrix(b)._words, 1, Runner()).tolist() == [[inner]]


@pytest.mark.parametrize(("rows", "inner"), [(2050, 300), (3, 65_520), (3, 131_041)])
def test_tables_in_several_blocks_and_with_full_counters(tiny_ranges, rows, inner):
    a, b = random_bits(rows, inner, 0.9), random_bits(inner, 130, 0.9)
    a[-1] = b[:, ::3] = True
    counts = _counts.count_by_tables(wr.BitMatrix(a)._words, wr.BitMatrix(b)._words, 130, Runner(3))
    assert np.array_equal(counts, path_counts(a, b))


def test_entries_count_once_whatever_their_value():
    assert wr.count_matmul([[5, -2.5]], [[3], [7]]).tolist() == [[2]]


def test_witnesses_in_rows_of_several_spans(tiny_ranges):
    a, b = half_set_factors(9, 300, 8300)
    assert np.array_equal(wr.witness_matmul(a, b, threads=3), first_witnesses(a, b))


@pytest.mark.parametrize("inner", [257, 65_537, 2**24 + 1])
def test_witnesses_in_each_byte(inner):
    ks = np.array([0, 255, inner // 3, inner - 2, inner - 1])
    a, b = np.zeros((1, inner), bool), np.zeros((inner, 6), bool)
    a[0, ks] = b[ks, range(5)] = b[-1, :5] = True
    assert wr.witness_matmul(a, b).tolist() == [[*ks, -1]]


def test_a_row_stops_at_its_last_new_witness():
    a, b = random_bits(50, 3000, 0.5), random_bits(3000, 200, 0.5)
    b[:, 7] = False
    words = [matrix._words for matrix in (wr.BitMatrix(a), wr.BitMatrix(b), wr.matmul(a, b))]
    witnesses = np.empty((50, 200), np.int32)
    looked_at = find_witnesses(*words, witnesses, 0, 50)
    assert looked_at == sum(row[: last + 1].sum() for row, last in zip(a, witnesses.max(axis=1), strict=True))


@pytest.mark.parametrize("function", [wr.count_matmul, wr.witness_matmul])
def test_errors(function):
    with pytest.raises(ValueError, match=r"\(2, 3\) and \(4, 5\)"):
        function(np.ones((2, 3)), np.ones((4, 5)))
    with pytest.raises(
        MemoryError, match=r"1,000,000 x 1,000,000 int32 array would take 4,000.00 GB.*blocks"
    ):
        function(wr.BitMatrix.zeros((10**6, 1)), wr.BitMatrix.zeros((1, 10**6)))
