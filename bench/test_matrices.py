import ctypes
import ctypes.util
from functools import cache, partial

import numpy as np
import pytest

import wordram as wr

from workloads import unsaturated_factors

WORKLOAD = "Boolean product, dense / n = {:,}"
each_size = pytest.mark.parametrize("n", [4096, 8192], scope="module")


@cache
def factors(n):
    return unsaturated_factors(n)


@cache
def path_counts(n):
    """The first rows of the integer product, to check every side against."""
    a, b = factors(n)
    return (a[:64].astype(np.float32) @ b.astype(np.float32)).astype(np.int64)


@each_size
def test_ours(measure, n):
    a, b = map(wr.BitMatrix, factors(n))
    product = measure(WORKLOAD.format(n), "wordram", partial(wr.matmul, a, b, threads=1))
    assert np.array_equal(product.to_numpy()[:64], path_counts(n) > 0)


@each_size
def test_blas(measure, n):
    a, b = (factor.astype(np.float32) for factor in factors(n))
    product = measure(WORKLOAD.format(n), "float32 BLAS", lambda: a @ b)
    assert wr.matmul(*factors(n)) == product


@each_size
def test_m4ri(measure, n):
    """M4RI multiplies over GF(2): another product, but the same work."""
    name = ctypes.util.find_library("m4ri")
    if name is None:
        pytest.skip("M4RI is not installed")
    m4ri = ctypes.CDLL(name)
    for function in (m4ri.mzd_from_str, m4ri.mzd_init, m4ri.mzd_mul):
        function.restype = ctypes.c_void_p

    def matrix(dense):
        return ctypes.c_void_p(m4ri.mzd_from_str(*dense.shape, (dense + np.uint8(ord("0"))).tobytes()))

    a, b = map(matrix, factors(n))
    product = ctypes.c_void_p(m4ri.mzd_init(n, n))
    measure(WORKLOAD.format(n), "M4RI", partial(m4ri.mzd_mul, product, a, b, 0))
    first_rows = ctypes.c_void_p(m4ri.mzd_init(64, n))
    m4ri.mzd_submatrix(first_rows, product, 0, 0, 64, n)
    assert m4ri.mzd_equal(first_rows, matrix(path_counts(n) % 2 == 1))
