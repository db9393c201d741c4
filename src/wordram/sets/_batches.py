"""The batch form of each query."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._runtime.labels import Labels
from wordram._runtime.memory import require_memory
from wordram._runtime.progress import Progress
from wordram._runtime.ranges import offsets_of, weighted_cuts
from wordram._runtime.tasks import Runner
from wordram.sets._family import Family

_PAIR_WORK = 30  # nanoseconds, and about one more for each element of the smaller set


class _Batch:
    """Checked pairs, cut into ranges. Build and use it inside the family's gate."""

    def __init__(self, family: Family, pairs: Any, threads: int | None, progress: Progress) -> None:
        self.runner = Runner(threads, progress)
        self.store = family._store
        self.slots = family._keys.slot_pairs(pairs)
        self.sizes = self.store.sizes(self.slots.ravel()).reshape(-1, 2).T
        self.work = np.minimum(*self.sizes) + _PAIR_WORK

    def common_counts(self, *, report: bool = True) -> NDArray[np.int64]:
        counts = np.empty(len(self.slots), np.int64)
        task = partial(self.store.count_common, self.slots, counts)
        self.runner.run(task, weighted_cuts(self.work), report=report)
        return counts

    def first_common(self) -> tuple[NDArray[np.bool_], NDArray[np.uint64]]:
        """Whether each pair is disjoint and, where it is not, a common code."""
        found, codes = np.empty(len(self.slots), np.int64), np.zeros(len(self.slots), np.uint64)
        task = partial(self.store.find_common, self.slots, found, codes)
        self.runner.run(task, weighted_cuts(self.work), report=True)
        return found == 0, codes


class BatchQueries(Family):
    def intersection_size_many(
        self, pairs: Any, *, threads: int | None = None, progress: Progress = None
    ) -> NDArray[np.int64]:
        """Return the size of each pair's intersection.

        Parameters
        ----------
        pairs : (n, 2) array or iterable of pairs of keys
        threads : int, optional
            By default ``WORDRAM_THREADS``, or else the CPUs this process may use.
        progress : bool or callable, optional
            True for a tqdm bar, or a callable ``(done, total)``.

        Examples
        --------
        >>> wr.PackedSetFamily([[1, 2, 3], [2, 3], [9]]).intersection_size_many([(0, 1), (0, 2)])
        array([2, 0])
        """
        with self._gate:
            return _Batch(self, pairs, threads, progress).common_counts()

    def intersection_many(
        self, pairs: Any, *, threads: int | None = None, progress: Progress = None
    ) -> tuple[NDArray[np.int64], Labels]:
        """Return ``(offsets, values)``: pair i shares ``values[offsets[i]:offsets[i + 1]]``.

        Each is ordered as by `intersection`. The parameters are those of `intersection_size_many`.
        """
        with self._gate:
            batch = _Batch(self, pairs, threads, progress)
            counts = batch.common_counts(report=False)
            offsets = offsets_of(counts)
            require_memory(
                16 * int(offsets[-1]),
                f"{offsets[-1]:,} common elements",
                "pass fewer pairs at a time, or use intersection_size_many",
            )
            codes = np.empty(offsets[-1], np.uint64)
            task = partial(self._store.write_common, batch.slots, offsets, codes)
            batch.runner.run(task, weighted_cuts(batch.work * (counts > 0) + 5 * counts), report=True)
            return offsets, self._codes.decode_segments(offsets, codes, batch.runner)

    def isdisjoint_many(
        self, pairs: Any, *, threads: int | None = None, progress: Progress = None
    ) -> NDArray[np.bool_]:
        """Return whether each pair is disjoint. The parameters are those of `intersection_size_many`."""
        with self._gate:
            return _Batch(self, pairs, threads, progress).first_common()[0]

    def witness_many(
        self, pairs: Any, *, threads: int | None = None, progress: Progress = None
    ) -> "np.ma.MaskedArray[Any, Any]":
        """Return a common element for each pair, masked where there is none.

        The parameters are those of `intersection_size_many`.
        """
        with self._gate:
            disjoint, codes = _Batch(self, pairs, threads, progress).first_common()
            found = self._codes.decode(codes[~disjoint])
        witnesses = np.zeros(len(codes), found.dtype)
        witnesses[~disjoint] = found
        return np.ma.MaskedArray(witnesses, mask=disjoint)

    def jaccard_many(
        self, pairs: Any, *, threads: int | None = None, progress: Progress = None
    ) -> NDArray[np.float64]:
        """Return each pair's Jaccard index. The parameters are those of `intersection_size_many`."""
        with self._gate:
            batch = _Batch(self, pairs, threads, progress)
            common = batch.common_counts()
        scores: NDArray[np.float64] = common / np.maximum(batch.sizes.sum(axis=0) - common, 1)
        return scores
