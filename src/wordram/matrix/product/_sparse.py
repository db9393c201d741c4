"""Products whose cost follows the ones of a factor (Bansal and Williams, Lemma 2.4). No matrix is empty."""

from functools import partial
from itertools import chain, pairwise

import numpy as np

from wordram._data.bit_rows import (
    Words,
    column_range,
    counted_rows,
    empty_words,
    narrow_lists,
    row_counts,
    transpose_into,
    transposed,
)
from wordram._data.bit_rows_kernel import estimate_ones
from wordram._data.csr import Csr
from wordram._native import I64
from wordram._runtime import Runner, even_cuts, offsets_of
from wordram.matrix.product import _costs, _sparse_kernel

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
    task = partial(_sparse_kernel.unite_chosen, a, b, product, counts)
    runner.run(task, even_cuts(len(a), work / len(a)), report=True)


def in_strips(a: Words, b: Words, product: Words, runner: Runner, counts: I64, strip_words: int) -> None:
    """List A's ones once, then use them on one strip of B after another, copied so that it stays in cache."""
    starts = offsets_of(counts)
    band_ones = (LIST_BYTES + a.nbytes) // 8  # half the allowance, and a band may overrun it by a row
    cuts = sorted({0, *starts.searchsorted(range(band_ones, starts[-1], band_ones)).tolist(), len(a)})
    with runner.stages(*np.diff(starts[cuts]).tolist()) as stages:
        for (top, bottom), stage in zip(pairwise(cuts), stages, strict=True):
            lists = narrow_lists(a[top:bottom], counts[top:bottom], stage)
            _band_in_strips(lists, b, product[top:bottom], stage, strip_words)


def from_lists(lists: Csr, b: Words, product: Words, runner: Runner) -> None:
    """Write the product where A comes as compact lists."""
    _band_in_strips(lists, b, product, runner, _costs.strip_words(len(b)))


def listed_cost(rows: int, inner: int, width: int, ones: int) -> float:
    return 2 * _costs.scan(inner, width) + _costs.all_strips(rows, inner, width, ones) + rows + ones / 2


def _band_in_strips(lists: Csr, b: Words, product: Words, runner: Runner, strip_words: int) -> None:
    def multiply_tile(top: int, bottom: int, strip: int) -> None:
        first, last = strip * strip_words, min(b.shape[1], (strip + 1) * strip_words)
        copy = b if last - first == b.shape[1] else column_range(b, 64 * first, 64 * last)
        _sparse_kernel.unite_listed(lists.offsets, lists.values, copy, product[:, first:last], top, bottom)

    work = _costs.strip(len(product), len(b), min(strip_words, b.shape[1]), len(lists.values))
    strips = -(-b.shape[1] // strip_words)
    runner.run_tiles(multiply_tile, len(product), strips, work, preparation=_costs.scan(len(b), strip_words))


def sparse_right(a: Words, b: Words, product: Words, runner: Runner, *, strip_words: int = 0) -> None:
    """Write the product with a sparse B as (Bᵀ Aᵀ)ᵀ, a block at a time so that no whole transpose is held."""
    inner, block_words = len(b), strip_words or _costs.strip_words(len(b))
    height = 64 * block_words
    firsts = range(0, b.shape[1], block_words)

    def list_blocks(start: int, stop: int) -> list[Csr]:
        blocks = (b[:, first : first + block_words] for first in firsts[start:stop])
        transposes = (transposed(block, 64 * block.shape[1]) for block in blocks)
        return [narrow_lists(columns, row_counts(columns)) for columns in transposes]

    def multiply_block(top: int, bottom: int, _: int) -> None:
        strip = transposed(a[top:bottom], inner)
        for first, chosen in zip(firsts, lists, strict=True):
            columns = empty_words(chosen.count, 64 * strip.shape[1])
            _sparse_kernel.unite_listed(chosen.offsets, chosen.values, strip, columns, 0, len(columns))
            transpose_into(columns, product[top:bottom, first : first + block_words])

    listing = even_cuts(len(firsts), _costs.transposing(inner, block_words))
    lists = list(chain.from_iterable(runner.run(list_blocks, listing)))
    work = _costs.sparse_right(height, inner, b.shape[1], sum(len(each.values) for each in lists))
    runner.run_tiles(multiply_block, len(a), 1, work * -(-len(a) // height), height=height)
