"""Searching a `SetFamily` for one query. A long search is cut among the threads by the family's sets."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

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

    def overlaps(self, items: Any, *, threads: int | None = None) -> I64:
        """Return how many of the items each set holds, in the order of `keys`. Repeats count once.

        The items are an iterable or a column of elements; or a row of a sparse matrix, of a `BitMatrix` or of
        bools, which stands for its set columns.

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
        items: Any,
        k: int,
        *,
        measure: Measure = "jaccard",
        weights: Weights = None,
        threads: int | None = None,
    ) -> tuple[I64, NDArray[Any]]:
        """Return the positions and scores of the k sets most similar to the items, best first.

        Ties go to the earlier set, and sets that score 0 make up the number. `items` is as for `overlaps`,
        and `measure` and `weights` are as for `similar_pairs`, with the items as the left set.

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

    def supersets(self, items: Any, *, without: Any = (), threads: int | None = None) -> I64:
        """Return the positions of the sets that hold all of `items` and none of `without`, ascending.

        This is the partial-match query. Both are as the items of `overlaps`.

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

    def subsets(self, items: Any, *, threads: int | None = None) -> I64:
        """Return the positions of the sets that hold nothing but some of the items, ascending.

        An empty set is among them. `items` is as for `overlaps`.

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
