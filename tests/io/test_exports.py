"""One graph and one family, through the exports of other libraries: the same object, or a message."""

import sys

import igraph
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.io
from pyarrow import csv, feather, parquet
from scipy import sparse

import networkx as nx
import wordram as wr

NUMBERED = nx.Graph(nx.gnm_random_graph(12, 30, seed=1).edges)
GRAPHS = {"numbers": NUMBERED, "words": nx.relabel_nodes(NUMBERED, "g{}x".format)}
SETS = {"s1": ["jam", "oat milk"], "s2": ["oat milk"], "s3": ["jam", "rye", "tea"]}


def edge_set(edges):
    return {frozenset(edge) for edge in edges}


def arrow_stream(table, path):
    with pa.ipc.new_stream(path, table.schema) as writer:
        writer.write_table(table)


TABLE_WRITERS = {
    "pandas csv": lambda frame, path: frame.to_csv(path),
    "pandas tsv": lambda frame, path: frame.to_csv(path, sep="\t"),
    "pandas no index": lambda frame, path: frame.to_csv(path, index=False),
    "pandas twice": lambda frame, path: (frame.to_csv(path), pd.read_csv(path).to_csv(path)),
    "pandas quoted": lambda frame, path: frame.to_csv(path, quoting=1),
    "pandas like R": lambda frame, path: frame.set_axis(map(str, frame.index + 1)).to_csv(
        path, sep=" ", index_label=False, quoting=2
    ),
    "pandas parquet": lambda frame, path: frame.to_parquet(path),
    "pandas parquet with an index": lambda frame, path: frame.sample(frac=1, random_state=0).to_parquet(path),
    "pandas parquet by a column": lambda frame, path: frame.set_index(frame.columns[0]).to_parquet(path),
    "pandas feather": lambda frame, path: frame.to_feather(path),
    "polars csv": lambda frame, path: pl.from_pandas(frame).write_csv(path),
    "polars row index": lambda frame, path: pl.from_pandas(frame).with_row_index().write_csv(path),
    "polars parquet": lambda frame, path: pl.from_pandas(frame).write_parquet(path),
    "polars ipc": lambda frame, path: pl.from_pandas(frame).write_ipc(path),
    "pyarrow csv": lambda frame, path: csv.write_csv(pa.table(frame), path),
    "pyarrow parquet": lambda frame, path: parquet.write_table(pa.table(frame), path, row_group_size=2),
    "pyarrow feather": lambda frame, path: feather.write_feather(frame, path),
    "pyarrow stream": lambda frame, path: arrow_stream(pa.table(frame), path),
}
GRAPH_WRITERS = {
    **{
        name: getattr(nx, f"write_{name}")
        for name in ("edgelist", "weighted_edgelist", "graphml", "gexf", "gml", "pajek")
    },
    "adjlist": nx.write_adjlist,
    "labelled matrix": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "to_string": lambda graph, path: nx.to_pandas_edgelist(graph).to_string(path),
    **{
        f"igraph {name}": lambda graph, path, name=name: igraph.Graph.TupleList(
            (str(u), str(v)) for u, v in graph.edges
        ).write(path, name, **({"weights": None} if name == "ncol" else {}))
        for name in ("graphml", "gml", "ncol")
    },
}
each_graph = pytest.mark.parametrize("graph", GRAPHS.values(), ids=GRAPHS)


@each_graph
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("writer", TABLE_WRITERS)
def test_a_table_of_edges(tmp_path, graph, weighted, writer):
    frame = nx.to_pandas_edgelist(graph)
    TABLE_WRITERS[writer](frame.assign(weight=frame.index % 4) if weighted else frame, str(tmp_path / "file"))
    assert edge_set(wr.read_graph(tmp_path / "file").edges.tolist()) == edge_set(graph.edges)


@pytest.mark.parametrize("writer", TABLE_WRITERS)
def test_a_table_of_memberships(tmp_path, writer):
    frame = pd.DataFrame([(key, item) for key in SETS for item in SETS[key]], columns=["basket", "item"])
    TABLE_WRITERS[writer](frame, str(tmp_path / "file"))
    family = wr.read_sets(tmp_path / "file", format="pairs")
    assert {key: family[key].tolist() for key in family} == SETS
    if not any(binary in writer for binary in ("parquet", "feather", "ipc", "stream")):
        with pytest.warns(wr.InputWarning, match="format='pairs'"):
            wr.read_sets(tmp_path / "file")


@pytest.mark.parametrize("writer", ["pandas csv", "pandas tsv", "pandas parquet"])
@pytest.mark.parametrize("dtype", [int, bool, float])
def test_an_indicator_table(tmp_path, writer, dtype):
    items = pd.Series(SETS).explode()
    TABLE_WRITERS[writer](pd.crosstab(items.index, items.values).astype(dtype), str(tmp_path / "file"))
    family = wr.read_sets(tmp_path / "file", format="matrix")
    assert {key: family[key].tolist() for key in family} == SETS


def test_a_column_of_lists(tmp_path):
    frame, path = pd.Series(SETS, name="items").to_frame(), tmp_path / "file"
    frame.to_parquet(path)
    family = wr.read_sets(path)
    assert {key: family[key].tolist() for key in family} == SETS
    frame.to_csv(path)
    with pytest.warns(wr.InputWarning, match="Python's lists"):
        wr.read_sets(path)
    pd.Series(SETS).apply(pd.Series).to_csv(path)
    with pytest.warns(wr.InputWarning, match="format='adjlist'"):
        wr.read_sets(path)


@each_graph
@pytest.mark.parametrize("writer", GRAPH_WRITERS)
def test_a_graph(tmp_path, graph, writer):
    graph, path = graph.copy(), str(tmp_path / f"file.{writer}")
    nx.set_edge_attributes(graph, 0.5, "weight")
    GRAPH_WRITERS[writer](graph, path)
    assert edge_set(wr.read_graph(path).edges.tolist()) == edge_set(graph.edges)


@pytest.mark.parametrize(
    ("write", "first"),
    [
        (lambda path: igraph.Graph(NUMBERED.edges).write_edgelist(path), 0),
        (lambda path: igraph.Graph(NUMBERED.edges).write_gml(path), 0),
        (lambda path: igraph.Graph(NUMBERED.edges).write_pajek(path), 1),
        (lambda path: np.savetxt(path, NUMBERED.edges), 0),
        (lambda path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(NUMBERED, range(12))), 1),
    ],
)
def test_a_graph_without_names(tmp_path, write, first):
    write(str(tmp_path / "file.mtx"))
    graph = wr.read_graph((tmp_path / "file.mtx").rename(tmp_path / "file"))
    assert edge_set((graph.edges - first).tolist()) == edge_set(NUMBERED.edges)


FRAME = nx.to_pandas_edgelist(NUMBERED)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: nx.write_adjlist(NUMBERED, path), "format='adjlist'"),
        (lambda path: nx.write_multiline_adjlist(NUMBERED, path), "multiline"),
        (lambda path: nx.write_graph6(NUMBERED, path), "graph6"),
        (lambda path: nx.write_sparse6(NUMBERED, path), "sparse6"),
        (lambda path: igraph.Graph(NUMBERED.edges).write_adjacency(path), "format='matrix'"),
        (lambda path: igraph.Graph(NUMBERED.edges).write_dot(path), "DOT"),
        (lambda path: igraph.Graph(NUMBERED.edges).write_leda(path, None, None), "LEDA"),
        (lambda path: igraph.Graph(NUMBERED.edges).write_lgl(path, None, None), "needs two labels"),
        (lambda path: igraph.Graph(NUMBERED.edges).write_pickle(path), "pickle"),
        (lambda path: FRAME.to_csv(path, header=False), r"columns=\(1, 2\)"),
        (FRAME.to_json, "JSON"),
        (lambda path: FRAME.to_json(path, orient="values"), "JSON"),
        (FRAME.to_html, "HTML"),
        (FRAME.to_pickle, "pickle"),
        (FRAME.to_orc, "ORC"),
        (pl.from_pandas(FRAME).write_json, "JSON"),
        (pl.from_pandas(FRAME).write_ndjson, "JSON"),
        (pl.from_pandas(FRAME).write_avro, "Avro"),
        (lambda path: sparse.save_npz(path, sparse.eye_array(3).tocsr()), "load_npz"),
        (lambda path: scipy.io.savemat(path, {"a": np.eye(3)}, appendmat=False), "MATLAB"),
    ],
)
def test_other_exports_are_named(tmp_path, write, message):
    write(str(tmp_path / "file.npz"))
    with pytest.raises((ValueError, wr.InputWarning), match=message):
        wr.read_graph(tmp_path / "file.npz")


def test_isolated_vertices_and_repeated_edges_in_markup(tmp_path):
    graph = nx.MultiDiGraph([("a", "b"), ("a", "b"), ("b", "é")])
    graph.add_node("lone")
    for name in "graphml", "gexf", "gml", "pajek":
        getattr(nx, f"write_{name}")(graph, tmp_path / "file")
        found = wr.read_graph(tmp_path / "file")
        assert (found.vertices.tolist(), found.num_edges) == (list(graph), 2)


def test_a_missing_package_is_named_with_its_extra(tmp_path, monkeypatch):
    FRAME.to_parquet(tmp_path / "a")
    nx.write_gexf(NUMBERED, tmp_path / "b")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.setitem(sys.modules, "networkx", None)
    for name, message in ("a", "Parquet.*arrow extra"), ("b", "GEXF.*networkx extra"):
        with pytest.raises(ImportError, match=message):
            wr.read_graph(tmp_path / name)


def test_options_and_damage_in_a_table_file(tmp_path):
    path = tmp_path / "file"
    pd.DataFrame({"w": 0.5, "a": [1, 2], "b": [None, 3]}, index=["x", "y"]).to_parquet(path)
    assert wr.read_graph(path, columns=("a", "b"), drop_missing=True).edges.tolist() == [[2, 3]]
    with pytest.raises(ValueError, match=r"file: a value is missing.*column 'b'"):
        wr.read_graph(path, columns=(1, 2))
    with pytest.raises(ValueError, match="separator= applies"):
        wr.read_graph(path, separator=",")
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(ValueError, match="Parquet data is damaged"):
        wr.read_graph(path)
