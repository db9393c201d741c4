"""Four-cycles, which in a bipartite graph are called butterflies, and square clustering."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from wordram._data.bit_rows import blank_words
from wordram._data.csr import Csr
from wordram._data.numbering import MAX_DISTINCT
from wordram._native import F64, I32, I64, PADDING, U64
from wordram._runtime import (
    Progress,
    Runner,
    affordable,
    costs,
    offset_cuts,
    offsets_of,
    require_memory,
    weighted_cuts,
)
from wordram.graph._adjacency import Adjacency
from wordram.graph._base import GraphLike
from wordram.graph._graph import as_undirected
from wordram.graph._orientation import degree_ranking, renamed
from wordram.graph.measures._four_cycles_kernel import STRIP_COLUMNS as STRIP
from wordram.graph.measures._four_cycles_kernel import FourCycles, fill_strips, sum_neighbor_degrees
from wordram.graph.measures._local_counts import per_vertex
from wordram.matrix import Relation

_LIST_START = 8  # nanoseconds; a wedge takes about one
_MOST_STRIPS = 64
_FEWEST_ONES = 8  # that a line must have on average, to beat a list
_PAIR_BYTES = 24  # for a relation's lists in both directions, and their ranked copy


def _bipartite(relation: Relation, runner: Runner) -> Adjacency:
    """The sources, and then the targets."""
    sources, targets = relation._storage.shape
    if sources + targets > MAX_DISTINCT:
        raise ValueError(f"a graph has at most {MAX_DISTINCT:,} vertices, not {sources + targets:,}")
    require_memory(_PAIR_BYTES * len(relation), f"a graph of {len(relation):,} pairs")
    forward = relation._storage.to_lists(runner)
    backward = forward.transposed(targets)
    degrees = np.concatenate([forward.lengths, backward.lengths], dtype=np.int32)
    below = np.concatenate([np.zeros(sources, np.int32), degrees[sources:]])
    values = np.concatenate([forward.entries + sources, backward.entries, np.zeros(PADDING, np.int32)])
    return Adjacency(offsets_of(degrees), values, below, stored_lengths=degrees)


def _prepared(g: Any, runner: Runner) -> Adjacency:
    return _bipartite(g, runner) if isinstance(g, Relation) else as_undirected(g, runner.threads)._adjacency


def _strips(lists: Csr, before: I64, typical: int, runner: Runner) -> U64:
    """As many strips as a middle vertex of typical degree has enough ones in, for all that have as many."""
    shares = np.diff(before[::STRIP], append=before[-1])[:_MOST_STRIPS] / max(before[-1], 1)
    strips = int(np.count_nonzero(shares * typical >= _FEWEST_ONES))
    rows = strips and int(np.count_nonzero(lists.lengths >= _FEWEST_ONES / shares[:strips].mean()))
    rows = min(rows, affordable(rows * strips * STRIP // 8) * 8 // max(strips * STRIP, 1))
    lines = blank_words(strips * rows, STRIP).reshape(strips, rows, STRIP // 64)
    runner.run(partial(fill_strips, lists, lines), offset_cuts(before[: rows + 1], costs.LOOKUP))
    return lines


def _counted(graph: Adjacency, runner: Runner, *, tally: bool) -> tuple[list[FourCycles], Csr, I32]:
    """Each thread's count, the lists by rank, and each vertex's rank."""
    ranking = degree_ranking(graph)
    lists = renamed(graph, ranking, runner)
    degrees = lists.lengths[: np.count_nonzero(lists.lengths > 1)].astype(np.int64)
    # A middle vertex has at most the first one's degree, and typically that at the end of a random edge.
    typical = int(degrees @ degrees) // max(2 * graph.num_edges, 1)
    cuts = weighted_cuts(degrees * (_LIST_START + np.minimum(degrees, typical) // 2))
    before = offsets_of(lists.lengths)
    strips = _strips(lists, before, typical, runner)
    counts = runner.within_memory(20 * graph.count + 1).run_with_scratch(
        FourCycles.add, cuts, lambda: FourCycles(lists, before, strips, tally), report=True
    )
    return counts, lists, ranking.rank


def count_four_cycles(g: GraphLike, *, threads: int | None = None, progress: Progress = None) -> int:
    """Count the cycles of four vertices.

    A cycle counts whether or not further edges run across it. In a bipartite graph these cycles are called
    butterflies: two sources that have two targets in common.

    Parameters
    ----------
    g : Graph, Relation, or anything that Graph accepts
        The graph. A `Relation` is read as a bipartite graph, in which a source and a target are two vertices
        even if they have the same label. The directions of a directed graph are ignored, with an
        `InputWarning`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    int
        The number of cycles.

    Examples
    --------
    >>> wr.count_four_cycles([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)])
    1
    >>> wr.count_four_cycles(wr.Relation([(0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (2, 1)]))
    3
    """
    runner = Runner(threads, progress)
    return sum(each.count for each in _counted(_prepared(g, runner), runner, tally=False)[0])


def square_clustering(g: GraphLike, *, threads: int | None = None, progress: Progress = None) -> F64:
    """Compute the square clustering coefficient of each vertex.

    It is the share of the possible cycles of four vertices through the vertex that exist, as in
    `networkx.square_clustering`. It is 0 if no such cycle is possible.

    Parameters
    ----------
    g : Graph, Relation, or anything that Graph accepts
        The graph. A `Relation` is read as a bipartite graph, in which a source and a target are two vertices
        even if they have the same label. The directions of a directed graph are ignored, with an
        `InputWarning`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray of float64, shape (n,)
        The coefficients, in the order of `g.vertices`. For a `Relation`, those of `g.sources` are followed by
        those of `g.targets`.

    Examples
    --------
    >>> wr.square_clustering([(0, 1), (1, 2), (2, 3), (3, 0), (3, 4)]).round(2).tolist()
    [0.5, 1.0, 0.5, 0.33, 0.0]
    """
    runner = Runner(threads, progress)
    return square_shares(_prepared(g, runner), runner, is_bipartite=isinstance(g, Relation))[0]


def square_shares(graph: Adjacency, runner: Runner, *, is_bipartite: bool = False) -> tuple[F64, Any]:
    """The coefficients, and whether each vertex could be in a cycle."""
    with runner.stages(4, 1) as (first, second):
        counts, lists, rank = _counted(graph, first, tally=True)
        triangles = 0 if is_bipartite else per_vertex(graph, second)
    squares = sum((each.totals for each in counts), np.zeros(graph.count, np.int64)).take(rank)
    around, degrees = np.empty(graph.count, np.int64), graph.degrees
    runner.run(partial(sum_neighbor_degrees, lists, around), lists.cuts(costs.LOOKUP))
    possible = (around.take(rank) - degrees) * (degrees - 1) - 2 * triangles - squares
    return squares / np.maximum(possible, 1), possible > 0
