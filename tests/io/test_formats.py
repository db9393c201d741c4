"""Matrix Market, DIMACS and METIS."""

import io
import random
import warnings

import numpy as np
import pytest
from scipy import io as scipy_io
from scipy import sparse

import wordram as wr

MARKET = "%%MatrixMarket matrix "
# The path 1 - 2 - 4, with 3 alone.
SAMPLES = [
    MARKET + "coordinate pattern symmetric\n% note\n\n4 4 2\n2 1\n4 2\n",
    "%MatrixMarket MATRIX Coordinate Real General \n4 4 4\n1 2 1e-400\n4 2 -inf\n1 3 0.0\n3 4 -0e5\n",
    MARKET + "coordinate complex hermitian\n4 4 3\n2 1 0 1\n4 2 1 0\n3 1 0 0\n",
    MARKET + "array integer skew-symmetric\n4 4\n1\n0\n0\n0\n5\n0\n",
    "c note\nc\np edge 4 2\nn 1 5\ne 1 2\nc more\ne 4 2\n",
    "p sp 4 4\na 1 2 7\na 2 1 7\na 2 4 1\na 4 2 1\n",
    "p edge 4 2\nd 2 L2\nx seed 7\nv 0.5 0.5\ne 1 2\ne 2 4\n",
    "4 7 100\n1 2 2\n1 1 4\n\n2\n",
    MARKET + "coordinate real general;;\n4.0;4.0;3.0;\n;;\n1;2;0,5;\n2.0;4.0;1D-3;\n1;3;0,0;\n",
    "p col 4 4\ne 1 2\ne 2 4\n",
    "% note\n4 2\n2\n1 4\n% between\n\n2\n\n\n",
    "4 2 1\n2 9\n1 9 4 8\n\n2 8",
    "4 2 111 2\n1 5 5 2 9\n1 5 5 1 9 4 8\n1 5 5\n1 5 5 2 8\n",
    "4 2 010\n5 2\n5 1 4\n5\n5 2\n",
]


def read(content, **options):
    return wr.read_graph(io.StringIO(content), **options)


@pytest.mark.parametrize("chunk_bytes", [1, 1 << 19])
@pytest.mark.parametrize("content", SAMPLES, ids=range(len(SAMPLES)))
def test_vertices_keep_their_numbers_from_one(monkeypatch, content, chunk_bytes):
    monkeypatch.setattr("wordram.io.text._rows.CHUNK_BYTES", chunk_bytes)
    graph = read(content)
    assert (graph.vertices.tolist(), graph.edges.tolist()) == ([1, 2, 3, 4], [[1, 2], [2, 4]])


@pytest.mark.parametrize("layout", [np.asarray, sparse.coo_array])
@pytest.mark.parametrize(("symmetry", "sign"), [("general", 0), ("symmetric", 1), ("skew-symmetric", -1)])
def test_what_scipy_writes(layout, symmetry, sign):
    half = sparse.random_array((20, 20), density=0.1, random_state=np.random.default_rng(0)).toarray()
    file = io.BytesIO()
    scipy_io.mmwrite(file, layout(half + sign * half.T), symmetry=symmetry)
    file.seek(0)
    assert np.array_equal(wr.read_graph(file).edges, wr.Graph.from_adjacency(half).edges + 1)


def test_the_name_settles_what_the_content_cannot(tmp_path):
    square = "4 4\n2 4\n1 3\n2 4\n1 3\n"
    for name, edges in [("square.graph", 4), ("square.txt", 2)]:
        (tmp_path / name).write_text(square)
        assert wr.read_graph(tmp_path / name).num_edges == edges


@pytest.mark.parametrize(
    ("content", "format", "message"),
    [
        (
            MARKET + f"coordinate pattern general\n3 3 {10**12}\n1 2\n2 3\n1 3\n",
            None,
            "declared, but 3 follow",
        ),
        (MARKET + f"array real general\n{10**9} {10**9}\n1\n", None, "declared, but 1 follow"),
        (MARKET + f"coordinate pattern general\n{10**12} {10**12} 1\n1 2\n", None, "at most"),
        (MARKET + "coordinate pattern general\n2 3 0\n", None, "line 2.*square"),
        (MARKET + "coordinate pattern general\n2 2 1\n0 1\n", None, "line 3.*from 1 to 2"),
        (MARKET + "coordinate real general\n2 2 1\n1 2\n", None, "line 3.*3 fields"),
        (MARKET + "coordinate real general\n2 2 1\n1 2 x\n", None, "line 3.*number"),
        (MARKET + "coordinate real general\n2 2\n", None, "line 2.*ENTRIES"),
        (MARKET + "coordinate real general\n", None, "sizes"),
        (MARKET + "coordinate real upper\n2 2 0\n", None, "line 1.*SYMMETRY"),
        ("1 2\n", "mtx", "line 1.*MatrixMarket"),
        ("p edge 3 5\ne 1 2\n", None, "5 edges are declared, but 1 follow"),
        ("p edge 3 2\ne 1 2\ne 1 4\n", None, "line 3.*from 1 to 3"),
        ("p edge 3 2\ne 1 2\ne 1\n", None, "line 3.*e U V"),
        ("p edge 3 1\nq 1 2\n", None, "line 2.*e U V"),
        ("e 1 2\n", "dimacs", "line 1.*p edge"),
        ("", "dimacs", "p edge"),
        ("3 2\n2\n1 3\n", "metis", "4 neighbour entries, but 3 follow"),
        ("2 1\n2\n1\n1\n", "metis", "more lines"),
        ("3 1\n2\n3\n\n", "metis", "both its ends"),
        ("2 1 1\n2 5\n1\n", "metis", "line 3.*weight"),
        ("2 1\n2\n1.5\n", "metis", "line 3.*whole number"),
        ("2 1 7\n", "metis", "line 1.*METIS header"),
        ("2\n", "metis", "line 1.*METIS header"),
        ("", "metis", "METIS header"),
    ],
)
def test_bad_files(content, format, message):
    with pytest.raises(ValueError, match=message):
        read(content, format=format)


def test_header_is_for_edge_lists():
    with pytest.raises(ValueError, match="edge lists"):
        read(SAMPLES[0], header=True)


def test_damaged_files_give_a_graph_or_an_error_that_names_the_file():
    rng = random.Random(0)
    outcomes = set()
    for _ in range(3000):
        damaged = list(rng.choice([*SAMPLES, 'a,b\n"x ""y""",1\n1,2 # c\n', "1 2\n3\t4 5.5\n"]))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(damaged))
            damaged[at : at + rng.randint(0, 2)] = rng.choice('\n\r\t ,;"#%-.e019é\0\x0c')
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                outcomes.add(type(read("".join(damaged))).__name__)
        except ValueError as error:
            outcomes.add(str(error)[:6])
    assert outcomes == {"Graph", "<file>"}
