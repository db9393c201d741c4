"""The public products: Boolean, counting and with witnesses, and powers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal, TypeAlias, cast, get_args, overload

import numpy as np

from wordram._data.bit_rows import Words, empty_words
from wordram._data.door.foreign import scipy_csr, scipy_sparse
from wordram._data.door.matrices import axes_of, doubt_alignment
from wordram._data.input_types import MatrixLike
from wordram._native import I32
from wordram._runtime import Progress, Runner, flag, one_of, require_memory, whole_number
from wordram.matrix import _storage, mixed_product
from wordram.matrix._bitmatrix import BitMatrix, as_factors, as_matrix
from wordram.matrix._storage import DenseRows, Storage, settled
from wordram.matrix.paper import by_subset_tables, through_bicliques
from wordram.matrix.product import four_russians
from wordram.matrix.relation import LabelledLike, Relation, aligned_factors, on_one_axis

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
    method: Method | str = ...,
    mask: Relation | None = ...,
    threads: int | None = ...,
    progress: Progress = ...,
) -> Relation: ...
@overload
def matmul(
    a: MatrixLike,
    b: MatrixLike,
    *,
    method: Method | str = ...,
    mask: MatrixLike | None = ...,
    threads: int | None = ...,
    progress: Progress = ...,
) -> BitMatrix: ...
def matmul(
    a: MatrixLike | Relation,
    b: MatrixLike | Relation,
    *,
    method: Method | str = "auto",
    mask: MatrixLike | Relation | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> BitMatrix | Relation:
    """Multiply two Boolean matrices.

    Entry (i, j) of the product is set if some k has both ``a[i, k]`` and ``b[k, j]`` set. This is ``a @ b``,
    with options.

    Parameters
    ----------
    a, b : BitMatrix, anything that it takes, or Relation
        The factors, of shapes (m, n) and (n, p). If one is a `Relation`, both must be. The targets of `a` are
        then matched with the sources of `b` by label.
    method : {"auto", "four_russians", "sparse", "biclique", "subset_tables"}, default "auto"
        All give the same result. Those other than "auto" and "sparse" need a bit for each entry.

        - "auto" chooses the cheapest way for these factors, and is the fastest.
        - "four_russians" looks up combinations of the rows of `b` in tables, and suits dense factors.
        - "sparse" combines one row of `b` for each set entry of `a`, and suits a sparse `a`.
        - "biclique" first splits `a` into blocks of ones. It is there to study.
        - "subset_tables" answers each wanted entry from tables. It is there to study.
    mask : BitMatrix, anything that it takes, or Relation, optional
        The entries wanted, so that the result is ``(a @ b) & mask``. With "auto" and "subset_tables", a
        sparser mask takes less time. If the factors are relations, the mask must be one too.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    BitMatrix or Relation
        The product, of shape (m, p). Two relations give a `Relation` from ``a.sources`` to ``b.targets``.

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
            _by_method(method, *aligned_factors(a, b, mask, runner), runner),
            cast(Relation, a)._sources,
            cast(Relation, b)._targets,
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


@overload
def matrix_power(
    m: LabelledLike, k: int, *, threads: int | None = ..., progress: Progress = ...
) -> Relation: ...
@overload
def matrix_power(
    m: MatrixLike, k: int, *, threads: int | None = ..., progress: Progress = ...
) -> BitMatrix: ...
def matrix_power(
    m: MatrixLike | LabelledLike, k: int, *, threads: int | None = None, progress: Progress = None
) -> BitMatrix | Relation:
    """Raise a square Boolean matrix to a power.

    Entry (i, j) of the result is set if a walk of exactly `k` steps leads from i to j. For walks of up to `k`
    steps, pass ``m | BitMatrix.identity(len(m))``.

    Parameters
    ----------
    m : BitMatrix, anything that it takes, Relation, or graph
        The single steps, as for `transitive_closure`.
    k : int
        The number of steps. 0 gives the identity.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    BitMatrix or Relation
        A matrix gives a `BitMatrix`. A relation or a graph gives a `Relation`, whose `sources` and `targets`
        both have every label.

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


@overload
def count_matmul(
    a: MatrixLike | Relation,
    b: MatrixLike | Relation,
    *,
    sparse: Literal[False] = ...,
    threads: int | None = ...,
    progress: Progress = ...,
) -> I32: ...
@overload
def count_matmul(
    a: MatrixLike | Relation,
    b: MatrixLike | Relation,
    *,
    sparse: bool,
    threads: int | None = ...,
    progress: Progress = ...,
) -> Any: ...
def count_matmul(
    a: MatrixLike | Relation,
    b: MatrixLike | Relation,
    *,
    sparse: bool = False,
    threads: int | None = None,
    progress: Progress = None,
) -> Any:
    """Multiply two Boolean matrices as matrices of zeros and ones, and return the counts.

    Entry (i, j) is the number of k that have both ``a[i, k]`` and ``b[k, j]`` set. Any value of a factor that
    is not zero counts as 1.

    Parameters
    ----------
    a, b : BitMatrix, anything that it takes, or Relation
        The factors, of shapes (m, n) and (n, p). If one is a `Relation`, both must be. The targets of `a` are
        then matched with the sources of `b` by label.
    sparse : bool, default False
        Return a SciPy sparse array, which holds only the counts that are not zero.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray or scipy.sparse.csr_array, of int32 and shape (m, p)
        The counts. For relations, the rows follow ``a.sources`` and the columns follow ``b.targets``.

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


def witness_matmul(
    a: MatrixLike | Relation,
    b: MatrixLike | Relation,
    *,
    threads: int | None = None,
    progress: Progress = None,
) -> I32:
    """Multiply two Boolean matrices, and return a witness for each entry of the product.

    A witness of entry (i, j) is a k that has both ``a[i, k]`` and ``b[k, j]`` set, such as the middle vertex
    of a path of two steps.

    Parameters
    ----------
    a, b : BitMatrix, anything that it takes, or Relation
        The factors, of shapes (m, n) and (n, p). If one is a `Relation`, both must be. The targets of `a` are
        then matched with the sources of `b` by label.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray of int32, shape (m, p)
        The smallest witness of each entry, or -1 if it has none. For relations, the rows follow
        ``a.sources``, the columns follow ``b.targets``, and a witness is a position in ``a.targets``.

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
