import pickle
from itertools import permutations

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import wordram as wr

from support.oracles import each_triangle_method, random_relations, three_way_join, traced_peak

relations = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=30)
labelings = st.sampled_from(
    [lambda v: v, lambda v: (v - 3) << 40, lambda v: 2**63 + v, str, lambda v: (v, v)]
)


def check_all_four(sides, method, batch_size, threads=1):
    graph, expected = wr.TripartiteGraph(*sides), three_way_join(*sides)
    options = {"method": method, "threads": threads}
    listed = wr.list_triangles(graph, **options)
    assert listed.shape == (wr.count_triangles(graph, **options), 3) == (len(expected), 3)
    assert set(map(tuple, listed.tolist())) == expected
    batches = list(wr.iter_triangles(graph, batch_size=batch_size, **options))
    assert [row for batch in batches for row in batch.tolist()] == listed.tolist()
    assert len(batches) == -(-len(expected) // batch_size)
    found = wr.find_triangle(graph, **options)
    assert found in expected if expected else found is None


def all_pairs(tails, heads):
    return np.argwhere(np.ones((tails, heads), bool))


@each_triangle_method
@given(sides=st.tuples(relations, relations, relations), labels=st.tuples(labelings, labelings, labelings))
def test_small_joins(method, sides, labels):
    labeled = [[(labels[p](x), labels[p - 2](y)) for x, y in side] for p, side in enumerate(sides)]
    check_all_four(labeled, method, 4)


@each_triangle_method
@pytest.mark.parametrize("edges", list(permutations([60, 500, 2000])), ids=str)
@pytest.mark.parametrize(("sizes", "skew"), [((30, 40, 150), 1), ((900, 3, 200), 3)])
def test_unequal_parts_and_edge_sets_in_any_order(tiny_ranges, method, sizes, edges, skew):
    check_all_four(random_relations(sizes, edges, skew), method, 500, threads=3)


@each_triangle_method
def test_a_long_cycle_has_no_triangle_and_survives_pruning(method):
    steps = [(i, i) for i in range(50)]
    sides = steps, steps, [(i, (i + 1) % 50) for i in range(50)]
    assert wr.TripartiteGraph(*sides).num_edges == 150
    check_all_four(sides, method, 5)


@given(sides=st.tuples(relations, relations, relations))
def test_pruning_leaves_the_vertices_with_both_kinds_of_neighbour(sides):
    kept, before = [set(side) for side in sides], None
    while kept != before:
        parts = [{x for x, _ in kept[p]} & {y for _, y in kept[p - 1]} for p in range(3)]
        before = kept
        kept = [{(x, y) for x, y in kept[p] if x in parts[p] and y in parts[p - 2]} for p in range(3)]
    graph = wr.TripartiteGraph(*sides)
    assert [part.tolist() for part in graph.parts] == list(map(sorted, parts))
    assert [list(map(tuple, side.tolist())) for side in graph.edges] == list(map(sorted, kept))
    assert (graph.num_vertices, graph.num_edges) == (sum(map(len, parts)), sum(map(len, kept)))


def test_pruning_unravels_a_long_path(monkeypatch):
    monkeypatch.setattr("wordram.graph._parts._PRUNING_STEPS", 100)
    steps = np.repeat(np.arange(20_000), 2).reshape(-1, 2)
    assert wr.TripartiteGraph(steps, steps, steps + np.array([0, 1])).num_vertices == 0


def test_each_part_keeps_its_own_labels():
    big = np.array([2**63 + 1], np.uint64)
    graph = wr.TripartiteGraph([(-1, 7)], np.stack([np.uint64([7]), big], axis=1), [(2**63 + 1, -1)])
    assert wr.list_triangles(graph).tolist() == [[-1, 7, 2**63 + 1]]
    assert [part.dtype for part in graph.parts] == [np.int32, np.int32, np.uint64]
    same = wr.TripartiteGraph([(0, 0)], [(0, 0)], [(0, 0), ("pruned", 2**40)])
    assert wr.find_triangle(same) == (0, 0, 0)
    assert wr.list_triangles(same).dtype == np.int32


def test_matrices_and_iterators_as_relations():
    sides = random_relations((5, 9, 14), (20, 60, 40))
    ab = scipy.sparse.coo_array((np.ones(20), np.transpose(sides[0])), shape=(5, 9))
    bc = np.zeros((9, 14), bool)
    bc[*np.transpose(sides[1])] = True
    graph = wr.TripartiteGraph(ab, wr.BitMatrix(bc), iter(sides[2]))
    assert set(map(tuple, wr.list_triangles(graph).tolist())) == three_way_join(*sides) != set()


def test_pickle_repr_and_nbytes():
    graph = wr.TripartiteGraph([("x", 1), ("y", 1), ("z", 2)], [(1, "x")], [("x", "x"), ("x", "y")])
    copy = pickle.loads(pickle.dumps(graph))
    assert repr(copy) == repr(graph) == "<TripartiteGraph: 2 + 1 + 1 vertices, 5 edges>"
    assert sorted(wr.list_triangles(copy).tolist()) == [["x", 1, "x"], ["y", 1, "x"]]
    dense = wr.TripartiteGraph(*[all_pairs(100, 100)] * 3)
    assert 8 * dense.num_edges < dense.nbytes < 12 * dense.num_edges + 32 * dense.num_vertices


def test_errors_name_the_relation():
    with pytest.raises(ValueError, match="bc edges"):
        wr.TripartiteGraph([(0, 0)], np.zeros((2, 3), int), [(0, 0)])
    with pytest.raises(ValueError, match="ca edges"):
        wr.TripartiteGraph([(0, 0)], [(0, 0)], np.array([[0.5, 0]]))
    with pytest.raises(TypeError, match="ab edges"):
        wr.TripartiteGraph(5, [], [])
    with pytest.raises(TypeError, match="TripartiteGraph is not a Graph"):
        wr.clustering(wr.TripartiteGraph([], [], []))


@each_triangle_method
@pytest.mark.one_level
def test_streaming_a_vertex_in_millions_of_triangles(method):
    graph = wr.TripartiteGraph(all_pairs(1, 1500), all_pairs(1500, 1500), all_pairs(1500, 1))
    batches = wr.iter_triangles(graph, method=method, batch_size=1000)
    assert len(next(batches)) == 1000  # the graph's working set exists from here on
    rest, peak = traced_peak(lambda: sum(len(batch) for batch, _ in zip(batches, range(2000), strict=False)))
    assert (rest, peak < 1 << 20) == (2_000_000, True)


@each_triangle_method
@pytest.mark.one_level
def test_streaming_an_edge_in_a_million_triangles(method):
    graph = wr.TripartiteGraph([(0, 0)], all_pairs(1, 10**6), all_pairs(10**6, 1))
    batches = wr.iter_triangles(graph, method=method, threads=1)
    sums, peak = traced_peak(lambda: [batch.sum(axis=0) for batch in batches])
    assert np.sum(sums, axis=0).tolist() == [0, 0, 10**6 * (10**6 - 1) // 2]
    assert peak < 8 * graph.nbytes


def test_a_join_too_large_to_list_is_refused(monkeypatch):
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 10**8)
    with pytest.raises(MemoryError, match=r"27,000,000 triangles.*iter_triangles"):
        wr.list_triangles(wr.TripartiteGraph(*[all_pairs(300, 300)] * 3), method="heavy_light")
