"""`DiGraph`: building it, reading it from files, and the other functions that take it."""

import io
import pickle

import igraph
import networkit
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx
from hypothesis import given
from hypothesis import strategies as st
from pyarrow import parquet
from scipy import sparse

import networkx as nx
import wordram as wr

from support.oracles import DATA, TRIANGLE, data_files

ARCS = [[0, 1], [1, 0], [2, 0], [2, 1]]
TAILS, HEADS = map(list, zip(*ARCS, strict=True))
MATRIX = np.array([[0, 1, 0], [1, 0, 0], [1, 1, 0]])
BACKWARDS = {"target": HEADS, "source": TAILS}


def rustworkx_graph():
    graph = rustworkx.PyDiGraph()
    graph.extend_from_edge_list(list(map(tuple, ARCS)))
    return graph


def networkit_graph():
    graph = networkit.Graph(3, directed=True)
    for arc in ARCS:
        graph.addEdge(*arc)
    return graph


ARCS_AS = {
    "pairs": lambda: wr.DiGraph([*ARCS[::-1], (1, 1), (2, 0)]),
    "array": lambda: wr.DiGraph(np.array(ARCS, np.uint8)),
    "triples": lambda: wr.DiGraph([(*arc, 0.5) for arc in ARCS]),
    "dict": lambda: wr.DiGraph(BACKWARDS),
    "pandas": lambda: wr.DiGraph(pd.DataFrame(BACKWARDS)),
    "polars": lambda: wr.DiGraph(pl.LazyFrame({"weight": [0.5] * 4, **BACKWARDS})),
    "Arrow": lambda: wr.DiGraph(pa.table({"y": HEADS, "x": TAILS}), columns=("x", "y")),
    "gaps": lambda: wr.DiGraph([*ARCS, (0, None)], drop_missing=True),
    "arrays": lambda: wr.DiGraph.from_arrays(TAILS, HEADS),
    "dense": lambda: wr.DiGraph.from_adjacency(MATRIX),
    "SciPy": lambda: wr.DiGraph(sparse.csc_array(MATRIX)),
    "BitMatrix": lambda: wr.DiGraph(wr.BitMatrix(MATRIX)),
    "Relation": lambda: wr.DiGraph(wr.Relation(ARCS)),
    "DiGraph": lambda: wr.DiGraph(wr.DiGraph(ARCS)),
    "DiGraph with vertices": lambda: wr.DiGraph(wr.DiGraph(ARCS), vertices=[2]),
    "NetworkX": lambda: wr.DiGraph(nx.MultiDiGraph([*ARCS, *ARCS, (2, 2)])),
    "NetworkX view": lambda: wr.DiGraph(nx.DiGraph(ARCS).reverse().reverse(copy=False)),
    "igraph": lambda: wr.DiGraph(igraph.Graph(ARCS, directed=True)),
    "rustworkx": lambda: wr.DiGraph(rustworkx_graph()),
    "NetworKit": lambda: wr.DiGraph(networkit_graph()),
    "pickle": lambda: pickle.loads(pickle.dumps(wr.DiGraph(ARCS))),
}


@pytest.mark.parametrize("kind", ARCS_AS)
def test_every_kind_of_input(kind):
    graph = ARCS_AS[kind]()
    assert (graph.edges.tolist(), repr(graph)) == (ARCS, "<DiGraph: 3 vertices, 4 edges>")


@pytest.mark.parametrize("options", [{}, {"vertices": [0]}])
@pytest.mark.parametrize("undirected", [wr.Graph, nx.Graph, igraph.Graph])
def test_an_undirected_edge_goes_both_ways(undirected, options):
    graph = wr.DiGraph(undirected([(0, 1), (1, 2)]), **options)
    assert graph.edges.tolist() == [[0, 1], [1, 0], [1, 2], [2, 1]]
    assert graph.in_degrees.tolist() == graph.out_degrees.tolist() == [1, 2, 1]


def check_structure(arcs, vertices=(), **options):
    graph, theirs = (
        wr.DiGraph(arcs, vertices=vertices, **options),
        nx.DiGraph([(a, b) for a, b in arcs if a != b]),
    )
    order = sorted({*vertices, *(end for arc in arcs for end in arc)})
    theirs.add_nodes_from(order)
    assert graph.vertices.tolist() == order
    assert (graph.num_vertices, graph.num_edges) == (len(order), theirs.number_of_edges())
    assert graph.edges.tolist() == sorted(map(list, theirs.edges))
    assert graph.in_degrees.tolist() == [theirs.in_degree[vertex] for vertex in order]
    assert graph.out_degrees.tolist() == [theirs.out_degree[vertex] for vertex in order]
    assert graph.vertices[np.argwhere(graph.to_scipy().toarray())].tolist() == graph.edges.tolist()
    assert set(wr.Relation(graph)) == set(theirs.edges)
    for undirected in graph.to_undirected(), wr.Graph(graph), wr.Graph(graph, vertices=[]):
        assert undirected.edges.tolist() == wr.Graph(arcs).edges.tolist()


@given(
    st.lists(st.tuples(*[st.integers(-5, 5) | st.just(2**40)] * 2)), st.lists(st.integers(0, 9), max_size=2)
)
def test_structure(either_way, arcs, vertices):
    check_structure(arcs, vertices)


@pytest.mark.parametrize("threads", [1, 3])
def test_building_in_many_ranges(tiny_ranges, threads):
    arcs = (np.random.default_rng(0).random((5000, 2)) ** 4 * 300).astype(int).tolist()
    check_structure(arcs, [-1, 150, 999], threads=threads)


def test_the_graph_shares_nothing_that_can_change():
    graph = wr.DiGraph(ARCS)
    for array in graph.edges, graph.in_degrees, graph.out_degrees, graph.to_scipy().indices:
        array[:] = 9
    assert (graph.edges.tolist(), graph.in_degrees.tolist()) == (ARCS, [2, 2, 0])


def test_memory_per_edge_and_vertex():
    graph = wr.DiGraph(np.random.default_rng(0).integers(2000, size=(5000, 2)) << 40)
    assert (
        10 * graph.to_undirected().num_edges < graph.nbytes <= 10 * graph.num_edges + 37 * graph.num_vertices
    )


def test_closure_and_reduction_answer_in_labels():
    graph = wr.DiGraph([("dog", "mammal"), ("mammal", "animal"), ("dog", "animal")], vertices=["stone"])
    assert wr.transitive_closure(graph).sources.tolist() == ["stone", "dog", "mammal", "animal"]
    assert set(wr.transitive_closure(graph)) == set(map(tuple, graph.edges.tolist()))
    assert set(wr.transitive_reduction(graph)) == {("dog", "mammal"), ("mammal", "animal")}
    assert set(wr.matrix_power(graph, 2)) == {("dog", "animal")}


@pytest.mark.parametrize(
    "measure",
    [
        wr.count_triangles,
        wr.list_triangles,
        wr.triangles_per_edge,
        wr.truss_numbers,
        lambda g: wr.neighborhoods(g)[0],
        lambda g: wr.link_scores(g, [(0, 1)], measure="jaccard"),
    ],
)
def test_a_measure_without_a_directed_form_warns(measure):
    with pytest.warns(wr.InputWarning, match=r"to_undirected\(\)") as caught:
        assert np.array_equal(measure(wr.DiGraph(ARCS)), measure(TRIANGLE))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        (np.zeros((2, 5), int), ValueError, r"DiGraph\.from_arrays"),
        (np.eye(3), ValueError, r"DiGraph\.from_adjacency"),
        ([(0, None)], ValueError, r"DiGraph\(\.\.\., drop_missing"),
        (wr.TripartiteGraph([], [], []), TypeError, "not a DiGraph"),
        ("edges.txt", TypeError, "read_graph"),
    ],
)
def test_bad_input(data, error, message):
    with pytest.raises(error, match=message):
        wr.DiGraph(data)


ONE_WAY, BOTH_WAYS = {(2, 1), (2, 3)}, {(1, 2), (2, 1), (2, 3), (3, 2)}
BANNER = "%%MatrixMarket matrix coordinate pattern"
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="{}"><node id="1"/>
<node id="2"/><node id="3"/><edge source="2" target="1"/><edge source="2" target="3"/></graph></graphml>"""


@pytest.mark.parametrize(
    ("text", "options", "arcs"),
    [
        ("2 1\n2 3\n3 3\n", {}, ONE_WAY),
        ("target,source\n1,2\n3,2\n", {}, ONE_WAY),
        ("to\tweight\tfrom\n1\t0.5\t2\n3\t0.5\t2\n", {}, ONE_WAY),
        ("# ToNodeId FromNodeId\n1 2\n3 2\n", {"columns": (1, 0)}, ONE_WAY),
        ("% asym unweighted\n2 1\n2 3\n", {}, ONE_WAY),
        ("% sym unweighted\n2 1\n2 3\n", {}, BOTH_WAYS),
        ("# Undirected graph: x.txt\n2 1\n2 3\n", {}, BOTH_WAYS),
        (f"{BANNER} general\n3 3 2\n2 1\n2 3\n", {}, ONE_WAY),
        (f"{BANNER} symmetric\n3 3 2\n2 1\n3 2\n", {}, BOTH_WAYS),
        ("p sp 3 2\na 2 1 7\na 2 3 7\n", {}, ONE_WAY),
        ("p edge 3 2\ne 2 1\ne 2 3\n", {}, BOTH_WAYS),
        ("3 2\n2\n1 3\n2\n", {"format": "metis"}, BOTH_WAYS),
        ("2 1 3\n", {"format": "adjlist"}, ONE_WAY),
        ("2 pd 1 3\n", {"format": "sif"}, ONE_WAY),
        (",1,2,3\n1,0,0,0\n2,1,0,1\n3,0,0,0\n", {"format": "matrix", "header": True}, ONE_WAY),
        (GRAPHML.format("directed"), {}, ONE_WAY),
        (GRAPHML.format("undirected"), {}, BOTH_WAYS),
        ("*Vertices 3\n*Arcs\n2 1\n*Edges\n2 3\n", {}, {*ONE_WAY, (3, 2)}),
    ],
)
def test_reading_directions(text, options, arcs):
    graph = wr.read_graph(io.StringIO(text), directed=True, **options)
    assert (type(graph), set(map(tuple, graph.edges.tolist()))) == (wr.DiGraph, arcs)


def test_a_comment_that_names_the_head_first_warns_only_where_that_matters():
    text = "# target source\n1 2\n3 2\n"
    assert wr.read_graph(io.StringIO(text)).num_edges == 2
    with pytest.warns(wr.InputWarning, match=r"columns=\(1, 0\)"):
        assert wr.read_graph(io.StringIO(text), directed=True).edges.tolist() == [[1, 2], [3, 2]]


def test_reading_a_table(tmp_path):
    parquet.write_table(pa.table(BACKWARDS), tmp_path / "arcs")
    assert wr.read_graph(tmp_path / "arcs", directed=True).edges.tolist() == ARCS
    with pytest.raises(TypeError, match="directed must be True or False"):
        wr.read_graph(tmp_path / "arcs", directed="yes")


@pytest.mark.parametrize("entry", data_files("directed/"))
@pytest.mark.one_level
def test_real_graphs(entry):
    graph, rows = wr.read_graph(DATA / entry["path"], directed=True), np.loadtxt(DATA / entry["path"], int)
    assert np.array_equal(graph.edges, np.unique(rows[rows[:, 0] != rows[:, 1]], axis=0))
    assert graph.num_vertices == entry["vertices"]
