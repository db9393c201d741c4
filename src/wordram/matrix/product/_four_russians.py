"""Cutting a Four-Russians product into tiles."""

from functools import partial

import numpy as np

from wordram._data.bit_rows import Words
from wordram._runtime import Runner, costs, even_cuts
from wordram.matrix.product._costs import TILE_ROWS, best_table_bits, table_tile
from wordram.matrix.product._four_russians_kernel import INDICES_PER_PASS, STRIP_WORDS, multiply_tile, repack

_LONGEST_TILE = 1 << 30  # rows times inner indices; about 100 ms


def four_russians(
    a: Words, b: Words, product: Words, runner: Runner, *, tile_rows: int = 0, table_bits: int = 0
) -> None:
    """Write the product. Tests force the two knobs."""
    rows, inner = len(a), len(b)
    passes = np.empty((-(-inner // INDICES_PER_PASS), rows), np.uint32)
    runner.run(partial(repack, a, passes), even_cuts(rows, costs.READ * len(passes)))

    blocks = -(-rows // (tile_rows or max(1, min(TILE_ROWS, _LONGEST_TILE // inner))))
    strips = -(-product.shape[1] // STRIP_WORDS)
    height = -(-rows // blocks)
    bits = table_bits or best_table_bits(height)
    task = partial(multiply_tile, passes, b, product, table_bits=bits)
    runner.run_tiles(task, rows, strips, blocks * table_tile(height, inner, bits), height=height)
