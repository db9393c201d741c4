"""`triad_census`. Only triangles are walked: the other triads follow from them and from the degrees."""

from __future__ import annotations

import math
from itertools import combinations_with_replacement, product

import numpy as np

from wordram._runtime import Progress, Runner
from wordram.graph._adjacency import fits_one_word
from wordram.graph._base import GraphLike
from wordram.graph._digraph import DiGraph
from wordram.graph._directions import IN, MUTUAL, OUT
from wordram.graph._one_word_kernel import transitivity_in_one_word
from wordram.graph.measures._edge_values import triangles_by_directions

# A name gives the mutual, one-way and empty pairs, and then perhaps Down, Up, Cyclic or Transitive.
_NAMES = "003 012 102 021D 021U 021C 111D 111U 030T 030C 201 120D 120U 120C 210 300".split()  # noqa: SIM905
_REVERSE = {OUT: IN, IN: OUT, MUTUAL: MUTUAL}
# A wedge, by the directions of its edges as they are seen from its middle.
_WEDGES = {
    (OUT, OUT): "021D",
    (IN, IN): "021U",
    (OUT, IN): "021C",
    (IN, MUTUAL): "111D",
    (OUT, MUTUAL): "111U",
    (MUTUAL, MUTUAL): "201",
}
# A triangle, by the wedges at its three corners.
_CORNERS = {
    "030T": ("021C", "021D", "021U"),
    "030C": ("021C", "021C", "021C"),
    "120D": ("021D", "111D", "111D"),
    "120U": ("021U", "111U", "111U"),
    "120C": ("021C", "111D", "111U"),
    "210": ("111D", "111U", "201"),
    "300": ("201", "201", "201"),
}
# How many ways a triangle has to be read as the arcs uv, uw and vw.
_TRANSITIVE_TRIPLES = {"030T": 1, "120D": 2, "120U": 2, "120C": 1, "210": 3, "300": 6}


def _triangle_name(uv: int, uw: int, vw: int) -> str:
    corners = (uv, uw), (_REVERSE[uv], vw), (_REVERSE[uw], _REVERSE[vw])
    wedges = tuple(sorted(_WEDGES[min(corner), max(corner)] for corner in corners))
    return next(name for name, own in _CORNERS.items() if own == wedges)


_TRIANGLE_NAMES = {edges: _triangle_name(*edges) for edges in product(_REVERSE, repeat=3)}


def _triangles(graph: DiGraph, runner: Runner) -> dict[str, int]:
    counts = triangles_by_directions(graph._adjacency, graph._directions, runner).tolist()
    census = dict.fromkeys(_CORNERS, 0)
    for (uv, uw, vw), name in _TRIANGLE_NAMES.items():
        census[name] += counts[uv][uw][vw]
    return census


def transitive_triples(graph: DiGraph, runner: Runner) -> int:
    if fits_one_word(graph.num_vertices):
        runner.report_done()
        return transitivity_in_one_word(graph._heads(runner))[0]
    triangles = _triangles(graph, runner)
    return sum(ways * triangles[name] for name, ways in _TRANSITIVE_TRIPLES.items())


def triad_census(g: GraphLike, *, threads: int | None = None, progress: Progress = None) -> dict[str, int]:
    """Count the triples of vertices in a directed graph by the pattern of arcs among them.

    There are 16 patterns, which are Holland and Leinhardt's. The three digits of a pattern's name count its
    pairs of vertices with arcs both ways, with one arc, and with none. A letter tells apart the patterns that
    have the same digits.

    Parameters
    ----------
    g : DiGraph, or anything that DiGraph accepts
        The graph. Pairs are read as arcs, and an edge of an undirected graph as an arc each way.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    dict of str to int
        The count of each pattern, with the names and the order of `networkx.triadic_census`.

    Examples
    --------
    >>> census = wr.triad_census([(0, 1), (1, 2), (2, 0), (0, 3), (3, 0)])
    >>> {name: count for name, count in census.items() if count}
    {'012': 1, '111D': 1, '111U': 1, '030C': 1}
    """
    runner, graph = Runner(threads, progress), DiGraph(g, threads=threads)
    census, n = dict.fromkeys(_NAMES, 0) | _triangles(graph, runner), graph.num_vertices
    degrees = dict(zip((OUT, IN, MUTUAL), graph._directions.counts.astype(np.int64), strict=True))
    ends = {direction: int(each.sum()) for direction, each in degrees.items()}
    for first, second in combinations_with_replacement(degrees, 2):
        pairs = int(np.einsum("i,i", degrees[first], degrees[second]))
        census[_WEDGES[first, second]] = (pairs - ends[first]) // 2 if first == second else pairs
    for name, corners in _CORNERS.items():
        for wedge in corners:
            census[wedge] -= census[name]
    # Each edge is in n - 2 triads, and a name's digits say how many edges of each kind it has used up.
    connected = list(census.items())
    census["102"] = ends[MUTUAL] // 2 * (n - 2) - sum(int(name[0]) * count for name, count in connected)
    census["012"] = ends[OUT] * (n - 2) - sum(int(name[1]) * count for name, count in connected)
    census["003"] = math.comb(n, 3) - sum(census.values())
    return census
