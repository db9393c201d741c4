import bz2
import gzip
import io
import lzma
import zipfile

import pytest

import wordram as wr
from wordram.io.text import _rows

from support.oracles import DATA, data_files
from support.set_oracles import read_real_sets


def read(text, **options):
    family = wr.read_sets(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)
    return {key: family[key].tolist() for key in family}


@pytest.fixture(params=[5, 1 << 19], autouse=True)
def chunk_bytes(request, monkeypatch):
    if "entry" not in request.fixturenames:
        monkeypatch.setattr(_rows, "CHUNK_BYTES", request.param)


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3\n4\n2 5\n",
        "3 1 2 1 \r\n4 \r\n5\t2",
        "\ufeff1,2,3\n4,,\n,,\n2,5,\n",
        "1; 2; 3\n\n4\n2; 5\n",
        '"1"\t"2"\t3.0\n4\n2\t5\n',
        "#items\n% more\n1 2 3 # three\n4\n2 5\n",
        "first,second,third\n1,2,3\n4\n2,5\n",
        "Baskets of 2024\n\nfirst second third\n1 2 3\n4\n2 5\n",
        "sep=|\n1|2|3\n4\n2|5\n",
        "1 2 3\n4\n2 5\n".encode("utf-16"),
        *(module.compress(b"1 2 3\n4\n2 5\n") for module in (gzip, bz2, lzma)),
    ],
    ids=lambda text: repr(text)[:12] if isinstance(text, str) else "bytes",
)
def test_lines(text):
    assert read(text) == {0: [1, 2, 3], 1: [4], 2: [2, 5]}


@pytest.mark.parametrize(
    ("text", "options", "sets"),
    [
        ("", {}, []),
        ("b a\n1 a\n", {}, [["a", "b"], ["1", "a"]]),
        ("7 007\n", {}, [["007", "7"]]),
        (f"{2**64 - 1} 1\n", {}, [[1, 2**64 - 1]]),
        (
            "oat milk\nrye bread,oat milk\ntea\neggs\n",
            {},
            [["oat milk"], ["oat milk", "rye bread"], ["tea"], ["eggs"]],
        ),
        ("oat milk\nrye bread\n", {"separator": ","}, [["oat milk"], ["rye bread"]]),
        ("a,b c\n", {"separator": " "}, [["a,b", "c"]]),
        ("1\n" * 99 + "2,3\n", {}, [[1]] * 99 + [[2, 3]]),
        ("1\n\n# note\n2\n", {"keep_empty": True}, [[1], [], [2]]),
        ("items\na\n", {"header": True}, [["a"]]),
        ("a\n1\n2\n", {"header": False}, [["a"], ["1"], ["2"]]),
        ("# note\nC# a#1\n", {}, [["C#", "a#1"]]),
        ("#a,#b\n%c,#a\n", {"comments": False}, [["#a", "#b"], ["#a", "%c"]]),
        ("1 02\n", {"labels": int}, [[1, 2]]),
        ("about these\n1 2\n", {"labels": str, "skip_rows": 1}, [["1", "2"]]),
        ("#a\nb #c\n", {"comments": True}, [["b"]]),
        ("é\n".encode("cp1252"), {"encoding": "cp1252"}, [["é"]]),
    ],
)
def test_labels_and_options(text, options, sets):
    assert list(read(text, **options).values()) == sets


def test_gmt(tmp_path):
    path = tmp_path / "sets.GMT.gz"
    path.write_bytes(gzip.compress(b"Cell cycle, late\thttp://x/#1\tTP53\tCDK1\t\n\n7\t\tTP53\nnone\tna\n"))
    family = wr.read_sets(path)
    assert {key: family[key].tolist() for key in family} == {
        "Cell cycle, late": ["CDK1", "TP53"],
        "7": ["TP53"],
        "none": [],
    }
    assert read("name\tabout\tgenes\na\tna\t7157\t983\n", format="gmt", header=True) == {"a": [983, 7157]}
    for title in ("Pathways\n", "Pathways\t\t\n\t\t\n"):
        assert read(title + "a\tna\tx\nb\tna\ty\n", format="gmt") == {"a": ["x"], "b": ["y"]}
    assert read("a,na,x,y\n", format="gmt") == {"a": ["x", "y"]}


@pytest.mark.parametrize(
    ("text", "sets"),
    [
        ("9 1\n2 5\n9 3\n9 1\n", {2: [5], 9: [1, 3]}),
        ("basket,item,price\n7,tea,1.5\n7,oat milk,2\n", {7: ["oat milk", "tea"]}),
        ("gene\tpathway\nTP53\tb\nCDK1\ta\nTP53\ta\n", {"b": ["TP53"], "a": ["CDK1", "TP53"]}),
        ("Sales,\n,\nbasket,item\n7,tea\nbasket,item\n7,jam\n", {7: ["jam", "tea"]}),
        (",x,y\n0,a,4\n1,a,5\n", {"a": [4, 5]}),
        ("", {}),
    ],
)
def test_pairs(text, sets):
    assert list(read(text, format="pairs").items()) == list(sets.items())


def test_a_first_row_that_may_be_a_title_is_mentioned():
    with pytest.warns(UserWarning, match="line 1: read as a set, but may be a title"):
        assert len(read("Sales,\n,\na,b\nb,c\n")) == 3
    with pytest.warns(UserWarning, match="line 1: skipped as a title, but may be a set"):
        assert read("a na x\nb\tna\ty\n", format="gmt") == {"b": ["y"]}


@pytest.mark.parametrize("cell", ["#N/A", "#REF!", "#DIV/0!", "#NAME?"])
@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("1,2,5\n{},3\n2,3\n", "lines"),
        ("1\t2\t5\n4\t{}\t3\n2\t3\n", "lines"),
        ("1,2\n{},3\n1,3\n", "pairs"),
        ("1 2 3\n2 {} 3\n", "adjlist"),
    ],
)
def test_a_spreadsheets_error_among_numbers_is_not_dropped_in_silence(cell, text, format):
    with pytest.warns(wr.InputWarning, match="line 2: this could be a comment or a label") as caught:
        doubted = read(text.format(cell), format=format)
    assert len(caught) == 1
    assert doubted == read(text.format(cell), format=format, comments=True)
    assert cell in repr(read(text.format(cell), format=format, comments=False, labels=str))
    assert read(f"# {cell} is missing\n1 2 5\n2 3 # was {cell}\n") == {0: [1, 2, 5], 1: [2, 3]}


def test_an_unrecognized_header_of_pairs_gives_a_warning():
    with pytest.warns(UserWarning, match="may be a header") as caught:
        read("who,what\na,x\na,y\nb,x\n", format="pairs")
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("text", "options", "error", "message"),
    [
        ("a b\nc #d\n", {}, ValueError, "line 2: .*comments=True or comments=False"),
        ("#a #b\n", {}, ValueError, "line 1: .*comment or a label"),
        ('1\n"2\n', {}, ValueError, "line 2: a quoted field"),
        ("1 2\n", {"columns": (1, 0)}, ValueError, "applies to format 'pairs'"),
        ("a\tna\tx\nb na y\n", {"format": "gmt"}, ValueError, "line 2: a GMT row needs"),
        ("a\tna\tx\nb\tna\na\tna\n", {"format": "gmt"}, ValueError, "line 3: .*same name"),
        ("\tna\tx\n", {"format": "gmt"}, ValueError, "line 1: a set has no name"),
        ("1 2\n3\n4 5\n", {"format": "pairs"}, ValueError, "line 2: .*needs two labels"),
        ("1,2\n3,\n", {"format": "pairs"}, ValueError, "line 2: a label is empty"),
        ("1 2\n", {"format": "pairs", "keep_empty": True}, ValueError, "applies to format 'lines'"),
        ("1\n", {"format": "csv"}, ValueError, "'lines', 'gmt', 'pairs'"),
        ("1\n", {"separator": ":"}, ValueError, "unknown separator"),
        ("1\n", {"comments": "#"}, TypeError, "comments must be True, False or None"),
    ],
)
def test_bad_files(text, options, error, message):
    with pytest.raises(error, match=message):
        read(text, **options)


@pytest.mark.parametrize("entry", data_files("sets/"))
def test_real_files(entry):
    source = path = DATA / entry["path"]
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            source = io.BytesIO(b"\n".join(map(archive.read, archive.namelist())))
    family, sets = wr.read_sets(source), read_real_sets(path)
    assert [family.size(key) for key in family] == list(map(len, sets))
    assert all(
        set(family[key].tolist()) == members
        for key, members in zip(family.keys()[::9], sets[::9], strict=True)
    )
