"""The Boolean product by triangle detection, a tile at a time (Lemma 6.1 of Abboud et al.)."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import TypeAlias

import numpy as np

from wordram._data.bit_rows import blank_words
from wordram.regularity._blocks import Block, places_in
from wordram.regularity._meter import STEP, Meter
from wordram.regularity._parameters import Goal
from wordram.regularity.grid._cubes import cubes
from wordram.regularity.grid._detection import Sides

# Given tiles of A, of B and of the product's unknown entries, it yields the y of a triangle while there is
# one. The words of the third tile lose entries between its steps.
Witnesses: TypeAlias = Callable[[Block, Block, Block, Meter], Iterator[int]]


def product_by_detection(a: Block, b: Block, witnesses: Witnesses, size: int, meter: Meter) -> Block:
    """Lemma 6.1: in each triple of tiles, a triangle on an unknown entry reveals it, until none is left.

    A triangle's y reveals every entry of the tile that it witnesses, which saves most detections.
    """
    x_tiles, y_tiles, z_tiles = (np.arange(count) // size for count in (a.height, a.width, b.width))
    a_used, b_used = a.ones_by_parts(x_tiles, y_tiles) > 0, b.ones_by_parts(y_tiles, z_tiles) > 0
    product = Block(blank_words(a.height, b.width), a.rows, b.cols)
    b_tile, quiet = cache(partial(_tile, b, size)), meter.quiet()
    for i, used in enumerate(a_used):
        a_tile, inner = cache(partial(_tile, a, size, i)), used.nonzero()[0]
        for j in b_used[inner].any(axis=0).nonzero()[0]:
            unknown = _tile(product, size, i, j).complement()
            for k in inner[b_used[inner, j]]:
                if not unknown.words.any():
                    break
                meter.spend(4 * STEP)
                left, right = a_tile(k), b_tile(k, j)
                for y in witnesses(left, right, unknown, quiet):
                    unknown.words[places_in(left.T.words[y % size])] &= ~right.words[y % size]
            product = product.toggled(unknown.complement())
            meter.show((i + (j + 1) / b_used.shape[1]) / len(a_used))
    return product


def _tile(block: Block, size: int, i: int, j: int) -> Block:
    rows, cols = (slice(size * number, size * number + size) for number in (i, j))
    return block.take(block.rows[rows], block.cols[cols])


def grid_witnesses(goal: Goal, a: Block, b: Block, unknown: Block, meter: Meter) -> Iterator[int]:
    """Theorem 6.2 again and again. Only C changes, so one decomposition serves every time."""
    for left, right, _ in cubes(a, b.T, goal, meter):
        while found := Sides(left, right, unknown.at(left.rows, right.rows)).find(meter):
            yield found[1]
