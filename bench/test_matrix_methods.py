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


def sides(methods, a, b, mask=None):
    call = partial(wr.matmul, a, b, mask=mask, threads=1)
    return {"wordram": call} | {f"wordram {method}": partial(call, method=method) for method in methods}


@pytest.mark.parametrize("name", FACTORS)
def test_methods(race, name):
    a, b, expected = factors(name)
    slow = [method for method, entries in SLOW_METHODS.items() if a.shape[0] * a.shape[1] <= entries]
    products = race(f"matmul methods / {name}", sides(["four_russians", "sparse", *slow], a, b))
    assert all(product == expected for product in products.values())


@pytest.mark.parametrize("density", [0.0001, 0.001, 0.01, 0.05, 0.5])
def test_masks(race, density):
    a, b, whole = factors("n = 4,096, dense")
    mask = wr.BitMatrix(random_matrix(4096, 4096, density))
    workload = f"Masked product, n = 4,096 / mask {100 * density:g}%"
    products = race(workload, sides(["four_russians", "subset_tables"], a, b, mask))
    assert all(product == whole & mask for product in products.values())
