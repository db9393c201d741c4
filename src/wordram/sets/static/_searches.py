"""Searching a `SetFamily` for one query. A long search is cut among the threads by the family's sets."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from wordram._data.input_types import SetLike
from wordram._native import I64
from wordram._runtime import Runner, even_cuts, is_brief, whole_blocks, whole_number
from wordram.sets._batches import BatchQueries
from wordram.sets.joins import WITHIN_LEFT, Measure, Weights, checked_measure, partial_matches
from wordram.sets.static._index import Query, SetIndex

_Part = TypeVar("_Part")

_FEWEST_SETS = 4096  # in a range, since each starts on every posting list again


class Searches(BatchQueries):
    _index: SetIndex

    def _search(self, task: Callable[[int, int], _Part], query: Query, threads: int | None) -> list[_Part]:
        """Run task(start, stop) over the sets. Most searches take microseconds, and need no runner."""
        count, runner = self._keys.count, None if threads is None else Runner(threads)
        if count < 2 * _FEWEST_SETS or is_brief(
            work := self._index.searcher(threads).work_for(query.padded, query.known)
        ):
            return [task(0, count)]
        return (runner or Runner()).run(task, whole_blocks(even_cuts(count, work / count), _FEWEST_SETS))

    def overlaps(self, items: SetLike, *, threads: int | None = None) -> I64:
        """Count, for every set, how many of some items it holds.

        Parameters
        ----------
        items : iterable of hashable
            The elements of the query; repeats count once. A row of bools, of a sparse matrix or of a
            `BitMatrix` stands for the columns in which it is true.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.

        Returns
        -------
        ndarray of int64
            A count for each set, in the order of `keys`.

        Examples
        --------
        >>> wr.SetFamily([[1, 2, 3], [3, 4], [5]]).overlaps([2, 3, 99])
        array([2, 1, 0])
        """
        query, counts = self._index.query(items, threads), np.zeros(self._keys.count, np.int64)
        self._search(
            partial(self._index.searcher(threads).add_overlaps, query.padded, query.known, counts),
            query,
            threads,
        )
        return counts

    def top_k(
        self,
        items: SetLike,
        k: int,
        *,
        measure: Measure = "jaccard",
        weights: Weights = None,
        threads: int | None = None,
    ) -> tuple[I64, NDArray[Any]]:
        """Find the `k` sets that are most similar to a query.

        If fewer than `k` sets share an element with the query, the result is filled up with sets that score
        0. Where the measure tells a left set from a right one, the query is the left set.

        Parameters
        ----------
        items : iterable of hashable
            The elements of the query, in any form that `overlaps` takes.
        k : int
            How many sets to return. A family with fewer sets returns them all.
        measure : str, default "jaccard"
            "jaccard", "dice", "cosine", "containment", "coverage", "tversky" or "overlap". See
            `similar_pairs` for their formulas.
        weights : pair of float, optional
            The weights ``(v, w)`` of "tversky", which needs them. No other measure takes them.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.

        Returns
        -------
        positions : ndarray of int64
            The sets' positions in `keys`, best first. Of two with equal scores, the earlier comes first.
        scores : ndarray of float64, or of int64 for "overlap"
            The score of each of those sets.

        Examples
        --------
        >>> wr.SetFamily([[1, 2, 3, 4], [2, 3], [5]]).top_k([2, 3], 2)
        (array([1, 0]), array([1. , 0.5]))
        """
        rule, k = checked_measure(measure, weights), min(whole_number("k", k, minimum=0), self._keys.count)
        index = self._index
        query, zeros = index.query(items, threads), index.take_zeros()
        parts = self._search(partial(index.searcher(threads).best, rule, *query, k, zeros), query, threads)
        index.zeros.append(zeros)
        positions, scores = parts[0]
        if len(parts) > 1:
            positions, scores = map(np.concatenate, zip(*parts, strict=True))
            order = np.argsort(-scores, kind="stable")[:k]
            positions, scores = positions[order], scores[order]
        if missing := k - len(positions):
            is_free = np.ones(k, bool)
            is_free[positions[positions < k]] = False
            positions = np.concatenate([positions, np.flatnonzero(is_free)[:missing]])
            scores = np.concatenate([scores, np.zeros(missing)])
        return positions, rule.typed(scores)

    def supersets(self, items: SetLike, *, without: SetLike = (), threads: int | None = None) -> I64:
        """Find the sets that hold all of some items, and none of some others.

        This is also known as a partial-match query.

        Parameters
        ----------
        items : iterable of hashable
            The elements that a set must hold, in any form that `overlaps` takes.
        without : iterable of hashable, optional
            The elements that it must not hold.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.

        Returns
        -------
        ndarray of int64
            The sets' positions in `keys`, ascending.

        Examples
        --------
        >>> wr.SetFamily([[1, 2, 3], [1, 2], [2, 3], [1, 2, 4]]).supersets([1, 2], without=[3]).tolist()
        [1, 3]
        """
        wanted, barred = self._index.query(items, threads), self._index.query(without, threads, "without")
        if wanted.known < wanted.size:
            return np.empty(0, np.int64)
        task = partial(
            partial_matches,
            self._index.searcher(threads),
            wanted.padded,
            wanted.known,
            barred.padded,
            barred.known,
        )
        parts = self._search(task, wanted if wanted.known else barred, threads)
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def subsets(self, items: SetLike, *, threads: int | None = None) -> I64:
        """Find the sets whose elements are all among some items.

        Parameters
        ----------
        items : iterable of hashable
            The elements of the query, in any form that `overlaps` takes.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.

        Returns
        -------
        ndarray of int64
            The sets' positions in `keys`, ascending. Empty sets are always included.

        Examples
        --------
        >>> wr.SetFamily([[1, 2, 3], [1, 2], [], [2]]).subsets([1, 2, 4]).tolist()
        [1, 2, 3]
        """
        index = self._index
        query, zeros = index.query(items, threads), index.take_zeros()
        parts = self._search(
            partial(index.searcher(threads).matches, WITHIN_LEFT, *query, zeros), query, threads
        )
        index.zeros.append(zeros)
        if index.has_empty_sets:
            parts.append(np.flatnonzero(index.lists.sizes == 0))
        return np.sort(np.concatenate(parts)).astype(np.int64, copy=False)
