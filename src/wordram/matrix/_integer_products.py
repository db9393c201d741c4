"""Products with an integer in each entry: the number of witnesses, or the first of them."""

from functools import partial
from typing import Any

import numpy as np

from wordram._kernels.arrays import I32
from wordram._kernels.witnesses import find_witnesses
from wordram._runtime.memory import require_memory
from wordram._runtime.progress import Progress
from wordram._runtime.ranges import weighted_cuts
from wordram._runtime.tasks import Runner
from wordram.matrix import _costs
from wordram.matrix._auto import multiply
from wordram.matrix._bitmatrix import BitMatrix, as_factors
from wordram.matrix._counts import count
from wordram.matrix._rows import counted_rows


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
    with runner.stages(1, 3) as (first, second):
        # Knowing the product lets each row stop at its last new witness.
        product = multiply(left._words, right._words, right._columns, first)
        witnesses = np.empty(shape, np.int32)
        work = counted_rows(left._words, runner)[0] * _costs.chosen_row(*right._words.shape) + 2 * shape[1]
        task = partial(find_witnesses, left._words, right._words, product, witnesses)
        second.run(task, weighted_cuts(work.astype(np.int64)), report=True)
    return witnesses


def _checked_factors(a: Any, b: Any, runner: Runner) -> tuple[BitMatrix, BitMatrix]:
    left, right = as_factors(a, b, runner)
    rows, (inner, columns) = len(left), right.shape
    if inner >= 2**31 and rows and columns:
        raise ValueError(f"the inner size must be under 2**31 for an int32 result, not {inner:,}")
    require_memory(4 * rows * columns, f"a {rows:,} x {columns:,} int32 array", "work on blocks of rows of a")
    return left, right
