"""A Szemerédi-style partition with a cap on its parts (after Theorem 2.1 of Bansal and Williams).

It partitions several classes of vertices at once: two for a matrix, one for a graph, three for a product.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from wordram._native import I64
from wordram.regularity._blocks import Block, Flags, at_least, part_count
from wordram.regularity._meter import STEP, Meter
from wordram.regularity._parameters import Random
from wordram.regularity.partitions._bounds import SAFETY, regular_by_counts, regular_by_spectrum
from wordram.regularity.partitions._residuals import Cut, Residual, Split, refined

MAX_PARTS = 16
_WITNESS_ROUNDS = 3


class Bigraph(NamedTuple):
    """The edges between two classes, by their numbers. Those within one class are symmetric."""

    block: Block
    tails: int
    heads: int


class Irregularity(NamedTuple):
    """What is known about a pair that is not proven regular."""

    area: int
    witness: tuple[I64, I64] | None  # positions
    splits: tuple[Split, Split]


class Refinement(NamedTuple):
    parts: list[I64]  # for each class
    irregular: list[dict[tuple[int, int], Irregularity]]  # for each relation; only i <= j in a symmetric one

    def flags(self, number: int, relation: Bigraph) -> Flags:
        flags = np.zeros(
            (part_count(self.parts[relation.tails]), part_count(self.parts[relation.heads])), bool
        )
        for pair in self.irregular[number]:
            flags[pair] = True
        return flags | flags.T if relation.tails == relation.heads else flags


def szemeredi(
    relations: list[Bigraph], eps: Fraction, max_parts: int, rng: Random, meter: Meter
) -> Refinement:
    """Split the parts of irregular pairs, until those pairs cover at most a share eps of each relation."""
    sizes = {tails: block.height for block, tails, _ in relations} | {h: b.width for b, _, h in relations}
    parts = [np.zeros(sizes[number], np.int64) for number in range(len(sizes))]
    known: dict[tuple[int, ...], Irregularity | None] = {}
    while True:
        irregular: list[dict[tuple[int, int], Irregularity]] = [{} for _ in relations]
        for number, (block, tails, heads) in enumerate(relations):
            for i, j, pair in pairs_of(block, parts[tails], parts[heads], meter, symmetric=tails == heads):
                key = number, pair.rows[0], pair.cols[0], pair.height, pair.width  # parts only ever shrink
                if key not in known:
                    known[key] = _irregularity(pair, eps, rng, meter.quiet())
                    meter.show(len(known) / (len(known) + len(relations) * max_parts**2 / 4))
                if (found := known[key]) is not None:
                    irregular[number][i, j] = found
        result = Refinement(parts, irregular)
        if all(
            _area(pairs, rel) <= eps * rel.block.area for pairs, rel in zip(irregular, relations, strict=True)
        ):
            return result
        finer = refined(parts, _best_splits(result, relations), max_parts)
        if finer is None:
            return result
        parts = finer


def pairs_of(
    block: Block, row_parts: I64, col_parts: I64, meter: Meter, *, symmetric: bool = False
) -> Iterator[tuple[int, int, Block]]:
    members = [(col_parts == j).nonzero()[0] for j in range(part_count(col_parts))]
    for i in range(part_count(row_parts)):
        rows = (row_parts == i).nonzero()[0]
        for j in range(i if symmetric else 0, len(members)):
            meter.spend(2 * STEP + 2 * len(rows) * block.words.shape[1])
            yield i, j, block.take(rows, members[j])


def strays(pair: Block, inner: Block, eps: Fraction) -> bool:
    """Whether a rectangle inside a pair proves it irregular."""
    large = inner.height >= eps * pair.height and inner.width >= eps * pair.width
    return large and abs(inner.density - pair.density) > eps


def _area(pairs: dict[tuple[int, int], Irregularity], relation: Bigraph) -> int:
    mirrored = relation.tails == relation.heads
    return sum(pair.area * (1 + (mirrored and i != j)) for (i, j), pair in pairs.items())


def _irregularity(pair: Block, eps: Fraction, rng: Random, meter: Meter) -> Irregularity | None:
    if regular_by_counts(pair, eps):
        return None
    residual = Residual.undivided(pair)
    cut = residual.best_cut(rng, meter)
    witness = _witness(pair, cut, eps, meter)
    if witness is None and regular_by_spectrum(residual, eps, meter, SAFETY):
        return None
    return Irregularity(pair.area, witness, residual.splits(cut))


def _witness(pair: Block, cut: Cut, eps: Fraction, meter: Meter) -> tuple[I64, I64] | None:
    """Shrink the cut, or its complement, to the densest or sparsest rectangle of the least allowed size."""
    height, width = at_least(eps, pair.height), at_least(eps, pair.width)
    for cols, sign in product((cut.cols, ~cut.cols), (1, -1)):
        for _ in range(_WITNESS_ROUNDS):
            meter.spend(3 * pair.scan_work + 20 * (pair.height + pair.width))
            rows = _largest(sign * pair.degrees_in(cols), height)
            cols = _largest(sign * pair.T.degrees_in(rows), width)
        inner = pair.take(rows.nonzero()[0], cols.nonzero()[0])
        if strays(pair, inner, eps):
            return inner.rows.copy(), inner.cols.copy()
    return None


def _largest(values: I64, count: int) -> Flags:
    flags = np.zeros(len(values), bool)
    flags[np.argsort(-values, kind="stable")[:count]] = True
    return flags


def _best_splits(state: Refinement, relations: list[Bigraph]) -> list[Split]:
    """For each part, the best split that any of its irregular pairs offers."""
    best = [Split(np.zeros(len(parts), bool), np.zeros(part_count(parts))) for parts in state.parts]
    for (_, *classes), pairs in zip(relations, state.irregular, strict=True):
        for numbers, pair in pairs.items():
            for side, part, offer in zip(classes, numbers, pair.splits, strict=True):
                if offer.gains[0] > best[side].gains[part]:
                    best[side].gains[part] = offer.gains[0]
                    best[side].moved[state.parts[side] == part] = offer.moved
    return best
