"""Triangles, by triples of groups.

Block (i, j), with i <= j, has the edges between two groups. A triangle whose vertices lie in the groups
i <= j <= k is in the join of blocks (i, j), (j, k) and (i, k), and there only once, because a block within
one group points each edge one way, and without cycles.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, combinations_with_replacement
from typing import Any

import dask.array as da
import numpy as np
from dask.delayed import Delayed

from wordram._data.labels import Labels, join_labels
from wordram._data.numbering import number_labels
from wordram._runtime import ONE_THREAD, whole_number
from wordram.dask._blocks import Block, Blocks
from wordram.dask._groups import Grouping, ascending_rows, block_number
from wordram.dask._inputs import DaskArrayOrFrame, DaskFrame, checked_columns, common_dtype, read_column
from wordram.dask._plan import plan
from wordram.dask._shuffle import Layout, shuffle
from wordram.dask._sides import Side, side_of
from wordram.dask._tasks import Call, Tasks, records
from wordram.dask._triples import Join, joins_of

_EDGE_BYTES = 48  # that a triple takes, with a vertex for every three edges
_SUMMED_AT_ONCE = 256


def count_triangles(
    edges: DaskArrayOrFrame, *, memory: int | str | None = None, groups: int | None = None, threads: int = 1
) -> Delayed:
    """Count the triangles of a graph that may be larger than any one machine's memory.

    Parameters
    ----------
    edges : (m, 2) Dask array or two-column Dask data frame
        The edges of an undirected graph, whose labels are integers or strings. Loops are dropped, and
        repeated or reversed edges merge, in whichever chunks they lie.
    memory : int or str, optional
        The memory that one task may use, in bytes or as text such as "2 GB". By default it is a quarter of
        one worker thread's share of the memory.
    groups : int, optional
        How many groups to split the vertices into. More groups make more and smaller tasks. By default there
        are at least 4, and enough to keep within `memory` and to keep the workers busy.
    threads : int, default 1
        How many threads each task uses.

    Returns
    -------
    dask.delayed.Delayed
        Its `compute()` gives the number of triangles as an `int`.

    Examples
    --------
    >>> import dask.array as da
    >>> edges = da.from_array([(0, 1), (1, 2), (0, 2), (2, 3)], chunks=2)
    >>> wr.dask.count_triangles(edges).compute()
    1
    """
    triples = _Triples(edges, memory, groups, threads)
    counts = [triples.tasks.add("count", *call) for call in triples.calls(_count)]
    return triples.tasks.value("triangles", triples.tasks.reduced("add", _add, counts, _SUMMED_AT_ONCE))


def list_triangles(
    edges: DaskArrayOrFrame, *, memory: int | str | None = None, groups: int | None = None, threads: int = 1
) -> da.Array:
    """List every triangle of a graph that may be larger than any one machine's memory.

    Parameters
    ----------
    edges : (m, 2) Dask array or two-column Dask data frame
        The edges of an undirected graph, whose labels are integers or strings. Loops are dropped, and
        repeated or reversed edges merge, in whichever chunks they lie.
    memory : int or str, optional
        The memory that one task may use, in bytes or as text such as "2 GB". By default it is a quarter of
        one worker thread's share of the memory.
    groups : int, optional
        How many groups to split the vertices into. More groups make more and smaller tasks. By default there
        are at least 4, and enough to keep within `memory` and to keep the workers busy.
    threads : int, default 1
        How many threads each task uses.

    Returns
    -------
    Dask array of labels, shape (t, 3)
        One row for each triangle, with its labels in ascending order. The rows are not sorted, and the
        lengths of the chunks are unknown until they are computed.

    Examples
    --------
    >>> import dask.array as da
    >>> edges = da.from_array([(0, 1), (1, 2), (0, 2), (2, 3)], chunks=2)
    >>> wr.dask.list_triangles(edges).compute().tolist()
    [[0, 1, 2]]
    """
    triples = _Triples(edges, memory, groups, threads)
    calls = triples.calls(partial(_list, triples.grouping))
    return triples.tasks.array("list", calls, np.empty((0, 3), triples.grouping.dtype))


def triangles_per_vertex(
    edges: DaskArrayOrFrame, *, memory: int | str | None = None, groups: int | None = None, threads: int = 1
) -> DaskFrame:
    """Count the triangles at each vertex of a graph that may be larger than any one machine's memory.

    Parameters
    ----------
    edges : (m, 2) Dask array or two-column Dask data frame
        The edges of an undirected graph, whose labels are integers or strings. Loops are dropped, and
        repeated or reversed edges merge, in whichever chunks they lie.
    memory : int or str, optional
        The memory that one task may use, in bytes or as text such as "2 GB". By default it is a quarter of
        one worker thread's share of the memory.
    groups : int, optional
        How many groups to split the vertices into. More groups make more and smaller tasks. By default there
        are at least 4, and enough to keep within `memory` and to keep the workers busy.
    threads : int, default 1
        How many threads each task uses.

    Returns
    -------
    Dask data frame
        A row for every vertex, in no particular order. The column `vertex` has its label, and `triangles` has
        its count as int64.

    Examples
    --------
    >>> import dask.array as da
    >>> edges = da.from_array([(0, 1), (1, 2), (0, 2), (2, 3)], chunks=2)
    >>> wr.dask.triangles_per_vertex(edges).compute().sort_values("vertex").to_numpy().tolist()
    [[0, 1], [1, 1], [2, 1], [3, 0]]
    """
    triples = _Triples(edges, memory, groups, threads)
    tasks, grouping = triples.tasks, triples.grouping
    totals = tasks.reduced_by_group("tally", _sum_tallies, triples.calls(_tally))
    record = np.dtype([("vertex", grouping.dtype), ("triangles", np.int64)])
    calls = ((partial(_labelled_tally, grouping, record, group), each) for group, each in enumerate(totals))
    return tasks.frame("vertices", calls, record, {"vertex": triples.table.shown_dtype(0, 1)})


class _Triples:
    def __init__(self, edges: Any, memory: Any, groups: Any, threads: int) -> None:
        table, threads = checked_columns(edges, "edges"), whole_number("threads", threads, minimum=1)
        self.table = table._replace(dtypes=[common_dtype(table.dtypes)] * 2)
        count, memory = plan(self.table, memory, groups, arity=3, row_bytes=_EDGE_BYTES)
        self.tasks, self.grouping = Tasks(), Grouping(count, self.table.dtypes[0])
        within = frozenset(block_number(group, group) for group in range(count))
        layout = Layout(partial(_split, self.grouping), max(within) + 1, within, side_of)
        self._sides, self._options = shuffle(self.tasks, self.table, layout), (memory, threads)
        self.tasks.depend_on(self._options)

    def calls(self, solve: Callable[..., Any]) -> Iterator[Call]:
        solve = partial(solve, *self._options)
        for i, j, k in combinations_with_replacement(range(self.grouping.count), 3):
            yield solve, (i, j, k), *(self._sides[block_number(*pair)] for pair in ((i, j), (j, k), (i, k)))


def _split(grouping: Grouping, chunk: Any) -> Blocks:
    return grouping.cut_edges(*(read_column(chunk, end, grouping.dtype, "edges") for end in (0, 1)))


def _count(memory: int, threads: int, groups: tuple[int, ...], *sides: Side) -> int:
    return sum(joins_of(sides, memory, threads, Join.count))


def _add(*counts: int) -> int:
    return sum(counts)


def _list(grouping: Grouping, memory: int, threads: int, groups: tuple[int, ...], *sides: Side) -> Labels:
    def listed(join: Join) -> list[Labels]:
        columns = (map(grouping.labels, map(join.names_of, range(3), ids.T), groups) for ids in join.rows())
        return [ascending_rows(np.stack(list(labels), axis=1)) for labels in columns]

    found = chain.from_iterable(joins_of(sides, memory, threads, listed))
    return np.concatenate([np.empty((0, 3), grouping.dtype), *found])


def _tally(memory: int, threads: int, groups: tuple[int, ...], *sides: Side) -> Blocks:
    """For each of the groups, rows of a vertex and its triangles."""
    tallies = []
    for parts in joins_of(sides, memory, threads, Join.tallies):
        tallies += [{group: part} for group, part in zip(groups, parts, strict=True)]
    # Block (i, k) is the last side of the triple (i, i, k), which therefore reports those in no triangle.
    if groups[0] == groups[1]:
        ends = (*sides[2].rows, sides[2].loops)
        for group, names in zip((groups[0], groups[2], groups[0]), ends, strict=True):
            tallies.append({group: Block(names, np.zeros(len(names), np.int64))})
    return {group: _sum_tallies(group, *tallies)[group] for group in set(groups)}


def _sum_tallies(group: int, *tallies: Blocks) -> Blocks:
    parts = [tally[group] for tally in tallies if group in tally]
    ids, names = number_labels(join_labels([part.first for part in parts]), ONE_THREAD)
    totals = np.zeros(len(names), np.int64)
    np.add.at(totals, ids, join_labels([part.second for part in parts]))
    return {group: Block(names, totals)}


def _labelled_tally(grouping: Grouping, record: np.dtype[Any], group: int, tally: Blocks) -> Any:
    return records(record, grouping.labels(tally[group].first, group), tally[group].second)
