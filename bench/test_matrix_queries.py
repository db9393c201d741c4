"""`MatrixIndex` against plain packed matrix-vector products. Every side takes and gives `bool` arrays."""

import ctypes
from functools import lru_cache

import numpy as np
import pytest

import wordram as wr

from workloads import random_matrix

QUERIES = 100
each_case = pytest.mark.parametrize(
    ("n", "density"), [(n, density) for n in (4096, 16384) for density in (0.5, 0.02)], scope="module"
)


@lru_cache(1)
def case(n, density):
    """A matrix whose products with vectors of this density are half set, the vectors, and the products."""
    a, vectors = wr.BitMatrix(random_matrix(n, n, 0.693 / n / density)), random_matrix(QUERIES, n, density)
    return a, vectors, (a.to_scipy() @ vectors.T).T


def check(measure, n, density, side, matvec):
    _, vectors, expected = case(n, density)
    workload = f"MatrixIndex, {QUERIES} matvec calls / n = {n:,}, vectors {density:.0%}"
    assert np.array_equal(measure(workload, side, lambda: matvec(vectors)), expected)


def one_by_one(matvec):
    return lambda vectors: [matvec(vector) for vector in vectors]


def packed(vector):
    return np.packbits(vector, bitorder="little").view(np.uint64)


@each_case
def test_ours(measure, n, density):
    check(
        measure,
        n,
        density,
        "wordram",
        one_by_one(wr.MatrixIndex(case(n, density)[0], density=density).matvec),
    )


@each_case
def test_without_tables(measure, n, density):
    check(
        measure,
        n,
        density,
        "wordram no tables",
        one_by_one(wr.MatrixIndex(case(n, density)[0], memory=0).matvec),
    )


@each_case
def test_batch(measure, n, density):
    index = wr.MatrixIndex(case(n, density)[0], memory=0)
    check(measure, n, density, "wordram batch", lambda vectors: index.matvec_many(vectors, threads=1))


@each_case
def test_numpy(measure, n, density):
    rows = case(n, density)[0].to_packed(bitorder="little").view(np.uint64)
    check(
        measure, n, density, "NumPy on words", one_by_one(lambda vector: (rows & packed(vector)).any(axis=1))
    )


@each_case
def test_compiled(measure, compiled, n, density):
    rows = case(n, density)[0].to_packed(bitorder="little").view(np.uint64)
    function = compiled("matvec.c", "-march=native").matvec
    function.argtypes = [ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p]
    address = rows.ctypes.data

    def matvec(vector):
        words, out = packed(vector), np.empty(n, bool)
        function(address, *rows.shape, words.ctypes.data, out.ctypes.data)
        return out

    check(measure, n, density, "compiled loop", one_by_one(matvec))
