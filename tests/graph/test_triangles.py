from collections import Counter
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wordram as wr

from support.oracles import (
    TRIANGLE,
    TRIANGLE_METHODS,
    complete_graph,
    data_files,
    each_triangle_method,
    real_graph,
    traced_peak,
    triangle_set,
    two_hubs,
)

FUNCTIONS = [wr.count_triangles, wr.list_triangles, wr.iter_triangles, wr.find_triangle]
LABELINGS = [lambda v: v, lambda v: (v - 7) << 40, lambda v: 2**63 + v, str, lambda v: (v, v)]


def check_all_four(edges, method, batch_size, threads=1):
    graph, expected = wr.Graph(edges), triangle_set(edges)
    options = {"method": method, "threads": threads}
    listed = wr.list_triangles(graph, **options)
    assert listed.shape == (wr.count_triangles(graph, **options), 3) == (len(expected), 3)
    assert listed.dtype == graph.vertices.dtype
    assert set(map(frozenset, listed.tolist())) == expected
    position = {label: index for index, label in enumerate(graph.vertices.tolist())}
    assert all(position[a] < position[b] < position[c] for a, b, c in listed.tolist())

    batches = list(wr.iter_triangles(graph, batch_size=batch_size, **options))
    assert [row for batch in batches for row in batch.tolist()] == listed.tolist()
    assert len(batches) == -(-len(expected) // batch_size)
    assert all(0 < len(batch) <= batch_size for batch in batches)

    found = wr.find_triangle(graph, **options)
    assert frozenset(found) in expected if expected else found is None
    assert not any(isinstance(label, np.generic) for label in found or ())


@each_triangle_method
@given(
    edges=st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=90),
    label=st.sampled_from(LABELINGS),
    batch_size=st.integers(1, 9),
)
def test_small_graphs(method, edges, label, batch_size):
    check_all_four([(label(a), label(b)) for a, b in edges], method, batch_size)


@each_triangle_method
@pytest.mark.parametrize(("vertices", "edges", "skew"), [(2500, 12_000, 3), (1500, 8000, 1), (70, 2500, 1)])
def test_larger_graphs_in_many_ranges(tiny_ranges, method, vertices, edges, skew):
    ends = (np.random.default_rng(0).random((edges, 2)) ** skew * vertices).astype(int)
    check_all_four(ends.tolist(), method, 1000, threads=3)


@each_triangle_method
@pytest.mark.parametrize("edges", [[], np.empty((0, 2), int), [(1, 1)], [(0, 1)]])
def test_nothing_to_find(method, edges):
    check_all_four(edges, method, 5)


@each_triangle_method
def test_one_triangle_hidden_from_the_hubs(tiny_ranges, method):
    bipartite = [(a, b) for a in range(40) for b in range(40, 80)]
    assert wr.find_triangle(bipartite, method=method, threads=3) is None
    hidden = [*bipartite, *((a + 100, b + 100) for a, b in TRIANGLE)]
    assert wr.find_triangle(hidden, method=method, threads=3) == (100, 101, 102)


@pytest.mark.parametrize("entry", data_files("graphs/"))
def test_real_graphs(entry):
    methods = TRIANGLE_METHODS if entry["edges"] < 105_000 else ["auto"]
    counts = {method: wr.count_triangles(real_graph(entry["path"]), method=method) for method in methods}
    assert counts == dict.fromkeys(methods, entry["triangles"])


@pytest.mark.parametrize(("n", "triangles"), [(2346, 2_149_201_880), (2955, 4_296_157_285)])
def test_counts_past_32_bits(n, triangles):
    assert wr.count_triangles(complete_graph(n)) == triangles


@each_triangle_method
def test_a_star_with_one_edge_between_leaves(method):
    edges = [(0, leaf) for leaf in range(1, 70_001)] + [(17, 70_000)]
    assert wr.list_triangles(edges, method=method).tolist() == [[0, 17, 70_000]]


@each_triangle_method
def test_two_hubs_that_share_their_leaves(method):
    edges = two_hubs(100_000)
    assert wr.count_triangles(edges, method=method) == 100_000
    assert sorted(wr.list_triangles(edges, method=method)[:, 0].tolist()) == list(range(100_000))


def test_streaming_holds_about_one_batch():
    graph = wr.Graph(complete_graph(600))
    total, peak = traced_peak(lambda: sum(map(len, wr.iter_triangles(graph))))
    assert total == 35_820_200
    assert peak < graph.nbytes + 6 * 65_536 * 12


@each_triangle_method
@pytest.mark.one_level
def test_streaming_takes_a_small_part_of_the_result(method):
    graph = wr.Graph(complete_graph(600))
    total, peak = traced_peak(lambda: sum(map(len, wr.iter_triangles(graph, method=method))))
    assert total == 35_820_200
    assert peak < 12 * total / 10


@each_triangle_method
def test_streaming_is_lazy_and_may_be_abandoned(tiny_ranges, method):
    reports = []
    batches = wr.iter_triangles(
        complete_graph(200), method=method, batch_size=5, progress=lambda *r: reports.append(r)
    )
    assert next(batches).shape == (5, 3)
    del batches
    assert all(done < total / 10 for done, total in reports)


@pytest.mark.parametrize("skew", [1, 4])
@pytest.mark.parametrize("threads", [1, 3])
def test_a_count_straight_from_many_pairs(tiny_ranges, monkeypatch, skew, threads):
    """With loops, repeats and unused numbers. Only the skewed pairs are ranked."""
    pairs = (np.random.default_rng(0).random((9000, 2)) ** skew * 1500).astype(np.int64) * 2
    pairs = np.concatenate([pairs, pairs[:900, ::-1], pairs[:50, [0, 0]]])
    expected, before = len(triangle_set(pairs.tolist())), pairs.copy()
    forms = [pairs, pairs.astype(np.int32), pairs.astype(np.uint16), np.asfortranarray(pairs), pairs[::-1]]
    forms += [pairs - 5, pairs << 40, pairs.astype(str), pairs.tolist()]
    monkeypatch.delattr("wordram.graph._base.build_adjacency")
    assert [wr.count_triangles(form, threads=threads) for form in forms] == [expected] * len(forms)
    assert np.array_equal(pairs, before)


@pytest.mark.parametrize("hubs", [0, 30])
def test_a_mesh_with_patches_of_triangles(tiny_ranges, hubs):
    """Most vertices are skipped in batches, but not those of a patch, nor those next to a hub."""
    rng, grid = np.random.default_rng(0), np.arange(70 * 70).reshape(70, 70)
    diagonals = np.stack([grid[:-1, :-1].ravel(), grid[1:, 1:].ravel()], axis=1)
    parts = [np.stack([side[:-1].ravel(), side[1:].ravel()], axis=1) for side in (grid, grid.T)]
    parts += [
        diagonals[::41],
        diagonals[2000:2400],
        rng.integers([hubs + 1, grid.size], size=(200 * hubs, 2)),
    ]
    graph = wr.Graph(edges := np.concatenate(parts).tolist())
    check_all_four(edges, "auto", 7, threads=3)
    triangles = triangle_set(edges)
    at_vertices = Counter(vertex for triangle in triangles for vertex in triangle)
    at_edges = Counter(triangle - {vertex} for triangle in triangles for vertex in triangle)
    assert wr.triangles_per_vertex(graph).tolist() == [at_vertices[v] for v in graph.vertices.tolist()]
    assert wr.triangles_per_edge(graph).tolist() == [at_edges[frozenset(e)] for e in graph.edges.tolist()]
    assert wr.clustering(graph, weights=np.ones(graph.num_edges)) == pytest.approx(wr.clustering(graph))


def test_a_huge_batch_size_allocates_only_what_there_is():
    assert [len(batch) for batch in wr.iter_triangles(complete_graph(200), batch_size=10**15)] == [
        comb(200, 3)
    ]


def test_a_list_too_large_points_to_the_stream(monkeypatch):
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 10**8)
    with pytest.raises(MemoryError, match=r"35,820,200 triangles would take 0\.43 GB.*iter_triangles"):
        wr.list_triangles(complete_graph(600))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_bad_arguments_fail_at_the_call(function):
    with pytest.raises(ValueError, match="'auto', 'bitset', 'packed'"):
        function(TRIANGLE, method="fast")
    with pytest.raises(TypeError, match="pairs"):
        function(5)


def test_bad_batch_size():
    with pytest.raises(ValueError, match="batch_size"):
        wr.iter_triangles(TRIANGLE, batch_size=0)
