from functools import cache, lru_cache, partial

import numpy as np
import pytest

import wordram as wr

from triangle_peers import PEERS, igraph_graph
from workloads import raw_edges, real_graphs, rmat_edges, uniform_edges

GRAPHS = real_graphs()
each_graph = pytest.mark.parametrize("name", GRAPHS, scope="class")  # a graph's sides run back to back


@cache
def edges_of(name):
    return raw_edges(GRAPHS[name])


@each_graph
class TestBuiltGraph:
    workload = "count_triangles, graph built / {}"

    @pytest.mark.parametrize(("side", "method"), [("wordram", "auto"), ("wordram packed", "packed")])
    def test_ours(self, measure, name, side, method):
        count = partial(wr.count_triangles, method=method, threads=1)
        found = measure(self.workload.format(name), side, count, setup=partial(wr.Graph, edges_of(name)))
        assert found == GRAPHS[name]["triangles"]

    @pytest.mark.parametrize("side", PEERS)
    def test_peer(self, measure, name, side):
        build, count = PEERS[side]
        answer = measure(self.workload.format(name), side, partial(count, build(edges_of(name))))
        assert answer() == GRAPHS[name]["triangles"]


@each_graph
class TestRawEdges:
    workload = "count_triangles, from an edge array / {}"

    def test_ours(self, measure, name):
        count = partial(wr.count_triangles, edges_of(name), threads=1)
        assert measure(self.workload.format(name), "wordram", count) == GRAPHS[name]["triangles"]

    @pytest.mark.parametrize("side", PEERS)
    def test_peer(self, measure, name, side):
        build, count = PEERS[side]
        edges = edges_of(name)
        answer = measure(self.workload.format(name), side, lambda: count(build(edges)))
        assert answer() == GRAPHS[name]["triangles"]


GENERATED = {
    "uniform, 200,000 vertices": partial(uniform_edges, 200_000, 1_600_000),
    "R-MAT scale 18": partial(rmat_edges, 18),
    "R-MAT scale 20": partial(rmat_edges, 20),
}


@lru_cache(1)
def generated(name):
    edges = GENERATED[name]()
    return edges, wr.count_triangles(edges, method="chiba_nishizeki")


@pytest.mark.parametrize("name", GENERATED, scope="class")
class TestGenerated:
    workload = "count_triangles, generated graphs / {}"

    @pytest.fixture
    def timer(self, request, name):
        return request.getfixturevalue("measure_once" if name.startswith("R-MAT") else "measure")

    def test_ours(self, timer, name):
        edges, expected = generated(name)
        count = partial(wr.count_triangles, wr.Graph(edges), threads=1)
        assert timer(self.workload.format(name), "wordram", count) == expected

    @pytest.mark.parametrize("side", PEERS)
    def test_peer(self, timer, name, side):
        (edges, expected), (build, count) = generated(name), PEERS[side]
        assert timer(self.workload.format(name), side, partial(count, build(edges)))() == expected


@pytest.mark.parametrize(
    "name", [name for name in ("email-Enron", "BioGrid-All") if name in GRAPHS], scope="class"
)
class TestListing:
    workload = "list_triangles / {}"

    def test_ours(self, measure, name):
        call = partial(wr.list_triangles, wr.Graph(edges_of(name)), threads=1)
        assert len(measure(self.workload.format(name), "wordram", call)) == GRAPHS[name]["triangles"]

    def test_streaming(self, measure, name):
        stream = partial(wr.iter_triangles, wr.Graph(edges_of(name)), threads=1)
        found = measure(self.workload.format(name), "wordram streaming", lambda: sum(map(len, stream())))
        assert found == GRAPHS[name]["triangles"]

    def test_peer(self, measure, name):
        theirs = measure(self.workload.format(name), "igraph", igraph_graph(edges_of(name)).list_triangles)
        assert fingerprint(np.array(theirs)) == fingerprint(wr.list_triangles(edges_of(name)))


def fingerprint(triangles):
    """The same for any order of the rows, and within them."""
    return len(triangles), (triangles.astype(np.uint64) ** 3 + 1).prod(axis=1).sum()
