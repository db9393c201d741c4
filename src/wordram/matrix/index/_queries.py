"""The queries that every matrix index answers, and the checking and packing of their vectors."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._data.bit_rows import Words
from wordram._data.door.foreign import is_sparse
from wordram._data.door.matrices import (
    Axes,
    axes_of,
    doubt_alignment,
    doubt_square,
    numeric_array,
)
from wordram._data.input_types import MatrixLike, VectorLike
from wordram._runtime import Progress, Runner
from wordram.matrix._bitmatrix import as_matrix
from wordram.matrix._packing import pack_vector


def square(shape: tuple[int, int]) -> tuple[int, int]:
    if shape[0] != shape[1]:
        raise ValueError(f"independent sets need a square matrix, not one of shape {shape}")
    return shape


class BilinearQueries(ABC):
    _axes: Axes = (None, None)  # kept only to check the labels of queries

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]: ...

    def bilinear(self, u: VectorLike, v: VectorLike) -> bool:
        """Return whether any set entry lies in some chosen rows and columns.

        Parameters
        ----------
        u : 1-D array-like of bool
            An entry for each row of the matrix, which is true if the row is chosen.
        v : 1-D array-like of bool
            The same for the columns.

        Returns
        -------
        bool
            The Boolean product ``u @ a @ v``.
        """
        return self._intersects(self._vector("u", u, 0), self._vector("v", v, 1))

    def is_independent(self, s: VectorLike) -> bool:
        """Return whether no edge joins any two of some chosen vertices.

        The matrix must be square, and is read as the adjacency matrix of a graph.

        Parameters
        ----------
        s : 1-D array-like of bool
            An entry for each vertex, which is true if the vertex is chosen.

        Returns
        -------
        bool
            True if no entry is set in the chosen rows and columns, not even on the diagonal.
        """
        self._check_square()
        chosen = self._vector("s", s, 0)
        return not self._intersects(chosen, chosen)

    def bilinear_many(
        self, us: MatrixLike, vs: MatrixLike, *, threads: int | None = None, progress: Progress = None
    ) -> NDArray[np.bool_]:
        """Return `bilinear` of each of many pairs of vectors.

        Parameters
        ----------
        us : BitMatrix or anything that it takes
            The vectors that choose rows, one in each row.
        vs : BitMatrix or anything that it takes
            As many vectors that choose columns.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        ndarray of bool, shape (len(us),)
            Entry i is ``bilinear(us[i], vs[i])``.
        """
        runner = Runner(threads, progress)
        rows, columns = self._batch("us", us, 0, runner), self._batch("vs", vs, 1, runner)
        if len(rows) != len(columns):
            raise ValueError(f"us has {len(rows):,} vectors, but vs has {len(columns):,}")
        return self._intersects_many(rows, columns, runner)

    def is_independent_many(
        self, sets: MatrixLike, *, threads: int | None = None, progress: Progress = None
    ) -> NDArray[np.bool_]:
        """Return `is_independent` of each of many vectors.

        Parameters
        ----------
        sets : BitMatrix or anything that it takes
            The vectors, one in each row.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        ndarray of bool, shape (len(sets),)
            Entry i is ``is_independent(sets[i])``.
        """
        runner = Runner(threads, progress)
        self._check_square()
        batch = self._batch("sets", sets, 0, runner)
        return ~self._intersects_many(batch, batch, runner)

    def _check_square(self) -> None:
        square(self.shape)
        doubt_square(self._axes)

    def _vector(self, name: str, data: Any, axis: int) -> Words:
        """Check a vector over the rows (axis 0) or the columns, and pack it as one row."""
        shape = self.shape
        if type(data) is not np.ndarray:
            doubt_alignment(self._axes[axis], axes_of(data)[1], f"the matrix and {name}")
            if is_sparse(data) and data.shape in ((shape[axis],), (1, shape[axis])):
                data = data.toarray().ravel()
        array = numeric_array(data, f"{name} must be a 1-D array of bools or numbers")
        if array.shape != (shape[axis],):
            raise ValueError(
                f"{name} has shape {array.shape}, but a matrix of shape {shape} needs ({shape[axis]},)"
            )
        return pack_vector(array)

    def _batch(self, name: str, data: Any, axis: int, runner: Runner) -> Words:
        shape = self.shape
        if isinstance(data, list | tuple) and not data:
            data = np.empty((0, shape[axis]), bool)
        batch = as_matrix(data, runner)
        if batch.shape[1] != shape[axis]:
            raise ValueError(
                f"{name} has shape {batch.shape}, but a matrix of shape {shape} needs rows of {shape[axis]}"
            )
        doubt_alignment(self._axes[axis], axes_of(data)[1], f"the matrix and {name}")
        return batch._words

    @abstractmethod
    def _intersects(self, rows: Words, columns: Words) -> bool: ...

    @abstractmethod
    def _intersects_many(self, rows: Words, columns: Words, runner: Runner, /) -> NDArray[np.bool_]: ...
