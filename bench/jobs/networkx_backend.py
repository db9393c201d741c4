"""NetworkX's functions, with and without the backend."""

import zlib
from collections import Counter, deque
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import networkx as nx

from bench.harness.job import Job, Kind, Side, ours
from bench.inputs import public

Case = tuple[Callable[..., Any], nx.Graph]

nx.config.cache_converted_graphs = False

CALLS = {
    "triangles": nx.triangles,
    "all_triangles": lambda graph, backend: deque(enumerate(nx.all_triangles(graph, backend=backend)), 1)[0][
        0
    ],
    "clustering": nx.clustering,
    "average_clustering": nx.average_clustering,
    "transitivity": nx.transitivity,
    "core_number": nx.core_number,
    "k_core": nx.k_core,
    "generalized_degree": nx.generalized_degree,
    "k_truss, k = 10": partial(nx.k_truss, k=10),
    "jaccard_coefficient of the edges": lambda graph, backend: list(
        nx.jaccard_coefficient(graph, graph.edges, backend=backend)
    ),
    "adamic_adar_index of the edges": lambda graph, backend: list(
        nx.adamic_adar_index(graph, graph.edges, backend=backend)
    ),
}
DIRECTED_CALLS = {
    f"directed {call.__name__}": call for call in (nx.clustering, nx.transitivity, nx.core_number)
}
SLOW_CALLS = {
    "weighted clustering": partial(nx.clustering, weight="weight"),
    "triadic_census": nx.triadic_census,
    "find_cliques": lambda graph, backend: sum(map(len, nx.find_cliques(graph, backend=backend))),
    "square_clustering": nx.square_clustering,
}
DISTANCES = {
    call.__name__: call
    for call in (
        *(nx.closeness_centrality, nx.harmonic_centrality),
        *(nx.eccentricity, nx.diameter, nx.average_shortest_path_length),
    )
}
PROJECTIONS = {
    call.__name__: lambda graph, backend, call=call: call(graph, [v for v in graph if v % 2], backend=backend)
    for call in (nx.bipartite.projected_graph, nx.bipartite.weighted_projected_graph)
}


def _case(call: str, edges: Any) -> Case:
    """A projection is that of the tails, which get the odd numbers."""
    edges = edges[edges[:, 0] != edges[:, 1]]
    if call in PROJECTIONS:
        return PROJECTIONS[call], nx.Graph((2 * edges + (1, 0)).tolist())
    graph = nx.DiGraph() if call in DIRECTED_CALLS or call == "triadic_census" else nx.Graph()
    graph.add_weighted_edges_from((u, v, 1 + (u + v) % 7) for u, v in edges.tolist())
    if call in DISTANCES:
        return DISTANCES[call], graph.subgraph(max(nx.connected_components(graph), key=len)).copy()
    return (CALLS | DIRECTED_CALLS | SLOW_CALLS)[call], graph


def _real(call: str, name: str, rows: int | None = None) -> Case:
    return _case(call, public.edges(name)[:rows])


def _tiny(call: str) -> Case:
    edges = np.array(nx.gnm_random_graph(25, 75, seed=0, directed=True).edges)
    return _case(call, edges // 2 if call in PROJECTIONS else edges)


def _on_dag(call: Callable[..., Any], arcs: int) -> Case:
    pairs = np.sort(np.random.default_rng(0).integers(2000, size=(arcs, 2)))
    return call, nx.DiGraph(pairs[pairs[:, 0] < pairs[:, 1]].tolist())


def _call_on(backend: str, case: Case) -> Any:
    call, graph = case
    return call(graph, backend=backend)


def _plain(answer: Any) -> Any:
    """Without what NetworkX leaves to the order of a set, such as the last digits of a sum."""
    if isinstance(answer, nx.Graph):
        return list(answer), sorted((*sorted(ends), weight) for *ends, weight in answer.edges(data="weight"))
    if isinstance(answer, Counter):
        return sorted(answer.items())
    if isinstance(answer, dict | list | tuple):
        return list(map(_plain, answer.items() if isinstance(answer, dict) else answer))
    return round(answer + 1e-12 / 3, 7) if isinstance(answer, float) else answer


def _digest(answer: Any, _: Case) -> int:
    return zlib.crc32(repr(_plain(answer)).encode())


SIDES = [
    ours(partial(_call_on, "wordram"), _digest),
    Side("NetworkX", Kind.PYPI, partial(_call_on, "networkx"), _digest),
]
ABOUT = (
    "Both sides start from a NetworkX graph and give NetworkX's usual result, and the backend converts the "
    "graph anew for every call. This sets the backend against NetworkX alone, and not against the fastest "
    "program."
)

JOBS = [
    Job(
        "networkx",
        "The NetworkX backend",
        "On wiki-Vote. From weighted clustering on, the graph is its first 20,000 arcs, and for distances "
        f"its first 2,000. {ABOUT}",
        {
            **{call: partial(_real, call, "wiki-Vote") for call in CALLS | DIRECTED_CALLS},
            **{call: partial(_real, call, "wiki-Vote", 20_000) for call in SLOW_CALLS | PROJECTIONS},
            **{call: partial(_real, call, "wiki-Vote", 2000) for call in DISTANCES},
        },
        SIDES,
    ),
    Job(
        "networkx-tiny",
        "The NetworkX backend on 25 nodes",
        "The same calls on a random graph of about 75 edges, where fixed costs decide. NetworkX's dispatch "
        "to a backend is included, and takes about 0.03 ms.",
        {
            call: partial(_tiny, call)
            for call in CALLS | DIRECTED_CALLS | SLOW_CALLS | PROJECTIONS | DISTANCES
        },
        SIDES,
    ),
]

EXTRAS = [
    Job(
        "networkx-more",
        "The NetworkX backend, on more graphs",
        ABOUT,
        {
            **{
                f"{name}, {call}": partial(_real, call, name)
                for name in ("facebook_combined", "email-Enron")
                for call in CALLS
            },
            **{
                f"{call.__name__}, a DAG of {arcs:,} arcs": partial(_on_dag, call, arcs)
                for call in (nx.transitive_closure, nx.transitive_closure_dag, nx.transitive_reduction)
                for arcs in (4000, 20_000)
            },
            "wing, power, k = 2": lambda: (partial(nx.power, k=2), nx.Graph(public.edges("wing").tolist())),
        },
        SIDES,
    ),
]
