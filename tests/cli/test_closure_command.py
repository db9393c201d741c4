"""`wordram closure`, and the direction that each format gives."""

from pathlib import Path

import pandas as pd
import pytest

import networkx as nx
import wordram as wr
from wordram.cli import main

PATH = ["1,2", "1,3", "2,3"]
EVERYTHING = [f"{a},{b}" for a in (1, 2, 3) for b in (1, 2, 3)]
BANNER = "%%MatrixMarket matrix coordinate pattern"


@pytest.fixture
def closure(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        assert main(["closure", *arguments]) == status
        output, errors = capfd.readouterr()
        return errors if status else output.splitlines()

    return run


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("arcs.txt", "1 2\n2 3\n", PATH),
        ("arcs.csv", "target,source\n2,1\n3,2\n", PATH),
        ("lists.adjlist", "1 2\n2 3\n3\n", PATH),
        ("loop.adjlist", "1 1 2\n2\n", ["1,1", "1,2"]),
        ("arcs.sif", "1 pp 2\n2 pp 3\n", PATH),
        ("general.mtx", f"{BANNER} general\n3 3 2\n1 2\n2 3\n", PATH),
        ("symmetric.mtx", f"{BANNER} symmetric\n3 3 2\n2 1\n3 2\n", EVERYTHING),
        ("arcs.gr", "p sp 3 2\na 1 2 5\na 2 3 5\n", PATH),
        ("edges.clq", "p edge 3 2\ne 1 2\ne 2 3\n", EVERYTHING),
        ("both.gr", "p edge 3 2\ne 1 2\na 2 3 5\n", EVERYTHING[:6]),
        ("path.graph", "3 2\n2\n1 3\n2\n", EVERYTHING),
        ("out.konect", "% asym unweighted\n1 2\n2 3\n", PATH),
        ("out.sym", "% sym unweighted\n1 2\n2 3\n", EVERYTHING),
        ("snap.txt", "# Undirected graph: x\n1\t2\n2\t3\n", EVERYTHING),
        ("both.net", "*Vertices 3\n*Arcs\n2 3\n*Edges\n1 2\n", EVERYTHING[:6]),
        ("arcs.graphml", "\n".join(nx.generate_graphml(nx.path_graph([1, 2, 3], nx.DiGraph))), PATH),
        ("edges.gml", "\n".join(nx.generate_gml(nx.path_graph([1, 2, 3]))), EVERYTHING),
    ],
    ids=lambda value: value if len(value) < 16 and "." in value else "",
)
def test_each_format_keeps_its_directions(closure, name, text, expected):
    Path(name).write_text(text)
    assert closure(name) == ["source,target", *expected]


def test_tables_and_saved_objects(closure):
    pd.DataFrame({"target": [2, 3], "source": [1, 2]}).to_parquet("arcs.parquet")
    wr.save("arcs.wr", wr.Relation([(1, 2), (2, 3)]))
    wr.save("edges.wr", wr.Graph([(1, 2), (2, 3)]))
    wr.save("wide.wr", wr.BitMatrix([[1, 0]]))
    assert [closure(name)[1:] for name in ("arcs.parquet", "arcs.wr", "edges.wr")] == [PATH, PATH, EVERYTHING]
    wr.save("digraph.wr", wr.DiGraph([(1, 2), (2, 3)]))
    assert closure("digraph.wr")[1:] == PATH
    assert "not square" in closure("wide.wr", status=1)


def test_reduction_labels_and_output(closure):
    Path("arcs.csv").write_text("source,target\n=a,b\nb,c\n=a,c\n")
    assert closure("arcs.csv", "--reduce", "--output", "out.csv") == []
    assert Path("out.csv").read_text() == 'source,target\n"\'=a","b"\n"b","c"\n'
    assert len(closure("arcs.csv", "--reflexive")) == 7
    assert "also an input" in closure("arcs.csv", "--output", "arcs.csv", status=1)
    Path("arcs.csv").write_text("source,target\na,b\nb,a\n")
    assert "'a' -> 'b' -> 'a'" in closure("arcs.csv", "--reduce", "--output", "out.csv", status=1)
    assert Path("out.csv").read_text().count("\n") == 3
