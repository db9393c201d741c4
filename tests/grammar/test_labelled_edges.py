"""Every way to give edges with labels."""

import gzip
import io
import re

import igraph
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import networkx as nx
import wordram as wr

pytestmark = pytest.mark.one_level

GRAMMAR = wr.Grammar("S -> a | call[i] S ret[i]")
ROWS = [("m", "f", "call", 1), ("f", "g", "a"), ("g", "n", "ret", 1), ("g", "o", "ret", 2), ("g", "p", "ret")]
PAIRS = {("f", "g"), ("m", "n")}
FRAME = pd.DataFrame([(*row, None)[:4] for row in ROWS], columns=["source", "target", "label", "index"])
RECORDS = [dict(zip(FRAME, row, strict=False)) for row in ROWS]
TEXT = "".join(" ".join(map(str, row)) + "\n" for row in ROWS)


def pairs(edges, grammar=GRAMMAR, **options):
    return set(wr.grammar_reachability(edges, grammar, **options))


def with_attributes(kind):
    return kind([(u, v, dict(zip(["label", "index"], rest, strict=False))) for u, v, *rest in ROWS])


INPUTS = {
    "rows": lambda: ROWS,
    "an iterator": lambda: map(list, ROWS),
    "records": lambda: RECORDS[::-1],
    "objects": lambda: FRAME.to_numpy(),
    "strings": lambda: np.array([(*row, "")[:4] for row in ROWS]),
    "columns": lambda: FRAME.to_dict("list"),
    "pandas": lambda: FRAME,
    "categories": lambda: FRAME.astype("category"),
    "other names": lambda: FRAME.set_axis(["x", "y", "z", "site"], axis=1),
    "another order": lambda: FRAME[["index", "label", "target", "source"]].assign(weight=0.5),
    "triples": lambda: FRAME.set_axis(["subject", "object", "predicate", "site"], axis=1).iloc[
        :, [0, 2, 1, 3]
    ],
    "polars": lambda: pl.from_pandas(FRAME).with_columns(weight=1).lazy(),
    "arrow": lambda: pa.Table.from_pandas(FRAME),
    "NetworkX": lambda: with_attributes(nx.MultiDiGraph),
    "igraph": lambda: igraph.Graph.from_networkx(with_attributes(nx.DiGraph)),
    "a mapping": lambda: {
        "a": wr.DiGraph([("f", "g")]),
        ("call", 1): pd.DataFrame({"to": ["f"], "from": ["m"]}),
        ("ret", 1): wr.Relation([("g", "n")]),
        ("ret", 2): [("g", "o")],
        "ret": np.array([("g", "p")]),
        "unused": [],
    },
}


@pytest.mark.parametrize("make", INPUTS.values(), ids=INPUTS)
def test_objects(make):
    assert pairs(make()) == PAIRS


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        TEXT.replace(" ", "\t").replace("\n", "\r\n"),
        "# calls\n" + TEXT.replace(" a", " a NA").replace(" ", ";"),
        FRAME.to_csv(),
        FRAME.to_csv(index=False, quoting=1),
        "My program\n\n" + FRAME[["label", "index", "target", "source"]].to_csv(index=False, sep="\t"),
        FRAME.set_axis(["subject", "object", "predicate", "site"], axis=1)
        .iloc[:, [0, 2, 1, 3]]
        .to_csv(index=False),
    ],
)
def test_text_files(tmp_path, text):
    (tmp_path / "edges.gz").write_bytes(gzip.compress(text.encode()))
    assert pairs(tmp_path / "edges.gz") == pairs(io.StringIO(text)) == PAIRS


def test_options_of_files(tmp_path):
    FRAME.to_parquet(tmp_path / "edges.parquet")
    assert pairs(str(tmp_path / "edges.parquet")) == PAIRS
    file = io.BytesIO("title\n1|é|2\n".encode("cp1252"))
    assert pairs(file, "é", columns=(0, 2, 1), encoding="cp1252", skip_rows=1, labels=str) == {("1", "2")}
    assert pairs(io.StringIO("k,y,x\n7,2,1\n"), "7", columns=["x", "y", "k"]) == {(1, 2)}


def test_labels_are_matched_by_their_spelling():
    assert (
        pairs(np.array([[1, 2, 7], [2, 3, 8]]), "7 8")
        == pairs({7: [(1, 2)], b"8": [(2, 3)]}, "7 8")
        == {(1, 3)}
    )
    assert pairs({"source": [(1, 2)], "target": [(2, 3)], "type": [(3, 4)]}, "source target type") == {(1, 4)}


def test_an_undirected_edge_goes_both_ways_and_an_isolated_vertex_nowhere():
    graph = nx.Graph([(1, 2, {"label": "a"}), (3, 4, {"label": "b"})])
    graph.add_node(0)
    found = wr.grammar_reachability(graph, "a?")
    assert (set(found), found[0].tolist()) == ({(1, 2), (2, 1), (1, 1), (2, 2), (3, 3), (4, 4)}, [])
    assert pairs(graph, "a?", sources=[0]) == pairs(graph, "a?", sources=[]) == pairs([], "epsilon") == set()


def test_missing_values_can_be_dropped():
    rows = [(1, 2, "a"), (2, None, "a"), (2, 3, None), (2, 4, "a")]
    for edges in rows, pd.DataFrame(rows), io.StringIO("1,2,a\n2,,a\n2,3,\n2,4,a\n"):
        assert pairs(edges, "a a | epsilon", drop_missing=True) == {(1, 4), (1, 1), (2, 2), (4, 4)}


@pytest.mark.parametrize(
    ("edges", "options", "error", "message"),
    [
        ([(1, 2)], {}, ValueError, "only 2 columns"),
        ([(1, 2, "a"), (1, 2)], {}, ValueError, "item 1 is (1, 2)"),
        (["12a"], {}, TypeError, "item 0 is '12a'"),
        (
            [(1, 2, "a"), (1, 2, None)],
            {},
            ValueError,
            "column 2 of edges, row 1; grammar_reachability(..., drop",
        ),
        ([(1, None, "a")], {}, ValueError, "column 1 of edges, row 0"),
        ({"from": [1], "to": [2], "label": ["a", "a"]}, {}, ValueError, "not as long"),
        (nx.DiGraph([(1, 2)]), {}, ValueError, "attribute 'label'"),
        (wr.DiGraph([(1, 2)]), {}, TypeError, "pass {label: it}"),
        (None, {}, TypeError, "NoneType"),
        (io.StringIO("1 2 a\n2 3\n"), {}, ValueError, "line 2: an edge needs a label"),
        (io.StringIO("1 2 a\n"), {"columns": ("x", "y", "z")}, ValueError, "no header has"),
        (ROWS, {"columns": (0, 1)}, ValueError, "the source, the target, the label"),
        (ROWS, {"columns": (0, 1, 1)}, ValueError, "different"),
        (ROWS, {"header": True}, TypeError, "applies to a file"),
        (ROWS, {"source": "m"}, TypeError, "unexpected keyword"),
        (ROWS, {"sources": "m"}, TypeError, "such as ['m']"),
        (ROWS, {"sources": ["z"]}, KeyError, "not a vertex"),
    ],
)
def test_bad_edges(edges, options, error, message):
    with pytest.raises(error, match=re.escape(message)):
        wr.grammar_reachability(edges, "a", **options)


@pytest.mark.parametrize(
    ("edges", "text", "message"),
    [
        (ROWS, "cal a", "no edge has the label 'cal', and no rule has it as its head; did you mean 'call'?"),
        (ROWS, "S -> a | epsilom", "did you mean 'epsilon'"),
        ([*ROWS, ("x", "y", "Call.")], "call", "'Call.' are not followed, since the grammar spells"),
        ([("x", "is", "y")], "is+", "columns=(0, 2, 1)"),
        ([row[:3] for row in ROWS], "call[i] a ret[i]", "'call' or 'ret' has an index"),
        ([(1, 2, "a", 4, 5)], "a", "pass columns=(0, 1, 2)"),
        (io.StringIO("x y z\np q a\nq r a\n"), "a", "line 1: read as an edge, but may be a header"),
        (io.StringIO("Rome Oslo a\nNew York Rome a\n"), "a", "line 2: the fourth field looks like the label"),
        (io.StringIO("1 2 a\n2 3 a\n3 4 a 5 6\n"), "a", "line 3: this row has more fields"),
    ],
)
def test_doubts(edges, text, message):
    with pytest.warns(wr.InputWarning, match=re.escape(message)):
        wr.grammar_reachability(edges, text)
