"""`wordram paths`."""

from pathlib import Path

import pytest

import wordram as wr
from wordram.cli import main


@pytest.fixture
def paths(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    Path("edges.txt").write_text("1 2 a\n2 3 a\n3 4 b\n4 5 b\n")
    Path("rules").write_text("S -> a S? b\r\n", "utf-16")

    def run(*arguments, status=0):
        assert main(["paths", *arguments]) == status
        output, errors = capfd.readouterr()
        return errors if status else output.splitlines()

    return run


def test_pairs_are_written(paths):
    assert paths("edges.txt", "--grammar", "rules") == ["source,target", "1,5", "2,4"]
    wr.save("rules.wr", wr.Grammar("b+"))
    assert (
        paths("edges.txt", "--grammar", "rules.wr", "--source", "4", "--source", "3", "--output", "out") == []
    )
    assert Path("out").read_text().split() == ["source,target", "4,5", "3,4", "3,5"]


def test_columns_and_text_that_stays_text(paths):
    Path("triples.csv").write_text("s;p;o\n=1;a;7\n7;b;z\n")
    found = paths("triples.csv", "--grammar", "rules", "--columns", "s", "o", "p", "--source", "=1")
    assert found == ["source,target", '"\'=1","z"']


def test_errors(paths):
    Path("bad").write_text("S -> a\nT -> (b")
    wr.save("graph.wr", wr.Graph([(1, 2)]))
    assert "line 2, column 6" in paths("edges.txt", "--grammar", "bad", status=1)
    assert "9, given as --source" in paths("edges.txt", "--grammar", "rules", "--source", "9", status=1)
    assert "no labels" in paths("graph.wr", "--grammar", "rules", status=1)
    assert "not a Grammar" in paths("edges.txt", "--grammar", "graph.wr", status=1)
    assert "overwritten" in paths("edges.txt", "--grammar", "rules", "--output", "rules", status=1)
    Path("gaps.csv").write_text("source,target,label\n1,2,a\n2,3,\n")
    assert "(--drop-missing leaves" in paths("gaps.csv", "--grammar", "rules", status=1)
