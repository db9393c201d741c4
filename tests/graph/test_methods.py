"""That each method for plain graphs is its algorithm: orders, bounds on work, and its knobs."""

import numpy as np
import pytest

import networkx as nx
import wordram as wr
from wordram._runtime.tasks import Runner
from wordram.graph import _orientation
from wordram.graph.triangles import _bitset

from support.compiled import inspection
from support.oracles import complete_graph, data_files, real_graph, triangle_set

SKEWED = (np.random.default_rng(1).random((14_000, 2)) ** 2.5 * 1700).astype(int)


def peeling_ranking(graph):
    return _orientation.peeled(graph, Runner(1))[0]


def out_sets(graph, ranking):
    lists = _orientation.out_lists(graph._adjacency, ranking(graph._adjacency), Runner(1))
    return [
        lists.values[start:][:length].tolist()
        for start, length in zip(lists.offsets, lists.lengths, strict=True)
    ]


@pytest.mark.parametrize("hubs", [0, 1, 63, 511, 512, 513, 1024, 1100, None])
def test_any_number_of_hub_rows(hubs):
    graph, expected = wr.Graph(SKEWED), triangle_set(SKEWED.tolist())
    n = graph.num_vertices
    (order, _), lists = _bitset.oriented(graph._adjacency, Runner(1), ranked=True)
    walk = _bitset.bitset_plan(lists, order, n if hubs is None else hubs, Runner(1)).walk
    rows = np.empty((len(expected) + 1 + walk.overshoot, 3), np.int32)
    written, _, _ = walk.write(graph.vertices[order], rows, len(expected) + 1, 0, 0, n)
    assert walk.count(None, 0, n) == written == len(expected)
    assert set(map(frozenset, rows[:written].tolist())) == expected


@pytest.mark.parametrize("hubs", [0, 5, 600, 1500])
@pytest.mark.parametrize("longest", [2, 4, 5, 8, 9, 17, 60])
def test_batches_and_the_queue_count_what_single_vertices_do(longest, hubs):
    """Lengths on both sides of each limit: of a short list, a register and a panel that skips the queue."""
    rng, n = np.random.default_rng(longest), 2000
    tails = np.arange(1, n).repeat(rng.integers(longest + 1, size=n - 1))
    near = np.maximum(tails - 1 - rng.integers(2 * longest, size=len(tails)), 0)
    heads = np.where(rng.random(len(tails)) < 0.3, rng.integers(tails) // 300 * 300, near)
    edges = np.concatenate([np.stack([tails, heads], axis=1), [(v, v) for v in range(n)]])
    (order, _), lists = _bitset.oriented(wr.Graph(edges)._adjacency, Runner(1), ranked=False)
    walk = _bitset.bitset_plan(lists, order, hubs, Runner(1)).walk
    expected = np.bincount([max(triangle) for triangle in triangle_set(edges.tolist())], minlength=n)
    itemized = np.empty(n, np.int64)
    assert walk.count(itemized, 0, n) == walk.count(None, 0, n) == expected.sum() > 0
    assert np.array_equal(itemized, expected)
    assert walk.count(None, 701, 1333) == expected[701:1333].sum()


def test_hub_rows_go_to_dense_cores_only():
    def hubs(edges):
        graph = wr.Graph(edges)._adjacency
        ranking = _orientation.degree_ranking(graph)
        return _bitset.choose_hubs(
            graph, _orientation.out_lists(graph, ranking, Runner(1)).lengths, ranking.order, _bitset.COUNTING
        )

    cycle = np.stack([np.arange(50_000), np.roll(np.arange(50_000), 1)], axis=1)
    assert hubs(complete_graph(700)) == 700
    assert hubs(cycle) == 0
    assert hubs(np.concatenate([cycle, complete_graph(1000)])) == 1024


def test_bitset_always_ranks_and_auto_only_skewed_graphs(plans_of):
    def ranks(graph, method):
        (plan,) = plans_of(graph, method)
        return (np.diff(graph.degrees[plan.order]) <= 0).all()

    skewed, mesh = wr.Graph(SKEWED), wr.Graph(nx.triangular_lattice_graph(30, 30))
    assert ranks(skewed, "bitset")
    assert ranks(mesh, "bitset")
    assert ranks(skewed, "auto")
    assert not ranks(mesh, "auto")


@pytest.mark.parametrize("ranking", [_orientation.degree_ranking, peeling_ranking])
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
    longest = max(map(len, out_sets(wr.Graph(source), peeling_ranking)))
    assert longest == max(nx.core_number(source).values())


@pytest.mark.parametrize("entry", data_files("graphs/", "formats/"))
def test_packed_sets_are_no_larger_than_the_degeneracy_of_real_graphs(plans_of, entry):
    graph = real_graph(entry["path"])
    (plan,) = plans_of(graph, "packed")
    sizes = plan.walk.store.sizes(np.arange(graph.num_vertices))
    assert (sizes.max(), sizes.sum()) == (entry["degeneracy"], entry["edges"])


def test_packed_intersects_long_out_lists_by_merging_words(plans_of):
    (plan,) = plans_of(complete_graph(130), "packed")
    assert inspection.work_to_intersect(plan.walk.store, 128, 127)["merges"] == 64


def test_chiba_nishizeki_scans_the_end_of_smaller_degree(plans_of):
    graph = wr.Graph(SKEWED)
    ((walk, order, _, _),) = plans_of(graph, "chiba_nishizeki")
    tails, heads = walk.edges.pairs(Runner(1)).T
    degrees, scanned = graph.degrees[order], walk.thirds.lengths[heads]
    assert len(tails) == graph.num_edges
    assert (scanned < np.minimum(degrees[tails], degrees[heads])).all()
    assert scanned.sum() <= 2 * graph.num_edges * wr.core_numbers(graph).max()


WALKS = {
    "bitset": "BitsetWalk",
    "packed": "StoreWalk",
    "chiba_nishizeki": "JoinWalk",
    "four_russians": "TableWalk",
    "heavy_light": "JoinWalk",
    "output_sensitive": "JoinWalk",
    "set_queries": "StoreWalk",
}


def streamed(graph, **options):
    return list(wr.iter_triangles(graph, **options))


@pytest.mark.parametrize("function", [wr.count_triangles, wr.list_triangles, streamed, wr.find_triangle])
@pytest.mark.parametrize("method", WALKS)
def test_every_function_runs_the_method_named(plans_of, function, method):
    assert {type(plan.walk).__name__ for plan in plans_of(SKEWED, method, function)} == {WALKS[method]}


def test_a_write_stops_once_it_has_what_is_wanted(plans_of):
    ((walk, order, _, _),) = plans_of(complete_graph(300), "bitset")
    rows = np.empty((1 + walk.overshoot, 3), np.int32)
    assert walk.write(order, rows, 1, 0, 0, 300) == (1, 3, 0)
    assert walk.write(order, rows, 1, 299, 0, 300) == (64 * 63 // 2, 299, 64)
