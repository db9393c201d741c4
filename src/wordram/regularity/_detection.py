"""Triangle detection, and products by detection (Theorem 6.2 and Lemma 6.1 of Abboud et al.)."""

from collections.abc import Callable, Hashable, Iterator
from functools import cache, partial
from typing import Any, TypeAlias

import numpy as np

from wordram._runtime.progress import Progress
from wordram.graph._joins import plan_tripartite
from wordram.graph._methods import as_parts
from wordram.graph._parts import Parts
from wordram.graph._search import Search, first_triangle
from wordram.matrix._rows import blank_words
from wordram.regularity._blocks import Block, places_in
from wordram.regularity._cubes import cubes
from wordram.regularity._meter import DEFAULT_BUDGET, FEWER_PIECES, STEP, Meter, metered
from wordram.regularity._parameters import Goal
from wordram.regularity._sides import Sides, has_sparse_side

# Given tiles of A, of B and of the product's unknown entries, it yields the y of a triangle while there is
# one. The words of the third tile lose entries between its steps.
Witnesses: TypeAlias = Callable[[Block, Block, Block, Meter], Iterator[int]]

BLOCK_SIZE = 128


def find_triangle(
    g: Any,
    *,
    eps: float = 0.25,
    d: int = 3,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> tuple[Hashable, Hashable, Hashable] | None:
    """Return a triangle or None, by searching the pieces of `decompose_product` (Theorem 6.2).

    `g` is as for `wordram.find_triangle`, and the other parameters are those of `decompose`.

    Examples
    --------
    >>> wr.regularity.find_triangle([(0, 1), (1, 2), (0, 2), (2, 3)])
    (0, 1, 2)
    """
    goal = Goal.checked(eps, d)
    with metered(budget, threads, progress, FEWER_PIECES) as meter:
        search = Search(g, "auto", None, threads, None)
        return search.triangle(_detected(as_parts(search.source, meter.runner), goal, meter))


def _detected(parts: Parts, goal: Goal, meter: Meter) -> list[int] | None:
    if not parts.num_edges:
        return None
    if has_sparse_side(parts, goal):
        return first_triangle(plan_tripartite(parts, meter.runner), meter.reporting_runner())
    for piece in Sides.of(parts, meter.runner).pieces(goal, meter):
        # Where no side is sparse the paper answers "yes" unseen, which holds only for d above 160.
        if found := piece.find(meter):
            return sorted(parts.names[[*found]].tolist())
    return None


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
