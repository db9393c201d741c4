"""`method="auto"` beside the named triangle methods."""

from functools import lru_cache, partial

import numpy as np
import pytest

import wordram as wr
from wordram.graph._methods import METHODS

from workloads import random_matrix, raw_edges, real_graphs, rmat_edges, skewed_relations, uniform_edges

GRAPHS = {
    "sparse": lambda: wr.Graph(uniform_edges(50_000, 400_000)),
    "skewed": lambda: wr.Graph(rmat_edges(14)),
    "dense": lambda: wr.Graph.from_adjacency(np.triu(random_matrix(700, 700, 0.5))),
    "unbalanced": lambda: wr.TripartiteGraph(
        *skewed_relations([300, 2000, 50_000], [5000, 200_000, 800_000])
    ),
}


@lru_cache(1)
def built(name):
    return GRAPHS[name]()


def sides(function, graph, methods=METHODS):
    names = {method: "wordram" if method == "auto" else f"wordram {method}" for method in methods}
    return {side: partial(function, graph, method=method, threads=1) for method, side in names.items()}


@pytest.mark.parametrize("name", GRAPHS, scope="class")
class TestMethods:
    def test_counting(self, race, name):
        counts = race(f"count_triangles methods / {name}", sides(wr.count_triangles, built(name)))
        assert len(set(counts.values())) == 1

    def test_listing(self, race, name):
        listed = race(f"list_triangles methods / {name}", sides(wr.list_triangles, built(name)))
        assert len({(len(rows), rows.sum()) for rows in listed.values()}) == 1

    def test_finding(self, race, name):
        found = race(f"find_triangle methods / {name}", sides(wr.find_triangle, built(name)))
        assert all(found.values())


@pytest.mark.parametrize("name", real_graphs())
def test_the_closest_rivals_on_real_graphs(race, name):
    entry = real_graphs()[name]
    rivals = sides(wr.count_triangles, wr.Graph(raw_edges(entry)), ["auto", "bitset", "chiba_nishizeki"])
    assert set(race(f"count_triangles methods, real graphs / {name}", rivals).values()) == {
        entry["triangles"]
    }
