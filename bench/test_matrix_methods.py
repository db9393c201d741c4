"""`method="auto"` beside the named methods, over densities, shapes and masks."""

from functools import lru_cache, partial

import numpy as np
import pytest

import wordram as wr

from workloads import random_matrix, unsaturated_factors


def uniform(rows, inner, columns, left, right=None):
    """Without a density for B, it is the one that leaves the product half set."""
    right = right or min(0.5, 0.693 / inner / left)
    return random_matrix(rows, inner, left, 1), random_matrix(inner, columns, right, 2)


def some_dense_rows(n):
    a, b = unsaturated_factors(n)
    sparse_rows = np.arange(n) % 10 > 0
    a[sparse_rows] &= random_matrix(sparse_rows.sum(), n, 0.01)
    return a, b


FACTORS = {
    **{f"n = {n:,}, dense": partial(unsaturated_factors, n) for n in (16, 128, 1024, 4096)},
    **{f"n = {n:,}, both 2%": partial(uniform, n, n, n, 0.02, 0.02) for n in (128, 1024)},
    **{f"n = 4,096, A {p:.1%}": partial(uniform, 4096, 4096, 4096, p) for p in (0.001, 0.01, 0.03, 0.1, 0.5)},
    "n = 4,096, both 5%": partial(uniform, 4096, 4096, 4096, 0.05, 0.05),
    "n = 4,096, both 50%": partial(uniform, 4096, 4096, 4096, 0.5, 0.5),
    "n = 4,096, a tenth of the rows dense": partial(some_dense_rows, 4096),
    "n = 16,384, 3 in a row": partial(uniform, 16384, 16384, 16384, 0.0002, 0.0002),
    **{
        f"{rows:,} x {inner:,} x {columns:,}, A {p:.0%}": partial(uniform, rows, inner, columns, p)
        for rows, inner, columns in [
            (100_000, 256, 256),
            (20_000, 4096, 4),
            (8, 8192, 8192),
            (4096, 64, 4096),
            (128, 100_000, 128),
        ]
        for p in (0.02, 0.3)
    },
}
SLOW_METHODS = {"biclique": 2 << 20, "subset_tables": 20 << 20}  # entries of A, up to which they are run


@lru_cache(1)
def factors(name):
    a, b = map(wr.BitMatrix, FACTORS[name]())
    return a, b, wr.matmul(a, b, method="four_russians")


@pytest.mark.parametrize("method", ["auto", "four_russians", "sparse", *SLOW_METHODS])
@pytest.mark.parametrize("name", FACTORS)
def test_methods(measure, name, method):
    a, b, expected = factors(name)
    if a.shape[0] * a.shape[1] > SLOW_METHODS.get(method, np.inf):
        pytest.skip("far slower than the others")
    side = "wordram" if method == "auto" else f"wordram {method}"
    call = partial(wr.matmul, a, b, method=method, threads=1)
    assert measure(f"matmul methods / {name}", side, call) == expected


@pytest.mark.parametrize("method", ["auto", "four_russians", "subset_tables"])
@pytest.mark.parametrize("density", [0.0001, 0.001, 0.01, 0.05, 0.5])
def test_masks(measure, density, method):
    a, b, product = factors("n = 4,096, dense")
    mask = wr.BitMatrix(random_matrix(4096, 4096, density))
    side = "wordram" if method == "auto" else f"wordram {method}"
    call = partial(wr.matmul, a, b, method=method, mask=mask, threads=1)
    assert measure(f"Masked product, n = 4,096 / mask {100 * density:g}%", side, call) == product & mask
