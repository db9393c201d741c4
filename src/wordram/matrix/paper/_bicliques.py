"""Feder and Motwani's compression (Bansal and Williams, Lemma 2.3), and `_pivots` for what it leaves."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from wordram._data.bit_rows import Words, blank_words, column_range, csr_of, empty_words
from wordram._data.csr import Csr
from wordram._data.input_types import MatrixLike
from wordram._data.mixed.operations import AND_NOT
from wordram._runtime import Progress, Runner, costs, even_cuts, offsets_of, real_number, run_in_order
from wordram.matrix._bitmatrix import BitMatrix, as_matrix
from wordram.matrix._storage import (
    DenseRows,
    Storage,
    can_be_mixed,
    combined,
    from_lists,
    settled,
    transposed,
)
from wordram.matrix.mixed_product import multiply
from wordram.matrix.paper._bicliques_kernel import CliqueStripper
from wordram.matrix.paper._pivots import Bicliques, pivot_bicliques

DEFAULT_DELTA = 0.5
_BATCH_BYTES = 2 << 20
_PROGRESS_STEPS = 200


def biclique_partition(
    a: MatrixLike, *, delta: float = DEFAULT_DELTA, threads: int | None = None, progress: Progress = None
) -> tuple[BitMatrix, BitMatrix, BitMatrix]:
    """Split the ones of a matrix into bicliques and a remainder.

    A biclique is a set of rows and a set of columns that meet only in ones. While the matrix is dense enough
    for its guarantee, Feder and Motwani's method finds them. Then a greedy search takes the bicliques that
    save the most entries, for a time that grows with the number of ones. Bicliques are removed on one thread.

    The results satisfy ``(c @ d) | e == a``. No entry is in two bicliques, or in a biclique and in `e`.

    Parameters
    ----------
    a : BitMatrix or anything that it takes
        The matrix.
    delta : float, default 0.5
        Between 0 and 1. For a matrix of r rows, a biclique has at least ``2 * r**(1 - delta)`` entries. A
        larger value finds more and smaller bicliques, which takes longer.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    c : BitMatrix
        Column k marks the rows of biclique k.
    d : BitMatrix
        Row k marks the columns of biclique k.
    e : BitMatrix
        The ones that are in no biclique, in the shape of `a`.

    Examples
    --------
    >>> wr.biclique_partition(np.ones((100, 50)))
    (<BitMatrix: 100 x 1, 100 set>, <BitMatrix: 1 x 50, 50 set>, <BitMatrix: 100 x 50, 0 set>)
    """
    if not 0 < real_number("delta", delta) < 1:
        raise ValueError(f"delta must be between 0 and 1, not {delta}")
    runner = Runner(threads, progress)
    matrix = as_matrix(a, runner)
    (rows, columns), ones = matrix.shape, matrix.count()
    # Below this density, the counting argument promises bicliques of one column, which save nothing.
    is_dense = ones > 0 and ones >= rows * columns * rows ** (-float(delta) / 2)
    found: list[Bicliques] = []
    rest = matrix._storage
    with runner.stages(2 * is_dense, 1) as (counting, pivoting):
        if is_dense:
            rest = DenseRows(column_range(matrix._words, 0, columns), columns)
            for batch in strip_bicliques(rest.words, columns, float(delta), counting):
                members, shared = map(csr_of, batch)
                found.append(Bicliques(members.lengths, shared.lengths, members.entries, shared.entries))
        if can_be_mixed(rest.shape) and rest.ones:
            found += pivot_bicliques(rest, 2 * rows ** (1 - float(delta)), pivoting)
        else:
            pivoting.report_done()
    return _factors(found, matrix._storage, runner.quiet())


def _factors(
    found: list[Bicliques], whole: Storage, runner: Runner
) -> tuple[BitMatrix, BitMatrix, BitMatrix]:
    """c, d and e, each in its smaller storage."""
    nothing = Bicliques(*[np.empty(0, np.int32)] * 4)
    heights, widths, rows, cols = map(np.concatenate, zip(nothing, *found, strict=True))
    c = transposed(from_lists(Csr(offsets_of(heights), rows), whole.shape[0], runner), runner)
    d = from_lists(Csr(offsets_of(widths), cols), whole.shape[1], runner)
    e = combined(whole, multiply(c, d, runner), AND_NOT)
    c, d, e = (settled(factor, runner, was_sparse=True) for factor in (c, d, e))
    return BitMatrix._of(c), BitMatrix._of(d), BitMatrix._of(e)


def feder_motwani(words: Words, columns: int, runner: Runner) -> tuple[Words, Words, Words]:
    """By that method alone, as bit rows: each biclique's rows, its columns, and the remainder."""
    rest = column_range(words, 0, columns)
    batches = list(strip_bicliques(rest, columns, DEFAULT_DELTA, runner))
    count = sum(len(batch_rows) for batch_rows, _ in batches)
    members, shared = empty_words(count, len(words)), empty_words(count, columns)
    if batches:
        np.concatenate([batch_rows for batch_rows, _ in batches], out=members)
        np.concatenate([batch_columns for _, batch_columns in batches], out=shared)
    return members, shared, rest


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
