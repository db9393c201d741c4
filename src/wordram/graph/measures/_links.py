"""`link_scores`."""

from __future__ import annotations

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.csr import Csr
from wordram._data.door.headers import EDGES
from wordram._data.door.pairs import PairReading
from wordram._data.input_types import PairsLike
from wordram._native import I32
from wordram._runtime import (
    Progress,
    Runner,
    even_cuts,
    offset_cuts,
    one_of,
    require_memory,
)
from wordram.graph._base import GraphLike
from wordram.graph._graph import as_undirected
from wordram.graph.measures._links_kernel import MEASURES, LinkScorer

LinkMeasure: TypeAlias = Literal["common_neighbors", "jaccard", "adamic_adar", "resource_allocation"]

_PAIR_BYTES = 48
_SHORT_PAIR = 20  # nanoseconds


def link_scores(
    g: GraphLike,
    pairs: PairsLike,
    *,
    measure: LinkMeasure,
    threads: int | None = None,
    progress: Progress = None,
) -> NDArray[Any]:
    """Score pairs of vertices by the neighbours that they share, as link prediction does.

    Parameters
    ----------
    g : Graph, or anything that Graph accepts
        The graph. The directions of a directed graph are ignored, with an `InputWarning`.
    pairs : (p, 2) array, iterable of pairs, or table
        The labels of the two vertices of each pair. They need not be joined by an edge.
    measure : str
        The score to compute.

        - "common_neighbors" is the number of neighbours that the two share.
        - "jaccard" is that number divided by the number of neighbours of either, or 0 if there are none.
        - "adamic_adar" is the sum of 1 / log(degree) over the shared neighbours.
        - "resource_allocation" is the sum of 1 / degree over the shared neighbours.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray, shape (p,)
        The score of each pair, in the order given. The dtype is int64 for "common_neighbors", and otherwise
        float64. A vertex shares all its neighbours with itself, so the "adamic_adar" score of that pair is
        infinite if one of them has degree 1.

    Raises
    ------
    KeyError
        If a label is not a vertex.

    Examples
    --------
    >>> g = wr.Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a"), ("d", "e")])
    >>> wr.link_scores(g, [("a", "c"), ("a", "e")], measure="common_neighbors").tolist()
    [2, 1]
    >>> wr.link_scores(g, [("a", "c"), ("a", "e")], measure="adamic_adar").round(2).tolist()
    [2.35, 0.91]
    """
    one_of("measure", measure, MEASURES)
    runner, graph = Runner(threads, progress), as_undirected(g, threads)
    ends = graph._positions(pairs, PairReading("pairs", EDGES, fractions=True, runner=runner.quiet()))
    return score_links(graph._adjacency, graph._adjacency.degrees, ends, measure, runner)


def score_links(lists: Csr, degrees: I32, pairs: I32, measure: str, runner: Runner) -> NDArray[Any]:
    """Score pairs of these ascending lists. `degrees` has that of every vertex that is in one."""
    dtype = np.int64 if measure == "common_neighbors" else np.float64
    if not len(pairs):
        runner.report_done()
        return np.empty(0, dtype)
    require_memory(_PAIR_BYTES * len(pairs), f"scoring {len(pairs):,} pairs", "pass fewer at a time")
    scorer = LinkScorer(lists, degrees, pairs, MEASURES[measure])
    with runner.stages(1, 2) as (first, second):
        put_off = first.run(scorer.score_or_put_off, even_cuts(len(pairs), _SHORT_PAIR), report=True)
        if any(start < stop for start, stop in put_off):
            for bounds in put_off:
                scorer.count(*bounds)
            scorer.start_filing()
            for bounds in put_off:
                scorer.file(*bounds)
            cuts, size = offset_cuts(scorer.work_offsets()), len(degrees) + 3
            second.within_memory(size).run_with_scratch(
                scorer.score, cuts, lambda: np.zeros(size, np.uint8), report=True
            )
    return scorer.scores.astype(dtype, copy=False)
