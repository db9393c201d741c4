import io
import warnings
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import wordram as wr

CLEAN = "1 2\n2 30\n1 30\n"
EDGES = [[1, 2], [1, 30], [2, 30]]


def read(content, **options):
    return wr.read_graph(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


@pytest.mark.parametrize(
    "content",
    [
        "from\tto\tweight\r\n1\t2\t0.5\r\n2\t30\t0\r\n1\t30\t7",
        "# SNAP\n# FromNodeId\tToNodeId\n1\t2\n2\t30\n1\t30\n",
        "% sym unweighted\n% 3 3 3\n1 2 1 1082008561\n2 30 1 1\n1 30 1 1\n",
        "\n  1   2  \n\n2 30 # why\n  # indented\n1\t30\n\n",
        "1 2\t0.5\n2 30\t1\n1 30\t1\n",
        "1 2\r2 30\r1 30\r",
        "x,y\n1,2\n,\n2 , 30\n1,30,\n",
        '"a";"b";"w"\n"1";"2";0,5\n"2";"30";1\n"1";"30";2\n',
        "sep=;\n1;2\n2;30\n1;30\n",
        "u v w\n1 2 0,5\n2 30 1,5\n1 30 2,5\n",
        "1|2\n2|30\n1|30\n",
        ",source,target\n0,1,2\n1,2,30\n2,1,30\n",
        '"","x","y"\n"1",1,2\n"2",2,30\n"3",1,30\n',
        "x,y,start,end,2020\n1,2,5,6,0\n2,30,5,6,0\n1,30,5,7,0\n",
        "1 2 5\n2 30\n1 30 7\n",
        "1.0 2.000e+00\n+2 3e1\n1. 300E-1\n",
        "1 2 {'a': 1, 'b': 2}\n2 30 {}\n1 30 {}\n",
        "title\n" + CLEAN,
        "A network of 2024\nmade by a script\n" + CLEAN,
        "My small network\nu v\n" + CLEAN,
        "My network\nfrom to\n" + CLEAN,
        "Report,,\n,,\nsource,target,weight\n1,2,1\n2,30,1\n1,30,1\n",
        "Ends,,Values\nx,y,w\n1,2,1\n2,30,1\n1,30,1\n",
        "source,target,w\n(id),(id),[kg]\n1,2,1\n2,30,1\n1,30,1\n",
        "from to\n---- --\n" + CLEAN,
        "x,y\n1,2\nx,y\nx,y\n2,30\n1,30\n",
        'x,y,note\n1,2,"one\r\n3,4\n""five"""\n# "\n2,30,\n1,30,"\n"\n',
    ],
    ids=lambda content: repr(content)[:24].replace("\\", ""),
)
def test_ways_to_write_one_graph(content):
    assert read(content).edges.tolist() == EDGES


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("a#1 b\nb c # comment\n", [["a#1", "b"], ["b", "c"]]),
        ("sp|P1 sp|Q2\n", [["sp|P1", "sp|Q2"]]),
        ("7 007\n", [["7", "007"]]),
        ("1 2\n2 x\n", [["1", "2"], ["2", "x"]]),
        ("1.5 1.50\n", [["1.5", "1.50"]]),
        ("New York\tSão Paulo\n", [["New York", "São Paulo"]]),
        ('"Doe, J","say ""hi"""\n', [["Doe, J", 'say "hi"']]),
        ('"#a b" 5%\n', [["#a b", "5%"]]),
        ("a b {'x': 1, 'y': 2}\n", [["a", "b"]]),
        ("c p\np e\n", [["c", "p"], ["p", "e"]]),
        ("BZh1 b\n", [["BZh1", "b"]]),
        ("Source,Target\na,b\n", [["a", "b"]]),
        ("left right score\na b 1\n", [["a", "b"]]),
        ("from to\nto be\n", [["from", "to"], ["to", "be"]]),
        (f"1 {2**64 - 1}\n", [[1, 2**64 - 1]]),
        (f"{-(2**63)} {2**63}\n", [[-(2**63), 2**63]]),
        (f"1 {2**64}\n", [["1", str(2**64)]]),
        ("9007199254740993.0 1\n", [[1, 2**53 + 1]]),
        ('"two\r\nlines",b\n', [["two\nlines", "b"]]),
        ("Friends,,\n\nsource,target,since\na,b,x\n", [["a", "b"]]),
        ("Made,today\n\nsource,target\na,b\n", [["a", "b"]]),
        ("source,target,colour\na,b,#ff0000\n", [["a", "b"]]),
        ("source,target\n(a),(b)\n(b),(c)\n", [["(a)", "(b)"], ["(b)", "(c)"]]),
        ("", []),
        ("# nothing\n", []),
        ("source,target\n", []),
    ],
)
def test_labels_stay_as_written(content, edges):
    assert read(content).edges.tolist() == edges


@given(st.from_regex(r"[+-]?(0|[1-9][0-9]{0,20})(\.[0-9]?0{0,22})?([eE][+-]?[0-2]?[0-9])?", fullmatch=True))
def test_numbers_are_read_exactly(text):
    value = Decimal(text)
    whole = value == int(value) and -(2**63) <= value < 2**64
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*rounded")
        graph = read(f"{text} {text}\n")
    assert graph.vertices.tolist() == [int(value) if whole else text]


def test_header_can_be_stated():
    assert read("0 0\n" + CLEAN, header=True).vertices.tolist() == [1, 2, 30]
    assert read("x y\n1 2\n", header=False).vertices.tolist() == ["x", "y", "1", "2"]


def test_a_first_row_that_may_be_a_header_is_mentioned():
    content = "left right\na b\nb c\n"
    with pytest.warns(UserWarning, match="header=True") as caught:
        assert read(content).num_edges == 3
    assert caught[0].filename == __file__
    assert (read(content, header=False).num_edges, read(content, header=True).num_edges) == (3, 2)


@pytest.mark.parametrize(
    ("content", "doubt", "options", "edges"),
    [
        ("Made,today\nsource,target\na,b\n", "line 2.*skip_rows=", {"skip_rows": 1}, [["a", "b"]]),
        ("a,b\n#tag,b\n", "line 2.*comments=False", {"comments": False}, [["a", "b"], ["b", "#tag"]]),
        ('7,"12,345"\n', "line 1.*labels=str", {"labels": str}, [["7", "12,345"]]),
        ("#n,source,target\n1,5,6\n", r"line 1.*columns=\(1, 2\)", {"columns": (1, 2)}, [[5, 6]]),
        ("#,source,target\n1,5,6\n", r"line 1.*columns=\(1, 2\)", {"columns": (1, 2)}, [[5, 6]]),
        (
            "id,u,v\n" + "".join(f"{row},8,9\n" for row in range(6)),
            "line 1.*number the rows; pass columns=",
            {"columns": ("u", "v")},
            [[8, 9]],
        ),
    ],
)
def test_a_doubtful_reading_names_the_option_that_settles_it(content, doubt, options, edges):
    with pytest.warns(UserWarning, match=doubt):
        read(content)
    assert read(content, **options).edges.tolist() == edges


@pytest.mark.parametrize(
    ("content", "options", "edges"),
    [
        ("007 +8\n", {"labels": int}, [[7, 8]]),
        ("1e3 2\n", {"labels": str}, [["1e3", "2"]]),
        ("a b;c\n", {"separator": " "}, [["a", "b;c"]]),
        ("day x y\nmon 1 2\n", {"columns": [1, 2]}, [[1, 2]]),
        ("Title\n0,1,2\n5,6,7\n", {"columns": ("2", "0")}, [[5, 7]]),
        ('"A title" in quotes,\n1,2\n', {"skip_rows": 1}, [[1, 2]]),
        ("1 2\n", {"skip_rows": 10**30}, []),
        ("title\n1 2\n3 4\n", {"header": True}, [[1, 2], [3, 4]]),
        ("0 1\n2 3\n0 1\n", {"header": True}, [[0, 1], [2, 3]]),
    ],
)
def test_options(content, options, edges):
    assert read(content, **options).edges.tolist() == edges


def test_format_and_encoding_can_be_stated():
    assert read("a;b,c\n", format="csv").vertices.tolist() == ["a;b", "c"]
    assert read("a,b c\n", format="snap").vertices.tolist() == ["a,b", "c"]
    assert read("é b\n".encode("cp1252"), encoding="cp1252").vertices.tolist() == ["é", "b"]
    assert read("% bip unweighted\n1 2\n", format="edgelist").num_edges == 1


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "edges.txt"
    path.write_text(CLEAN)
    with path.open() as text, path.open("rb") as binary:
        for source in (path, str(path), bytes(path), text, binary):
            assert wr.read_graph(source).edges.tolist() == EDGES
        assert not text.closed
    with pytest.raises(FileNotFoundError):
        wr.read_graph(tmp_path / "absent.txt")


@pytest.mark.parametrize("threads", [1, 3])
def test_the_first_short_line_is_named_with_its_file(tmp_path, monkeypatch, threads):
    monkeypatch.setattr("wordram.io.text._rows.CHUNK_BYTES", 64)
    path = tmp_path / "edges.txt"
    path.write_bytes(b"# comment\r\n" + (b"1 2\r\n" * 700 + b"3\r\n") * 2)
    with pytest.raises(ValueError, match=r"edges\.txt, line 702: an edge needs two labels: '3'"):
        wr.read_graph(path, threads=threads)


def test_one_late_name_makes_every_label_text(monkeypatch):
    monkeypatch.setattr("wordram.io.text._rows.CHUNK_BYTES", 64)
    with pytest.warns(UserWarning, match="line 501: all labels are read as strings"):
        graph = read("".join(f"{i} {i + 1}\n" for i in range(500)) + "500 end\n", threads=3)
    assert graph.vertices.tolist() == [*map(str, range(501)), "end"]


@pytest.mark.parametrize(
    ("content", "options", "error", "message"),
    [
        ("1,2\n3,\n", {}, ValueError, "line 2: a label is empty"),
        ('1,2\n3,""\n', {}, ValueError, "line 2: a label is empty"),
        ("1,2\n3 4\n5,6\n", {}, ValueError, "line 2: an edge needs two labels"),
        ('a b\nc "d\n', {}, ValueError, "line 2: a quoted field"),
        ('a b\n"c"d e\n', {}, ValueError, "line 2: a quoted field"),
        ("# adjacency\n0 1 2 3\n1 2 3\n2 3\n", {}, ValueError, "adjacency lists.*format='edgelist'"),
        ("source,target\nwho,whom\n1,2\n", {}, ValueError, "line 2: a second header row"),
        ("3\n1 2\n", {}, ValueError, "line 1.*header=True"),
        ("a\nb c\n", {}, ValueError, "line 1.*header=True"),
        ('a,"b\nc"\nd,e\nf\ng,h\ni,j\n', {}, ValueError, "line 4: an edge needs two labels"),
        ('a,"b\nc,"d"\n', {}, ValueError, "line 1: a quoted field"),
        ("x\ny\n1 2\n3\n", {"skip_rows": 2}, ValueError, "line 4: an edge needs"),
        ("1 2\n3 NA\n", {"labels": int}, ValueError, "line 2: a label is not a whole number"),
        ("x,y\n1,2\n", {"columns": ("x", "z")}, ValueError, "no header has the columns 'x' and 'z'"),
        (CLEAN, {"columns": (0, 2**70)}, ValueError, "line 1: an edge needs two labels"),
        (CLEAN, {"columns": (1, 1)}, ValueError, "two different"),
        (CLEAN, {"columns": ("x", "y"), "header": False}, ValueError, "positions"),
        (CLEAN, {"columns": "xy"}, TypeError, "a pair"),
        (CLEAN, {"labels": "int"}, TypeError, "int or str"),
        (CLEAN, {"skip_rows": -1}, ValueError, "skip_rows"),
        ("% bip unweighted\n1 1\n", {}, ValueError, "bipartite"),
        (CLEAN, {"format": "dot"}, ValueError, "'edgelist'.*'metis'"),
        (CLEAN, {"header": 0}, TypeError, "header"),
    ],
)
def test_bad_input(content, options, error, message):
    with pytest.raises(error, match=message):
        read(content, **options)


def test_a_source_of_the_wrong_type():
    with pytest.raises(TypeError, match="path or an open file"):
        wr.read_graph(3)
