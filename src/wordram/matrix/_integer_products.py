"""Products with an integer in each entry: the number of witnesses, or the first of them."""

from functools import partial
from typing import Any

import numpy as np

from wordram._kernels import LEVEL, count_product
from wordram._kernels.arrays import I32, I64
from wordram._kernels.count_product import PANEL_COLUMNS
from wordram._kernels.witnesses import find_witnesses
from wordram._runtime.memory import require_memory
from wordram._runtime.progress import Progress
from wordram._runtime.ranges import even_cuts, weighted_cuts
from wordram._runtime.tasks import Runner
from wordram.matrix import _costs
from wordram.matrix._auto import multiply
from wordram.matrix._bitmatrix import BitMatrix, as_factors
from wordram.matrix._rows import Words, blank_words, counted_rows, narrow_lists, transposed

# Nanoseconds for one word of an entry, in a tile and alone, and for one path.
_TILED_WORD = {"avx512": 0.05, "avx2": 0.2, "portable": 0.5}[LEVEL]
_LONE_WORD = {"avx512": 0.12, "avx2": 0.4, "portable": 1.2}[LEVEL]
_PATH = 1.2
_WORTH_COUNTING = 200_000  # nanoseconds of tiles, above which the factors' ones are counted
_BLOCK_ROWS = 128  # share one reading of the panels
_LONGEST_BLOCK = 50e6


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
    return _count(left._words, right._words, right._columns, runner)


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


def _count(a: Words, b: Words, columns: int, runner: Runner) -> I32:
    rows, width = a.shape
    padded = -(-columns // PANEL_COLUMNS) * PANEL_COLUMNS
    tiled = padded * width * (3 + (rows + 3) * _TILED_WORD) + rows * (2 * width + padded / 4)
    lone = rows * columns * (2 + width * _LONE_WORD)
    if min(tiled, lone) > _WORTH_COUNTING and columns < 2**31:
        (left, left_ones), (right, right_ones) = counted_rows(a, runner), counted_rows(b, runner)
        steps = left_ones * (8 + right_ones / len(b)) + 2 * right_ones
        if steps * _PATH < min(tiled, lone) and right_ones <= b.size + rows * columns:
            # Each row of B is followed once for each one in its column of A.
            uses = counted_rows(transposed(a, len(b), runner), runner)[0]
            paths = float(uses.astype(float) @ right)
            if paths * _PATH < min(tiled, lone):
                return count_by_paths(a, b, columns, runner, left * (1 + paths / max(left_ones, 1)), right)
    return (count_by_tiles if tiled < lone else count_by_dots)(a, b, columns, runner)


def count_by_tiles(a: Words, b: Words, columns: int, runner: Runner) -> I32:
    rows, width = a.shape
    count = -(-columns // PANEL_COLUMNS)
    panels, terms = blank_words(count, 64 * width * PANEL_COLUMNS), np.zeros(count * PANEL_COLUMNS, np.uint32)
    repack = partial(count_product.pack_panels, transposed(b, columns, runner), panels, terms)
    runner.run(repack, even_cuts(count, 2 * panels.shape[1]))
    del repack
    counts = np.empty((rows, columns), np.int32)
    row_work = panels.size * _TILED_WORD + columns + 2 * width
    height = 4 * max(1, min(_BLOCK_ROWS, int(_LONGEST_BLOCK / row_work)) // 4)

    def count_blocks(start: int, stop: int) -> None:
        for top in range(start * height, stop * height, height):
            count_product.count_panels(a[top : top + height], panels, terms, counts[top : top + height])

    runner.run(count_blocks, even_cuts(-(-rows // height), min(rows, height) * row_work), report=True)
    return counts


def count_by_dots(a: Words, b: Words, columns: int, runner: Runner) -> I32:
    counts = np.empty((len(a), columns), np.int32)
    task = partial(count_product.count_dots, a, transposed(b, columns, runner), counts)
    runner.run(task, even_cuts(len(a), columns * (2 + a.shape[1] * _LONE_WORD)), report=True)
    return counts


def count_by_paths(a: Words, b: Words, columns: int, runner: Runner, paths: Any, right_counts: I64) -> I32:
    """`paths` estimates those from each row."""
    counts = np.zeros((len(a), columns), np.int32)
    task = partial(count_product.count_paths, a, *narrow_lists(b, right_counts, runner), counts)
    runner.run(task, weighted_cuts(paths.astype(np.int64) + columns // 2 + a.shape[1], _PATH), report=True)
    return counts
