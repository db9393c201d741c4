"""Cutting a Four-Russians product into tiles."""

from functools import partial

import numpy as np

from wordram._kernels.four_russians import INDICES_PER_PASS, STRIP_WORDS, multiply_tile, repack
from wordram._runtime.ranges import even_cuts
from wordram._runtime.tasks import Runner
from wordram.matrix._packing import Words, blank_words

_TILE_ROWS = 4096  # 256 KB: tile and tables share a 512 KB L2 cache
_LONGEST_TILE = 1 << 30  # rows times inner indices; about 100 ms
_LINE_WORK = 0.8  # nanoseconds to build or use a table entry


def lines_per_pass(rows: int, table_bits: int) -> int:
    """The table entries that one pass over a tile builds, plus those it uses."""
    return INDICES_PER_PASS // table_bits * ((1 << table_bits) + rows)


def best_table_bits(rows: int) -> int:
    return min((2, 4, 8), key=partial(lines_per_pass, rows))


def four_russians(
    a: Words,
    b: Words,
    columns: int,
    runner: Runner,
    *,
    tile_rows: int | None = None,
    table_bits: int | None = None,
) -> Words:
    """Multiply packed rows; `b` has `columns` columns. Tests force the two knobs."""
    rows, inner = len(a), len(b)
    product = blank_words(rows, columns)
    if not (product.size and inner):
        runner.run(lambda start, stop: None, [0], report=True)
        return product
    passes = np.empty((-(-inner // INDICES_PER_PASS), rows), np.uint32)
    runner.run(partial(repack, a, passes), even_cuts(rows, len(passes)))

    blocks = -(-rows // (tile_rows or max(1, min(_TILE_ROWS, _LONGEST_TILE // inner))))
    strips = -(-product.shape[1] // STRIP_WORDS)
    height = -(-rows // blocks)
    bits = table_bits or best_table_bits(height)

    def multiply_tiles(start: int, stop: int) -> None:
        for tile in range(start, stop):
            block, strip = divmod(tile, strips)
            top, bottom = rows * block // blocks, rows * (block + 1) // blocks
            multiply_tile(passes, b, product, top, bottom, strip * STRIP_WORDS, bits)

    tile_work = _LINE_WORK * len(passes) * lines_per_pass(height, bits)
    runner.run(multiply_tiles, even_cuts(blocks * strips, tile_work), report=True)
    return product
