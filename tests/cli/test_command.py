import csv
import gzip
import io
import json
import os
import pty
import signal
import subprocess
import sys
import time
from itertools import combinations
from pathlib import Path

import pytest

import wordram as wr
from wordram.cli import main

from support.oracles import complete_graph

COMMAND = str(Path(sys.executable).with_name("wordram"))
EDGES = "1 2\n2 3\n1 3\n3 -4\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("edges.txt").write_text(EDGES)
    return tmp_path


@pytest.fixture
def run(capfd):
    """Run in this process, and give the status, the output and the errors."""

    def run(line, *more):
        try:
            status = main([*line.split(), *more])
        except SystemExit as exit:
            status = exit.code
        return status, *capfd.readouterr()

    return run


def rows(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def test_totals(run):
    assert run("triangles edges.txt") == (0, "vertices: 4\nedges: 4\ntriangles: 1\n", "")
    assert json.loads(run("triangles edges.txt --json")[1]) == {"vertices": 4, "edges": 4, "triangles": 1}


def test_lists_and_counts(run):
    assert run("triangles edges.txt --list t.csv --per-vertex v.csv --threads 2")[1].endswith(
        "triangles: 1\n"
    )
    assert Path("t.csv").read_text() == "a,b,c\n1,2,3\n"
    assert Path("v.csv").read_text() == "vertex,triangles\n-4,0\n1,1\n2,1\n3,1\n"


def test_rows_on_standard_output_move_the_totals_aside(run):
    wr.save("k80.wr", wr.Graph(complete_graph(80)))
    status, out, err = run("triangles k80.wr --list - --json")
    assert sorted(tuple(map(int, row)) for row in rows(out)[1:]) == list(combinations(range(80), 3))
    assert (status, json.loads(err)["triangles"]) == (0, 82_160)


def test_labels_stay_text(run):
    plain = ["007", 'say "hi", twice', "two\nlines", "é", "'quote", "a=b"]
    formulas = ["=1+1", "+1", "-1", "@SUM(A1)", " =x", "\tx", "\rx", "'=x", "\uff1dx"]
    wr.save("g.wr", wr.Graph([(label, 5) for label in plain + formulas]))
    out = run("triangles g.wr --per-vertex -")[1]
    assert [row[0] for row in rows(out)[1:] if row[0] != "5"] == plain + ["'" + label for label in formulas]
    assert '\n"007",0\n5,0\n' in out


def test_similar(run):
    Path("a.gmt").write_text("=x\tna\t1\t2\t3\ny\tna\t2\t3\nz\tna\t9\n")
    Path("b.txt").write_text("9\n")
    assert run("similar a.gmt --threshold 0.5") == (0, f'a,b,jaccard\n"\'=x","y",{2 / 3}\n', "")
    assert run("similar a.gmt --threshold 0.9")[1] == "a,b,jaccard\n"
    assert run("similar a.gmt --threshold 1 --measure overlap --other b.txt --output o.csv") == (0, "", "")
    assert Path("o.csv").read_text() == 'a,b,overlap\n"z",0,1\n'
    wr.save("f.wr", wr.DynamicSetFamily([[1], [1]]))
    assert run("similar f.wr --threshold 1")[1] == "a,b,jaccard\n0,1,1.0\n"


def test_nearest_sets_groups_and_weights(run):
    Path("a.gmt").write_text("x\tna\t1\t2\t3\t4\ny\tna\t2\t3\nz\tna\t9\nw\tna\t3\n")
    Path("b.txt").write_text("9\n")
    assert run("similar a.gmt --top 1") == (0, 'a,b,jaccard\n"x","y",0.5\n"y","x",0.5\n"w","y",0.5\n', "")
    assert (
        run("similar a.gmt --top 99999999999999 --threshold 2 --measure overlap")[1]
        == 'a,b,overlap\n"x","y",2\n"y","x",2\n'
    )
    assert run("similar a.gmt --top 2 --other b.txt")[1] == 'a,b,jaccard\n"z",0,1.0\n'
    assert run("similar a.gmt --groups --threshold 0.5")[1] == 'set,group\n"x",0\n"y",0\n"z",1\n"w",0\n'
    line = "similar a.gmt --threshold 1 --measure tversky"
    assert run(f"{line} --weights 1 0")[1] == 'a,b,tversky\n"y","x",1.0\n"w","x",1.0\n"w","y",1.0\n'
    for wrong, status, message in [
        (line, 1, "needs --weights with"),
        ("similar a.gmt --top 0", 1, "--top must be at least 1"),
        ("similar a.gmt --groups", 2, "--threshold is required"),
        ("similar a.gmt --groups --top 1", 2, "not allowed with"),
        ("similar a.gmt --groups --threshold 1 --other b.txt", 2, "no --other"),
    ]:
        found = run(wrong)
        assert (found[0], found[1], message in found[2]) == (status, "", True)


def test_info_version_and_help(run):
    assert json.loads(run("info --json")[1]) == wr.info()
    assert f"isa: {wr.info()['isa']}\n" in run("info")[1]
    assert run("--version")[:2] == (0, f"wordram {wr.__version__}\n")
    assert all("--skip-rows" in run(f"{command} --help")[1] for command in ("triangles", "similar"))


def test_options_for_reading(run):
    Path("odd").write_bytes("1;2;3\nn;p;q\n1;#é;b\n2;b;c\n3;c;#é\n".encode("cp850"))
    line = "triangles odd --skip-rows 1 --header --separator semicolon --no-comments"
    line += " --labels str --encoding cp850"
    for columns in ("p q", "1 2"):
        assert run(f"{line} --columns {columns} --list -")[1] == 'a,b,c\n"#é","b","c"\n'


def test_a_warning_is_one_line_and_names_flags(run):
    Path("words").write_text("header=True x\na b\nb c\n")
    assert run("triangles words")[::2] == (
        0,
        "wordram: warning: words, line 1: read as an edge, but may be a header; "
        "pass --header or --no-header: 'header=True x'\n",
    )


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("", 2, "COMMAND"),
        ("triangles", 2, "FILE; see wordram triangles --help"),
        ("similar edges.txt --threshold high", 2, "--threshold"),
        ("triangles absent", 1, "absent: No such file"),
        ("triangles absent --list old.csv", 1, "absent: No such file"),
        ("triangles .", 1, ".: Is a directory"),
        ("triangles short --list old.csv", 1, "short, line 2: an edge needs two labels"),
        ("triangles edges.txt --threads 0", 1, "threads must be at least 1"),
        ("triangles edges.txt --format dot", 1, "unknown format"),
        ("triangles edges.txt --list nowhere/t.csv", 1, "nowhere/t.csv: No such file"),
        ("triangles edges.txt --list /dev/full", 1, "No space left"),
        ("triangles edges.txt --list ./edges.txt", 1, "would be overwritten"),
        ("triangles edges.txt --list - --per-vertex -", 1, "only once"),
        ("triangles sets.wr", 1, "holds a SetFamily, not a Graph"),
        ("similar absent --threshold 2", 1, "threshold"),
        ("similar edges.txt --threshold 1 --measure hamming", 1, "'jaccard'"),
    ],
)
def test_errors_are_one_line_and_lose_nothing(run, folder, line, status, message):
    Path("short").write_text("1 2\n3\n4 5\n")
    Path("old.csv").write_text("old")
    wr.save("sets.wr", wr.SetFamily([]))
    before = {path: path.read_bytes() for path in folder.iterdir()}
    found, out, err = run(line)
    assert (found, out, err.count("\n")) == (status, "", 1)
    assert err.startswith("wordram: error: ")
    assert message in err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("command", [[COMMAND], [sys.executable, "-m", "wordram"]], ids=["script", "module"])
def test_standard_input(command):
    process = subprocess.run(
        [*command, "triangles", "-", "--json"], input=gzip.compress(EDGES.encode()), capture_output=True
    )
    assert (json.loads(process.stdout)["triangles"], process.stderr) == (1, b"")


def test_output_is_added_to_a_redirected_stream_and_errors_may_be_closed():
    Path("log").write_text("old\n")
    line = f"{COMMAND} triangles edges.txt --list /dev/fd/3 --per-vertex /dev/stdout 3>>log >>log 2>&-"
    assert subprocess.run(line, shell=True).returncode == 0
    assert {"old", "1,2,3", "-4,0"} <= set(Path("log").read_text().split())


def test_a_failure_to_start_is_one_line():
    process = subprocess.run([COMMAND, "info"], env=os.environ | {"WORDRAM_ISA": "z80"}, capture_output=True)
    assert (process.returncode, process.stderr.count(b"\n")) == (1, 1)


@pytest.mark.parametrize("ending", [signal.SIGPIPE, signal.SIGINT])
def test_a_closed_pipe_and_ctrl_c_are_quiet(ending):
    wr.save("k.wr", wr.Graph(complete_graph(1000)))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([COMMAND, "triangles", "k.wr", "--list", "-"], **pipes) as process:
        assert process.stdout.readline() == b"a,b,c\n"
        if ending == signal.SIGINT:
            process.send_signal(ending)
            process.stdout.read()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 128 + ending)


def test_a_terminal_gets_a_bar_that_is_then_erased():
    screen, terminal = pty.openpty()
    process = subprocess.run([COMMAND, "triangles", "edges.txt"], stdout=subprocess.PIPE, stderr=terminal)
    drawn = os.read(screen, 10_000).decode()
    os.close(screen)
    os.close(terminal)
    assert f"counting [{'#' * 30}] 100%" in drawn
    assert drawn.endswith(" \r")
    assert process.stdout.endswith(b"triangles: 1\n")


@pytest.mark.parametrize(
    "line", ["- --list edges.txt < edges.txt", "edges.txt --list - >> edges.txt", "edges.txt --list link"]
)
def test_an_input_is_never_an_output(line):
    os.symlink("edges.txt", "link")
    process = subprocess.run(f"{COMMAND} triangles {line}", shell=True, capture_output=True, text=True)
    assert (process.returncode, Path("edges.txt").read_text()) == (1, EDGES)
    assert "would be overwritten" in process.stderr


@pytest.mark.parametrize("flags", ["--list /dev/full --per-vertex old", "--per-vertex /dev/full --list old"])
def test_outputs_are_replaced_together(run, flags):
    Path("old").write_text("old")
    assert run(f"triangles edges.txt {flags}")[2] == "wordram: error: /dev/full: No space left on device\n"
    assert (Path("old").read_text(), sorted(os.listdir())) == ("old", ["edges.txt", "old"])


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP])
def test_termination_leaves_no_temporary_file(folder, ending):
    with subprocess.Popen([COMMAND, "triangles", "-", "--list", "out"], stdin=subprocess.PIPE) as process:
        while process.poll() is None and not any(folder.glob(".wordram-*")):
            time.sleep(0.01)
        process.send_signal(ending)
        assert (process.wait(), os.listdir()) == (128 + ending, ["edges.txt"])


def test_labels_stay_text_under_any_separator(run):
    wr.save("g.wr", wr.Graph([(label, 5) for label in ["x;=1+1;y", "x\t@y", "x\n -1", "x;'=1", "x;y=1"]]))
    labels = [row[0] for row in rows(run("triangles g.wr --per-vertex -")[1])[1:] if row[0] != "5"]
    assert labels == ["x;'=1+1;y", "x\t'@y", "x\n' -1", "x;''=1", "x;y=1"]


def test_inspect(run):
    Path("a.csv").write_bytes("Friends;;\n;;\nsince;source;target\n2019;Zoë;Bo\n".encode("utf-16"))
    assert run("inspect a.csv") == (
        0,
        "read as: Graph\nformat: edgelist\nencoding: utf-16\nseparator: semicolon\n"
        "header: 'since', 'source', 'target'\ncolumns used: 'source', 'target'\ncolumns ignored: 'since'\n"
        "rows skipped: 1\nvertices: 2\nedges: 1\nfirst edges: ['Zoë', 'Bo']\n",
        "",
    )
    Path("baskets").write_text("1 2 3\n4\n2 5 6 7\n1 2\n")
    facts = json.loads(run("inspect baskets --json")[1])
    assert (facts["format"], facts["first_sets"][1]) == ("lines", [1, [4]])
    status, out, err = run("inspect baskets --graph --format edgelist")
    assert (status, "separator: blanks" in out, "line 2" in err) == (1, True, True)
    Path("matrix").write_text("0 1 1\n1 0 1\n1 1 0\n")
    assert "--columns 0 1 if that is right, or --format matrix" in run("inspect matrix")[2]
