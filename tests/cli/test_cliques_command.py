"""`wordram cliques`. It shares its files and its flags with `wordram triangles`."""

import json
import math
from itertools import combinations
from pathlib import Path

import pytest

from wordram.cli import main


@pytest.fixture
def cliques(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)

    def run(labels, *arguments, status=0):
        Path("edges.csv").write_text(
            "source,target\n" + "".join(f"{a},{b}\n" for a, b in combinations(labels, 2))
        )
        assert main(["cliques", "edges.csv", *arguments]) == status
        return capfd.readouterr()[status]

    return run


def test_counts_are_exact(cliques):
    assert cliques("abcde", "-k", "4") == "vertices: 5\nedges: 10\ncliques: 5\n"
    assert json.loads(cliques(range(200), "-k", "50", "--json"))["cliques"] == math.comb(200, 50)
    assert f"cliques: {math.comb(67, 34)}" in cliques(range(67), "-k", "34", "--per-vertex", "counts.csv")


@pytest.mark.parametrize("k", [1, 2, 3, 4, 5])
def test_listing_keeps_text_as_text(cliques, k):
    cells = ['"\'=a"', '"b"', '"c"', '"d"']
    cliques(["=a", *"bcd"], "-k", str(k), "--list", "out.csv", "--per-vertex", "counts.csv")
    header, *rows = Path("out.csv").read_text().splitlines()
    assert (header, sorted(rows)) == ("v1,v2,v3,v4,v5"[: 3 * k - 1], [*map(",".join, combinations(cells, k))])
    counts = [f"{cell},{math.comb(3, k - 1)}" for cell in cells]
    assert Path("counts.csv").read_text().splitlines() == ["vertex,cliques", *counts]


def test_errors_take_one_line_and_leave_no_file(cliques):
    assert "-k must be at least 1" in cliques("abc", "-k", "0", status=1)
    assert "at most 1,000,000" in cliques("abc", "-k", "10000000000", "--list", "out.csv", status=1)
    assert "int64 cannot hold" in cliques(range(99), "-k", "40", "--per-vertex", "out.csv", status=1)
    assert "also an input" in cliques("abc", "-k", "2", "--list", "edges.csv", status=1)
    assert [path.name for path in Path().iterdir()] == ["edges.csv"]
