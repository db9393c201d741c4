"""NetworkX's functions, with and without the backend."""

import zlib
from collections import deque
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
    "k_truss, k = 10": partial(nx.k_truss, k=10),
    "jaccard_coefficient of the edges": lambda graph, backend: list(
        nx.jaccard_coefficient(graph, graph.edges, backend=backend)
    ),
}


def _undirected(call: str, name: str) -> Case:
    edges = public.edges(name)
    return CALLS[call], nx.Graph(edges[edges[:, 0] != edges[:, 1]].tolist())


def _on_dag(call: Callable[..., Any], arcs: int) -> Case:
    pairs = np.sort(np.random.default_rng(0).integers(2000, size=(arcs, 2)))
    return call, nx.DiGraph(pairs[pairs[:, 0] < pairs[:, 1]].tolist())


def _call_on(backend: str, case: Case) -> Any:
    call, graph = case
    return call(graph, backend=backend)


def _digest(answer: Any, _: Case) -> int:
    text = repr((list(answer), sorted(answer.edges)) if isinstance(answer, nx.Graph) else answer)
    return zlib.crc32(text.encode())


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
        f"On wiki-Vote. {ABOUT}",
        {call: partial(_undirected, call, "wiki-Vote") for call in CALLS},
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
                f"{name}, {call}": partial(_undirected, call, name)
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
