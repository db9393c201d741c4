"""Products with an integer in each entry: the routes to counts, the choice among them, and witnesses.

No matrix is empty. Costs are in nanoseconds, and `make refit` measures those that depend on the level.
"""

from functools import partial

import numpy as np

from wordram._data.bit_rows import Words, counted_rows, popcount_product, transposed, width_of
from wordram._data.popcount_product import PANEL_COLUMNS, ROWS_PER_TILE
from wordram._native import I32, LEVEL
from wordram._runtime import Runner, costs, even_cuts, weighted_cuts
from wordram.matrix.product import _costs
from wordram.matrix.product import _counts_kernel as kernel
from wordram.matrix.product._auto import multiply
from wordram.matrix.product._witnesses_kernel import find_witnesses

# One word of an entry, in a tile and alone; and one row in a pass over tables.
_TILED_WORD, _LONE_WORD, _TABLE_ROW = {
    "avx512": (0.05, 0.12, 8),
    "avx2": (0.2, 0.4, 11),
    "portable": (0.5, 1.2, 17),
}[LEVEL]
_BUILDING_ROWS = 70  # building a pass's tables costs as much as this many rows
_TABLE_TILE_ROWS = 1024  # their counters share a 512 KB L2 cache with the indices
_BLOCK_ROWS = 128  # share one reading of the panels
_LONGEST_BLOCK = 50e6


def count(a: Words, b: Words, columns: int, runner: Runner) -> I32:
    shape = len(a), len(b), columns
    tiled, lone, tabled = tiles_cost(*shape), dots_cost(*shape), tables_cost(*shape)
    route = (
        count_by_tables if tabled <= min(tiled, lone) else count_by_tiles if tiled < lone else count_by_dots
    )
    return route(a, b, columns, runner)


def count_cost(rows: int, inner: int, columns: int) -> float:
    return min(cost(rows, inner, columns) for cost in (tiles_cost, dots_cost, tables_cost))


def tiles_cost(rows: int, inner: int, columns: int) -> float:
    width, padded = width_of(inner), columns + -columns % PANEL_COLUMNS
    return padded * width * (3 + (rows + 3) * _TILED_WORD) + rows * (2 * width + padded / 4)


def dots_cost(rows: int, inner: int, columns: int) -> float:
    return rows * columns * (2 + width_of(inner) * _LONE_WORD)


def tables_cost(rows: int, inner: int, columns: int) -> float:
    passes, blocks, strips = _table_tiles(rows, inner, columns)
    return _TABLE_ROW * (strips * (passes + 5) * (rows + blocks * _BUILDING_ROWS) + passes * rows)


def _table_tiles(rows: int, inner: int, columns: int) -> tuple[int, int, int]:
    """The numbers of passes, blocks of rows and strips of columns."""
    passes = -(-inner // kernel.INDICES_PER_PASS)
    height = max(1, min(_TABLE_TILE_ROWS, int(_LONGEST_BLOCK / passes / _TABLE_ROW)))
    return passes, -(-rows // height), -(-columns // kernel.STRIP_COLUMNS)


def count_by_tables(a: Words, b: Words, columns: int, runner: Runner) -> I32:
    rows = len(a)
    passes, blocks, strips = _table_tiles(rows, len(b), columns)
    places = np.empty((passes, rows * kernel.TABLES_PER_PASS), np.uint8)
    runner.run(partial(kernel.repack, a, places), even_cuts(rows, costs.READ * places.size / rows))
    counts, work = np.empty((rows, columns), np.int32), tables_cost(rows, len(b), columns) / strips
    task = partial(kernel.count_tile, places, b, counts)
    runner.run_tiles(task, rows, strips, work, height=-(-rows // blocks))
    return counts


def count_by_tiles(a: Words, b: Words, columns: int, runner: Runner) -> I32:
    product = popcount_product(transposed(b, columns, runner), runner)
    counts, work = np.empty((len(a), columns), np.int32), tiles_cost(len(a), len(b), columns)
    height = ROWS_PER_TILE * max(1, min(_BLOCK_ROWS, int(_LONGEST_BLOCK * len(a) / work)) // ROWS_PER_TILE)
    runner.run_tiles(
        lambda top, bottom, _: product.write(a[top:bottom], counts[top:bottom]),
        len(a),
        1,
        work,
        height=height,
    )
    return counts


def count_by_dots(a: Words, b: Words, columns: int, runner: Runner) -> I32:
    counts = np.empty((len(a), columns), np.int32)
    task = partial(kernel.count_dots, a, transposed(b, columns, runner), counts)
    runner.run(task, even_cuts(len(a), dots_cost(1, len(b), columns)), report=True)
    return counts


def first_witnesses(a: Words, b: Words, columns: int, runner: Runner) -> I32:
    with runner.stages(1, 3) as (first, second):
        # Knowing the product lets each row stop at its last new witness.
        product, witnesses = multiply(a, b, columns, first), np.empty((len(a), columns), np.int32)
        work = counted_rows(a, runner)[0] * _costs.chosen_row(*b.shape) + costs.LOOKUP * columns
        task = partial(find_witnesses, a, b, product, witnesses)
        second.run(task, weighted_cuts(work.astype(np.int64)), report=True)
    return witnesses
