"""Cutting a Four-Russians product into tiles."""

from functools import partial

import numpy as np

from wordram._kernels.four_russians import INDICES_PER_PASS, STRIP_WORDS, multiply_tile, repack
from wordram._runtime.ranges import even_cuts
from wordram._runtime.tasks import Runner
from wordram.matrix._costs import TILE_ROWS, best_table_bits, table_tile
from wordram.matrix._rows import Words

_LONGEST_TILE = 1 << 30  # rows times inner indices; about 100 ms


def four_russians(
    a: Words, b: Words, product: Words, runner: Runner, *, tile_rows: int = 0, table_bits: int = 0
) -> None:
    """Write the product. Tests force the two knobs."""
    rows, inner = len(a), len(b)
    passes = np.empty((-(-inner // INDICES_PER_PASS), rows), np.uint32)
    runner.run(partial(repack, a, passes), even_cuts(rows, len(passes)))

    blocks = -(-rows // (tile_rows or max(1, min(TILE_ROWS, _LONGEST_TILE // inner))))
    strips = -(-product.shape[1] // STRIP_WORDS)
    height = -(-rows // blocks)
    bits = table_bits or best_table_bits(height)

    def multiply_tiles(start: int, stop: int) -> None:
        for tile in range(start, stop):
            block, strip = divmod(tile, strips)
            top, bottom = rows * block // blocks, rows * (block + 1) // blocks
            multiply_tile(passes, b, product, top, bottom, strip * STRIP_WORDS, bits)

    tile_work = table_tile(height, inner, bits)
    runner.run(multiply_tiles, even_cuts(blocks * strips, tile_work), report=True)
