"""Boolean products by GraphBLAS and M4RI."""

import ctypes
import ctypes.util
from functools import cache
from typing import Any

import graphblas as gb
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from bench.harness.digests import of_scipy

ANY_PATH = gb.semiring.any_pair[bool]


def to_graphblas(matrix: csr_array) -> Any:
    """Import the pattern alone, which spares GraphBLAS all work on values."""
    rows, columns = matrix.shape
    return gb.Matrix.ss.import_csr(
        nrows=rows,
        ncols=columns,
        indptr=matrix.indptr.astype(np.uint64),
        col_indices=matrix.indices.astype(np.uint64),
        values=np.ones(1, bool),
        is_iso=True,
        sorted_cols=True,
        take_ownership=True,
    )


def to_scipy(matrix: Any) -> csr_array:
    """Take over a GraphBLAS matrix's arrays. Its rows stay unsorted, as those of SciPy's own products do."""
    parts = matrix.ss.export("csr", give_ownership=True)
    indices, offsets = parts["col_indices"].view(np.int64), parts["indptr"].view(np.int64)
    return csr_array((np.ones(len(indices), bool), indices, offsets), (parts["nrows"], parts["ncols"]))


def of_graphblas(matrix: Any, *_: Any) -> Any:
    return of_scipy(to_scipy(matrix))


def graphblas_product(a: Any, b: Any, storage: str = "auto") -> Any:
    product = gb.Matrix(bool, a.nrows, b.ncols)
    product.ss.config["sparsity_control"] = storage
    product << a.mxm(b, ANY_PATH)
    return product


def graphblas_square(matrix: csr_array) -> Any:
    imported = to_graphblas(matrix)
    return graphblas_product(imported, imported)


def graphblas_counts(matrix: csr_array) -> csr_array:
    imported = to_graphblas(matrix)
    parts = (
        imported.mxm(imported, gb.semiring.plus_pair[np.int32]).new().ss.export("csr", give_ownership=True)
    )
    indices, offsets = parts["col_indices"].view(np.int64), parts["indptr"].view(np.int64)
    return csr_array((np.broadcast_to(parts["values"], indices.shape), indices, offsets), matrix.shape)


def graphblas_masked_square(matrix: csr_array) -> Any:
    imported = to_graphblas(matrix)
    product = imported.mxm(imported, ANY_PATH).new(mask=imported.S)
    product.wait()
    return product


@cache
def m4ri() -> ctypes.CDLL:
    name = ctypes.util.find_library("m4ri")
    if name is None:
        raise FileNotFoundError("M4RI is not installed; on Debian, it is the package libm4ri-dev")
    library = ctypes.CDLL(name)
    for function in library.mzd_from_str, library.mzd_init:
        function.restype = ctypes.c_void_p
    return library


def m4ri_matrix(dense: NDArray[np.bool_]) -> ctypes.c_void_p:
    return ctypes.c_void_p(m4ri().mzd_from_str(*dense.shape, (dense + np.uint8(ord("0"))).tobytes()))


def m4ri_operands(factors: tuple[NDArray[np.bool_], NDArray[np.bool_]]) -> tuple[ctypes.c_void_p, ...]:
    """Room for the product, and the two factors."""
    a, b = factors
    return ctypes.c_void_p(m4ri().mzd_init(len(a), b.shape[1])), m4ri_matrix(a), m4ri_matrix(b)


def m4ri_product(operands: tuple[ctypes.c_void_p, ...]) -> ctypes.c_void_p:
    m4ri().mzd_mul(*operands, 0)
    return operands[0]


def m4ri_starts_with(matrix: ctypes.c_void_p, rows: NDArray[np.bool_]) -> bool:
    first_rows = ctypes.c_void_p(m4ri().mzd_init(*rows.shape))
    m4ri().mzd_submatrix(first_rows, matrix, 0, 0, *rows.shape)
    return bool(m4ri().mzd_equal(first_rows, m4ri_matrix(rows)))
