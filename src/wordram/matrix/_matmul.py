"""The public products: Boolean, counting and with witnesses, and powers."""

from collections.abc import Callable
from typing import Any, Literal, TypeAlias, get_args, overload

import numpy as np

from wordram._data.bit_rows import Words, empty_words
from wordram._data.door.foreign import scipy_csr, scipy_sparse
from wordram._data.door.matrices import axes_of, doubt_alignment
from wordram._native import I32
from wordram._runtime import Progress, Runner, flag, one_of, require_memory, whole_number
from wordram.matrix import _storage, mixed_product
from wordram.matrix._bitmatrix import BitMatrix, as_factors, as_matrix
from wordram.matrix._storage import DenseRows, Storage, settled
from wordram.matrix.paper import by_subset_tables, through_bicliques
from wordram.matrix.product import four_russians
from wordram.matrix.relation import Relation, aligned_factors, on_one_axis

_WHOLE_PRODUCTS: dict[str, Callable[[Words, Words, Words, Runner], None]] = {
    "four_russians": four_russians,
    "biclique": through_bicliques,
}
_MOST_STEPS = 1024
Method: TypeAlias = Literal["auto", "four_russians", "sparse", "biclique", "subset_tables"]


@overload
def matmul(
    a: Relation,
    b: Relation,
    *,
    method: str = ...,
    mask: Any = ...,
    threads: int | None = ...,
    progress: Progress = ...,
) -> Relation: ...
@overload
def matmul(
    a: Any, b: Any, *, method: str = ..., mask: Any = ..., threads: int | None = ..., progress: Progress = ...
) -> BitMatrix: ...
def matmul(
    a: Any,
    b: Any,
    *,
    method: str = "auto",
    mask: Any = None,
    threads: int | None = None,
    progress: Progress = None,
) -> BitMatrix | Relation:
    """Multiply Boolean matrices: entry (i, j) is set if some k has both a[i, k] and b[k, j] set.

    Parameters
    ----------
    a, b : anything `BitMatrix` takes, or two of `Relation`
        Relations are matched by label and give a `Relation`; a mask is then one too.
    method : {"auto", "four_russians", "sparse", "biclique", "subset_tables"}
        All give the same result, and ``"auto"`` is the fastest. All but it and ``"sparse"`` need a bit for
        each entry.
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
    one_of("method", method, get_args(Method))
    runner = Runner(threads, progress)
    if isinstance(a, Relation) or isinstance(b, Relation):
        return Relation._of(
            _by_method(method, *aligned_factors(a, b, mask, runner), runner), a._sources, b._targets
        )
    left, right = as_factors(a, b, runner)
    wanted = (
        None
        if mask is None
        else _checked_mask(left if mask is a else mask, (len(left), right._columns), runner)
    )
    if mask is not None:
        doubt_alignment(axes_of(mask)[0], axes_of(a)[0], "the rows of the mask and of the product")
        doubt_alignment(axes_of(mask)[1], axes_of(b)[1], "the columns of the mask and of the product")
    return BitMatrix._of(_by_method(method, left._storage, right._storage, wanted, runner))


def _by_method(method: str, a: Storage, b: Storage, mask: Storage | None, runner: Runner) -> Storage:
    if method in ("auto", "sparse") or 0 in (*a.shape, b.columns):
        return mixed_product.multiply(a, b, runner, mask, by_rows=method == "sparse")
    shapes = [each.shape for each in (a, b, mask) if not isinstance(each, DenseRows | None)]
    nbytes = sum(map(_storage.dense_bytes, [*shapes, (a.shape[0], b.columns)]))
    require_memory(nbytes, f"the bit rows of method={method!r}", "leave method as 'auto'")
    left, right, wanted = a.to_words(runner), b.to_words(runner), mask.to_words(runner) if mask else None
    product = empty_words(len(left), b.columns)
    if method == "subset_tables":
        by_subset_tables(left, right, wanted, b.columns, product, runner)
    else:
        _WHOLE_PRODUCTS[method](left, right, product, runner)
        if wanted is not None:
            product &= wanted
    return settled(DenseRows(product, b.columns), runner)


def _checked_mask(mask: Any, shape: tuple[int, int], runner: Runner) -> Storage:
    matrix = as_matrix(mask, runner)
    if matrix.shape != shape:
        raise ValueError(f"the mask has shape {matrix.shape}, but the product has shape {shape}")
    return matrix._storage


def matrix_power(m: Any, k: int, *, threads: int | None = None, progress: Progress = None) -> Any:
    """Multiply a square matrix by itself: entry (i, j) is set if a walk of exactly k steps leads from i to j.

    Parameters
    ----------
    m : anything `BitMatrix` takes, a `Relation`, or a graph
    k : int
        0 gives the identity. For walks of up to k steps, OR the identity into `m` first.
    threads, progress
        As for `matmul`.

    Returns
    -------
    BitMatrix for a matrix, and otherwise Relation

    Examples
    --------
    >>> wr.matrix_power([[0, 1, 0], [0, 0, 1], [1, 0, 0]], 2).to_numpy().astype(int)
    array([[0, 0, 1],
           [1, 0, 0],
           [0, 1, 0]])
    """
    k, runner = whole_number("k", k, minimum=0), Runner(threads, progress)
    steps = on_one_axis(m, "a power", runner)
    return steps.answer(_power(steps.storage, k, runner))


def _power(base: Storage, k: int, runner: Runner) -> Storage:
    """By the bits of k, from the highest. A sparse base may double an exponent faster step by step."""
    if k <= 1:
        runner.report_done()
        return settled(base, runner) if k else _storage.identity(base.columns)
    result, exponent, digits = base, 1, f"{k:b}"[1:]
    with runner.stages(*[1] * len(digits)) as stages:
        for digit, stage in zip(digits, stages, strict=True):
            steps = int(digit)
            costs = (mixed_product.product_cost(left, result, runner) for left in (base, result))
            if 1 < exponent <= _MOST_STEPS and exponent * next(costs) < next(costs):
                steps += exponent
            else:
                result = mixed_product.multiply(result, result, runner.quiet())
            for _ in range(steps):
                result = mixed_product.multiply(base, result, runner.quiet())
            exponent = 2 * exponent + int(digit)
            stage.report_done()
    return result


def count_matmul(
    a: Any, b: Any, *, sparse: bool = False, threads: int | None = None, progress: Progress = None
) -> Any:
    """Count, for each (i, j), the k with both a[i, k] and b[k, j] set.

    This is the integer product of the factors as zeros and ones, whatever their own dtypes.

    Parameters
    ----------
    a, b : anything `BitMatrix` takes, or two of `Relation`
        For relations, rows follow ``a.sources`` and columns ``b.targets``.
    sparse : bool, default False
        Return a SciPy ``csr_array`` of the counts that are not zero, and not a dense array.
    threads, progress
        As for `matmul`.

    Returns
    -------
    int32 array or csr_array

    Examples
    --------
    >>> wr.count_matmul(np.ones((1, 256), np.uint8), np.ones((256, 2), np.uint8))
    array([[256, 256]], dtype=int32)
    >>> wr.count_matmul([[1, 1], [0, 0]], [[1, 0], [1, 0]], sparse=True).data
    array([2], dtype=int32)
    """
    runner = Runner(threads, progress)
    make_zeros = scipy_sparse("sparse=True").csr_array if flag("sparse", sparse) else np.zeros
    left, right = _checked_factors(
        a, b, runner, None if sparse else "pass sparse=True, or work on blocks of rows of a"
    )
    if 0 in (*left.shape, right.columns):
        runner.report_done()
        return make_zeros((left.shape[0], right.columns), dtype=np.int32)
    if not sparse:
        return mixed_product.count_dense(left, right, runner)
    lists, counts = mixed_product.count_sparse(left, right, runner)
    return scipy_csr(lists, (left.shape[0], right.columns), counts, copy=False)


def witness_matmul(a: Any, b: Any, *, threads: int | None = None, progress: Progress = None) -> I32:
    """Find, for each (i, j), the smallest k with both a[i, k] and b[k, j] set, or -1 if there is none.

    Parameters
    ----------
    a, b : anything `BitMatrix` takes, or two of `Relation`
        As for `count_matmul`. A witness is then a position in ``a.targets``.
    threads, progress
        As for `matmul`.

    Examples
    --------
    >>> wr.witness_matmul([[0, 1, 1]], [[1, 1, 1], [0, 1, 0], [0, 1, 1]])
    array([[-1,  1,  2]], dtype=int32)
    """
    runner = Runner(threads, progress)
    left, right = _checked_factors(a, b, runner, "work on blocks of rows of a")
    if 0 in (*left.shape, right.columns):
        runner.report_done()
        return np.full((left.shape[0], right.columns), -1, np.int32)
    return mixed_product.witnesses(left, right, runner)


def _checked_factors(a: Any, b: Any, runner: Runner, advice: str | None) -> tuple[Storage, Storage]:
    """Given advice, the result is a dense array, which must fit."""
    if isinstance(a, Relation) or isinstance(b, Relation):
        left, right, _ = aligned_factors(a, b, None, runner)
    else:
        left, right = (factor._storage for factor in as_factors(a, b, runner))
    rows, (inner, columns) = left.shape[0], right.shape
    if inner >= 2**31 and rows and columns:
        raise ValueError(f"the inner size must be under 2**31 for an int32 result, not {inner:,}")
    if advice is not None:
        require_memory(4 * rows * columns, f"a {rows:,} x {columns:,} int32 array", advice)
    return left, right
