from functools import cache, partial

import pytest

import wordram as wr

from triangle_peers import PEERS
from workloads import raw_edges, real_graphs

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
