"""`IndependentSetIndex`: Theorem 5.1 of Bansal and Williams."""

from __future__ import annotations

from typing import Any

import numpy as np

from wordram._data.bit_rows import Words, taken_rows, transposed
from wordram._native import I64
from wordram._runtime import ONE_THREAD, Progress, Runner
from wordram.matrix import BitMatrix
from wordram.matrix.index import BilinearQueries
from wordram.matrix.internal import as_matrix, feder_motwani
from wordram.matrix.product import count, multiply
from wordram.regularity._blocks import Block, Flags
from wordram.regularity._inputs import MatrixOrLabelled
from wordram.regularity._meter import DEFAULT_BUDGET, metered
from wordram.regularity._parameters import generator, proper_fraction
from wordram.regularity.partitions._bounds import SAFETY
from wordram.regularity.partitions._weak import DensePairs, split_by_density

_EXPECTED_QUERIES = 1000
_BATCH = 1024


class IndependentSetIndex(BilinearQueries):
    """A matrix, prepared by a weak partition to say whether some rows and columns meet in a one.

    This is there to study (Bansal and Williams, Theorem 5.1). `wordram.MatrixIndex` takes the same vectors
    and gives the same answers, mostly sooner.

    If the parts' densities predict more ones than the partition's proven error, a query is answered at once.
    Otherwise the dense pairs of parts are searched with tables, and the sparse ones through their blocks of
    ones.

    Parameters
    ----------
    a : matrix, graph, set family or Relation
        The matrix, in any form that `decompose` takes.
    eps : float, default 0.05
        The `eps` of `weak_partition`, between 0 and 1. It never affects an answer.
    seed : int, default 0
        Seeds the random search for ways to split the parts.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Examples
    --------
    >>> path = wr.regularity.IndependentSetIndex([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    >>> path.is_independent([True, False, True]), path.bilinear([True, False, False], [False, True, False])
    (True, True)
    >>> path.is_independent_many([[1, 1, 0], [0, 1, 0]])
    array([False,  True])
    """

    def __init__(
        self,
        a: MatrixOrLabelled,
        *,
        eps: float = 0.05,
        seed: int = 0,
        budget: float | None = DEFAULT_BUDGET,
        threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        self._eps, self._seed, rng = float(proper_fraction("eps", eps)), seed, generator(seed)
        with metered(budget, threads, progress, "raise eps") as meter:
            block = Block.of(a, meter.runner)
            partition, dense, sparse = split_by_density(block, self._eps, rng, meter.between(0, 0.3))
            residual, self._error_bound, self._spectral_bound = partition
            self._matrix, self._densities = block.matrix, residual.densities
            self._row_parts, self._col_parts = _members(residual.row_parts), _members(residual.col_parts)
            self._dense = DensePairs(dense, _EXPECTED_QUERIES, meter)
            runner = meter.between(0.3, 1).reporting_runner()
            members, shared, rest = feder_motwani(sparse.words, block.width, runner)
            self._clique_rows = BitMatrix._wrap(transposed(members, block.height), len(members))
            self._clique_cols = BitMatrix._wrap(transposed(shared, block.width), len(shared))
            self._single_edges = BitMatrix._wrap(rest, block.width)

    @property
    def shape(self) -> tuple[int, int]:
        """The matrix's numbers of rows and columns."""
        return self._matrix.shape

    @property
    def nbytes(self) -> int:
        """The bytes that the matrix, the partition, the tables and the blocks of ones take."""
        return sum(part.nbytes for part in vars(self).values() if hasattr(part, "nbytes"))

    def _intersects(self, rows: Words, columns: Words) -> bool:
        return bool(self._answers(rows, columns, ONE_THREAD)[0])

    def _intersects_many(self, us: Words, vs: Words, runner: Runner) -> Flags:
        answers = np.empty(len(us), bool)

        def answer(start: int) -> int:
            batch = slice(start, start + _BATCH)
            answers[batch] = self._answers(us[batch], vs[batch], runner.quiet())
            return min(batch.stop, len(us))

        runner.repeat(answer, len(us), report=True)
        return answers

    def _answers(self, us: Words, vs: Words, runner: Runner) -> Flags:
        if not self._densities.size:
            return np.zeros(len(us), bool)
        answers = self._by_estimate(us, vs, runner)
        for search in (self._in_dense_pairs, self._in_single_edges, self._in_bicliques):
            if len(pending := (~answers).nonzero()[0]):
                answers[pending] = search(taken_rows(us, pending), taken_rows(vs, pending), runner).any(
                    axis=1
                )
        return answers

    def _by_estimate(self, us: Words, vs: Words, runner: Runner) -> Flags:
        rows, cols = (
            count(vectors, parts._words, parts.shape[1], runner).astype(float)
            for vectors, parts in ((us, self._row_parts), (vs, self._col_parts))
        )
        estimates = (rows @ self._densities * cols).sum(axis=1)
        errors = self._spectral_bound * np.sqrt(rows.sum(axis=1) * cols.sum(axis=1))
        certain: Flags = estimates > SAFETY * errors.clip(
            max=self._error_bound * self.shape[0] * self.shape[1]
        )
        return certain

    def _in_dense_pairs(self, us: Words, vs: Words, runner: Runner) -> Words:
        return self._dense.intersecting_rows(us, vs, runner)

    def _in_single_edges(self, us: Words, vs: Words, runner: Runner) -> Words:
        return _reached(us, self._single_edges, runner) & vs

    def _in_bicliques(self, us: Words, vs: Words, runner: Runner) -> Words:
        return _reached(us, self._clique_rows, runner) & _reached(vs, self._clique_cols, runner)

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, "matrix": self._matrix, "eps": self._eps, "seed": self._seed}

    def __setstate__(self, state: dict[str, Any]) -> None:
        IndependentSetIndex.__init__(self, state["matrix"], eps=state["eps"], seed=state["seed"], budget=None)

    def __repr__(self) -> str:
        (rows, cols), parts = self.shape, " x ".join(map(str, self._densities.shape))
        return f"<IndependentSetIndex: {rows:,} x {cols:,}, {parts} parts, {self.nbytes:,} bytes>"


def _members(parts: I64) -> BitMatrix:
    return as_matrix(parts[:, None] == np.unique(parts), ONE_THREAD)


def _reached(vectors: Words, matrix: BitMatrix, runner: Runner) -> Words:
    return multiply(vectors, matrix._words, matrix.shape[1], runner)
