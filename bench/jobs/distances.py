"""Distances in hops, and the measures that follow from them."""

from functools import partial
from operator import methodcaller
from typing import Any

import networkit as nk
import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components, shortest_path

import wordram as wr

from bench.harness.digests import in_order
from bench.harness.job import Job, Kind, Side, ours
from bench.inputs import generated, public
from bench.jobs.triangles import GRAPHS
from bench.rivals.triangles import Edges, igraph_graph, networkit_graph

SAMPLED = 0.02
SOURCES = 500
THIN = {
    "a grid of 150 x 150": partial(generated.grid_edges, 150, 150),
    "a strip of 4 x 4,000": partial(generated.grid_edges, 4, 4000),
    "a path of 15,000": partial(generated.grid_edges, 1, 15_000),
}
FEW = {name: GRAPHS[name] for name in ["wiki-Vote", "email-Enron", "wing"]}
SCALED = (
    "Each side has built its own graph. igraph searches from 2% of the vertices, evenly spread, and its time "
    "is multiplied by 50."
)


def _spread(edges: Edges, count: int | None = None) -> NDArray[np.int64]:
    vertices = int(edges.max()) + 1
    return np.linspace(0, vertices - 1, count or int(SAMPLED * vertices)).astype(np.int64)


def _ours(function: str, digest: Any) -> Side:
    return ours(lambda graph: getattr(wr, function)(graph), digest, prepare=wr.Graph)


def _at_the_sample(values: Any, edges: Edges) -> Any:
    return values[_spread(edges)].astype(float)


def _floats(values: Any, _: Edges) -> Any:
    return np.array(values, float)


def _scaled_by_reach(values: Any, edges: Edges) -> Any:
    """igraph's closeness is within a component."""
    _, components = connected_components(public.undirected(edges))
    reach = np.bincount(components)[components[_spread(edges)]] - 1
    return np.nan_to_num(values) * reach / (len(components) - 1)


def _sampled_igraph(method: str, digest: Any, **options: Any) -> Side:
    return Side(
        "igraph",
        Kind.PYPI,
        lambda built: getattr(built[0], method)(built[1], **options),
        digest,
        lambda edges: (igraph_graph(edges), _spread(edges).tolist()),
        share=SAMPLED,
    )


def _with_sources(name: str, kind: Kind, build: Any, call: Any, unreached: Any) -> Side:
    def digest(found: Any, _: Edges) -> Any:
        distances = np.asarray(found.getDistances(asarray=True) if name == "NetworKit" else found)[::25]
        return in_order(np.where(distances >= unreached, -1, distances))

    return Side(
        name,
        kind,
        lambda built: call(*built),
        digest,
        lambda edges: (build(edges), _spread(edges, SOURCES).tolist()),
    )


def _networkit_diameter(graph: Any) -> int:
    return nk.distance.Diameter(graph, algo=nk.distance.DiameterAlgo.EXACT).run().getDiameter()[0]


JOBS = [
    Job(
        "closeness",
        "Closeness of every vertex",
        SCALED,
        GRAPHS,
        [_ours("closeness", _at_the_sample), _sampled_igraph("closeness", _scaled_by_reach)],
        headline=True,
    ),
    Job(
        "closeness-thin",
        "Closeness on long, thin graphs",
        f"Searches share little here, and nothing on a path. {SCALED}",
        THIN,
        [_ours("closeness", _at_the_sample), _sampled_igraph("closeness", _scaled_by_reach)],
    ),
    Job(
        "harmonic",
        "Harmonic centrality",
        SCALED,
        FEW,
        [
            _ours("harmonic_centrality", _at_the_sample),
            _sampled_igraph("harmonic_centrality", _floats, normalized=False),
        ],
    ),
    Job(
        "eccentricity",
        "Eccentricities",
        SCALED,
        FEW,
        [_ours("eccentricity", _at_the_sample), _sampled_igraph("eccentricity", _floats)],
    ),
    Job(
        "diameter",
        "Diameter",
        "Each side has built its own graph. NetworKit also rules vertices out by bounds. igraph searches "
        "from every vertex.",
        GRAPHS,
        [
            _ours("diameter", lambda longest, _: longest),
            Side("NetworKit", Kind.PYPI, _networkit_diameter, prepare=networkit_graph),
            Side("igraph", Kind.PYPI, methodcaller("diameter"), prepare=igraph_graph),
        ],
        limit=10,
    ),
    Job(
        "distance-matrix",
        f"Distances from {SOURCES} sources",
        "Each side has built its own graph. The sources are evenly spread. NetworKit's answer stays in C++, "
        "and igraph makes Python lists.",
        FEW | THIN,
        [
            _with_sources(
                "wordram", Kind.OURS, wr.Graph, lambda g, rows: wr.distance_matrix(g, sources=rows), np.inf
            ),
            _with_sources(
                "NetworKit",
                Kind.PYPI,
                networkit_graph,
                lambda graph, rows: nk.distance.SPSP(graph, rows).run(),
                1e300,
            ),
            _with_sources(
                "igraph", Kind.PYPI, igraph_graph, lambda graph, rows: graph.distances(rows), np.inf
            ),
            _with_sources(
                "SciPy",
                Kind.PYPI,
                public.undirected,
                lambda graph, rows: shortest_path(graph, unweighted=True, indices=rows),
                np.inf,
            ),
        ],
    ),
]
