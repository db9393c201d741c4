"""`SetFamily`."""

import copyreg
from collections.abc import Iterator
from typing import Any, Self

from numpy.typing import DTypeLike, NDArray

from wordram._data.door.indicators import Indicators, indicators_of
from wordram._native import I64
from wordram._runtime import Progress, Runner, flag, whole_number
from wordram.matrix import BitMatrix
from wordram.sets import joins
from wordram.sets._batches import BatchQueries
from wordram.sets._contents import (
    Contents,
    coded_contents,
    contents_of,
    contents_of_csr,
    contents_of_indicators,
    contents_of_pairs,
)
from wordram.sets._keys import SetKeys
from wordram.sets._lists import Indexed, index_contents
from wordram.sets.joins import Sides, checked_rule
from wordram.sets.static._adaptive_store import AdaptiveStore
from wordram.sets.static._index import SetIndex
from wordram.sets.static._methods import Options, build_store, checked_options
from wordram.sets.store import SetStore


class SetFamily(BatchQueries):
    """Fixed sets, prepared for many exact intersection queries and for joins.

    Parameters
    ----------
    sets
        An iterable of iterables (keys 0, 1, ...), a mapping from name to iterable, a pandas, polars or Arrow
        column of lists, another family, or a SciPy sparse matrix or `BitMatrix` with a set in each row.
        Elements are integers or other hashables. For tables, see `from_pairs` and `from_matrix`.
    drop_missing : bool, default False
        Leave out missing elements, and read a missing set as empty, where either is otherwise a ValueError.
    method : {"auto", "packed", "heavy_light", "frequent_rare"}
        How pairs of sets are intersected. "auto" is the fastest; the others are the papers' structures.
    memory : int, optional
        A cap on precomputed tables, in bytes. By default "auto" keeps the whole family within 16 bytes an
        element, 48 a set and 1 MB, and the other methods have no cap.
    alpha : float, default 0.5
        For "heavy_light" and "frequent_rare". With N elements in all, pairs of sets larger than
        ``N ** alpha`` are answered beforehand, so a lower alpha builds longer and answers sooner.
    beta : float, optional
        For "frequent_rare". Elements of more than ``N ** beta`` heavy sets go through a matrix product.
        By default, those for which that is faster.
    seed : int, optional
        Seeds the named methods' hash. It affects time and which witness is found, never what is correct.
    threads : int, optional
        By default ``WORDRAM_THREADS``, or else the CPUs this process may use.
    progress : bool or callable, optional
        True for a tqdm bar, or a callable ``(done, total)``.

    Examples
    --------
    >>> f = wr.SetFamily({"even": range(0, 20, 2), "square": [0, 1, 4, 9, 16], "odd": range(1, 20, 2)})
    >>> f.intersection("even", "square").tolist()
    [0, 4, 16]
    >>> f.find_disjoint_pair()
    ('even', 'odd')
    """

    def __init__(
        self,
        sets: Any,
        *,
        drop_missing: bool = False,
        method: str = "auto",
        memory: int | None = None,
        alpha: float | None = None,
        beta: float | None = None,
        seed: int | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        options, runner = checked_options(method, memory, alpha, beta, seed), Runner(threads, progress)
        contents = coded_contents(sets, flag("drop_missing", drop_missing), runner.quiet())
        keys = SetKeys(contents.count, contents.names)
        indexed = index_contents(contents, runner, report=not options.has_heavy_sets)
        del contents
        self._prepare(indexed, keys, options, runner)

    def _prepare(self, indexed: Indexed, keys: SetKeys, options: Options, runner: Runner) -> None:
        index = SetIndex(*indexed, runner)
        self._adopt(build_store(index, options, index.codes.nbytes + keys.nbytes, runner), index.codes, keys)
        self._index, self._options = index, options

    @classmethod
    def from_csr(cls, offsets: Any, values: Any, **options: Any) -> Self:
        """Build the family whose set i is ``values[offsets[i]:offsets[i + 1]]``, with the class's options.

        Examples
        --------
        >>> wr.SetFamily.from_csr([0, 2, 5], [7, 3, 3, 4, 5]).witness(0, 1)
        3
        """
        return cls(contents_of_csr(offsets, values), **options)

    @classmethod
    def from_pairs(
        cls, data: Any, *, columns: Any = None, drop_missing: bool = False, **options: Any
    ) -> Self:
        """Build from a long table, with a row for each (set, element).

        Parameters
        ----------
        data
            A pandas, polars or Arrow table, a dict of columns, an (m, 2) array or an iterable of pairs.
        columns : two names or positions, optional
            Those of the set and of the element. By default they are found as in a file.
        drop_missing : bool, default False
            Leave out a row with a missing value, where that is otherwise a ValueError.
        **options
            Those of the class.

        Returns
        -------
        SetFamily
            Its keys ascend if they are integers, and otherwise come as they first appear.

        Examples
        --------
        >>> f = wr.SetFamily.from_pairs({"item": ["milk", "jam", "milk"], "basket": [7, 7, 3]})
        >>> f.keys(), f.jaccard(3, 7)
        ([3, 7], 0.5)
        """
        runner = Runner(options.get("threads"))
        return cls(contents_of_pairs(data, columns, flag("drop_missing", drop_missing), runner), **options)

    @classmethod
    def from_matrix(
        cls, data: Any, *, key_column: Any = None, drop_missing: bool = False, **options: Any
    ) -> Self:
        """Build from an indicator table: each row is a set, which holds the columns where it is not zero.

        Parameters
        ----------
        data : anything `BitMatrix` takes
            A data frame's index gives the keys, and its columns' names the elements. Otherwise both are
            positions.
        key_column : name, position or False, optional
            The column that has the keys, or False if none has. By default it is the one column of strings, in
            a frame without an index.
        drop_missing : bool, default False
            Read a missing entry as zero, where it is otherwise a ValueError. A pivot leaves such gaps.
        **options
            Those of the class.

        Examples
        --------
        >>> wr.SetFamily.from_matrix([[1, 1, 0, 0], [0, 0, 1, 1]])[1].tolist()
        [2, 3]
        """
        drop_missing = flag("drop_missing", drop_missing)
        table = (
            Indicators(data) if isinstance(data, BitMatrix) else indicators_of(data, key_column, drop_missing)
        )
        return cls(contents_of_indicators(table), **options)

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
        return joins.overlap_matrix(self._sides(other, runner), dtype, runner)

    def similar_pairs(
        self,
        threshold: float,
        *,
        measure: str = "jaccard",
        other: Any = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> tuple[I64, NDArray[Any]]:
        """Return every pair of sets whose score is at least the threshold.

        Parameters
        ----------
        threshold : float
            Above 0 and, except for "overlap", at most 1.
        measure : {"jaccard", "cosine", "containment", "overlap"}
            For sets of sizes a and b that share c elements: ``c / (a + b - c)``, ``c / sqrt(a * b)``,
            ``c / min(a, b)`` and ``c``.
        other : SetFamily or anything it takes, optional
            Pair these sets with those. By default they are paired with one another, as ``i < j``.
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
        rule, runner = checked_rule(threshold, measure), Runner(threads, progress)
        sides = self._sides(other, runner)
        return joins.similar_pairs(sides, self._verifier(sides), rule, runner)

    def iter_similar_pairs(
        self,
        threshold: float,
        *,
        measure: str = "jaccard",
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
        rule, runner = checked_rule(threshold, measure), Runner(threads, progress)
        batch_size = whole_number("batch_size", batch_size, minimum=1)
        sides = self._sides(other, runner)
        return joins.iter_similar_pairs(sides, self._verifier(sides), rule, batch_size, runner)

    def overlaps(self, items: Any, *, threads: int | None = None) -> I64:
        """Return how many of the items each set holds, in the order of `keys`. Repeats count once.

        The items are an iterable or a column of elements; or a row of a sparse matrix, of a `BitMatrix` or of
        bools, which stands for its set columns.

        Examples
        --------
        >>> wr.SetFamily([[1, 2, 3], [3, 4], [5]]).overlaps([2, 3, 99])
        array([2, 1, 0])
        """
        return self._index.overlaps(self._index.query(items), Runner(threads))

    def top_k(
        self, items: Any, k: int, *, measure: str = "jaccard", threads: int | None = None
    ) -> tuple[I64, NDArray[Any]]:
        """Return the positions and scores of the k sets most similar to the items, best first.

        Ties go to the earlier set, and sets that score 0 make up the number. `items` is as for `overlaps`,
        and `measure` as for `similar_pairs`.

        Examples
        --------
        >>> wr.SetFamily([[1, 2, 3, 4], [2, 3], [5]]).top_k([2, 3], 2)
        (array([1, 0]), array([1. , 0.5]))
        """
        kind, k = joins.measure_kind(measure), min(whole_number("k", k, minimum=0), len(self))
        distinct = self._index.query(items)
        overlaps = self._index.overlaps(distinct, Runner(threads))
        return joins.best_scores(overlaps, self._index.lists.sizes, len(distinct), kind, k)

    def find_disjoint_pair(
        self, other: Any = None, *, threads: int | None = None, progress: Progress = None
    ) -> tuple[Any, Any] | None:
        """Return the keys of the first two sets with nothing in common, or None.

        They are two different sets of this family, or one of it and one of `other`. The parameters are those
        of `overlap_matrix`.
        """
        runner = Runner(threads, progress)
        other = _as_family(other, runner)
        pair = joins.first_disjoint_pair(self._sides(other, runner), runner)
        return pair and (self._keys.key_at(pair[0]), (self if other is None else other)._keys.key_at(pair[1]))

    def _sides(self, other: Any, runner: Runner) -> Sides:
        family = _as_family(other, runner)
        return self._index.within() if family is None else self._index.against(family._index, runner)

    def _verifier(self, sides: Sides) -> SetStore:
        return self._store if sides.within and self._options.method == "auto" else AdaptiveStore(sides.split)

    @property
    def nbytes(self) -> int:
        """The memory that the family takes, not counting the Python objects used as keys or elements."""
        return super().nbytes + self._index.nbytes

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"version": 1, "contents": contents_of(self).state(), "options": self._options._asdict()}
        return copyreg.__newobj__, (type(self),), state  # type: ignore[attr-defined]

    def __setstate__(self, state: dict[str, Any]) -> None:
        SetFamily.__init__(self, Contents.of_state(state["contents"]), **state["options"])

    def __repr__(self) -> str:
        elements = self._index.lists.total
        return f"<SetFamily: {len(self):,} sets, {elements:,} elements, method {self._options.method!r}>"


def _as_family(sets: Any, runner: Runner) -> SetFamily | None:
    if sets is None or isinstance(sets, SetFamily):
        return sets
    return SetFamily(sets, memory=0, threads=runner.threads)
