"""Products whose cost follows the ones of a factor (Bansal and Williams, Lemma 2.4). No matrix is empty."""

from functools import partial
from itertools import chain, pairwise

import numpy as np

from wordram._kernels import row_unions
from wordram._kernels.arrays import I32, I64
from wordram._kernels.bit_rows import estimate_ones
from wordram._runtime.ranges import even_cuts, offsets_of
from wordram._runtime.tasks import Runner
from wordram.matrix import _costs
from wordram.matrix._rows import (
    Words,
    column_range,
    counted_rows,
    empty_words,
    narrow_lists,
    row_counts,
    transpose_into,
    transposed,
)
from wordram.matrix._strips import run_tiles

LIST_BYTES = 8 << 20  # allowed for lists of ones, beyond the size of their matrix


def sparse(
    a: Words, b: Words, product: Words, runner: Runner, ones: float | None = None, counts: I64 | None = None
) -> None:
    """A has about that many ones. If its rows are counted, those given as zero are taken to be empty."""
    rows, (inner, width) = len(a), b.shape
    ones = estimate_ones(a) if ones is None else ones
    work = _costs.rows_in_place(rows, inner, width, ones)
    if inner < 2**31 and _costs.rows_in_strips(rows, inner, width, ones) < work:
        counts = counted_rows(a, runner)[0] if counts is None else counts
        in_strips(a, b, product, runner, counts, _costs.strip_words(inner))
    else:
        in_place(a, b, product, runner, work, counts)


def in_place(
    a: Words, b: Words, product: Words, runner: Runner, work: float, counts: I64 | None = None
) -> None:
    task = partial(row_unions.unite_chosen, a, b, product, counts)
    runner.run(task, even_cuts(len(a), work / len(a)), report=True)


def in_strips(a: Words, b: Words, product: Words, runner: Runner, counts: I64, strip_words: int) -> None:
    """List A's ones once, then use them on one strip of B after another, copied so that it stays in cache."""
    starts = offsets_of(counts)
    band_ones = (LIST_BYTES + a.nbytes) // 8  # half the allowance, and a band may overrun it by a row
    cuts = sorted({0, *starts.searchsorted(range(band_ones, starts[-1], band_ones)).tolist(), len(a)})
    with runner.stages(*np.diff(starts[cuts]).tolist()) as stages:
        for (top, bottom), stage in zip(pairwise(cuts), stages, strict=True):
            lists = narrow_lists(a[top:bottom], counts[top:bottom], stage)
            _band_in_strips(*lists, b, product[top:bottom], stage, strip_words)


def _band_in_strips(
    offsets: I64, chosen: I32, b: Words, product: Words, runner: Runner, strip_words: int
) -> None:
    def multiply_tile(strip: int, top: int, bottom: int) -> None:
        first, last = strip * strip_words, min(b.shape[1], (strip + 1) * strip_words)
        copy = b if last - first == b.shape[1] else column_range(b, 64 * first, 64 * last)
        row_unions.unite_listed(offsets, chosen, copy, product[:, first:last], top, bottom)

    work = _costs.strip(len(product), len(b), min(strip_words, b.shape[1]), len(chosen))
    strips = -(-b.shape[1] // strip_words)
    run_tiles(
        multiply_tile, strips, len(product), runner, preparation=_costs.scan(len(b), strip_words), work=work
    )


def sparse_right(a: Words, b: Words, product: Words, runner: Runner, *, strip_words: int = 0) -> None:
    """The same for a sparse B, as (Bᵀ Aᵀ)ᵀ, a block at a time so that no whole transpose is held."""
    inner, block_words = len(b), strip_words or _costs.strip_words(len(b))
    height = 64 * block_words
    firsts = range(0, b.shape[1], block_words)

    def list_blocks(start: int, stop: int) -> list[tuple[I64, I32]]:
        blocks = (b[:, first : first + block_words] for first in firsts[start:stop])
        transposes = (transposed(block, 64 * block.shape[1]) for block in blocks)
        return [narrow_lists(columns, row_counts(columns)) for columns in transposes]

    def multiply_strips(start: int, stop: int) -> None:
        for top in range(start * height, stop * height, height):
            strip = transposed(a[top : top + height], inner)
            for first, (offsets, chosen) in zip(firsts, lists, strict=True):
                columns = empty_words(len(offsets) - 1, 64 * strip.shape[1])
                row_unions.unite_listed(offsets, chosen, strip, columns, 0, len(columns))
                transpose_into(columns, product[top : top + height, first : first + block_words])

    listing = even_cuts(len(firsts), _costs.transposing(inner, block_words))
    lists = list(chain.from_iterable(runner.run(list_blocks, listing)))
    work = _costs.sparse_right(height, inner, b.shape[1], sum(len(chosen) for _, chosen in lists))
    runner.run(multiply_strips, even_cuts(-(-len(a) // height), work), report=True)
