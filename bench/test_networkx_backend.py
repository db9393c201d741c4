"""NetworkX calls with and without the backend. Every call converts its graph anew."""

from collections import deque
from functools import lru_cache, partial

import numpy as np
import pytest

import networkx as nx

from workloads import raw_edges, real_graphs

GRAPHS = real_graphs()
NAMES = [name for name in ("facebook_combined", "email-Enron", "wiki-Vote") if name in GRAPHS]
DIGESTS = {}  # of each workload's first answer


@lru_cache(1)
def graph_of(name):
    graph = nx.Graph(raw_edges(GRAPHS[name]).tolist())
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


def used_up(function):
    """Run a generator to its end, and give the last of what it yields."""
    return lambda *args, **options: deque(function(*args, **options), 1)[0][:2]


def scored_edges(graph, backend):
    return list(nx.jaccard_coefficient(graph, graph.edges, backend=backend))


CALLS = {
    "triangles": nx.triangles,
    "all_triangles": used_up(nx.all_triangles),
    "clustering": nx.clustering,
    "average_clustering": nx.average_clustering,
    "transitivity": nx.transitivity,
    "core_number": nx.core_number,
    "k_truss, k = 10": partial(nx.k_truss, k=10),
    "jaccard_coefficient of the edges": scored_edges,
}


@pytest.fixture(autouse=True)
def one_thread_and_no_cache(monkeypatch):
    monkeypatch.setenv("WORDRAM_THREADS", "1")
    with nx.config(cache_converted_graphs=False):
        yield


@pytest.fixture
def timer(request, side):
    """NetworkX takes up to a minute, so it gets a single call."""
    return request.getfixturevalue("measure_once" if side == "networkx" else "measure")


def compare(timer, workload, call, graph, side):
    answer = timer(workload, side, partial(call, graph, backend=side))
    if isinstance(answer, nx.Graph):
        answer = list(answer), sorted(answer.edges)
    assert DIGESTS.setdefault(workload, hash(repr(answer))) == hash(repr(answer))


@pytest.mark.parametrize("side", ["wordram", "networkx"])
@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("name", NAMES)
def test_undirected(timer, name, call, side):
    compare(timer, f"NetworkX backend, {name} / {call}", CALLS[call], graph_of(name), side)


@pytest.mark.parametrize("side", ["wordram", "networkx"])
@pytest.mark.parametrize("edges", [4_000, 20_000])
def test_closure(timer, edges, side):
    pairs = np.sort(np.random.default_rng(0).integers(2000, size=(edges, 2)))
    graph = nx.DiGraph(pairs[pairs[:, 0] < pairs[:, 1]].tolist())
    workload = f"NetworkX backend, transitive_closure / a DAG of 2,000 nodes and {edges:,} edges"
    compare(timer, workload, nx.transitive_closure, graph, side)
