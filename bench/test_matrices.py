import ctypes
import ctypes.util
from functools import cache, partial

import graphblas as gb
import numpy as np
import pytest
from scipy import sparse

import wordram as wr

from workloads import half_set_factors, unsaturated_factors

gb.ss.config["nthreads"] = 1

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


@each_size
class TestSparse:
    WORKLOAD = "Boolean product, sparse / n = {:,}"

    def test_ours(self, measure, n):
        a, b = map(wr.BitMatrix, half_set_factors(n))
        product = measure(self.WORKLOAD.format(n), "wordram", partial(wr.matmul, a, b, threads=1))
        assert product[:64] == a[:64].to_scipy() @ b.to_scipy()

    def test_scipy(self, measure, n):
        a, b = map(sparse.csr_array, half_set_factors(n))
        assert wr.matmul(a, b) == measure(self.WORKLOAD.format(n), "SciPy", lambda: a @ b)

    @pytest.mark.parametrize("result", ["auto", "bitmap"])
    def test_graphblas(self, measure, n, result):
        a, b = (gb.io.from_scipy_sparse(sparse.csr_array(factor)) for factor in half_set_factors(n))

        def multiply():
            product = gb.Matrix(bool, n, n)
            product.ss.config["sparsity_control"] = result
            product << a.mxm(b, gb.semiring.any_pair[bool])
            return product

        product = measure(self.WORKLOAD.format(n), f"GraphBLAS:{result}", multiply)
        assert wr.matmul(*half_set_factors(n)) == product.to_dense(fill_value=False)


@pytest.mark.parametrize("n", [256, 512, 1024, 2048, 4096])
class TestArrays:
    WORKLOAD = "Boolean product, from and to bool arrays / n = {:,}"

    def test_ours(self, measure, n):
        a, b = factors(n)
        product = measure(self.WORKLOAD.format(n), "wordram", lambda: wr.matmul(a, b, threads=1).to_numpy())
        assert np.array_equal(product[:64], path_counts(n) > 0)

    def test_blas(self, measure, n):
        a, b = factors(n)
        product = measure(
            self.WORKLOAD.format(n), "float32 BLAS", lambda: a.astype(np.float32) @ b.astype(np.float32) > 0
        )
        assert wr.matmul(a, b) == product


@pytest.mark.parametrize("kind", ["dense", "sparse"])
class TestIntegers:
    WORKLOAD = "count_matmul, n = 4,096 / {}"

    def inputs(self, kind):
        return factors(4096) if kind == "dense" else half_set_factors(4096)

    def test_ours(self, measure, kind):
        a, b = map(wr.BitMatrix, self.inputs(kind))
        counts = measure(self.WORKLOAD.format(kind), "wordram", partial(wr.count_matmul, a, b, threads=1))
        assert np.array_equal(counts[:64], np.asarray(a[:64], np.float32) @ np.asarray(b, np.float32))

    def test_witnesses(self, measure, kind):
        a, b = map(wr.BitMatrix, self.inputs(kind))
        call = partial(wr.witness_matmul, a, b, threads=1)
        assert a @ b == (measure(self.WORKLOAD.format(kind), "wordram witness_matmul", call) >= 0)

    def test_blas(self, measure, kind):
        a, b = (factor.astype(np.float32) for factor in self.inputs(kind))
        counts = measure(self.WORKLOAD.format(kind), "float32 BLAS", lambda: a @ b)
        assert np.array_equal(counts, wr.count_matmul(a, b))


# Each is ours on a BitMatrix and its bool array, then NumPy's on that array and its packed bytes.
CONVERSIONS = {
    "pack": (lambda _, dense: wr.BitMatrix(dense), lambda dense, _: np.packbits(dense, 1)),
    "unpack": (lambda matrix, _: matrix.to_numpy(), lambda _, packed: np.unpackbits(packed, 1)),
    "transpose": (lambda matrix, _: matrix.T, lambda dense, _: dense.T.copy()),
    "every third column": (lambda matrix, _: matrix[:, ::3], lambda dense, _: dense[:, ::3].copy()),
}


@pytest.mark.parametrize("name", CONVERSIONS)
class TestConversions:
    WORKLOAD = "BitMatrix, n = 4,096 / {}"

    def answers(self, measure, name, side):
        dense = factors(4096)[0]
        calls = {
            "wordram": partial(CONVERSIONS[name][0], wr.BitMatrix(dense), dense),
            "NumPy": partial(CONVERSIONS[name][1], dense, np.packbits(dense, 1)),
        }
        measure(self.WORKLOAD.format(name), side, calls[side])
        ours, theirs = (call() for call in calls.values())
        return ours.to_packed() if name == "pack" else ours, theirs

    def test_ours(self, measure, name):
        assert np.array_equal(*self.answers(measure, name, "wordram"))

    def test_numpy(self, measure, name):
        assert np.array_equal(*self.answers(measure, name, "NumPy"))
