"""Triangles, by triples of groups.

Block (i, j), with i <= j, has the edges between two groups. A triangle whose vertices lie in the groups
i <= j <= k is in the join of blocks (i, j), (j, k) and (i, k), and there only once, because a block within
one group points each edge one way, and without cycles.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations_with_replacement
from typing import Any

import dask
import numpy as np

from wordram._data.labels import Labels
from wordram._native import I64
from wordram._runtime import whole_number
from wordram.dask._blocks import Block, Blocks, cut_into_blocks
from wordram.dask._groups import Grouping, ascending_rows, plan
from wordram.dask._inputs import checked_columns, common_dtype, read_column
from wordram.dask._shuffle import Shuffle
from wordram.dask._triples import count_triple, list_triple

_EDGE_BYTES = 48  # that a triple takes, with a vertex for every three edges


def count_triangles(
    edges: Any, *, memory: int | str | None = None, groups: int | None = None, threads: int = 1
) -> Any:
    """Count the triangles of a graph that may be larger than any one machine's memory.

    Parameters
    ----------
    edges : (m, 2) Dask array or two-column Dask data frame
        Of integers or strings. Loops, repeats and reversed pairs may lie in any chunks.
    memory : int or str, optional
        What one task may use, in bytes or as in "2 GB". By default, a quarter of a worker thread's share.
    groups : int, optional
        How many groups to hash the vertices into. By default, the fewest that `memory` allows, from 4 up.
    threads : int, default 1
        Within each task.

    Returns
    -------
    dask.delayed.Delayed
        Of an ``int``.

    Examples
    --------
    >>> import dask.array as da
    >>> edges = da.from_array([(0, 1), (1, 2), (0, 2), (2, 3)], chunks=2)
    >>> wr.dask.count_triangles(edges).compute()
    1
    """
    triples = _Triples(edges, memory, groups, threads)
    counts = triples.shuffle.stacked("count", triples.calls(_count), np.empty(0, np.int64), rows=1)
    return dask.delayed(int, pure=True)(counts.sum().to_delayed().item())


def list_triangles(
    edges: Any, *, memory: int | str | None = None, groups: int | None = None, threads: int = 1
) -> Any:
    """List every triangle once. The parameters are those of `count_triangles`.

    Returns
    -------
    (t, 3) Dask array of labels
        Each row ascends. There is a chunk for each triple of groups, of a length unknown until computed.

    Examples
    --------
    >>> import dask.array as da
    >>> edges = da.from_array([(0, 1), (1, 2), (0, 2), (2, 3)], chunks=2)
    >>> wr.dask.list_triangles(edges).compute().tolist()
    [[0, 1, 2]]
    """
    triples = _Triples(edges, memory, groups, threads)
    calls = triples.calls(partial(_list, triples.grouping))
    return triples.shuffle.stacked("list", calls, np.empty((0, 3), triples.grouping.dtype))


class _Triples:
    def __init__(self, edges: Any, memory: Any, groups: Any, threads: int) -> None:
        table = checked_columns(edges, "edges")
        table = table._replace(dtypes=[common_dtype(table.dtypes)] * 2)
        count, memory = plan(table, memory, groups, arity=3, row_bytes=_EDGE_BYTES)
        self._options = memory, whole_number("threads", threads, minimum=1)
        self.grouping = Grouping(count, table.dtypes[0])
        within = [_number(group, group) for group in range(count)]
        self.shuffle = Shuffle(table, partial(_split, self.grouping), within[-1] + 1, within)

    def calls(self, solve: Callable[..., Any]) -> list[tuple[Any, ...]]:
        blocks, solve = self.shuffle.blocks, partial(solve, *self._options)
        return [
            (solve, i, j, k, blocks[_number(i, j)], blocks[_number(j, k)], blocks[_number(i, k)])
            for i, j, k in combinations_with_replacement(range(self.grouping.count), 3)
        ]


def _number(lower: Any, higher: Any) -> Any:
    """Of the block between two groups."""
    return (higher * (higher + 1) >> 1) + lower


def _split(grouping: Grouping, chunk: Any) -> Blocks:
    (i, u), (j, v) = (grouping.locate(read_column(chunk, end, grouping.dtype, "edges")) for end in (0, 1))
    rows = Block(np.where(i > j, v, u), np.where(i > j, u, v))
    return cut_into_blocks(rows, _number(np.minimum(i, j), np.maximum(i, j)))


def _count(memory: int, threads: int, i: int, j: int, k: int, *blocks: Block) -> I64:
    return np.array([count_triple(blocks, memory, threads)], np.int64)


def _list(grouping: Grouping, memory: int, threads: int, i: int, j: int, k: int, *blocks: Block) -> Labels:
    found = [np.empty((0, 3), grouping.dtype)]
    for names in list_triple(blocks, memory, threads):
        found.append(ascending_rows(np.stack(list(map(grouping.labels, names.T, (i, j, k))), axis=1)))
    return np.concatenate(found)
