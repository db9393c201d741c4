"""Files whose layout is not the plain one: each is read rightly, or warns with the option that settles it."""

import gzip
import io
import random
import warnings

import pytest

import wordram as wr
from wordram._runtime import memory
from wordram.io.text import _rows, _text

from support.oracles import DATA, traced_peak


def file(text):
    """As in a table of cases: an arrow is a tab, and a slash ends a line."""
    return io.StringIO(text.replace(" / ", "\n").replace("→", "\t") + "\n")


def shape(graph):
    return graph.num_vertices, graph.num_edges, wr.count_triangles(graph)


def sets_of(family):
    return {key: family[key].tolist() for key in family}


def rows(make, count=300):
    rng = random.Random(1)
    return " / ".join(make(row, rng.randrange) for row in range(count))


@pytest.mark.parametrize(
    "text",
    [
        "→source→target / 0→5→6 / 1→6→7 / 2→5→7",
        "→x→y→w / 0→5→6→ / 1→6→7→2 / 2→5→7→3",
        "→0→1 / 0→5→6 / 1→6→7 / 2→5→7",
        "5→→6 / 6→→7 / 5→→7",
        "5→→6→1 / 6→70000→1 / 5→→70000→1",
        "→5→6 / →6→7 / →5→7",
        "1→2→New York / 2→3→ / 1→3→Rome",
        '"from" "to" / "1" "a" "b" / "2" "b" "c" / "3" "a" "c"',
        '"V1" "V2" / "1" 1 2 / "2" 2 3 / "3" 3 1',
        "from to / 1 1 2 / 2 2 3 / 3 1 3",
        "from to / r1 5 6 / r2 6 7 / r3 5 7",
        "source target / 1 2 5 / 2 3 7 / 3 1 9",
        "Unnamed: 0,x,y / 0,5,6 / 1,6,7 / 2,5,7",
        ",Unnamed: 0,x,y / 0,0,a,b / 1,1,b,c / 2,2,a,c",
        "index,x,y / 0,5,6 / 1,6,7 / 2,5,7",
        ",0,1 / 0,5,6 / 1,6,7 / 2,5,7",
        ",0,1,2 / 0,5,6,0.5 / 1,6,7,1 / 2,5,7,2",
        "column_0,column_1 / a,b / b,c / a,c",
        "a pp b / b pp c / a pd c",
        "1 pp 2 3 / 2 pp 3 / 3",
        "a→binds to→b / b→binds to→c / a→blocks→c",
        "a activates b / b inhibits c / a binds c",
        "1 -> 2 / 2 -> 3 / 3 -> 1",
        "source,gene1,gene2 / db1,a,b / db1,b,c / db2,a,c",
        "weight,u,v / 7,1,2 / 8,2,3 / 9,1,3",
        "id1,id2,name1,name2 / 1,2,a,b / 2,3,b,c / 1,3,a,c",
        ",a,b,c / a,0,1,1 / b,1,0,1 / c,1,1,0",
        ",a,b,c, / a,0,1,1, / b,1,0,1, / c,1,1,0,",
        "a b c / a 0 1 1 / b 1 0 1 / c 1 1 0",
        "id,7,8,9 / 7,0,2.5,1 / 8,0,0,1 / 9,0,0,0",
        "x y NA / y z 1 / x z 2",
        "0 1 5 / 1 2 7 / 0 2 9",
        "0 1 1 / 1 2 1 / 2 0 1",
        "1 2 1 / 2 3 2 / 3 1 3",
        "a b 2020-01-01 10:00 / b c 2020-01-02 11:00 / a c 2020-01-03 12:00",
        "# source target type / a b x / b c y / a c z",
        "1 2 / #1 9 / 2 3 / 1 3",
        "% 3 3 3 / 1 2 / 2 3 / 1 3",
        "1::2 / 2::3 / 1::3",
        "1e+12 2 / 2 3 / 1000000000000 3",
    ],
)
def test_one_triangle_without_a_word(text):
    assert shape(wr.read_graph(file(text))) == (3, 3, 1)


K4 = "0,1,1,1 / 1,0,1,1 / 1,1,0,1 / 1,1,1,0"


@pytest.mark.parametrize(
    ("text", "options", "right"),
    [
        ("0,a,b / 1,a,c / 2,b,c", {"columns": (1, 2)}, (3, 3, 1)),
        ("0,1,2 / 1,2,3 / 2,1,3", {"columns": (1, 2)}, (3, 3, 1)),
        ("e1 a b / e2 a c / e3 b c", {"columns": (1, 2)}, (3, 3, 1)),
        ("1700000001 1 2 / 1700000005 2 3 / 1700000005 1 3", {"columns": (1, 2)}, (3, 3, 1)),
        ("0.5 1 2 / 0.1 2 3 / 2.5 1 3", {"columns": (1, 2)}, (3, 3, 1)),
        ("source,target,gene1,gene2 / d1,d2,a,b / d1,d2,b,c / d1,d3,a,c", {"columns": (2, 3)}, (3, 3, 1)),
        ("study,drug_a,drug_b,p / s,a,b,1 / s,b,c,2 / t,a,c,3", {"columns": (1, 2)}, (3, 3, 1)),
        ("1 helps 2 / 2 blocks 3 / 1 binds 3", {"columns": (0, 2)}, (3, 3, 1)),
        ("a: b / b: c / c: a", {"format": "adjlist"}, (3, 3, 1)),
        (K4, {"format": "matrix"}, (4, 6, 4)),
        ("a,b,c,d / " + K4, {"format": "matrix"}, (4, 6, 4)),
        ("0,1,2,3 / " + K4, {"format": "matrix"}, (4, 6, 4)),
        ("a 0 1 1 / b 1 0 1 / c 1 1 0", {"format": "matrix"}, (3, 3, 1)),
        ("0 2.5 3 / 2.5 0 4 / 3 4 0", {"format": "matrix"}, (3, 3, 1)),
        ("v1 v2 v3 v4 v5 / v2 v1 v3 v4 / v3 v1 v2 / v4 v1 v2 / v5 v1", {"format": "adjlist"}, (5, 6, 2)),
        ("0,1,2,3 / 1,2,3 / 2,3", {"format": "adjlist"}, (4, 6, 4)),
        ("0 1 3 / 1 0 2 / 2 1 3 / 3 0 2", {"format": "adjlist"}, (4, 4, 0)),
        ("source,target / #a,#b / #b,#c / #a,#c", {"comments": False}, (3, 3, 1)),
        ("#a,b / b,c / c,d / b,d", {"comments": False}, (4, 4, 1)),
        ("order,source,target / #1001,1,2 / 7,2,3 / #1003,1,3", {"comments": False}, (3, 3, 1)),
        ("0,1 / 5,6 / 6,7 / 5,7", {"header": True}, (3, 3, 1)),
        ("person1,person2 / a,b / c,d / e,f", {"header": True}, (6, 3, 0)),
        ('a→"b / c→d / e→f"', {"quotes": False}, (6, 3, 0)),
        ("% 6 4 4 / 1 2 / 2 3 / 1 3", {"skip_rows": 1}, (3, 3, 1)),
        ("# Nodes: 4 Edges: 5 / 1 2 / 2 3 / 1 3", {"skip_rows": 1}, (3, 3, 1)),
        ("1.23457E+17,1 / 1.23457E+17,2", {"labels": int}, (3, 2, 0)),
        (rows(lambda row, pick: f"{row} {pick(10**6)} {pick(10**6)}"), {"columns": (1, 2)}, (600, 300, 0)),
        (
            rows(lambda row, pick: f"{10**9 + row // 2} {pick(10**6)} {pick(10**6)}"),
            {"columns": (1, 2)},
            (600, 300, 0),
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_doubt_names_the_option_that_settles_it(text, options, right):
    ((name, value),) = options.items()
    with pytest.warns(wr.InputWarning) as caught:
        wr.read_graph(file(text))
    advice = f"{name}=" + ("" if name == "skip_rows" else "int" if value is int else repr(value))
    assert any(advice in str(warning.message) for warning in caught)
    assert shape(wr.read_graph(file(text), **options)) == right


@pytest.mark.parametrize(
    "text",
    [
        "Ann Lee Bo Ray / Bo Ray Cy Dee",
        "source,target / a,b / Smith, John,b",
        "source,target,w / a,b,1 / Smith, John,b,2 / b,c,3",
        "a pp b note / b pp c remark / a pd c note",
        "1 2 3 4 5 / 2 3 4 5 6",
        rows(lambda row, _: f"a{row} b{row % 7}", 2000) + " / New York b1",
    ],
    ids=lambda text: text[:30],
)
def test_surplus_fields_need_a_reason(text):
    with pytest.warns(wr.InputWarning, match=r"columns=\(0, 1\)"):
        guessed = wr.read_graph(file(text))
    assert shape(guessed) == shape(wr.read_graph(file(text), columns=(0, 1)))


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c / a,0,2,3 / b,2,0,4 / c,3,4,0 / Total,5,6,7",
        ",x,y,z,note / a,0,1,1,ok / b,1,0,1,ok / c,1,1,0,ok",
        "c,b,a, / 2,5,0,a / 3,0,5,b / 0,3,2,c",
    ],
)
def test_a_matrix_with_something_beside_it(text):
    with pytest.warns(wr.InputWarning, match="looks like a matrix"):
        wr.read_graph(file(text))


def test_a_square_matrix_whose_axes_are_named_differently():
    with pytest.warns(wr.InputWarning, match="share no label"):
        assert wr.read_graph(file(",X1,X2 / 1,0,1 / 2,1,0"), format="matrix").num_vertices == 4


def test_a_header_that_looks_like_its_rows():
    text = "x y high / b c 1 / c d 2"
    with pytest.warns(wr.InputWarning, match="skipped as a header.*header=True"):
        assert shape(wr.read_graph(file(text))) == (3, 2, 0)
    assert shape(wr.read_graph(file(text), header=True)) == (3, 2, 0)


def test_a_gap_in_a_first_row_does_not_make_it_a_header():
    for gap in "NA", "nan", "-", "<0.01", "0,5":
        with pytest.warns(wr.InputWarning, match="read as an edge"):
            assert wr.read_graph(file(f"x→y→{gap} / b→c→1 / c→d→2")).num_edges == 3


@pytest.mark.parametrize("separator", " \t,;")
@pytest.mark.parametrize("count", [3, 4, 5, 8, 30, 1500])
@pytest.mark.parametrize("label", ["{}", "v{}"])
@pytest.mark.parametrize("extra", ["{weight}", "{fraction}", "{time}", "{row}", "{weight} {time}", "1"])
def test_weights_and_times_never_warn(separator, count, label, extra):
    for seed in range(6):
        rng, vertices = random.Random(seed), 3 + count // 3
        edges = [(0, 1), (1, 2), (0, 2), *(rng.sample(range(vertices), 2) for _ in range(count - 3))]
        edges = sorted(map(tuple, edges)) if seed % 2 else edges
        lines = [
            f"{label.format(u)} {label.format(v)} "
            + extra.format(weight=rng.randint(1, 9), fraction=rng.random(), time=10**9 + 60 * row, row=row)
            for row, (u, v) in enumerate(edges)
        ]
        graph = wr.read_graph(io.StringIO("\n".join(lines).replace(" ", separator)))
        assert shape(graph) == shape(wr.Graph(edges))


@pytest.mark.parametrize(
    "make",
    [
        lambda row, pick: f"{row} {row + 1} {pick(9)}",
        lambda row, pick: f"{row + 1} {pick(row + 1)} {10**9 + row}",
        lambda row, pick: f"{row + 1} {pick(row + 1)} {1 + pick(5)}",
        lambda row, pick: f"{pick(50)} {1000 + pick(80)} {1 + pick(5)} {10**9 + pick(10**6)}",
        lambda row, pick: f"u{pick(50)} film{pick(80)} {1 + pick(5)}",
        lambda row, pick: f"n{pick(50)} n{pick(50)} {['friend', 'foe'][pick(2)]}",
        lambda row, pick: f"0 {row + 1} {pick(100)}",
    ],
)
def test_paths_trees_stars_and_ratings_never_warn(make):
    text = rows(make)
    assert shape(wr.read_graph(file(text))) == shape(wr.read_graph(file(text), columns=(0, 1)))


@pytest.mark.skipif(not DATA.exists(), reason="no public data; set WORDRAM_DATA")
def test_no_public_file_warns():
    paths = sorted(DATA.glob("*/*.gz"))
    with warnings.catch_warnings(action="error"):
        assert all(len(wr.read_sets(path)) for path in paths if path.parent.name == "sets")
        assert all(wr.read_graph(path).num_edges for path in paths if path.parent.name != "sets")
    assert len(paths) > 40


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("source→target→w / 1→2→9 / 3→→9", {}, "line 3: a label is empty"),
        ("1→2→9 / 4→5→9 / →3→9", {}, "line 3: a label is empty"),
        (",2,9 / 3,4,9 / 4,5,7", {}, "line 1: a label is empty"),
        ("→2→9 / 3→4→9 / 4→5→7", {}, "line 1: a label is empty"),
        (",b,0.5 / c,d,0.3", {}, "line 1: a label is empty"),
        (",b,friend / c,d,foe", {}, "line 1: a label is empty"),
        ("a b c / b c / c", {}, "line 3.*format='adjlist'"),
        ("a #b / b c", {}, "line 1.*comments=False"),
        ("a pp b / b pp", {"format": "sif"}, "line 2: an interaction needs"),
        ("0 1 / 1 0 / 1 1", {"format": "matrix", "header": False}, "must be square"),
        ("0 1 / 1", {"format": "matrix"}, "line 2: a row of this matrix must have 2"),
        (",a,b / a,0,NA / b,1,0", {"format": "matrix"}, "line 2: an entry's value"),
        ("a b", {"format": "adjlist", "columns": (0, 1)}, "columns= applies to"),
        ("a 2 / b {} / c {}", {}, "multiline adjacency list"),
        ("1::1193::5::978300760 / 1::661::3::978302109", {}, "MovieLens"),
        ("digraph G { / a -> b; / }", {}, "DOT"),
        ('/* made by hand */ strict graph "x y" { a -- b }', {}, "DOT"),
        ('{"nodes": [1, 2], "links": []}', {}, "JSON"),
        ("[1, 2] / [2, 3]", {}, "JSON"),
        ("<!DOCTYPE html> / <html>", {}, "HTML"),
        ("*Vertices 3 / *Edgeslist / 1 2 3", {}, r"Pajek file with a \*edgeslist"),
        ("*Vertices 2 / *Edges / 1 3", {}, "Pajek"),
        ("<graphml><graph>", {}, "GraphML data is damaged"),
        ("1 2", {"format": "parquet"}, "not a Parquet file"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(ValueError, match=message):
        wr.read_graph(file(text), **options)


def test_stated_formats():
    assert wr.read_graph(file("a: b c / b: c / d:"), format="adjlist").degrees.tolist() == [2, 2, 2, 0]
    assert wr.read_graph(file("x y→pp→z→w / lone"), format="sif").vertices.tolist() == [
        "x y",
        "z",
        "w",
        "lone",
    ]
    assert wr.read_graph(file(",b,c / a,1, / b,,True"), format="matrix").edges.tolist() == [
        ["a", "b"],
        ["b", "c"],
    ]
    assert wr.read_graph(file("1→2→9 / 3→→9 / 2→4→1"), drop_missing=True).vertices.tolist() == [1, 2, 4]
    r_table = '"from" "to" / "1" 5 6 / "2" 6 7'
    assert wr.read_graph(file(r_table), columns=("from", "to")).vertices.tolist() == [5, 6, 7]


@pytest.mark.parametrize(
    ("text", "options", "sets"),
    [
        (
            "order→n→item / 1→1→whole milk / 2→1→whole wheat",
            {"format": "pairs"},
            {1: ["whole milk"], 2: ["whole wheat"]},
        ),
        ("1→2→oat milk / 3→4", {}, {0: ["1", "2", "oat milk"], 1: ["3", "4"]}),
        ("1::10::5 / 1::11::3", {"format": "pairs"}, {1: [10, 11]}),
        (
            "%%MatrixMarket matrix coordinate real general / 3 4 3 / 3 1 1 / 1 4 2 / 1 2 0",
            {},
            {0: [3], 1: [], 2: [0]},
        ),
        ("a→# of genes 2→x→y / b→na→y", {"format": "gmt"}, {"a": ["x", "y"], "b": ["y"]}),
        ('a→"5 end→x / b→3 end"→y', {"format": "gmt"}, {"a": ["x"], "b": ["y"]}),
        ('"a, b"→"say ""hi"""→x', {"format": "gmt"}, {"a, b": ["x"]}),
        (
            "milk bread / eggs bread / jam tea",
            {},
            {0: ["bread", "milk"], 1: ["bread", "eggs"], 2: ["jam", "tea"]},
        ),
        ("1 2 / 2 3 / 1 3", {}, {0: [1, 2], 1: [2, 3], 2: [1, 3]}),
    ],
)
def test_sets_without_a_word(text, options, sets):
    assert sets_of(wr.read_sets(file(text), **options)) == sets


@pytest.mark.parametrize(
    ("text", "options", "sets"),
    [
        ("basket,item / 1,milk / 1,jam / 2,milk", {"format": "pairs"}, {1: ["jam", "milk"], 2: ["milk"]}),
        ("1,milk / 1,jam / 2,milk", {"format": "pairs"}, {1: ["jam", "milk"], 2: ["milk"]}),
        ("1 10 / 1 11 / 2 10", {"format": "pairs"}, {1: [10, 11], 2: [10]}),
        ("1,10,5 / 1,11,3 / 2,10,4", {"format": "pairs"}, {1: [10, 11], 2: [10]}),
        ("1 10 0.5 / 1 11 2.5", {"format": "pairs"}, {1: [10, 11]}),
        ("a→http://x→TP53→MYC / b→http://y→MYC", {"format": "gmt"}, {"a": ["MYC", "TP53"], "b": ["MYC"]}),
        ("a→one→x→y / b→two→y", {"format": "gmt"}, {"a": ["x", "y"], "b": ["y"]}),
        ("1 1 0 0 / 0 0 1 1", {"format": "matrix"}, {0: [0, 1], 1: [2, 3]}),
        ("x,y,z / True,False,True / False,True,False", {"format": "matrix"}, {0: ["x", "z"], 1: ["y"]}),
        ("basket,x,y,z / 7,1,0,1 / 9,0,1,0", {"format": "matrix"}, {7: ["x", "z"], 9: ["y"]}),
        (
            "T1,milk,jam / T2,tea / T3,milk",
            {"format": "adjlist"},
            {"T1": ["jam", "milk"], "T2": ["tea"], "T3": ["milk"]},
        ),
        ("1: 5 6 / 2: 6", {"format": "adjlist"}, {1: [5, 6], 2: [6]}),
        ("item1,item2 / milk,jam / tea,", {"header": True}, {0: ["jam", "milk"], 1: ["tea"]}),
    ],
)
def test_sets_in_another_layout(text, options, sets):
    ((name, value),) = options.items()
    with pytest.warns(wr.InputWarning, match=f"{name}={value!r}"):
        guessed = wr.read_sets(file(text))
    assert sets_of(wr.read_sets(file(text), format="lines")) == sets_of(guessed)
    assert sets_of(wr.read_sets(file(text), **options)) == sets


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_blocks_and_chunks_change_nothing(monkeypatch, threads, encoding, line_end):
    labels = [*map(str, range(100)), *(f'"é{i}\n""x"""' for i in range(30)), "2.0"]
    rng, meant = random.Random(0), {label: label.strip('"').replace('""x', '"x"') for label in labels}
    edges = [(str(i), str(i + 1)) for i in range(99)] + [rng.sample(labels, 2) for _ in range(200)]
    text = "source,target\n" + "".join(f"{u},{v}\n" for u, v in edges)
    monkeypatch.setattr(_rows, "CHUNK_BYTES", 9)
    monkeypatch.setattr(_text, "BLOCK_BYTES", 37)
    monkeypatch.setattr(_text, "HEAD_BYTES", 64)

    def read(text):
        return wr.read_graph(io.BytesIO(text.replace("\n", line_end).encode(encoding)), threads=threads)

    assert read(text).edges.tolist() == wr.Graph([(meant[u], meant[v]) for u, v in edges]).edges.tolist()
    with pytest.raises(ValueError, match=f"line {text.count(chr(10)) + 1}: an edge needs"):
        read(text + "lone\n")


def test_a_failed_guess_of_metis_loses_no_block(monkeypatch):
    monkeypatch.setattr(_text, "BLOCK_BYTES", 50)
    monkeypatch.setattr(_text, "HEAD_BYTES", 50)
    text = "900 1\n" + "".join(f"{1 + row // 2} {row + 2}{' 1' * (row % 2)}\n" for row in range(400))
    assert wr.read_graph(io.StringIO(text)).num_edges == 401
    with pytest.raises(ValueError, match="zero byte"):
        wr.read_graph(io.StringIO(text + "\0"))


def test_the_whole_text_is_never_held():
    block = gzip.compress(b"".join(b"%d,%d,%b\n" % (row, row + 1, b"9" * 1000) for row in range(4000)), 1)
    graph, peak = traced_peak(lambda: wr.read_graph(io.BytesIO(block * 50), threads=1))
    assert (graph.num_edges, peak < 50e6) == (4000, True)


def test_too_much_data_is_refused_early(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**8)
    with pytest.raises(MemoryError, match=r"the data of <file>, even before line .* 0\.10 GB is available"):
        wr.read_graph(io.BytesIO(gzip.compress(b"1 2\n" * 2**20) * 1000))
