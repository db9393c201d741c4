"""The routes to an integer product, and the choice among them. No matrix is empty."""

from functools import partial
from typing import Any

import numpy as np

from wordram._kernels import LEVEL, count_product, count_tables
from wordram._kernels.arrays import I32, I64
from wordram._kernels.count_product import PANEL_COLUMNS
from wordram._kernels.count_tables import INDICES_PER_PASS, STRIP_COLUMNS, TABLES_PER_PASS
from wordram._runtime.ranges import even_cuts, weighted_cuts
from wordram._runtime.tasks import Runner
from wordram.matrix._rows import Words, blank_words, counted_rows, narrow_lists, transposed

# Nanoseconds for one word of an entry, in a tile and alone, and for one path.
_TILED_WORD = {"avx512": 0.05, "avx2": 0.2, "portable": 0.5}[LEVEL]
_LONE_WORD = {"avx512": 0.12, "avx2": 0.4, "portable": 1.2}[LEVEL]
_PATH = 1.2
# For one row in a pass over tables; building them costs as much as this many rows.
_TABLE_ROW = {"avx512": 8, "avx2": 11, "portable": 17}[LEVEL]
_BUILDING_ROWS = 70
_TABLE_TILE_ROWS = 1024  # their counters share a 512 KB L2 cache with the indices
_WORTH_COUNTING = 200_000  # nanoseconds of a dense route, above which the factors' ones are counted
_BLOCK_ROWS = 128  # share one reading of the panels
_LONGEST_BLOCK = 50e6


def count(a: Words, b: Words, columns: int, runner: Runner) -> I32:
    rows, width = a.shape
    padded = -(-columns // PANEL_COLUMNS) * PANEL_COLUMNS
    tiled = padded * width * (3 + (rows + 3) * _TILED_WORD) + rows * (2 * width + padded / 4)
    lone = rows * columns * (2 + width * _LONE_WORD)
    tabled = _tables_cost(rows, len(b), columns)
    dense = min(tiled, lone, tabled)
    if dense > _WORTH_COUNTING and columns < 2**31:
        (left, left_ones), (right, right_ones) = counted_rows(a, runner), counted_rows(b, runner)
        steps = left_ones * (8 + right_ones / len(b)) + 2 * right_ones
        if steps * _PATH < dense and right_ones <= b.size + rows * columns:
            # Each row of B is followed once for each one in its column of A.
            uses = counted_rows(transposed(a, len(b), runner), runner)[0]
            paths = float(uses.astype(float) @ right)
            if paths * _PATH < dense:
                return count_by_paths(a, b, columns, runner, left * (1 + paths / max(left_ones, 1)), right)
    route = count_by_tables if tabled == dense else count_by_tiles if tiled < lone else count_by_dots
    return route(a, b, columns, runner)


def _table_tiles(rows: int, inner: int, columns: int) -> tuple[int, int, int]:
    """The numbers of passes, blocks of rows and strips of columns."""
    passes = -(-inner // INDICES_PER_PASS)
    height = max(1, min(_TABLE_TILE_ROWS, int(_LONGEST_BLOCK / passes / _TABLE_ROW)))
    return passes, -(-rows // height), -(-columns // STRIP_COLUMNS)


def _tables_cost(rows: int, inner: int, columns: int) -> float:
    passes, blocks, strips = _table_tiles(rows, inner, columns)
    return _TABLE_ROW * (strips * (passes + 5) * (rows + blocks * _BUILDING_ROWS) + passes * rows)


def count_by_tables(a: Words, b: Words, columns: int, runner: Runner) -> I32:
    rows = len(a)
    passes, blocks, strips = _table_tiles(rows, len(b), columns)
    places = np.empty((passes, rows * TABLES_PER_PASS), np.uint8)
    runner.run(partial(count_tables.repack, a, places), even_cuts(rows, passes * TABLES_PER_PASS))
    counts = np.empty((rows, columns), np.int32)

    def count_tiles(start: int, stop: int) -> None:
        for tile in range(start, stop):
            block, strip = divmod(tile, strips)
            top, bottom = rows * block // blocks, rows * (block + 1) // blocks
            count_tables.count_tile(places, b, counts, top, bottom, strip)

    tiles = blocks * strips
    runner.run(count_tiles, even_cuts(tiles, _tables_cost(rows, len(b), columns) / tiles), report=True)
    return counts


def count_by_tiles(a: Words, b: Words, columns: int, runner: Runner) -> I32:
    rows, width = a.shape
    panels = blank_words(-(-columns // PANEL_COLUMNS), 64 * width * PANEL_COLUMNS)
    terms = np.zeros(len(panels) * PANEL_COLUMNS, np.uint32)
    repack = partial(count_product.pack_panels, transposed(b, columns, runner), panels, terms)
    runner.run(repack, even_cuts(len(panels), 2 * panels.shape[1]))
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
