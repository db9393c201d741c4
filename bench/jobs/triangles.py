"""Counting and listing triangles, local counts and trusses."""

from functools import partial
from itertools import chain
from operator import methodcaller
from typing import Any

import numpy as np
from numpy.typing import NDArray

import wordram as wr

from bench import baselines
from bench.harness.digests import in_any_order, in_order
from bench.harness.job import Job, Kind, Side, ours, unchanged
from bench.inputs import generated, public
from bench.rivals import triangles as rivals
from bench.rivals.triangles import Edges

GRAPHS = {name: partial(public.edges, name) for name in public.GRAPHS}


def _wedges(graph: Any) -> NDArray[np.int64]:
    degrees = np.diff(graph.indptr).astype(np.int64)
    return degrees * (degrees - 1) // 2


def _per_vertex(coefficients: Any, edges: Edges) -> NDArray[np.int64]:
    return np.rint(np.array(coefficients) * _wedges(public.undirected(edges))).astype(np.int64)


def _triangles_in(name: str) -> int:
    return public.entry(name)["triangles"]


# What only turns a rival's own answer into a count is left to its digest, which is not timed.
COUNTING_ROUTES = [
    Side("GraphBLAS", Kind.PYPI, rivals.graphblas_saxpy, prepare=rivals.graphblas_lower),
    Side("GraphBLAS", Kind.PYPI, rivals.graphblas_sorted, prepare=rivals.graphblas_symmetric),
    Side("GraphBLAS", Kind.PYPI, rivals.graphblas_dot, prepare=rivals.graphblas_lower),
    Side(
        "igraph",
        Kind.PYPI,
        methodcaller("transitivity_undirected"),
        lambda transitivity, edges: round(transitivity * _wedges(public.undirected(edges)).sum() / 3),
        rivals.igraph_graph,
    ),
    Side(
        "NetworKit",
        Kind.PYPI,
        rivals.networkit_clustering,
        lambda found, edges: _per_vertex(found.scores(), edges).sum() // 3,
        rivals.networkit_graph,
    ),
    Side(
        "NetworKit",
        Kind.PYPI,
        rivals.networkit_edge_scores,
        lambda found, _: sum(found.scores()) // 3,
        rivals.networkit_indexed_graph,
    ),
]


def _with_building(side: Side) -> Side:
    def run(edges: Edges) -> tuple[Any, Any]:
        graph = side.prepare(edges)
        return graph, side.run(graph)  # The graph is freed after the timing, and NetworKit's answer needs it.

    return side._replace(run=run, digest=lambda both, edges: side.digest(both[1], edges), prepare=unchanged)


def _forward_clustering(graph: Any) -> NDArray[np.float64]:
    return baselines.triangles_per_vertex(graph) / np.maximum(_wedges(graph), 1)


def _coefficients_digest(coefficients: Any, edges: Edges) -> tuple[int, str]:
    return in_order(_per_vertex(coefficients, edges))


def _histogram(counts: Any, _: Edges) -> tuple[int, tuple[int, str]]:
    """NetworKit numbers the edges in an order of its own."""
    return int(np.sum(counts)), in_order(np.bincount(np.array(counts, np.int64)))


def _truss_sizes(numbers: Any, _: Edges) -> list[int]:
    return np.bincount(numbers)[:1:-1].cumsum()[::-1].tolist()


def _tuples_digest(triangles: list[tuple[int, int, int]], _: Edges) -> tuple[int, int]:
    return in_any_order(np.fromiter(chain.from_iterable(triangles), np.int64).reshape(-1, 3))


ON_A_BUILT_GRAPH = [
    ours(wr.count_triangles, prepare=wr.Graph),
    *COUNTING_ROUTES,
    Side("Forward", Kind.COMPILED, baselines.count_triangles, prepare=public.undirected),
]

JOBS = [
    Job(
        "triangles",
        "Counting triangles",
        "Each side has built its own graph. Ranking the vertices is timed. igraph computes the "
        "transitivity, and NetworKit clustering coefficients or edge scores. GraphBLAS computes a masked "
        "product by rows, by dot products, or after sorting by degree.",
        GRAPHS,
        ON_A_BUILT_GRAPH,
        lambda name, count: count == _triangles_in(name),
        headline=True,
    ),
    Job(
        "triangles-from-edges",
        "Counting triangles from an edge array",
        "Each side also builds its graph, from the file's rows with their loops and repeats.",
        GRAPHS,
        [
            ours(wr.count_triangles),
            *map(_with_building, COUNTING_ROUTES),
            Side("Forward", Kind.COMPILED, baselines.count_triangles),
        ],
        lambda name, count: count == _triangles_in(name),
        headline=True,
    ),
    Job(
        "listing",
        "Listing triangles",
        "Each side has built its own graph. These are the graphs with under four million triangles, since "
        "igraph makes a Python tuple of each.",
        {name: load for name, load in GRAPHS.items() if not name.startswith(("BioGrid", "musae", "brock"))},
        [
            ours(wr.list_triangles, in_any_order, prepare=wr.Graph),
            Side("igraph", Kind.PYPI, methodcaller("list_triangles"), _tuples_digest, rivals.igraph_graph),
            Side("Forward", Kind.COMPILED, baselines.list_triangles, in_any_order, public.undirected),
        ],
        lambda name, digest: digest[0] == _triangles_in(name),
    ),
    Job(
        "clustering",
        "Clustering coefficients",
        "Each side has built its own graph.",
        GRAPHS,
        [
            ours(wr.clustering, _coefficients_digest, prepare=wr.Graph),
            Side(
                "igraph",
                Kind.PYPI,
                methodcaller("transitivity_local_undirected", mode="zero"),
                _coefficients_digest,
                rivals.igraph_graph,
            ),
            Side(
                "NetworKit",
                Kind.PYPI,
                rivals.networkit_clustering,
                lambda found, edges: _coefficients_digest(found.scores(), edges),
                rivals.networkit_graph,
            ),
            Side("Forward", Kind.COMPILED, _forward_clustering, _coefficients_digest, public.undirected),
        ],
        lambda name, digest: digest[0] == 3 * _triangles_in(name),
    ),
    Job(
        "edge-triangles",
        "Triangles on each edge",
        "Each side has built its own graph. Peeling runs only its first step.",
        GRAPHS,
        [
            ours(wr.triangles_per_edge, _histogram, prepare=wr.Graph),
            *(
                Side(
                    "NetworKit",
                    Kind.PYPI,
                    route,
                    lambda found, edges: _histogram(found.scores(), edges),
                    rivals.networkit_indexed_graph,
                )
                for route in (rivals.networkit_edge_scores, rivals.networkit_chiba_nishizeki)
            ),
            Side("Peeling", Kind.COMPILED, baselines.triangles_per_edge, _histogram, public.undirected),
        ],
        lambda name, digest: digest[0] == 3 * _triangles_in(name),
    ),
    Job(
        "trusses",
        "Truss numbers",
        "Each side has built its own graph. GraphBLAS repeats a masked product until no edge drops out, "
        "for each k in turn, and is stopped after 5 seconds. NetworkX's `k_truss` is slower still.",
        GRAPHS,
        [
            ours(wr.truss_numbers, _truss_sizes, prepare=wr.Graph),
            Side("GraphBLAS", Kind.PYPI, rivals.graphblas_truss_sizes, prepare=rivals.graphblas_symmetric),
            Side("Peeling", Kind.COMPILED, baselines.truss_numbers, _truss_sizes, public.undirected),
        ],
        lambda name, sizes: sizes[0] == public.entry(name)["edges"],
        headline=True,
        limit=5,
    ),
]

EXTRAS = [
    Job(
        "triangles-generated",
        "Counting triangles in larger, generated graphs",
        "Each side has built its own graph. The uniform graph has 1.6 million edges and almost no "
        "triangles. The R-MAT graphs have 16 edges for each vertex.",
        {
            "uniform, 200,000 vertices": partial(generated.uniform_edges, 200_000, 1_600_000),
            "R-MAT scale 18": partial(generated.rmat_edges, 18),
            "R-MAT scale 20": partial(generated.rmat_edges, 20),
        },
        ON_A_BUILT_GRAPH,
    ),
]
