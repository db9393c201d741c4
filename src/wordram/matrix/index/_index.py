"""`MatrixIndex`: a matrix prepared for queries that come one at a time."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._data import bit_rows_kernel as bit_rows
from wordram._data.bit_rows import Words, csr_of, row_counts, taken_rows, transposed
from wordram._data.door.matrices import axes_of
from wordram._data.input_types import MatrixLike, VectorLike
from wordram._native import I64
from wordram._runtime import Progress, Runner, affordable, byte_count, real_number, require_memory
from wordram.matrix._bitmatrix import BitMatrix, as_matrix
from wordram.matrix._packing import unpack
from wordram.matrix.index._queries import BilinearQueries
from wordram.matrix.product import TableShape, best_shape, build_tables, multiply

_DEFAULT_MEMORY = 256 << 20


class MatrixIndex(BilinearQueries):
    """A Boolean matrix, prepared for queries that come one vector at a time.

    Its tables hold the OR of each small subset of each group of rows, and likewise of columns (Bansal and
    Williams, Theorems 2.3 and 4.1). A query chooses rows or columns by a vector that has an entry for each,
    and is true where it is not zero. A vector is not a list of positions.

    Parameters
    ----------
    a : BitMatrix or anything that it takes
        The matrix.
    memory : int, optional
        A cap on the tables, in bytes; by default 256 MB. The matrix and its transpose take memory besides.
    density : float, default 0.5
        The share of a typical vector's entries that are true, above 0 and at most 1. It decides the shape of
        the tables, and affects only speed.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Examples
    --------
    >>> path = wr.MatrixIndex([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    >>> path.matvec([True, False, False])
    array([False,  True, False])
    >>> path.is_independent([True, False, True])
    True
    >>> path.pairs([True, True, False], [False, True, True]).tolist()
    [[0, 1], [1, 2]]
    """

    def __init__(
        self,
        a: MatrixLike,
        *,
        memory: int | None = None,
        density: float = 0.5,
        threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        self._memory, self._density = byte_count("memory", memory), real_number("density", density)
        if not 0 < self._density <= 1:
            raise ValueError(f"density must be above 0 and at most 1, not {density}")
        runner = Runner(threads, progress)
        matrix = as_matrix(a, runner)
        self._rows, self._shape = matrix._words, matrix.shape
        self._axes = axes_of(a)
        self._columns = transposed(self._rows, matrix._columns, runner)
        if self._rows.shape == self._columns.shape and matrix == BitMatrix._wrap(self._columns, len(matrix)):
            self._columns = self._rows
        self._build(affordable(_DEFAULT_MEMORY if self._memory is None else self._memory), runner)

    def _build(self, budget: int, runner: Runner) -> None:
        sides = [self._rows] if self._columns is self._rows else [self._rows, self._columns]
        shapes = [self._table_shape(side, budget // len(sides)) for side in sides]
        with runner.stages(*[1] * len(sides)) as stages:
            tables = [build_tables(*job) for job in zip(sides, shapes, stages, strict=True)]
        self._row_tables, self._column_tables = tables[0], tables[-1]
        self._shapes = shapes[0], shapes[-1]
        self._nbytes = sum(
            side.nbytes + 8 * side.shape[1] * shape.entries(len(side))
            for side, shape in zip(sides, shapes, strict=True)
        )
        self._used_rows = np.bitwise_or.reduce(self._columns, axis=0)

    def _table_shape(self, side: Words, budget: int) -> TableShape:
        return best_shape(len(side), budget // (8 * side.shape[1]) if side.size else 0, self._density)

    @property
    def shape(self) -> tuple[int, int]:
        """The matrix's numbers of rows and columns."""
        return self._shape

    @property
    def nbytes(self) -> int:
        """The bytes that the matrix, its transpose and the tables take."""
        return self._nbytes

    def matvec(self, v: VectorLike) -> NDArray[np.bool_]:
        """Return the Boolean product ``a @ v`` of the matrix and a vector.

        Parameters
        ----------
        v : 1-D array-like of bool
            An entry for each column of the matrix, which is true if the column is chosen.

        Returns
        -------
        ndarray of bool
            For each row, whether it has a set entry in a chosen column.
        """
        chosen = self._vector("v", v, 1)
        if not self._rows.size:
            return np.zeros(self._shape[0], bool)
        union = np.empty((1, len(self._used_rows)), np.uint64)
        self._column_tables.union(chosen[0], self._used_rows, union[0])
        result = np.empty((1, self._shape[0]), np.uint8)
        bit_rows.unpack_bytes(union, result, 0, 1)
        return result.view(bool).ravel()

    def pairs(self, u: VectorLike, v: VectorLike) -> I64:
        """List the set entries that lie in some chosen rows and columns.

        Parameters
        ----------
        u : 1-D array-like of bool
            An entry for each row of the matrix, which is true if the row is chosen.
        v : 1-D array-like of bool
            The same for the columns.

        Returns
        -------
        ndarray of int64, shape (n, 2)
            The row and the column of each entry, sorted by row and then by column.
        """
        rows, columns = self._vector("u", u, 0), self._vector("v", v, 1)
        if not self._rows.size:
            return np.empty((0, 2), np.int64)
        chosen = np.empty_like(rows)
        self._row_tables.intersecting_rows(rows, columns, chosen, 0, 1)
        found = csr_of(chosen).values
        inside = taken_rows(self._rows, found)
        inside &= columns
        lists = csr_of(inside)
        require_memory(24 * len(lists.values), f"{len(lists.values):,} pairs", "ask for fewer rows at a time")
        return np.stack([found.repeat(lists.lengths), lists.values], axis=1)

    def matvec_many(
        self, vs: MatrixLike, *, threads: int | None = None, progress: Progress = None
    ) -> NDArray[np.bool_]:
        """Return `matvec` of each of many vectors.

        Parameters
        ----------
        vs : BitMatrix or anything that it takes
            The vectors, one in each row.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        ndarray of bool, shape (len(vs), rows)
            Row i is ``matvec(vs[i])``.
        """
        runner = Runner(threads, progress)
        batch = self._batch("vs", vs, 1, runner)
        require_memory(len(batch) * self._shape[0], f"{len(batch):,} products", "use matmul(vs, a.T)")
        return unpack(multiply(batch, self._columns, self._shape[0], runner), self._shape[0], runner)

    def _intersects(self, rows: Words, columns: Words) -> bool:
        if not self._rows.size:
            return False
        if rows is columns or _ones(rows) * columns.size <= _ones(columns) * rows.size:
            return self._row_tables.intersects(rows[0], columns[0])
        return self._column_tables.intersects(columns[0], rows[0])

    def _intersects_many(self, rows: Words, columns: Words, runner: Runner) -> NDArray[np.bool_]:
        reached = multiply(rows, self._rows, self._shape[1], runner)
        reached &= columns
        return row_counts(reached) > 0

    def __getstate__(self) -> dict[str, Any]:
        matrix = BitMatrix._wrap(self._rows, self._shape[1])
        return {"version": 1, "matrix": matrix, "memory": self._memory, "density": self._density}

    def __setstate__(self, state: dict[str, Any]) -> None:
        MatrixIndex.__init__(self, state["matrix"], memory=state["memory"], density=state["density"])

    def __repr__(self) -> str:
        group_size, subset_size = self._shapes[1]
        tables = f"subsets of up to {subset_size} in {group_size}" if subset_size > 1 else "no tables"
        return f"<MatrixIndex: {self._shape[0]:,} x {self._shape[1]:,}, {tables}, {self._nbytes:,} bytes>"


def _ones(vector: Words) -> int:
    return bit_rows.count_rows(vector, np.empty(1, np.int64), 0, 1)
