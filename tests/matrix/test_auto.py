"""Each kind of input takes the route meant for it, and that route is exact."""

import numpy as np
import pytest

import wordram as wr
from wordram._runtime.tasks import Runner
from wordram.matrix.product import _auto

from support.oracles import random_bits


def two_classes(rows, inner, columns):
    """Dense factors whose product is half set."""
    a, b = random_bits(rows, inner, 0.5), random_bits(inner, columns, 0.5)
    a[::2, ::2] = a[1::2, 1::2] = b[::2, ::2] = b[1::2, 1::2] = False
    return a, b


def some_dense_rows():
    a, b = two_classes(6000, 2048, 4096)
    a[np.arange(6000) % 7 > 0] &= random_bits(1, 2048, 0.002)
    return a, b


def filling_rows():
    """Most rows fill at once, but one column is empty, and some rows fill late or never."""
    a, b = random_bits(2500, 4000, 0.5), random_bits(4000, 1500, 0.5)
    b[:, 700] = False
    a[5::100, :3900] = False
    a[6::100, 3:] = False
    return a, b


INPUTS = {
    "sparse": lambda: (random_bits(2000, 2000, 0.003), random_bits(2000, 2000, 0.1)),
    "four_russians": lambda: two_classes(1500, 1500, 1500),
    "sparse_right": lambda: (random_bits(2000, 2000, 0.4), random_bits(2000, 2000, 0.001)),
    "dots": lambda: (random_bits(3000, 9000, 0.05), random_bits(9000, 2, 0.002)),
    "by_weight": some_dense_rows,
    "stopping_early": filling_rows,
}


@pytest.mark.parametrize("route", INPUTS)
def test_routes(route, monkeypatch):
    monkeypatch.setattr(_auto, "_COPY_BYTES", 1)  # several bands of copied rows
    a, b = map(wr.BitMatrix, INPUTS[route]())
    assert _auto.plan(a._words, b._words, b.shape[1], Runner(1)).route == route
    product = wr.matmul(a, b, threads=2)
    assert product == wr.matmul(a, b, method="four_russians")
    assert 0 < product.count() < product.shape[0] * product.shape[1]


def test_full_rows_use_few_of_the_inner_indices(monkeypatch):
    work = []

    def counting(route):
        def count(a, b, *arguments, **options):
            work.append(len(a) * len(b))
            route(a, b, *arguments, **options)

        return count

    monkeypatch.setattr(_auto, "four_russians", counting(_auto.four_russians))
    monkeypatch.setattr(_auto._sparse, "sparse", counting(_auto._sparse.sparse))
    a, b = filling_rows()
    wr.matmul(a, b)
    assert 0 < sum(work) < a.size / 10


@pytest.mark.parametrize(
    ("route", "rows", "density"), [("dots", 2000, 0.002), ("some_rows", 300, 0.9), ("whole", 2000, 0.9)]
)
def test_masked_routes(route, rows, density):
    a, b = map(wr.BitMatrix, two_classes(2000, 2000, 2000))
    wanted = random_bits(2000, 2000, density)
    wanted[rows:] = False
    mask = wr.BitMatrix(wanted)
    assert _auto.plan_masked(a._words, b._words, 2000, mask._words, Runner(1)).route == route
    assert wr.matmul(a, b, mask=mask) == wr.matmul(a, b, method="four_russians") & mask
