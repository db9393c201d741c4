"""GoodCube and the AB-decomposition (Lemma 5.3 and Theorem 3.1 of Abboud et al.).

The conditions on B are about its columns, so it is held transposed throughout, as `bt`.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from wordram._data.bit_rows import blank_words, set_entries
from wordram.regularity._blocks import Block, at_least, places_in
from wordram.regularity._meter import Meter
from wordram.regularity._parameters import Goal
from wordram.regularity.grid._increments import sifted, without_low_rows
from wordram.regularity.grid._rectangles import HALF, Kind, good_block, is_sparse, rectangles


class Factors(NamedTuple):
    a: Block
    bt: Block
    kind: Kind


class Cube(NamedTuple):
    bt: Block  # Z* x Y*
    pieces: list[Factors]


def default_gamma(goal: Goal) -> Fraction:
    return Fraction(1, 2 * (goal.d + 2) ** 2)


def cubes(a: Block, bt: Block, goal: Goal, meter: Meter, depth: int = 0) -> Iterator[Factors]:
    """Algorithm 5.5. It also stops at a sparse A, and leaves out a remainder without ones."""
    if is_sparse(a, goal) or is_sparse(bt, goal):
        yield Factors(a, bt, "sparse")
        return
    if depth == goal.d:
        yield from trivial_pieces(a, bt, goal, meter)
        return
    rest, surplus = bt.copy(), bt.ones - goal.most_sparse_ones(bt.area)
    while not is_sparse(rest, goal):
        cube = find_cube(a, rest.copy(), goal, default_gamma(goal), meter.quiet())
        for piece in cube.pieces:
            if piece.a.ones and piece.bt.ones:
                yield piece
            if piece.bt.height < cube.bt.height:
                missed = cube.bt.at(
                    np.setdiff1d(cube.bt.rows, piece.bt.rows, assume_unique=True), piece.a.cols
                )
                if missed.ones:
                    yield from cubes(piece.a, missed, goal, meter.quiet(), depth + 1)
        meter.spend(4 * rest.scan_work)
        rest = rest.toggled(cube.bt)
        meter.show(min((bt.ones - rest.ones) / surplus, 1))
    if rest.ones:
        yield Factors(a, rest, "sparse")


def find_cube(a: Block, bt: Block, goal: Goal, gamma: Fraction, meter: Meter) -> Cube:
    """Algorithm 5.4, with its line 2 as a last resort: that demands almost equal degrees, and shatters Y."""
    bt = good_block(bt, goal, meter)
    while True:
        meter.spend(3 * a.scan_work)
        outcome = _cube_or_increment(a.at(cols=bt.cols), bt, goal, gamma, meter)
        if isinstance(outcome, Cube):
            return outcome
        if outcome.density >= (1 + goal.eps * gamma / 4) * bt.density:
            bt = good_block(outcome, goal, meter)
        else:  # some y is low, since the paper's claim promises that increment where none is
            bt = without_low_rows(bt.T, goal.eps * gamma / 2, HALF, meter).T


def _cube_or_increment(a: Block, bt: Block, goal: Goal, gamma: Fraction, meter: Meter) -> Cube | Block:
    """Lines 5 to 12."""
    pieces = []
    for piece, kind in rectangles(a, goal, meter):
        meter.spend(3 * bt.scan_work)
        under = bt.at(cols=piece.cols)
        if kind == "regular":  # nothing is asked of B under a sparse piece
            under = without_low_rows(under, goal.eps, gamma, meter)
            if bt.height - under.height >= at_least(gamma, bt.height):
                return under
            if (denser := sifted(under, goal.eps, 2, goal.d, meter)) is not None:
                return denser
        pieces.append(Factors(piece, under, kind))
    return Cube(bt, pieces)


def trivial_pieces(a: Block, bt: Block, goal: Goal, meter: Meter) -> Iterator[Factors]:
    """Line 5 of Algorithm 5.5: cut B into sparse chunks. If one entry is too dense, take each y alone."""
    chunk = goal.most_sparse_ones(bt.area)
    if chunk:
        rows, cols = bt.matrix.nonzero()
        for start in range(0, bt.ones, chunk):
            meter.spend(bt.scan_work + 10 * chunk)
            words = blank_words(bt.height, bt.width)
            set_entries(words, rows[start : start + chunk], cols[start : start + chunk])
            yield Factors(a, bt.holding(words), "sparse")
        return
    for y in ((a.T.degrees > 0) & (bt.T.degrees > 0)).nonzero()[0]:
        meter.spend(4 * a.scan_work)
        left, right = (side.take(places_in(side.T.words[y]), np.array([y])) for side in (a, bt))
        yield Factors(left, right, "regular")
