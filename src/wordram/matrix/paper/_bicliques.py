"""Feder and Motwani's compression (Bansal and Williams, Lemma 2.3)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wordram._data.bit_rows import Words, blank_words, column_range, empty_words, transposed
from wordram._runtime import Progress, Runner, costs, even_cuts, real_number, run_in_order
from wordram.matrix._bitmatrix import BitMatrix, as_matrix
from wordram.matrix.paper._bicliques_kernel import CliqueStripper

DEFAULT_DELTA = 0.5
_BATCH_BYTES = 2 << 20
_PROGRESS_STEPS = 200


def biclique_partition(
    a: Any, *, delta: float = DEFAULT_DELTA, threads: int | None = None, progress: Progress = None
) -> tuple[BitMatrix, BitMatrix, BitMatrix]:
    """Split a matrix's ones into all-ones submatrices and a remainder, by Feder and Motwani's method.

    Parameters
    ----------
    a : anything `BitMatrix` takes
    delta : float
        Between 0 and 1. For a matrix of r rows, bicliques have at least ``2 * r**(1 - delta)`` entries.
        A larger value finds more and smaller ones, which takes longer.
    threads, progress
        As for `matmul`. The search itself runs on one thread.

    Returns
    -------
    c, d, e : BitMatrix
        ``(c @ d) | e == a``. Column k of `c` and row k of `d` are the rows and columns of biclique k. No
        entry is in two bicliques, or in one and in `e`.

    Examples
    --------
    >>> wr.biclique_partition(np.ones((100, 50)))
    (<BitMatrix: 100 x 1, 100 set>, <BitMatrix: 1 x 50, 50 set>, <BitMatrix: 100 x 50, 0 set>)
    """
    if not 0 < real_number("delta", delta) < 1:
        raise ValueError(f"delta must be between 0 and 1, not {delta}")
    runner = Runner(threads, progress)
    matrix = as_matrix(a, runner)
    rows, columns = matrix.shape
    rest = column_range(matrix._words, 0, columns)
    batches = list(strip_bicliques(rest, columns, float(delta), runner))
    count = sum(len(batch_rows) for batch_rows, _ in batches)
    members, d = empty_words(count, rows), empty_words(count, columns)
    if batches:
        np.concatenate([batch_rows for batch_rows, _ in batches], out=members)
        np.concatenate([batch_columns for _, batch_columns in batches], out=d)
        batches.clear()
    c = transposed(members, rows, runner)
    return BitMatrix._wrap(c, count), BitMatrix._wrap(d, columns), BitMatrix._wrap(rest, columns)


def strip_bicliques(rest: Words, columns: int, delta: float, runner: Runner) -> Iterator[tuple[Words, Words]]:
    """Remove bicliques from `rest`, and yield batches of their rows and columns, a biclique to a row."""
    rows = len(rest)
    if not rest.size or columns >= 2**31:
        runner.report_done()
        return
    stripper = CliqueStripper(rest, columns, rows ** (1 - delta))
    run_in_order(stripper.prepare, even_cuts(rows, costs.LOOKUP * rest.shape[1]))
    ones = stripper.ones
    room = max(1, min(_BATCH_BYTES * 8 // (rows + columns), ones // 4))
    batch, filled = (blank_words(room, rows), blank_words(room, columns)), 0

    def strip(_: int, removed: int) -> Iterator[tuple[Words, Words]]:
        nonlocal batch, filled
        while ones - stripper.ones < removed and not stripper.finished:
            filled = stripper.strip(*batch, filled, room)
            if filled == room:
                yield batch
                batch, filled = (blank_words(room, rows), blank_words(room, columns)), 0

    yield from runner.stream(strip, [ones * step // _PROGRESS_STEPS for step in range(_PROGRESS_STEPS + 1)])
    if filled:
        yield batch[0][:filled], batch[1][:filled]
