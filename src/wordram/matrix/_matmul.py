"""`matmul` and its methods."""

from collections.abc import Callable
from typing import Any

import numpy as np

from wordram._runtime.options import one_of
from wordram._runtime.progress import Progress
from wordram._runtime.tasks import Runner
from wordram.matrix._auto import multiply
from wordram.matrix._bicliques import through_bicliques
from wordram.matrix._bitmatrix import BitMatrix, as_factors, as_matrix
from wordram.matrix._four_russians import four_russians
from wordram.matrix._rows import Words, counted_rows, empty_words, full_row
from wordram.matrix._sparse import sparse
from wordram.matrix._subsets import best_shape, masked

_WHOLE_PRODUCTS: dict[str, Callable[[Words, Words, Words, Runner], None]] = {
    "four_russians": four_russians,
    "sparse": sparse,
    "biclique": through_bicliques,
}
_METHODS = ("auto", *_WHOLE_PRODUCTS, "subset_tables")
_ENTRIES_PER_WORD = 16 * 64  # of subset tables, for each 64 columns of B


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
    if method == "auto" or not (left._words.size and columns):
        return BitMatrix._wrap(multiply(left._words, right._words, columns, runner, wanted), columns)
    product = empty_words(rows, columns)
    if method == "subset_tables":
        _by_subset_tables(left._words, right._words, wanted, columns, product, runner)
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


def _by_subset_tables(
    a: Words, b: Words, mask: Words | None, columns: int, product: Words, runner: Runner
) -> None:
    entries = len(a) * columns if mask is None else counted_rows(mask, runner)[1]
    if mask is None:
        mask = np.broadcast_to(full_row(columns), product.shape)
    # Building an entry costs as much as using it, so there should be no more of them than lookups.
    shape = best_shape(64, min(_ENTRIES_PER_WORD, 64 * entries // columns), entries / (len(a) * columns))
    masked(a, b, mask, columns, product, runner, entries, shape)
