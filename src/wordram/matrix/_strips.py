"""Cutting a product into tiles that each prepare a strip of a factor, then use it for a block of rows."""

import math
from collections.abc import Callable

from wordram._runtime.ranges import even_cuts
from wordram._runtime.tasks import Runner

_USES_PER_PREPARATION = 30
_LONG_TILE = 100e6


def run_tiles(
    task: Callable[[int, int, int], object],
    strips: int,
    rows: int,
    runner: Runner,
    *,
    preparation: float,
    work: float,
) -> None:
    """Call task(strip, top, bottom), given the nanoseconds to prepare a strip and to use it for all rows."""
    tile_work = min(_USES_PER_PREPARATION * preparation, max(_LONG_TILE, preparation))
    affordable = max(math.ceil(runner.threads / strips), int(work / tile_work))
    blocks = min(affordable, len(even_cuts(rows, work / rows)) - 1)

    def run_range(start: int, stop: int) -> None:
        for tile in range(start, stop):
            strip, block = divmod(tile, blocks)
            task(strip, rows * block // blocks, rows * (block + 1) // blocks)

    runner.run(run_range, even_cuts(strips * blocks, preparation + work / blocks), report=True)
