"""Directed and weighted clustering, the triad census and link scores."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

import wordram as wr

from bench.harness.job import Job, Kind, Side, ours
from bench.inputs import public
from bench.rivals import networks as rivals
from bench.rivals.networks import Pairs
from bench.rivals.triangles import graphblas_symmetric, networkit_graph

PAIRS = 100_000
DIGRAPHS = {name: partial(public.edges, name) for name in [*public.DIGRAPHS, "wiki-Vote", "soc-Epinions1"]}
LINKED = ["facebook_combined", "email-Enron", "soc-Epinions1", "BioGrid-All", "wing"]
SUM_ROUTES = [
    ("GraphBLAS", rivals.graphblas_oriented),
    ("SciPy", rivals.scipy_oriented),
    ("SciPy", rivals.scipy_cube),
]


class Weighted(NamedTuple):
    pairs: Pairs
    weights: Any
    directed: bool


class Links(NamedTuple):
    edges: Pairs
    pairs: Pairs


def weighted(name: str, directed: bool) -> Weighted:
    """The file's edges without loops or repeats, and random weights."""
    pairs = public.edges(name) if directed else np.sort(public.edges(name))
    rng, pairs = np.random.default_rng(0), np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)
    return Weighted(pairs, rng.lognormal(size=len(pairs)), directed)


def links(name: str, *, near: bool) -> Links:
    """Pairs of different vertices: drawn evenly, or the ends of two random steps from an even start."""
    rng, graph = np.random.default_rng(0), public.undirected(public.edges(name))
    degrees = np.diff(graph.indptr)
    starts, ends = rng.choice(np.flatnonzero(degrees), (2, 2 * PAIRS))
    if near:
        ends = starts
        for _ in range(2):
            ends = graph.indices[graph.indptr[ends] + rng.integers(degrees[ends])]
    return Links(public.edges(name), np.stack([starts, ends], axis=1)[starts != ends][:PAIRS])


def _floats(values: Any, *_: Any) -> Any:
    return np.asarray(values, float)


def _digraph(arcs: Pairs) -> Any:
    return wr.DiGraph(arcs)


def our_weighted(case: Weighted, threads: int | None = None) -> tuple[Any, Any]:
    kind = wr.DiGraph if case.directed else wr.Graph
    graph = kind(case.pairs, vertices=np.arange(case.pairs.max() + 1), threads=threads)
    return graph, graph.edge_values(case.pairs, case.weights, threads=threads)


def _weighted_matrices(case: Weighted) -> rivals.Matrices:
    return rivals.scipy_matrices(case.pairs, case.weights, directed=case.directed)


def _from_the_rows(side: Side) -> Side:
    return Side(side.name, side.kind, lambda data: side.run(side.prepare(data)), side.digest)


_directed_matrices = partial(rivals.scipy_matrices, directed=True)

WEIGHTED_SIDES = [
    ours(lambda built: wr.clustering(built[0], weights=built[1]), _floats, prepare=our_weighted),
    *(
        Side(name, Kind.PYPI, partial(rivals.clustering, sums), _floats, _weighted_matrices)
        for name, sums in SUM_ROUTES
    ),
]
WEIGHTED_GRAPHS = {name: partial(weighted, name, False) for name in public.GRAPHS}
WEIGHTED_DIGRAPHS = {f"{name}, directed": partial(weighted, name, True) for name in DIGRAPHS}
FORMULAS = (
    "igraph and NetworKit lack this coefficient. SciPy and GraphBLAS multiply matrices whose edges point to "
    "the end of higher degree; SciPy also tries the plain formula."
)

JOBS = [
    Job(
        "directed-clustering",
        "Directed clustering coefficients",
        f"Each side has built its own graph, which for the rivals is a matrix and its transpose. {FORMULAS}",
        DIGRAPHS,
        [
            ours(wr.clustering, _floats, prepare=_digraph),
            *(
                Side(name, Kind.PYPI, partial(rivals.clustering, sums), _floats, _directed_matrices)
                for name, sums in SUM_ROUTES
            ),
        ],
    ),
    Job(
        "weighted-clustering",
        "Weighted clustering coefficients",
        f"Each side has built its own graph, with random weights. {FORMULAS}",
        WEIGHTED_GRAPHS | WEIGHTED_DIGRAPHS,
        WEIGHTED_SIDES,
        headline=True,
    ),
    Job(
        "weighted-from-rows",
        "Directed, weighted clustering from rows of arcs",
        "As above, but each side also builds its graph and aligns the weights.",
        WEIGHTED_DIGRAPHS,
        list(map(_from_the_rows, WEIGHTED_SIDES)),
    ),
    Job(
        "triads",
        "Triad census",
        "Each side has built its own graph. SciPy and GraphBLAS count the triangles by products of matrices "
        "whose edges point to the end of higher degree, and the other triads from the degrees.",
        DIGRAPHS,
        [
            ours(lambda graph: list(wr.triad_census(graph).values()), prepare=_digraph),
            Side(
                "GraphBLAS",
                Kind.PYPI,
                partial(rivals.triad_census, rivals.graphblas_masked),
                prepare=_directed_matrices,
            ),
            Side(
                "SciPy",
                Kind.PYPI,
                partial(rivals.triad_census, rivals.scipy_masked),
                prepare=_directed_matrices,
            ),
            Side("igraph", Kind.PYPI, rivals.igraph_census, prepare=rivals.igraph_digraph),
        ],
    ),
    Job(
        "adamic-adar",
        "Adamic-Adar scores of 100,000 pairs",
        "Each side has built its own graph. The pairs are drawn evenly, or are the ends of two random steps, "
        "like the candidates of link prediction. SciPy multiplies the two ends' rows, and GraphBLAS takes "
        "dot products under a mask. NetworKit is given a list. igraph can only score whole rows.",
        {
            f"{name}, {kind}": partial(links, name, near=near)
            for name in LINKED
            for kind, near in (("even", False), ("two steps", True))
        },
        [
            ours(
                lambda built: wr.link_scores(*built, measure="adamic_adar"),
                _floats,
                prepare=lambda case: (wr.Graph(case.edges), case.pairs),
            ),
            Side(
                "SciPy",
                Kind.PYPI,
                lambda built: rivals.scipy_adamic_adar(*built),
                _floats,
                lambda case: (public.undirected(case.edges), case.pairs),
            ),
            Side(
                "GraphBLAS",
                Kind.PYPI,
                lambda built: rivals.graphblas_adamic_adar(*built),
                _floats,
                lambda case: (graphblas_symmetric(case.edges), case.pairs),
            ),
            Side(
                "NetworKit",
                Kind.PYPI,
                lambda built: rivals.networkit_adamic_adar(*built),
                lambda found, case: _floats(list(map(dict(found).get, map(tuple, case.pairs.tolist())))),
                lambda case: (networkit_graph(case.edges), case.pairs.tolist()),
            ),
        ],
    ),
]
