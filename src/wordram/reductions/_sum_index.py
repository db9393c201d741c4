"""`SumIndex`: 3SUM queries as independent-set queries (section 1 of Bansal and Williams)."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from wordram._data.bit_rows import Words, blank_words, set_entries
from wordram._data.door.sets import SetReading
from wordram._data.input_types import SetsLike
from wordram._data.numbering import spelled_out
from wordram._native import I64
from wordram._runtime import Progress, Runner, costs, even_cuts, one_of, weighted_cuts
from wordram.matrix import BitMatrix, MatrixIndex
from wordram.reductions._integers import (
    Integers,
    IntegersLike,
    as_integers,
    distinct_integers,
    places_of,
    two_words,
)
from wordram.reductions._sums_kernel import first_pairs, mark_sums
from wordram.regularity import IndependentSetIndex
from wordram.regularity.internal import DEFAULT_BUDGET, as_mask, generator, metered, proper_fraction
from wordram.sets.internal import BatchQueries

_TABLE_BYTES = 64 << 20
_BATCH_BYTES = 4 << 20


class SumIndex:
    """Two sets of integers, prepared to find two members of any subset of `a` whose sum is in `b`.

    The index is a graph in which two members of `a` are joined if their sum is in `b`. A query asks whether
    its subset holds an edge. The graph takes a bit for each pair of members of `a`, and tables besides.

    Parameters
    ----------
    a : iterable of int
        The integers from which queries choose. Each has up to 120 bits, and repeats count once.
    b : iterable of int
        The sums to look for, likewise.
    method : {"subset_tables", "weak_regularity"}, default "subset_tables"
        "subset_tables" keeps the graph in a `MatrixIndex`. "weak_regularity" keeps it in the slower
        `regularity.IndependentSetIndex` of Bansal and Williams.
    eps : float, default 0.05
        The `eps` of the partition of "weak_regularity", between 0 and 1.
    seed : int, default 0
        Seeds the search for that partition.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Examples
    --------
    >>> index = wr.reductions.SumIndex([1, 2, 5, 9], [4, 10])
    >>> index.query([1, 5, 9]), index.query([2, 5])
    ((1, 9), None)
    """

    if TYPE_CHECKING:  # The class is published under another module, where `get_type_hints` would fail.
        _index: MatrixIndex | IndependentSetIndex

    def __init__(
        self,
        a: IntegersLike,
        b: IntegersLike,
        *,
        method: Literal["subset_tables", "weak_regularity"] = "subset_tables",
        eps: float = 0.05,
        seed: int = 0,
        budget: float | None = DEFAULT_BUDGET,
        threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        one_of("method", method, ("subset_tables", "weak_regularity"))
        proper_fraction("eps", eps)
        generator(seed)
        with metered(budget, threads, progress, "pass fewer values") as meter:
            self._terms, totals = distinct_integers(a, "a"), distinct_integers(b, "b")
            size = len(self._terms)
            meter.spend(size * (size + len(totals)))
            words = blank_words(size, size)
            mark = partial(mark_sums, two_words(self._terms), two_words(totals), words)
            runner = meter.between(0, 0.5).reporting_runner()
            runner.run(mark, even_cuts(size, costs.LIST_PASS * (size + len(totals))), report=True)
            options: dict[str, Any] = {"threads": threads, "progress": meter.between(0.5, 1).report}
            graph = BitMatrix._wrap(words, size)
            if method == "subset_tables":
                self._index = MatrixIndex(graph, memory=_TABLE_BYTES, **options)
            else:
                self._index = IndependentSetIndex(graph, eps=eps, seed=seed, budget=budget, **options)

    @property
    def nbytes(self) -> int:
        """The bytes that the index takes."""
        return self._terms.nbytes + self._index.nbytes

    @property
    def _pairs(self) -> Words:
        return self._index._rows if isinstance(self._index, MatrixIndex) else self._index._matrix._words

    def query(self, subset: IntegersLike) -> tuple[int, int] | None:
        """Find two different members of a subset of `a` whose sum is in `b`.

        Parameters
        ----------
        subset : iterable of int
            Some members of `a`.

        Returns
        -------
        tuple of two int, or None
            The first such pair ``(x, y)`` in sorted order, with ``x < y``, or None if there is none.

        Raises
        ------
        ValueError
            If the subset holds an integer that is not in `a`.
        """
        members = as_integers(subset, "subset")
        places, is_found = places_of(members, self._terms)
        if not is_found.all():
            raise ValueError(f"subset holds {members[is_found.argmin()]}, which is not in a")
        chosen = np.zeros(len(self._terms), bool)
        chosen[places] = True
        mask, found = as_mask(chosen)[None], np.empty((1, 2), np.int64)
        if not self._index._intersects(mask, mask):
            return None
        first_pairs(self._pairs, mask, found, 0, 1)
        return int(self._terms[found[0, 0]]), int(self._terms[found[0, 1]])

    def query_many(
        self, subsets: SetsLike, *, threads: int | None = None, progress: Progress = None
    ) -> list[tuple[int, int] | None]:
        """Return `query` of each of many subsets.

        Parameters
        ----------
        subsets : iterable of iterables of int
            The subsets. They may also be the rows of a 2-D array, a column of lists, or a set family.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Returns
        -------
        list
            A pair ``(x, y)`` or None for each subset, in their order.

        Examples
        --------
        >>> wr.reductions.SumIndex([1, 2, 5, 9], [4, 10]).query_many([[1, 5, 9], [2, 5]])
        [(1, 9), None]
        """
        runner = Runner(threads, progress)
        if isinstance(subsets, BatchQueries):  # Iterating a family gives its keys.
            subsets = map(subsets.__getitem__, subsets)
        offsets, elements, _ = SetReading(runner=runner.quiet()).read(subsets)
        members, count = as_integers(spelled_out(elements), "a subset"), len(offsets) - 1
        found, batch = np.full((count, 2), -1), 1 + 8 * _BATCH_BYTES // (1 + len(self._terms))

        def answer(start: int) -> int:
            stop = min(start + batch, count)
            self._answer(members, offsets[start : stop + 1], start, found[start:stop], runner.quiet())
            return stop

        runner.repeat(answer, count, report=True)
        has_pair, answers = found[:, 0] >= 0, np.full(count, None)
        answers[has_pair] = np.fromiter(zip(*self._terms[found[has_pair].T].tolist(), strict=True), object)
        return list(answers)

    def _answer(self, members: Integers, offsets: I64, first: int, found: I64, runner: Runner) -> None:
        """Each subset's rows are read until its first pair, which most find long before a product would."""
        members, sizes = members[offsets[0] : offsets[-1]], np.diff(offsets)
        owners, (places, is_found) = np.arange(len(sizes)).repeat(sizes), places_of(members, self._terms)
        if not is_found.all():
            stray = is_found.argmin()
            raise ValueError(f"subset {first + owners[stray]} holds {members[stray]}, which is not in a")
        if len(members):
            masks = blank_words(len(sizes), len(self._terms))
            set_entries(masks, owners, places)
            cuts = weighted_cuts(sizes, costs.row_intersection(masks.shape[1]))
            runner.run(partial(first_pairs, self._pairs, masks, found), cuts)

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, "terms": self._terms, "index": self._index}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._terms, self._index = state["terms"], state["index"]

    def __repr__(self) -> str:
        pairs = BitMatrix._wrap(self._pairs, len(self._terms)).count() // 2
        return f"<SumIndex: {len(self._terms):,} terms, {pairs:,} pairs>"
