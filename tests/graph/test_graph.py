import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import networkx as nx
import wordram as wr

from support.oracles import TRIANGLE, TRIANGLE_METHODS, edge_set, traced_peak

ARRAY = np.array(TRIANGLE)
UPPER = np.triu(np.ones((3, 3)), 1)


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


TRIANGLE_AS = {
    "loop": [*TRIANGLE, (1, 1)],
    "doubled edge": [*TRIANGLE, (0, 1)],
    "both directions": [*TRIANGLE, *((b, a) for a, b in TRIANGLE)],
    "sets": {frozenset(edge) for edge in TRIANGLE},
    "list of arrays": list(ARRAY),
    "read-only": read_only(ARRAY),
    "strided": np.repeat(ARRAY, 2, axis=1)[::-1, ::2],
    "Fortran order": np.asfortranarray(ARRAY),
    "byte-swapped": ARRAY.astype(">i4"),
    "unaligned": np.frombuffer(b"x" + ARRAY.tobytes(), ARRAY.dtype, offset=1).reshape(3, 2),
    "floats": ARRAY.astype(np.float32),
    "objects": ARRAY.astype(object),
    "records": np.array(TRIANGLE, dtype="i2,u8"),
    "frame": pd.DataFrame({"to": [0, 1, 0], "from": [1.0, 2.0, 2.0]}),
    "upper triangle": sparse.csr_array(UPPER),
    "directed cycle": sparse.coo_matrix(np.roll(np.eye(3), 1, axis=1)),
    "BitMatrix": wr.BitMatrix(UPPER),
    "Graph": wr.Graph.from_adjacency(UPPER),
    "NetworkX": nx.Graph(TRIANGLE),
    "NetworkX edges": nx.Graph(TRIANGLE).edges,
    "NetworkX multigraph": nx.MultiGraph(TRIANGLE * 2),
}


def check_is_one_triangle(data):
    assert {wr.count_triangles(data, method=method) for method in TRIANGLE_METHODS} == {1}
    assert wr.triangles_per_vertex(data).tolist() == wr.triangles_per_edge(data).tolist() == [1, 1, 1]


@pytest.mark.parametrize("kind", TRIANGLE_AS)
def test_every_kind_of_input(kind):
    graph = wr.Graph(TRIANGLE_AS[kind])
    assert graph.edges.tolist() == [[0, 1], [0, 2], [1, 2]]
    assert graph.edges.dtype == graph.vertices.dtype == np.int32
    check_is_one_triangle(TRIANGLE_AS[kind])


@given(st.lists(st.tuples(*[st.integers(-9, 9) | st.sampled_from([2**40, 2**64 - 1])] * 2)))
def test_structure(either_way, edges):
    graph, simple = wr.Graph(iter(edges)), edge_set(edges)
    vertices = sorted({end for edge in edges for end in edge})
    degrees = Counter(end for edge in simple for end in edge)
    assert (graph.num_vertices, graph.num_edges) == (len(vertices), len(simple))
    assert graph.vertices.tolist() == vertices
    assert graph.degrees.tolist() == [degrees[vertex] for vertex in vertices]
    assert graph.edges.tolist() == sorted(map(sorted, simple))
    matrix = graph.to_scipy()
    assert matrix.has_canonical_format
    assert matrix.toarray().tolist() == [[{a, b} in simple for b in vertices] for a in vertices]


@pytest.mark.parametrize("threads", [1, 2, 7])
@pytest.mark.parametrize(("vertices", "skew"), [(300, 1), (300, 6), (3, 1)])
def test_building_in_many_ranges(tiny_ranges, threads, vertices, skew):
    edges = (np.random.default_rng(0).random((5000, 2)) ** skew * vertices).astype(int)
    graph = wr.Graph(edges, threads=threads)
    assert graph.edges.tolist() == sorted(map(sorted, edge_set(edges.tolist())))
    matrix = graph.to_scipy()
    assert matrix.has_canonical_format
    assert (matrix != matrix.T).nnz == 0


def test_csr_with_unsorted_repeated_indices_is_left_unchanged():
    matrix = sparse.csr_array((np.ones(5), [2, 1, 2, 2, 2], [0, 3, 5, 5]), shape=(3, 3))
    check_is_one_triangle(matrix)
    assert (matrix.indices.tolist(), matrix.data.tolist()) == ([2, 1, 2, 2, 2], [1] * 5)


def test_a_stored_zero_is_no_edge():
    graph = wr.Graph(sparse.csr_array(([1, 0, 1], [1, 2, 2], [0, 2, 3, 3]), shape=(3, 3)))
    assert graph.num_edges == 2
    assert {wr.count_triangles(graph, method=method) for method in TRIANGLE_METHODS} == {0}


def test_memory_does_not_depend_on_the_labels():
    labels = np.array([-5, 4 * 10**8, 2**62])
    graph = wr.Graph(labels[ARRAY])
    assert wr.list_triangles(graph).tolist() == [labels.tolist()]
    assert graph.nbytes < 256
    assert traced_peak(lambda: check_is_one_triangle(labels[ARRAY]))[1] < 10**6


def test_memory_per_edge_and_vertex():
    graph = wr.Graph(np.random.default_rng(0).integers(2000, size=(5000, 2)) << 40)
    assert graph.nbytes <= 12 * graph.num_edges + 32 * graph.num_vertices


def test_labels_and_isolated_vertices_survive_networkx_and_pickle():
    source = nx.Graph([((0, 0), "a"), ("a", 5)])
    source.add_node("alone")
    graph = pickle.loads(pickle.dumps(wr.Graph(source)))
    assert graph.vertices.tolist() == [(0, 0), "a", 5, "alone"]
    assert graph.edges.tolist() == [[(0, 0), "a"], ["a", 5]]
    assert repr(graph) == "<Graph: 4 vertices, 2 edges>"


def test_a_dense_array_is_always_an_edge_list():
    assert wr.Graph(np.array([[5, 6], [6, 7]])).vertices.tolist() == [5, 6, 7]


def test_the_graph_shares_nothing_that_can_change():
    edges = ARRAY.astype(np.int32)
    graph = wr.Graph(edges)
    for array in (edges, graph.edges, graph.degrees, graph.to_scipy().indices):
        array[:] = 9
    with pytest.raises(ValueError, match="read-only"):
        graph.vertices[0] = 9
    assert (wr.list_triangles(graph).tolist(), graph.degrees.tolist()) == ([[0, 1, 2]], [2, 2, 2])


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        (np.eye(3), ValueError, r"\(m, 2\), not \(3, 3\)"),
        (np.arange(4), ValueError, r"\(m, 2\), not \(4,\)"),
        ([(0, 1), (1, 2, 3)], ValueError, "item 1 has 3 members"),
        ([(0, 0.5)], ValueError, "whole"),
        (np.array([[0, np.nan]]), ValueError, "missing"),
        (pd.DataFrame({"a": ["x"], "b": [None]}), ValueError, "missing"),
        (pd.DataFrame(np.eye(3)), ValueError, "two columns, not 3"),
        (sparse.csr_array((2, 3)), ValueError, "square"),
        (sparse.coo_array((10**12, 10**12)), ValueError, "at most"),
        ([0, 1], TypeError, "item 0 is 0"),
        (["ab"], TypeError, "item 0 is 'ab'"),
        ({0: [1]}, TypeError, "dict"),
        ("edges.txt", TypeError, "read_graph"),
        (None, TypeError, "NoneType"),
    ],
)
def test_bad_input(data, error, message):
    with pytest.raises(error, match=message):
        wr.Graph(data)
