"""The joins of a `SetFamily`."""

from collections.abc import Iterator
from typing import Any

from numpy.typing import DTypeLike, NDArray

from wordram._native import I64
from wordram._runtime import Progress, Runner, rebatch, whole_number
from wordram.sets import joins
from wordram.sets._batches import BatchQueries
from wordram.sets.joins import Measure, Rule, Scored, Sides, Weights, checked_measure, checked_rule
from wordram.sets.static._index import SetIndex
from wordram.sets.static._pairing import Pairing


class Joins(BatchQueries):
    _index: SetIndex

    def _as_family(self, sets: Any, runner: Runner) -> "Joins":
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
        other: Any = None,
        *,
        dtype: DTypeLike | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> NDArray[Any]:
        """Return the size of every intersection, with a row for each of these sets, in the order of `keys`.

        Parameters
        ----------
        other : SetFamily or anything it takes, optional
            The sets of the columns; by default, these sets.
        dtype : {int16, int32, int64}, optional
            By default int32. int16 is faster to write, but arithmetic on it soon wraps around.
        threads, progress
            As for `intersection_size_many`.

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
        other: Any = None,
        *,
        measure: Measure = "jaccard",
        weights: Weights = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> NDArray[Any]:
        """Return the score of every pair, with a row for each of these sets and a column for each other one.

        Scores are float64, or int64 for "overlap". The parameters are those of `similar_pairs`.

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
        other: Any = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> tuple[I64, NDArray[Any]]:
        """Return every pair of sets whose score is at least the threshold.

        Parameters
        ----------
        threshold : float
            Above 0 and, except for "overlap", at most 1.
        measure : {"jaccard", "cosine", "containment", "overlap", "dice", "coverage", "tversky"}
            For a left set of size a and a right one of size b that share c elements: ``c / (a + b - c)``,
            ``c / sqrt(a * b)``, ``c / min(a, b)``, ``c``, ``2 * c / (a + b)``, ``c / a`` and
            ``c / (c + v * (a - c) + w * (b - c))``.
        weights : (v, w), optional
            For "tversky", which needs them.
        other : SetFamily or anything it takes, optional
            Pair these sets with those. By default they are paired with one another: as ``i < j``, or in both
            orders for "coverage" and for "tversky" with unequal weights.
        threads, progress
            As for `intersection_size_many`.

        Returns
        -------
        pairs : (n, 2) int64 array
            Positions in `keys`, in ascending order.
        scores : float64 array, or int64 for "overlap"

        Raises
        ------
        MemoryError
            If the result would not fit; `iter_similar_pairs` streams it.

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
        other: Any = None,
        batch_size: int = 65536,
        threads: int | None = None,
        progress: Progress = None,
    ) -> Iterator[tuple[I64, NDArray[Any]]]:
        """Yield the result of `similar_pairs` lazily, as ``(pairs, scores)`` of `batch_size` pairs.

        The last batch may be shorter. Memory does not grow with the number of pairs.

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
        other: Any = None,
        threshold: float | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> tuple[I64, NDArray[Any]]:
        """Return the k most similar sets of every set, exactly.

        Parameters
        ----------
        k : int
        measure, weights
            As for `similar_pairs`. The set whose neighbours are wanted is the left one.
        other : SetFamily or anything it takes, optional
            Find the neighbours among those sets. By default they are among these, and no set is its own.
        threshold : float, optional
            The least score of a neighbour. By default, any score above 0 will do.
        threads, progress
            As for `intersection_size_many`.

        Returns
        -------
        positions : (sets, k) int64 array
            Best first, with ties to the earlier set. A set with fewer neighbours has -1 for the rest.
        scores : (sets, k) float64 array, or int64 for "overlap"
            With 0 for that rest.

        See Also
        --------
        keys_at : The keys at these positions.
        top_k : The same for one query.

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
        """Return a group number for each set: two are in one group if a chain of similar pairs joins them.

        Groups are numbered from 0, in the order of their first sets. The pairs are never held, and equal sets
        are joined once. The parameters are those of `similar_pairs`.

        Examples
        --------
        >>> wr.SetFamily([[1, 2], [8, 9], [1, 2, 3], [2, 3]]).similar_groups(0.6).tolist()
        [0, 1, 0, 0]
        """
        rule, runner = checked_rule(threshold, measure, weights), Runner(threads, progress)
        return joins.similar_groups(self._index, rule, runner)

    def find_disjoint_pair(
        self, other: Any = None, *, threads: int | None = None, progress: Progress = None
    ) -> tuple[Any, Any] | None:
        """Return the keys of the first two sets with nothing in common, or None.

        They are two different sets of this family, or one of it and one of `other`. The parameters are those
        of `overlap_matrix`.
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
