"""The batch form of each query."""

from __future__ import annotations

import sys
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._data.input_types import PairsLike
from wordram._data.labels import Labels
from wordram._native import F64, I64, U64
from wordram._runtime import Progress, Runner, costs, even_cuts, offsets_of, require_memory, weighted_cuts
from wordram.matrix.internal import LabelledRows
from wordram.sets._contents import labelled_rows_of
from wordram.sets._family import Family
from wordram.sets.store import SetStore

_EVEN_WORK = 2000  # nanoseconds; if no pair takes more, weighing the pairs would cost more than it saves
_USUAL_SHARE = 1 / 16  # of the most work that a pair can take


class _Batch:
    """Checked pairs, cut into ranges. Build and use it inside the family's gate."""

    def __init__(
        self,
        family: BatchQueries,
        pairs: Any,
        threads: int | None,
        progress: Progress,
        *,
        lists: bool = False,
    ) -> None:
        self.runner = Runner(threads, progress)
        self.slots = family._keys.slot_pairs(pairs)
        self.store = family._store_for(None if lists else self.slots, self.runner.quiet())

    def sizes(self) -> I64:
        return self.store.sizes(self.slots.ravel()).reshape(-1, 2).T

    def common_counts(self, limit: int = sys.maxsize, *, report: bool = True) -> I64:
        counts = np.empty(len(self.slots), np.int64)
        if 0 < self.store.most_work <= _EVEN_WORK:
            cuts = even_cuts(len(self.slots), costs.SCATTER + self.store.most_work * _USUAL_SHARE)
        else:
            cuts = weighted_cuts(self.store.works(self.slots))
        self.runner.run(partial(self.store.count_common, self.slots, limit, counts), cuts, report=report)
        return counts

    def listing_work(self) -> I64:
        """Tables of counts do not help to find elements."""
        work: I64 = np.maximum(self.store.works(self.slots), np.minimum(*self.sizes()))
        return work

    def first_common(self) -> tuple[NDArray[np.bool_], U64]:
        """Whether each pair is disjoint and, where it is not, a common code."""
        found, codes = np.empty(len(self.slots), np.int64), np.zeros(len(self.slots), np.uint64)
        task = partial(self.store.find_common, self.slots, found, codes)
        self.runner.run(task, weighted_cuts(self.listing_work()), report=True)
        return found == 0, codes


class BatchQueries(Family):
    def intersection_size_many(
        self, pairs: PairsLike, *, threads: int | None = None, progress: Progress = None
    ) -> I64:
        """Return the size of the intersection of each of many pairs of sets.

        Parameters
        ----------
        pairs : array of shape (n, 2), or iterable of pairs
            Each pair has the keys of two sets.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        ndarray of int64, shape (n,)
            The sizes, in the order of `pairs`.

        Examples
        --------
        >>> wr.PackedSetFamily([[1, 2, 3], [2, 3], [9]]).intersection_size_many([(0, 1), (0, 2)])
        array([2, 0])
        """
        with self._gate:
            return _Batch(self, pairs, threads, progress).common_counts()

    def intersection_many(
        self, pairs: PairsLike, *, threads: int | None = None, progress: Progress = None
    ) -> tuple[I64, Labels]:
        """Return the intersection of each of many pairs of sets, all in one array.

        Parameters
        ----------
        pairs : array of shape (n, 2), or iterable of pairs
            Each pair has the keys of two sets.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        offsets : ndarray of int64, shape (n + 1,)
            The intersection of pair i is ``values[offsets[i]:offsets[i + 1]]``.
        values : ndarray
            The common elements, in your own labels. Those of one pair are ordered as by `intersection`.

        Raises
        ------
        MemoryError
            If the result would not fit. Pass fewer pairs at a time, or use `intersection_size_many`.
        """
        with self._gate:
            batch = _Batch(self, pairs, threads, progress, lists=True)
            counts = batch.common_counts(report=False)
            offsets = offsets_of(counts)
            require_memory(
                16 * int(offsets[-1]),
                f"{offsets[-1]:,} common elements",
                "pass fewer pairs at a time, or use intersection_size_many",
            )
            codes = np.empty(offsets[-1], np.uint64)
            task = partial(self._store.write_common, batch.slots, offsets, codes)
            work = batch.listing_work() * (counts > 0) + costs.SCATTER * counts
            batch.runner.run(task, weighted_cuts(work), report=True)
            return offsets, self._codes.decode_segments(offsets, codes, batch.runner)

    def isdisjoint_many(
        self, pairs: PairsLike, *, threads: int | None = None, progress: Progress = None
    ) -> NDArray[np.bool_]:
        """Return, for each of many pairs of sets, whether the two have no element in common.

        Parameters
        ----------
        pairs : array of shape (n, 2), or iterable of pairs
            Each pair has the keys of two sets.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        ndarray of bool, shape (n,)
            True for each disjoint pair, in the order of `pairs`.
        """
        with self._gate:
            return _Batch(self, pairs, threads, progress).common_counts(1) < 1

    def witness_many(
        self, pairs: PairsLike, *, threads: int | None = None, progress: Progress = None
    ) -> np.ma.MaskedArray[Any, Any]:
        """Return any one common element for each of many pairs of sets.

        Parameters
        ----------
        pairs : array of shape (n, 2), or iterable of pairs
            Each pair has the keys of two sets.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        numpy.ma.MaskedArray, shape (n,)
            The elements, in your own labels and in the order of `pairs`. A disjoint pair's entry is masked.
        """
        with self._gate:
            disjoint, codes = _Batch(self, pairs, threads, progress, lists=True).first_common()
            found = self._codes.decode(codes[~disjoint])
        witnesses = np.zeros(len(codes), found.dtype)
        witnesses[~disjoint] = found
        return np.ma.MaskedArray(witnesses, mask=disjoint)

    def jaccard_many(self, pairs: PairsLike, *, threads: int | None = None, progress: Progress = None) -> F64:
        """Return the Jaccard index of each of many pairs of sets.

        Parameters
        ----------
        pairs : array of shape (n, 2), or iterable of pairs
            Each pair has the keys of two sets.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        ndarray of float64, shape (n,)
            The size of each pair's intersection over that of its union. Two empty sets give 0.0.
        """
        with self._gate:
            batch = _Batch(self, pairs, threads, progress)
            common, sizes = batch.common_counts(), batch.sizes()
        scores: F64 = common / np.maximum(sizes[0] + sizes[1] - common, 1)
        return scores

    def _store_for(self, counted: I64 | None, runner: Runner) -> SetStore:
        """The store that is to count these pairs of slots or, given none, to answer anything."""
        return self._store

    def _labelled_rows(self, runner: Runner) -> LabelledRows:
        return labelled_rows_of(self, runner)
