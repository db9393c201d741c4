"""The public products: Boolean, counting and with witnesses."""

from collections.abc import Callable
from typing import Any

import numpy as np

from wordram._data.bit_rows import Words, empty_words
from wordram._data.door.matrices import axes_of, doubt_alignment
from wordram._native import I32
from wordram._runtime import Progress, Runner, one_of, require_memory
from wordram.matrix._bitmatrix import BitMatrix, as_factors, as_matrix
from wordram.matrix.paper import by_subset_tables, through_bicliques
from wordram.matrix.product import count, first_witnesses, four_russians, multiply, sparse

_WHOLE_PRODUCTS: dict[str, Callable[[Words, Words, Words, Runner], None]] = {
    "four_russians": four_russians,
    "sparse": sparse,
    "biclique": through_bicliques,
}
_METHODS = ("auto", *_WHOLE_PRODUCTS, "subset_tables")


def matmul(
    a: Any,
    b: Any,
    *,
    method: str = "auto",
    mask: Any = None,
    threads: int | None = None,
    progress: Progress = None,
) -> BitMatrix:
    """Multiply Boolean matrices: entry (i, j) is set if some k has both a[i, k] and b[k, j] set.

    Parameters
    ----------
    a, b : anything `BitMatrix` takes
    method : {"auto", "four_russians", "sparse", "biclique", "subset_tables"}
        All give the same result, and ``"auto"`` is the fastest.
    mask : anything `BitMatrix` takes, optional
        The entries wanted; the result is ``(a @ b) & mask``. With ``"auto"`` and ``"subset_tables"``, a
        sparser mask takes less time.
    threads : int, optional
        By default ``WORDRAM_THREADS``, or else the CPUs this process may use.
    progress : bool or callable, optional
        True for a tqdm bar, or a callable ``(done, total)``.

    Examples
    --------
    >>> wr.matmul([[1, 0]], [[0, 1, 1], [1, 0, 0]]).to_numpy()
    array([[False,  True,  True]])
    >>> wr.matmul([[1, 0]], [[0, 1, 1], [1, 0, 0]], mask=[[1, 1, 0]]).to_numpy()
    array([[False,  True, False]])
    """
    one_of("method", method, _METHODS)
    runner = Runner(threads, progress)
    left, right = as_factors(a, b, runner)
    rows, columns = len(left._words), right._columns
    wanted = None if mask is None else _mask_words(mask, (rows, columns), runner)
    if mask is not None:
        doubt_alignment(axes_of(mask)[0], axes_of(a)[0], "the rows of the mask and of the product")
        doubt_alignment(axes_of(mask)[1], axes_of(b)[1], "the columns of the mask and of the product")
    if method == "auto" or not (left._words.size and columns):
        return BitMatrix._wrap(multiply(left._words, right._words, columns, runner, wanted), columns)
    product = empty_words(rows, columns)
    if method == "subset_tables":
        by_subset_tables(left._words, right._words, wanted, columns, product, runner)
    else:
        _WHOLE_PRODUCTS[method](left._words, right._words, product, runner)
        if wanted is not None:
            product &= wanted
    return BitMatrix._wrap(product, columns)


def _mask_words(mask: Any, shape: tuple[int, int], runner: Runner) -> Words:
    matrix = as_matrix(mask, runner)
    if matrix.shape != shape:
        raise ValueError(f"the mask has shape {matrix.shape}, but the product has shape {shape}")
    return matrix._words


def count_matmul(a: Any, b: Any, *, threads: int | None = None, progress: Progress = None) -> I32:
    """Count, for each (i, j), the k with both a[i, k] and b[k, j] set.

    This is the integer product of the factors as zeros and ones, whatever their own dtypes.

    Parameters
    ----------
    a, b : anything `BitMatrix` takes
    threads, progress
        As for `matmul`.

    Examples
    --------
    >>> wr.count_matmul(np.ones((1, 256), np.uint8), np.ones((256, 2), np.uint8))
    array([[256, 256]], dtype=int32)
    """
    runner = Runner(threads, progress)
    left, right = _checked_factors(a, b, runner)
    shape = len(left), right._columns
    if not (left._words.size and right._words.size):
        runner.report_done()
        return np.zeros(shape, np.int32)
    return count(left._words, right._words, right._columns, runner)


def witness_matmul(a: Any, b: Any, *, threads: int | None = None, progress: Progress = None) -> I32:
    """Find, for each (i, j), the smallest k with both a[i, k] and b[k, j] set, or -1 if there is none.

    Parameters
    ----------
    a, b : anything `BitMatrix` takes
    threads, progress
        As for `matmul`.

    Examples
    --------
    >>> wr.witness_matmul([[0, 1, 1]], [[1, 1, 1], [0, 1, 0], [0, 1, 1]])
    array([[-1,  1,  2]], dtype=int32)
    """
    runner = Runner(threads, progress)
    left, right = _checked_factors(a, b, runner)
    shape = len(left), right._columns
    if not (left._words.size and right._words.size):
        runner.report_done()
        return np.full(shape, -1, np.int32)
    return first_witnesses(left._words, right._words, right._columns, runner)


def _checked_factors(a: Any, b: Any, runner: Runner) -> tuple[BitMatrix, BitMatrix]:
    left, right = as_factors(a, b, runner)
    rows, (inner, columns) = len(left), right.shape
    if inner >= 2**31 and rows and columns:
        raise ValueError(f"the inner size must be under 2**31 for an int32 result, not {inner:,}")
    require_memory(4 * rows * columns, f"a {rows:,} x {columns:,} int32 array", "work on blocks of rows of a")
    return left, right
