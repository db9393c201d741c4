"""Similarity joins: sets are hashed into groups, and each pair of groups is joined by one task."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.csr import Csr
from wordram._data.labels import Labels
from wordram._runtime import whole_number
from wordram.dask._blocks import Block, Blocks, run_starts
from wordram.dask._groups import Grouping, ascending_rows, signed, sort_keys
from wordram.dask._inputs import DaskArrayOrFrame, DaskFrame, checked_columns, read_column
from wordram.dask._plan import plan
from wordram.dask._shuffle import Layout, shuffle
from wordram.dask._tasks import Call, Tasks, records
from wordram.sets import SetFamily
from wordram.sets.joins import Measure, Rule, Weights, checked_rule

_ROW_BYTES = 128  # that a join takes, when few elements repeat

_Matches: TypeAlias = NDArray[Any]  # records of left, right and score


def similar_pairs(
    rows: DaskArrayOrFrame,
    threshold: float,
    *,
    measure: Measure = "jaccard",
    weights: Weights = None,
    memory: int | str | None = None,
    groups: int | None = None,
    threads: int = 1,
) -> DaskFrame:
    """Find every pair of sets whose similarity is at least the threshold.

    This is `wordram.SetFamily.similar_pairs` for sets that may not fit in one machine's memory.

    Parameters
    ----------
    rows : (m, 2) Dask array or two-column Dask data frame
        A row of (set, element) for each element of each set, in any order and with any repeats. Both are
        integers or strings.
    threshold : float
        The lowest score to report. It must be above 0 and, except for "overlap", at most 1.
    measure : str, default "jaccard"
        The score of a left set of size a and a right set of size b that share c elements.

        - "jaccard" is `c / (a + b - c)`.
        - "dice" is `2 * c / (a + b)`.
        - "cosine" is `c / sqrt(a * b)`.
        - "containment" is `c / min(a, b)`.
        - "coverage" is `c / a`.
        - "tversky" is `c / (c + v * (a - c) + w * (b - c))`.
        - "overlap" is `c`.
    weights : (float, float), optional
        The weights `(v, w)` that "tversky" needs.
    memory : int or str, optional
        The memory that one task may use, in bytes or as text such as "2 GB". By default it is a quarter of
        one worker thread's share of the memory.
    groups : int, optional
        How many groups to split the sets into. More groups make more and smaller tasks. By default there are
        at least 4, and enough to keep within `memory` and to keep the workers busy.
    threads : int, default 1
        How many threads each task uses.

    Returns
    -------
    Dask data frame
        The columns `left` and `right` have the labels of two sets, and `score` is float64, or int64 for
        "overlap". Each pair comes once, with `left < right`. For "coverage", and for "tversky" with unequal
        weights, each order that reaches the threshold has its own row.

    Examples
    --------
    >>> import dask.array as da
    >>> rows = da.from_array([(7, 1), (7, 2), (8, 9), (5, 2)], chunks=2)
    >>> wr.dask.similar_pairs(rows, 0.5).compute()
       left  right  score
    0     5      7    0.5
    """
    rule = checked_rule(threshold, measure, weights)
    joins = _Joins(rows, rule, measure, weights, memory, groups, threads)
    return joins.frame("join", joins.calls(_similar))


def nearest(
    rows: DaskArrayOrFrame,
    k: int,
    *,
    measure: Measure = "jaccard",
    weights: Weights = None,
    threshold: float | None = None,
    memory: int | str | None = None,
    groups: int | None = None,
    threads: int = 1,
) -> DaskFrame:
    """Find the k most similar sets of every set, exactly.

    This is `wordram.SetFamily.nearest` for sets that may not fit in one machine's memory.

    Parameters
    ----------
    rows : (m, 2) Dask array or two-column Dask data frame
        A row of (set, element) for each element of each set, in any order and with any repeats. Both are
        integers or strings.
    k : int
        How many neighbours to find for each set. A set is never its own neighbour.
    measure : str, default "jaccard"
        The score of a left set of size a and a right set of size b that share c elements.

        - "jaccard" is `c / (a + b - c)`.
        - "dice" is `2 * c / (a + b)`.
        - "cosine" is `c / sqrt(a * b)`.
        - "containment" is `c / min(a, b)`.
        - "coverage" is `c / a`.
        - "tversky" is `c / (c + v * (a - c) + w * (b - c))`.
        - "overlap" is `c`.
    weights : (float, float), optional
        The weights `(v, w)` that "tversky" needs.
    threshold : float, optional
        The lowest score of a neighbour. By default, any score above 0 will do.
    memory : int or str, optional
        The memory that one task may use, in bytes or as text such as "2 GB". By default it is a quarter of
        one worker thread's share of the memory.
    groups : int, optional
        How many groups to split the sets into. More groups make more and smaller tasks. By default there are
        at least 4, and enough to keep within `memory` and to keep the workers busy.
    threads : int, default 1
        How many threads each task uses.

    Returns
    -------
    Dask data frame
        The column `left` has the label of a set, `right` has one of its neighbours, and `score` is float64,
        or int64 for "overlap". A set's rows are together, best first, and a tie goes to the smaller label. A
        set has fewer than k rows if too few others share an element with it or reach the threshold.

    Examples
    --------
    >>> import dask.array as da
    >>> rows = da.from_array([(7, 1), (7, 2), (8, 9), (5, 2), (6, 1)], chunks=2)
    >>> wr.dask.nearest(rows, 1).compute().sort_values("left", ignore_index=True)
       left  right  score
    0     5      7    0.5
    1     6      7    0.5
    2     7      5    0.5
    """
    rule = checked_rule(0 if threshold is None else threshold, measure, weights, may_be_zero=True)
    k = whole_number("k", k, minimum=0)
    joins = _Joins(rows, rule, measure, weights, memory, groups, threads)
    joins.tasks.depend_on(k)
    kept = joins.tasks.reduced_by_group("candidates", partial(_best, k), joins.calls(partial(_candidates, k)))
    return joins.frame("nearest", ((dict.get, best, group) for group, best in enumerate(kept)))


@dataclass(frozen=True)
class _Task:
    """What every task of a call is told."""

    grouping: Grouping
    record: np.dtype[Any]
    options: dict[str, Any]
    is_symmetric: bool

    def families(self, groups: tuple[int, int], *blocks: Block) -> dict[int, tuple[Labels, SetFamily]]:
        """Each group's labels and sets, in the order of the labels, which breaks ties."""
        families = {}
        for group, block in dict(zip(groups, blocks, strict=True)).items():
            starts = run_starts(block.first)
            labels = self.grouping.labels(block.first.take(starts), group)
            offsets, elements = np.append(starts, len(block.first)), block.second
            if (np.diff(order := sort_keys(labels).argsort(kind="stable")) < 0).any():
                places = Csr(offsets, np.arange(len(elements), dtype=np.int32)).select(order).compacted()
                labels, offsets, elements = labels.take(order), places.offsets, elements.take(places.entries)
            families[group] = labels, SetFamily.from_csr(offsets, elements, threads=self.options["threads"])
        return families


class _Joins:
    def __init__(
        self,
        rows: Any,
        rule: Rule,
        measure: Measure,
        weights: Weights,
        memory: Any,
        groups: Any,
        threads: int,
    ) -> None:
        self._table, threads = checked_columns(rows, "rows"), whole_number("threads", threads, minimum=1)
        names, elements = self._table.dtypes
        grouping = Grouping(plan(self._table, memory, groups, arity=2, row_bytes=_ROW_BYTES).groups, names)
        record = np.dtype([("left", names), ("right", names), ("score", rule.dtype)])
        options: dict[str, Any] = {"threshold": rule.threshold, "measure": measure, "threads": threads}
        options["weights"] = None if weights is None else tuple(weights)
        self.tasks, self.task = Tasks(), _Task(grouping, record, options, rule.is_symmetric)
        self._blocks = shuffle(
            self.tasks, self._table, Layout(partial(_split, grouping, elements), grouping.count)
        )
        self.tasks.depend_on(options)

    def calls(self, join: Callable[..., Any]) -> Iterator[Call]:
        for i, j in combinations_with_replacement(range(self.task.grouping.count), 2):
            yield partial(join, self.task), (i, j), self._blocks[i], self._blocks[j]

    def frame(self, verb: str, calls: Any) -> Any:
        shown = dict.fromkeys(["left", "right"], self._table.shown_dtype(0))
        return self.tasks.frame(verb, calls, self.task.record, shown)


def _split(grouping: Grouping, element_dtype: np.dtype[Any], chunk: Any) -> Blocks:
    elements = signed(read_column(chunk, 1, element_dtype, "elements"))
    return grouping.cut_rows(read_column(chunk, 0, grouping.dtype, "sets"), elements)


def _similar(task: _Task, groups: tuple[int, int], *blocks: Block) -> _Matches:
    if not all(len(block.first) for block in blocks):
        return np.empty(0, task.record)
    families, found = task.families(groups, *blocks), []
    for i, j in [groups] if task.is_symmetric else sorted({groups, groups[::-1]}):
        (lefts, family), (rights, other) = families[i], families[j]
        pairs, scores = family.similar_pairs(other=None if i == j else other, **task.options)
        rows = np.stack([lefts.take(pairs[:, 0]), rights.take(pairs[:, 1])], axis=1)
        found.append(records(task.record, *(ascending_rows(rows) if task.is_symmetric else rows).T, scores))
    return np.concatenate(found)


def _candidates(k: int, task: _Task, groups: tuple[int, int], *blocks: Block) -> dict[int, _Matches]:
    """For the sets of either group, their best in the other."""
    if not all(len(block.first) for block in blocks):
        return dict.fromkeys(groups, np.empty(0, task.record))
    families, found = task.families(groups, *blocks), {}
    for i, j in {groups, groups[::-1]}:
        (lefts, family), (rights, other) = families[i], families[j]
        positions, scores = family.nearest(
            min(k, len(rights)), other=None if i == j else other, **task.options
        )
        owners, ranks = np.nonzero(positions >= 0)
        found[i] = records(
            task.record, lefts[owners], rights[positions[owners, ranks]], scores[owners, ranks]
        )
    return found


def _best(k: int, group: int, *candidates: dict[int, _Matches]) -> dict[int, _Matches]:
    matches = np.concatenate([part[group] for part in candidates])
    lefts, rights = (sort_keys(np.ascontiguousarray(matches[side])) for side in ("left", "right"))
    order = np.lexsort((rights, -matches["score"], lefts))
    starts = run_starts(lefts.take(order))
    ranks = np.arange(len(order)) - starts.repeat(np.diff(starts, append=len(order)))
    return {group: matches.take(order[ranks < k])}
