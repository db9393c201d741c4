"""The queries that every matrix index answers, and the checking and packing of their vectors."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._data import bit_rows_kernel as bit_rows
from wordram._data.bit_rows import Words, width_of
from wordram._runtime import Progress, Runner
from wordram.matrix._bitmatrix import as_matrix
from wordram.matrix._packing import as_bytes, numeric_array


def square(shape: tuple[int, int]) -> tuple[int, int]:
    if shape[0] != shape[1]:
        raise ValueError(f"independent sets need a square matrix, not one of shape {shape}")
    return shape


def query_vector(name: str, data: Any, shape: tuple[int, int], axis: int) -> Words:
    """Check a vector over the rows (axis 0) or the columns, and pack it as one row."""
    array = numeric_array(data, f"{name} must be a 1-D array of bools or numbers")
    if array.shape != (shape[axis],):
        raise ValueError(
            f"{name} has shape {array.shape}, but a matrix of shape {shape} needs ({shape[axis]},)"
        )
    words = np.empty((1, width_of(len(array))), np.uint64)
    if len(array):
        bit_rows.pack_bytes(as_bytes(array)[None], words)
    return words


def query_batch(name: str, data: Any, shape: tuple[int, int], axis: int, runner: Runner) -> Words:
    if isinstance(data, list | tuple) and not data:
        data = np.empty((0, shape[axis]), bool)
    batch = as_matrix(data, runner)
    if batch.shape[1] != shape[axis]:
        raise ValueError(
            f"{name} has shape {batch.shape}, but a matrix of shape {shape} needs rows of {shape[axis]}"
        )
    return batch._words


def query_batches(us: Any, vs: Any, shape: tuple[int, int], runner: Runner) -> tuple[Words, Words]:
    rows, columns = query_batch("us", us, shape, 0, runner), query_batch("vs", vs, shape, 1, runner)
    if len(rows) != len(columns):
        raise ValueError(f"us has {len(rows):,} vectors, but vs has {len(columns):,}")
    return rows, columns


class BilinearQueries(ABC):
    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]: ...

    def bilinear(self, u: Any, v: Any) -> bool:
        """Return ``u @ a @ v``: whether any entry is set in the rows `u` and the columns `v`."""
        return self._intersects(query_vector("u", u, self.shape, 0), query_vector("v", v, self.shape, 1))

    def is_independent(self, s: Any) -> bool:
        """Return whether a square matrix has no entry among the vertices `s`, not even a loop."""
        chosen = query_vector("s", s, square(self.shape), 0)
        return not self._intersects(chosen, chosen)

    def bilinear_many(
        self, us: Any, vs: Any, *, threads: int | None = None, progress: Progress = None
    ) -> NDArray[np.bool_]:
        """Return `bilinear` of each row of `us` with the same row of `vs`."""
        runner = Runner(threads, progress)
        return self._intersects_many(*query_batches(us, vs, self.shape, runner), runner)

    def is_independent_many(
        self, sets: Any, *, threads: int | None = None, progress: Progress = None
    ) -> NDArray[np.bool_]:
        """Return `is_independent` of each row of `sets`."""
        runner = Runner(threads, progress)
        batch = query_batch("sets", sets, square(self.shape), 0, runner)
        return ~self._intersects_many(batch, batch, runner)

    @abstractmethod
    def _intersects(self, rows: Words, columns: Words) -> bool: ...

    @abstractmethod
    def _intersects_many(self, rows: Words, columns: Words, runner: Runner, /) -> NDArray[np.bool_]: ...
