"""Other libraries' objects: recognizing them without importing the library, and converting SciPy's."""

import sys
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._data.csr import Csr
from wordram._native import I64


def is_instance(data: Any, module: str, *names: str) -> bool:
    loaded = sys.modules.get(module)
    for name in names if loaded is not None else ():  # noqa: SIM110 (a generator is slower)
        if isinstance(data, getattr(loaded, name, ())):
            return True
    return False


def is_sparse(data: Any) -> bool:
    return is_instance(data, "scipy.sparse", "sparray", "spmatrix")


def is_series(data: Any) -> bool:
    return is_instance(data, "pandas", "Series")


def is_pandas_column(data: Any) -> bool:
    return is_instance(data, "pandas", "Series", "Index") or is_instance(
        data, "pandas.api.extensions", "ExtensionArray"
    )


def is_bitarray(data: Any) -> bool:
    return is_instance(data, "bitarray", "bitarray")


def bitarray_bits(bits: Any) -> NDArray[np.bool_]:
    return np.frombuffer(bits.unpack(), bool)


def is_numeric_frame(data: Any) -> bool:
    """Whether it is a pandas frame whose columns are all NumPy's numbers or bools."""
    return is_instance(data, "pandas", "DataFrame") and all(
        isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in set(data.dtypes)
    )


def is_arrow(data: Any) -> bool:
    return hasattr(type(data), "__arrow_c_stream__") or hasattr(type(data), "__arrow_c_array__")


def is_array(data: Any) -> bool:
    """Whether it says itself what array it is. A bare buffer does not: its bytes may be packed bits."""
    return hasattr(data, "__array__") and not isinstance(data, np.generic)


def matrix_shape(matrix: Any) -> tuple[int, int]:
    if matrix.ndim != 2:
        raise ValueError(f"a matrix must be two-dimensional, not of shape {matrix.shape}")
    return matrix.shape[0], matrix.shape[1]


def stored_values(matrix: Any) -> NDArray[Any]:
    """Those of a SciPy matrix, in any order and perhaps with zeros."""
    return np.asarray((matrix if matrix.format in ("csr", "csc", "coo") else matrix.tocoo()).data)


def stores_only_ones(matrix: Any) -> bool:
    """Whether a SciPy matrix is a plain list of its entries: no value is zero, and no repeats could cancel.

    The coordinates of one that lists them are checked too. Compressed ones are left to the caller.
    """
    if matrix.format not in ("csr", "csc", "coo") or matrix.dtype.kind not in "biuf":
        return False
    if matrix.format != "coo":
        if len(matrix.indptr) != matrix.shape[matrix.format == "csc"] + 1:
            return False
    elif matrix.nnz and not all(
        0 <= side.min() <= side.max() < size
        for side, size in zip((matrix.row, matrix.col), matrix.shape, strict=True)
    ):
        return False
    values = matrix.data
    return not len(values) or bool(values.all() if values.dtype == bool else values.min() > 0)


def sparse_rows(matrix: Any) -> Csr:
    """The columns of a SciPy matrix's non-zero entries, unpadded, and perhaps in the matrix's own array."""
    shape = matrix_shape(matrix)
    if not (matrix.format == "csr" and matrix.has_canonical_format):
        _require_working_scipy()
        stored = matrix.tocoo()
        # Repeats add up, but those of a small integer type must not wrap around to zero.
        values = stored.data != 0 if stored.dtype.kind in "iu" and (stored.data >= 0).all() else stored.data
        matrix = sys.modules["scipy.sparse"].csr_array((values, (stored.row, stored.col)), shape=shape)
    if not matrix.data.all():
        _require_working_scipy()
        matrix = matrix.copy()
        matrix.eliminate_zeros()
    columns = np.ascontiguousarray(matrix.indices[: matrix.nnz])
    if len(columns) and not 0 <= columns.min() <= columns.max() < shape[1]:  # SciPy does not check this
        raise ValueError(f"the sparse matrix has column indices outside its shape, {shape}")
    return Csr(matrix.indptr.astype(np.int64), columns)


def _require_working_scipy() -> None:
    """SciPy is optional, so pip does not hold users to our floor."""
    if sys.modules["scipy"].__version__ == "1.13.0":
        raise ImportError(
            "with NumPy 2, SciPy 1.13.0 fails to add repeats and drop zeros: install 1.13.1 or later"
        )


def sparse_entries(matrix: Any) -> tuple[I64, I64]:
    """The rows and columns of a SciPy matrix's non-zero entries, row by row."""
    lists = sparse_rows(matrix)
    return lists.owners(np.int64), lists.values.astype(np.int64)


def scipy_sparse(call: str) -> Any:
    try:
        return import_module("scipy.sparse")
    except ImportError as error:
        raise ImportError(f"{call} needs SciPy: install scipy") from error


def scipy_csr(
    lists: Csr, shape: tuple[int, int], values: NDArray[Any] | None = None, *, copy: bool = True
) -> Any:
    """A `csr_array` of these compact, ascending lists; Boolean unless it is given values."""
    offsets, columns = lists.offsets, lists.entries
    index = np.int32 if max(len(columns), *shape) < 2**31 else np.int64
    values = np.ones(len(columns), bool) if values is None else values
    parts = values, columns.astype(index, copy=copy), offsets.astype(index, copy=copy)
    matrix = scipy_sparse("to_scipy").csr_array(parts, shape=shape)
    matrix.has_canonical_format = True
    return matrix
