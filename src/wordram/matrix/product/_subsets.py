"""Choosing and building subset tables, and the masked product on them (Bansal and Williams, Theorem 3.1)."""

from functools import lru_cache
from math import ceil, comb
from typing import NamedTuple

from wordram._data.bit_rows import Words, empty_words, transposed
from wordram._runtime import ONE_THREAD, Runner, even_cuts
from wordram.matrix.product import _costs
from wordram.matrix.product._subsets_kernel import SubsetTables


class TableShape(NamedTuple):
    """The paper's l and kappa."""

    group_size: int
    subset_size: int

    def entries(self, rows: int) -> int:
        """Those stored beside the matrix."""
        if self.subset_size == 1:
            return 0
        return -(-rows // self.group_size) * sum(
            comb(self.group_size, k + 1) for k in range(self.subset_size)
        )

    def lookups(self, density: float) -> float:
        """The entries expected to be read for each row, if a query has each with this chance."""
        size = self.group_size
        chances = (comb(size, t) * density**t * (1 - density) ** (size - t) for t in range(size + 1))
        return sum(chance * ceil(t / self.subset_size) for t, chance in enumerate(chances)) / size


SINGLE_ROWS = TableShape(64, 1)
_PARTIAL = {4: [2], 8: [2, 3, 4], 16: [2, 3, 4], 32: [2, 3], 64: [2]}
# Subsets of over half a group are left out: all subsets take hardly more room.
SHAPES = [
    SINGLE_ROWS,
    *(TableShape(size, size) for size in (2, 4, 8)),
    *(TableShape(size, most) for size, mosts in _PARTIAL.items() for most in mosts),
]
_WORTHWHILE = 1.1  # larger tables must save this factor of lookups


@lru_cache(256)
def best_shape(rows: int, most_entries: int, density: float) -> TableShape:
    """The smallest tables that need about the fewest lookups, among those that fit."""
    lookups = {shape: shape.lookups(density) for shape in SHAPES if shape.entries(rows) <= most_entries}
    fewest = min(lookups.values())
    good = (shape for shape in lookups if lookups[shape] <= _WORTHWHILE * fewest)
    return min(good, key=lambda shape: shape.entries(rows))


def build_tables(rows: Words, shape: TableShape, runner: Runner = ONE_THREAD) -> SubsetTables:
    if shape.subset_size == 1:
        runner.report_done()
        return SubsetTables(rows, rows, *shape)
    entries = empty_words(shape.entries(len(rows)), 64 * rows.shape[1])
    tables = SubsetTables(rows, entries, *shape)
    group_work = 2 * _costs.scan(shape.entries(1), rows.shape[1])
    runner.run(tables.fill, even_cuts(-(-len(rows) // shape.group_size), group_work), report=True)
    return tables


def masked(
    a: Words,
    b: Words,
    mask: Words,
    columns: int,
    product: Words,
    runner: Runner,
    entries: float,
    shape: TableShape = SINGLE_ROWS,
) -> None:
    """Find the entries of the mask, about that many, by testing rows of A against tables of B's columns."""
    growth = 1 + shape.entries(64) / 64
    block_words = _costs.block_words(growth * a.shape[1])
    blocks = -(-b.shape[1] // block_words)

    def multiply_tile(top: int, bottom: int, block: int) -> None:
        words = slice(block * block_words, (block + 1) * block_words)
        count = min(64 * block_words, columns - 64 * words.start)
        tables = build_tables(transposed(b[:, words], count), shape)
        tables.intersecting_rows(mask[:, words], a, product[:, words], top, bottom)

    preparation = growth * _costs.transposing(len(b), min(block_words, b.shape[1]))
    work = _costs.dots(len(a), len(b), b.shape[1], entries) / blocks
    runner.run_tiles(multiply_tile, len(a), blocks, work, preparation=preparation)
