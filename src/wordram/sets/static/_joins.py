"""The joins of a `SetFamily`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from numpy.typing import DTypeLike, NDArray

from wordram._data.input_types import SetsLike
from wordram._native import I64
from wordram._runtime import Progress, Runner, rebatch, whole_number
from wordram.sets import joins
from wordram.sets._batches import BatchQueries
from wordram.sets.joins import Measure, Rule, Scored, Sides, Weights, checked_measure, checked_rule
from wordram.sets.static._index import SetIndex
from wordram.sets.static._pairing import Pairing


class Joins(BatchQueries):
    _index: SetIndex

    def _as_family(self, sets: Any, runner: Runner) -> Joins:
        raise NotImplementedError

    def _pairing(self, other: Any, runner: Runner) -> Pairing:
        return Pairing(self._index, None if other is None else self._as_family(other, runner)._index, runner)

    def _all_pairs(self, other: Any, runner: Runner) -> tuple[Sides, bool]:
        """The sides for counting every pair, and whether they are flipped."""
        pairing = self._pairing(other, runner)
        flipped = pairing.flipped_queries(None)
        return flipped or pairing.sides(None), flipped is not None

    def overlap_matrix(
        self,
        other: SetsLike | None = None,
        *,
        dtype: DTypeLike | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> NDArray[Any]:
        """Return the size of the intersection of every two sets, as a dense matrix.

        Parameters
        ----------
        other : SetFamily or anything that it takes, optional
            The sets of the columns. By default they are this family's own.
        dtype : {int16, int32, int64}, optional
            The dtype of the result, by default int32. int16 is faster, but arithmetic on it soon overflows.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        ndarray
            It has a row for each of these sets and a column for each set of `other`, in the order of `keys`.

        Examples
        --------
        >>> wr.SetFamily([[1, 2, 3], [3, 4]]).overlap_matrix().tolist()
        [[3, 1], [1, 2]]
        """
        runner = Runner(threads, progress)
        sides, flipped = self._all_pairs(other, runner)
        return joins.overlap_matrix(sides, dtype, runner, flipped=flipped)

    def similarity_matrix(
        self,
        other: SetsLike | None = None,
        *,
        measure: Measure = "jaccard",
        weights: Weights = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> NDArray[Any]:
        """Return the similarity score of every two sets, as a dense matrix.

        Where the measure tells a left set from a right one, the row's set is the left set.

        Parameters
        ----------
        other : SetFamily or anything that it takes, optional
            The sets of the columns. By default they are this family's own.
        measure : str, default "jaccard"
            "jaccard", "dice", "cosine", "containment", "coverage", "tversky" or "overlap". See
            `similar_pairs` for their formulas.
        weights : pair of float, optional
            The weights ``(v, w)`` of "tversky", which needs them. No other measure takes them.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        ndarray of float64, or of int64 for "overlap"
            It has a row for each of these sets and a column for each set of `other`, in the order of `keys`.

        Examples
        --------
        >>> wr.SetFamily([[1, 2, 3, 4], [3, 4]]).similarity_matrix(measure="coverage").tolist()
        [[1.0, 0.5], [1.0, 1.0]]
        """
        rule, runner = checked_measure(measure, weights), Runner(threads, progress)
        sides, flipped = self._all_pairs(other, runner)
        return joins.similarity_matrix(sides, rule, runner, flipped=flipped)

    def similar_pairs(
        self,
        threshold: float,
        *,
        measure: Measure = "jaccard",
        weights: Weights = None,
        other: SetsLike | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> tuple[I64, NDArray[Any]]:
        """Find every pair of sets whose similarity score is at least a threshold.

        Within one family, each pair comes once, as ``i < j``. For "coverage", and for "tversky" with unequal
        weights, the two orders have different scores, and each order that reaches the threshold is returned.

        Parameters
        ----------
        threshold : float
            The lowest score of a similar pair. It is above 0 and, except for "overlap", at most 1.
        measure : str, default "jaccard"
            The score of a left set of size a and a right set of size b that share c elements:

            - "jaccard" is ``c / (a + b - c)``.
            - "dice" is ``2 * c / (a + b)``.
            - "cosine" is ``c / sqrt(a * b)``.
            - "containment" is ``c / min(a, b)``.
            - "coverage" is ``c / a``.
            - "tversky" is ``c / (c + v * (a - c) + w * (b - c))``.
            - "overlap" is ``c``.
        weights : pair of float, optional
            The weights ``(v, w)`` of "tversky", which needs them. No other measure takes them.
        other : SetFamily or anything that it takes, optional
            A second family, to pair this family's sets with. By default they are paired with one another.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        pairs : ndarray of int64, shape (n, 2)
            Each row has the position of a left set in this family, and that of a right set in this family or
            in `other`. The rows are sorted. `keys_at` turns positions into keys.
        scores : ndarray of float64, or of int64 for "overlap"
            The score of each pair.

        Raises
        ------
        MemoryError
            If the result would not fit. `iter_similar_pairs` gives it in batches.

        Examples
        --------
        >>> wr.SetFamily([[1, 2, 3], [8, 9], [1, 2, 3, 4]]).similar_pairs(0.75)
        (array([[0, 2]]), array([0.75]))
        """
        rule, runner = checked_rule(threshold, measure, weights), Runner(threads, progress)
        pairing = self._pairing(other, runner)
        return _from_the_right(pairing, rule, runner) or joins.similar_pairs(
            pairing.sides(rule), rule, runner
        )

    def iter_similar_pairs(
        self,
        threshold: float,
        *,
        measure: Measure = "jaccard",
        weights: Weights = None,
        other: SetsLike | None = None,
        batch_size: int = 65536,
        threads: int | None = None,
        progress: Progress = None,
    ) -> Iterator[tuple[I64, NDArray[Any]]]:
        """Yield the result of `similar_pairs` in batches, so that memory does not grow with the pairs.

        Parameters
        ----------
        threshold : float
            The lowest score of a similar pair. It is above 0 and, except for "overlap", at most 1.
        measure : str, default "jaccard"
            "jaccard", "dice", "cosine", "containment", "coverage", "tversky" or "overlap". See
            `similar_pairs` for their formulas.
        weights : pair of float, optional
            The weights ``(v, w)`` of "tversky", which needs them. No other measure takes them.
        other : SetFamily or anything that it takes, optional
            A second family, to pair this family's sets with. By default they are paired with one another.
        batch_size : int, default 65536
            The number of pairs in a batch. The last batch may be shorter.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Yields
        ------
        pairs : ndarray of int64, shape (batch_size, 2)
            The positions of the two sets of each pair, in the order of `similar_pairs`.
        scores : ndarray of float64, or of int64 for "overlap"
            The score of each pair.

        Examples
        --------
        >>> [len(scores) for pairs, scores in wr.SetFamily([[7]] * 5).iter_similar_pairs(1, batch_size=4)]
        [4, 4, 2]
        """
        rule, runner = checked_rule(threshold, measure, weights), Runner(threads, progress)
        batch_size = whole_number("batch_size", batch_size, minimum=1)
        pairing = self._pairing(other, runner)
        if found := _from_the_right(pairing, rule, runner):
            return ((pairs, scores) for pairs, scores in rebatch([found], batch_size))
        return joins.iter_similar_pairs(pairing.sides(rule), rule, batch_size, runner)

    def nearest(
        self,
        k: int,
        *,
        measure: Measure = "jaccard",
        weights: Weights = None,
        other: SetsLike | None = None,
        threshold: float | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> tuple[I64, NDArray[Any]]:
        """Find the `k` most similar sets of every set, exactly.

        Where the measure tells a left set from a right one, the neighbour is the right set.

        Parameters
        ----------
        k : int
            How many neighbours to find for each set.
        measure : str, default "jaccard"
            "jaccard", "dice", "cosine", "containment", "coverage", "tversky" or "overlap". See
            `similar_pairs` for their formulas.
        weights : pair of float, optional
            The weights ``(v, w)`` of "tversky", which needs them. No other measure takes them.
        other : SetFamily or anything that it takes, optional
            The sets among which to find the neighbours. By default they are this family's own, and no set is
            its own neighbour.
        threshold : float, optional
            The lowest score of a neighbour. By default, any score above 0 will do.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        positions : ndarray of int64, shape (len(self), k)
            Row i has the positions of the neighbours of set i, best first. Of two with equal scores, the
            earlier comes first. If a set has fewer than `k` neighbours, its row is filled up with -1.
        scores : ndarray of float64, or of int64 for "overlap"
            The score of each neighbour, in the same shape. It is 0 where the position is -1.

        See Also
        --------
        keys_at : The keys at these positions.
        top_k : The most similar sets of one query.

        Examples
        --------
        >>> positions, scores = wr.SetFamily([[1, 2, 3, 4], [2, 3], [3, 4, 5], [9]]).nearest(2)
        >>> positions.tolist()
        [[1, 2], [0, 2], [0, 1], [-1, -1]]
        >>> scores[0].tolist()
        [0.5, 0.4]
        """
        rule = checked_rule(0 if threshold is None else threshold, measure, weights, may_be_zero=True)
        k, runner = whole_number("k", k, minimum=0), Runner(threads, progress)
        return joins.nearest(self._pairing(other, runner).sides(rule), rule, k, runner)

    def similar_groups(
        self,
        threshold: float,
        *,
        measure: Measure = "jaccard",
        weights: Weights = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> I64:
        """Group the sets, so that two are in one group if a chain of similar pairs joins them.

        Use this to find duplicates and near copies. Unlike `similar_pairs`, it never holds the pairs in
        memory, and many copies of one set take only linear time.

        Parameters
        ----------
        threshold : float
            The lowest score of a similar pair. It is above 0 and, except for "overlap", at most 1.
        measure : str, default "jaccard"
            "jaccard", "dice", "cosine", "containment", "coverage", "tversky" or "overlap". See
            `similar_pairs` for their formulas.
        weights : pair of float, optional
            The weights ``(v, w)`` of "tversky", which needs them. No other measure takes them.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        ndarray of int64
            The group of each set, in the order of `keys`. Groups are numbered from 0, as they first appear.

        Examples
        --------
        >>> wr.SetFamily([[1, 2], [8, 9], [1, 2, 3], [2, 3]]).similar_groups(0.6).tolist()
        [0, 1, 0, 0]
        """
        rule, runner = checked_rule(threshold, measure, weights), Runner(threads, progress)
        return joins.similar_groups(self._index, rule, runner)

    def find_disjoint_pair(
        self, other: SetsLike | None = None, *, threads: int | None = None, progress: Progress = None
    ) -> tuple[Any, Any] | None:
        """Find the first two sets that have no element in common.

        Parameters
        ----------
        other : SetFamily or anything that it takes, optional
            A second family, to pair this family's sets with. By default they are paired with one another.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        tuple or None
            The keys of two different sets of this family, or of one of its sets and one of `other`. It is
            None if every pair overlaps.
        """
        runner = Runner(threads, progress)
        other = None if other is None else self._as_family(other, runner)
        sides, flipped = self._all_pairs(other, runner)
        pair = joins.first_disjoint_pair(sides, runner, flipped=flipped)
        return pair and (self._keys.key_at(pair[0]), (self if other is None else other)._keys.key_at(pair[1]))


def _from_the_right(pairing: Pairing, rule: Rule, runner: Runner) -> Scored | None:
    """The similar pairs, if the other sets are a few queries and have few matches."""
    sides = pairing.flipped_queries(rule)
    if not (found := sides and joins.flipped_pairs(sides, rule, runner.quiet())):
        return None
    runner.report_done()
    return found
