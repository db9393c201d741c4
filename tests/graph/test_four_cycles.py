import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import networkx as nx
import wordram as wr
from wordram._runtime import Runner
from wordram.graph.measures import _four_cycles

from support.oracles import as_networkx, needs_data, real_graph, two_hubs

pair_lists = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=50)


def check(ours, theirs, threads):
    count = wr.count_four_cycles(ours, threads=threads)
    assert (type(count), count) == (int, sum(len(cycle) == 4 for cycle in nx.simple_cycles(theirs, 4)))
    assert wr.square_clustering(ours, threads=threads).tolist() == list(nx.square_clustering(theirs).values())


def cycles_by_squaring(graph):
    wedges = np.triu(np.linalg.matrix_power(graph.to_scipy().toarray().astype(float), 2), 1)
    return int((wedges * (wedges - 1)).sum()) // 4


@given(pair_lists, st.integers(1, 3))
def test_graphs(tiny_ranges, pairs, threads):
    graph = wr.Graph([(f"v{a}", f"v{b}") for a, b in pairs], vertices=["alone"] * (threads - 1))
    check(graph, as_networkx(graph), threads)


@given(pair_lists, st.integers(1, 3))
def test_a_relation_is_bipartite_even_where_labels_are_shared(tiny_ranges, pairs, threads):
    relation, theirs = wr.Relation(pairs), nx.Graph()
    theirs.add_nodes_from([*relation.sources.tolist(), *map(str, relation.targets.tolist())])
    theirs.add_edges_from((a, str(b)) for a, b in pairs)
    check(relation, theirs, threads)


@pytest.mark.parametrize("floor", [0, 2**31 - 500])
def test_long_lists_and_counters_that_wrap(monkeypatch, floor):
    def make(*arguments, kind=_four_cycles.FourCycles):
        cycles = kind(*arguments)
        cycles.floor = floor
        return cycles

    make.add = _four_cycles.FourCycles.add
    monkeypatch.setattr(_four_cycles, "FourCycles", make)
    graph = wr.Graph((np.random.default_rng(0).random((6000, 2)) ** 3 * 400).astype(int))
    assert wr.count_four_cycles(graph) == cycles_by_squaring(graph)
    assert wr.square_clustering(graph).tolist() == list(nx.square_clustering(as_networkx(graph)).values())


@pytest.mark.parametrize(("n", "edges", "skew"), [(512, 90_000, 1), (700, 150_000, 1), (2500, 60_000, 3)])
def test_hubs_are_counted_from_bit_rows(monkeypatch, n, edges, skew):
    graph = wr.Graph((np.random.default_rng(0).random((edges, 2)) ** skew * n).astype(int))
    assert _four_cycles._counted(graph._adjacency, Runner(1), tally=False)[0][0].lines > graph.num_edges / 2
    assert wr.count_four_cycles(graph) == cycles_by_squaring(graph)
    from_rows = wr.square_clustering(graph)
    monkeypatch.setattr(_four_cycles, "_MOST_STRIPS", 0)
    assert from_rows.tolist() == wr.square_clustering(graph).tolist()


def test_counts_beyond_32_bits():
    assert wr.count_four_cycles(two_hubs(200_000)) == math.comb(200_000, 2)
    assert wr.count_four_cycles(wr.Relation(~wr.BitMatrix.zeros((500, 400)))) == 124_750 * 79_800


def test_direction_is_ignored_with_a_warning():
    with pytest.warns(wr.InputWarning, match="ignores direction"):
        assert wr.count_four_cycles(wr.DiGraph([(0, 1), (0, 2), (1, 3), (2, 3)])) == 1


@needs_data
@pytest.mark.parametrize(
    ("path", "count"),
    [
        *(("facebook_combined.txt", 144_023_053), ("wiki-Vote.txt", 57_654_491)),
        *(("email-Enron.txt", 36_262_229), ("musae_squirrel_edges.csv", 3_744_194_041)),
    ],
)
def test_known_counts(path, count):
    assert wr.count_four_cycles(real_graph(f"graphs/{path}.gz")) == count
