"""`Block`: a submatrix that knows its place, which is the papers' (X, Y, A)."""

from fractions import Fraction
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.bit_rows import Words, blank_words, counted_rows, taken_rows, transposed, width_of
from wordram._data.bit_rows_kernel import count_masked
from wordram._native import I32, I64
from wordram._runtime import Runner, costs, even_cuts, require_memory, run_in_order
from wordram.matrix import BitMatrix
from wordram.matrix.internal import as_factors
from wordram.regularity import _submatrices as submatrices
from wordram.regularity._inputs import Labelled
from wordram.regularity._meter import STEP

Flags: TypeAlias = NDArray[np.bool_]


class Block:
    """`rows` and `cols` ascend. They are positions in the caller's matrix; "places" are those in a block."""

    def __init__(self, words: Words, rows: I64, cols: I64) -> None:
        self.words, self.rows, self.cols = words, rows, cols
        self.height, self.width = len(rows), len(cols)
        self.area = self.height * self.width

    @classmethod
    def of(cls, data: Any, runner: Runner) -> "Block":
        matrix = Labelled.of(data, runner).matrix
        positions = all_positions(matrix)
        return cls(matrix._words, *positions)

    @classmethod
    def factors(cls, a: Any, b: Any, runner: Runner) -> tuple["Block", "Block"]:
        left, right = as_factors(a, b, runner)
        return cls.of(left, runner), cls.of(right, runner)

    @property
    def matrix(self) -> BitMatrix:
        return BitMatrix._wrap(self.words, self.width)

    @cached_property
    def degrees(self) -> I64:
        return counted_rows(self.words)[0]

    @cached_property
    def ones(self) -> int:
        return int(self.degrees.sum())

    @cached_property
    def density(self) -> Fraction:
        return Fraction(self.ones, self.area or 1)

    @cached_property
    def T(self) -> "Block":
        transpose = Block(transposed(self.words, self.width), self.cols, self.rows)
        transpose.__dict__["T"] = self.holding(self.words)  # not itself: a cycle would keep both in memory
        return transpose

    @property
    def scan_work(self) -> int:
        """The units for one pass over the entries."""
        return STEP + self.words.size + 2 * self.height

    def holding(self, words: Words) -> "Block":
        """Other entries in the same place."""
        return Block(words, self.rows, self.cols)

    def copy(self) -> "Block":
        return self.take()

    def complement(self) -> "Block":
        return self.holding((~self.matrix)._words)

    def take(self, rows: I64 | None = None, cols: I64 | None = None) -> "Block":
        """A copy of these ascending places, by default all."""
        rows = np.arange(self.height) if rows is None else rows
        if cols is None or len(cols) == self.width:
            return Block(taken_rows(self.words, rows), self.rows[rows], self.cols)
        words = blank_words(len(rows), len(cols))

        def gather(start: int, stop: int) -> None:
            submatrices.gather(self.words, rows[start:stop], cols, words[start:stop])

        run_in_order(gather, even_cuts(len(rows), costs.LOOKUP * self.words.shape[1]))
        return Block(words, self.rows[rows], self.cols[cols])

    def at(self, rows: I64 | None = None, cols: I64 | None = None) -> "Block":
        """`take`, by positions."""
        return self.take(
            None if rows is None else self.rows.searchsorted(rows),
            None if cols is None else self.cols.searchsorted(cols),
        )

    def toggled(self, piece: "Block") -> "Block":
        """Flip a submatrix's ones in these very words, and return a block without the outdated counts."""
        rows, cols = self.rows.searchsorted(piece.rows), self.cols.searchsorted(piece.cols)

        def toggle(start: int, stop: int) -> None:
            submatrices.toggle(self.words, rows[start:stop], cols, piece.words[start:stop])

        run_in_order(toggle, even_cuts(len(rows), costs.LOOKUP * self.words.shape[1]))
        return self.holding(self.words)

    def edges(self, first_tail: int, first_head: int) -> I32:
        """The places of the ones, as pairs of vertices numbered from these."""
        tails, heads = self.matrix.nonzero()
        return np.stack([tails + first_tail, heads + first_head], axis=1, dtype=np.int32)

    def degrees_in(self, columns: Flags) -> I64:
        """The block is not empty."""
        degrees = np.empty(self.height, np.int64)
        count_masked(self.words, as_mask(columns), degrees, 0, self.height)
        return degrees

    def ones_by_parts(self, row_parts: I64, col_parts: I64) -> I64:
        """Parts are numbered from 0."""
        shape = part_count(row_parts), part_count(col_parts)
        require_memory(24 * shape[0] * shape[1], f"the densities of {shape[0]:,} x {shape[1]:,} parts")
        counts = np.zeros(shape, np.int64)
        if self.area:
            count = partial(submatrices.count_blocks, self.words, row_parts, col_parts, counts)
            run_in_order(count, even_cuts(self.height, costs.READ * self.width))
        return counts

    def within(self, row_parts: I64, col_parts: I64, pairs: Flags) -> "Block":
        """Only the ones in these pairs of parts."""
        allowed = taken_rows(BitMatrix(pairs[:, col_parts])._words, row_parts)
        return self.holding(np.bitwise_and(allowed, self.words, out=allowed))


def all_positions(matrix: BitMatrix) -> tuple[I64, I64]:
    require_memory(32 * sum(matrix.shape), f"the positions in a matrix of shape {matrix.shape}")
    return np.arange(len(matrix)), np.arange(matrix._columns)


def part_count(parts: I64) -> int:
    return int(parts.max(initial=-1)) + 1


def as_mask(flags: Flags) -> Words:
    mask = np.zeros(8 * width_of(len(flags)), np.uint8)
    mask[: -(-len(flags) // 8)] = np.packbits(flags, bitorder="little")
    return mask.view(np.uint64)


def as_flags(mask: Words, count: int) -> Flags:
    return np.unpackbits(mask.view(np.uint8), count=count, bitorder="little").view(bool)


def places_in(mask: Words) -> I64:
    return as_flags(mask, 64 * len(mask)).nonzero()[0]


def at_least(share: Fraction, count: int) -> int:
    """The fewest of `count` that make up this share."""
    return -(-share.numerator * count // share.denominator)
