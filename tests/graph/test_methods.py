"""That each method is its algorithm: orders, bounds on work, and every setting of its knobs."""

import networkx as nx
import numpy as np
import pytest

import wordram as wr
from wordram._runtime.tasks import Runner
from wordram.graph import _methods, _orientation

from oracles import DATA, complete_graph, data_files, triangle_set

SKEWED = (np.random.default_rng(1).random((14_000, 2)) ** 2.5 * 1700).astype(int)


def out_sets(graph, ranking):
    starts, lengths, heads = _orientation.out_lists(graph._adjacency, ranking(graph._adjacency), Runner(1))
    return [heads[start : start + length].tolist() for start, length in zip(starts, lengths, strict=True)]


@pytest.mark.parametrize("hubs", [0, 1, 63, 511, 512, 513, 1024, 1100, None])
def test_any_number_of_hub_rows(hubs):
    graph, expected = wr.Graph(SKEWED), triangle_set(SKEWED.tolist())
    n = graph.num_vertices
    walk, order, _ = _methods.plan_bitset(graph._adjacency, Runner(1), 0, hubs=n if hubs is None else hubs)
    rows = np.empty((len(expected) + 1 + walk.overshoot, 3), np.int32)
    written, _, _ = walk.write(graph.vertices[order], rows, len(expected) + 1, 0, 0, n)
    assert walk.count(None, 0, n) == written == len(expected)
    assert set(map(frozenset, rows[:written].tolist())) == expected


def test_hub_rows_go_to_dense_cores_only():
    def hubs(edges):
        graph = wr.Graph(edges)._adjacency
        ranking = _orientation.degree_ranking(graph)
        return _methods.choose_hubs(
            graph, ranking.order, _orientation.out_lists(graph, ranking, Runner(1)).lengths
        )

    cycle = np.stack([np.arange(50_000), np.roll(np.arange(50_000), 1)], axis=1)
    assert hubs(complete_graph(700)) == 700
    assert hubs(cycle) == 0
    assert hubs(np.concatenate([cycle, complete_graph(1000)])) == 1024


def test_auto_ranks_skewed_graphs_and_not_meshes():
    assert _methods.ranking_pays(wr.Graph(SKEWED)._adjacency)
    assert not _methods.ranking_pays(wr.Graph(nx.triangular_lattice_graph(30, 30))._adjacency)


@pytest.mark.parametrize("ranking", [_orientation.degree_ranking, _orientation.peeling_ranking])
def test_each_edge_points_once_to_a_smaller_rank(tiny_ranges, ranking):
    graph = wr.Graph(SKEWED)
    labels = graph.vertices[ranking(graph._adjacency).order].tolist()
    arcs = [(tail, head) for tail, heads in enumerate(out_sets(graph, ranking)) for head in heads]
    assert all(head < tail for tail, head in arcs)
    assert sorted(sorted((labels[tail], labels[head])) for tail, head in arcs) == graph.edges.tolist()


@pytest.mark.parametrize("seed", range(4))
def test_peeling_reaches_the_degeneracy(monkeypatch, seed):
    monkeypatch.setattr(_orientation, "_PEELING_STEPS", 7)
    source = nx.powerlaw_cluster_graph(300, 2 + seed, 0.5, seed=seed)
    longest = max(map(len, out_sets(wr.Graph(source), _orientation.peeling_ranking)))
    assert longest == max(nx.core_number(source).values())


@pytest.mark.parametrize("entry", data_files("graphs/", "formats/"))
def test_packed_sets_are_no_larger_than_the_degeneracy_of_real_graphs(entry):
    graph = wr.read_graph(DATA / entry["path"])
    walk = _methods.plan_packed(graph._adjacency, Runner(), 0).walk
    sizes = walk.store.sizes(np.arange(graph.num_vertices))
    assert (sizes.max(), sizes.sum()) == (entry["degeneracy"], entry["edges"])


def test_packed_meets_long_out_lists_by_merging_words():
    store = _methods.plan_packed(wr.Graph(complete_graph(130))._adjacency, Runner(1), 0).walk.store
    assert store.work_to_meet(128, 127)["merges"] == 64


@pytest.mark.parametrize("method", _methods.METHODS)
def test_two_hubs_that_share_their_leaves_take_linear_work(method):
    n = 100_000
    graph = wr.Graph([(n, n + 1), *((hub, leaf) for hub in (n, n + 1) for leaf in range(n))])
    walk = _methods.METHODS[method](graph._adjacency, Runner(1), 0).walk
    assert walk.overshoot == 2 * 2  # no out-list has more than two entries
    assert wr.count_triangles(graph, method=method) == n


def test_a_write_stops_once_it_has_what_is_wanted():
    walk, order, _ = _methods.plan_bitset(wr.Graph(complete_graph(300))._adjacency, Runner(1), 0)
    rows = np.empty((1 + walk.overshoot, 3), np.int32)
    assert walk.write(order, rows, 1, 0, 0, 300) == (1, 3, 0)
    assert walk.write(order, rows, 1, 299, 0, 300) == (64 * 63 // 2, 299, 64)
