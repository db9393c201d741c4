"""What every reader does before it parses: compression, archives, encodings and line ends."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

import wordram as wr

from support.oracles import traced_peak

READERS = {
    "graph": ("Zoë,José\nJosé,Ann\n", lambda file, **options: wr.read_graph(file, **options).edges.tolist()),
    "sets": ("thé,café\ntea\n", lambda file, **options: wr.read_sets(file, **options)[0].tolist()),
    "matrix": (
        "%%MatrixMarket matrix coordinate pattern general\n% Erdös\n1 2 1\n1 2\n",
        lambda file, **options: wr.read_matrix(file, **options).to_numpy().tolist(),
    ),
}
ANSWERS = {"graph": [["Zoë", "José"], ["José", "Ann"]], "sets": ["café", "thé"], "matrix": [[False, True]]}


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(content):
    file, member = io.BytesIO(), tarfile.TarInfo("folder/data.txt")
    member.size = len(content)
    with tarfile.open(fileobj=file, mode="w:bz2") as archive:
        archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


class Trickle(io.RawIOBase):
    """A pipe that gives three bytes at a time, and cannot seek."""

    def __init__(self, content):
        self.rest = io.BytesIO(content)

    def read(self, size=-1):
        return self.rest.read(min(size, 3))


SAVINGS = {
    **{code: lambda text, code=code: text.encode(code) for code in ("utf-8-sig", "utf-16", "utf-32")},
    **{code: lambda text, code=code: ("\n\n\n" + text).encode(code) for code in ("utf-16-le", "utf-32-be")},
    "utf-16-be": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    **{
        ascii(end): lambda text, end=end: text.replace("\n", end).encode() for end in ("\r", "\r\n", "\u2028")
    },
    "no last line end": lambda text: text.rstrip().encode(),
    "DOS": lambda text: text.encode() + b"\x1a",
    "joined": lambda text: b"".join(line.encode("utf-8-sig") for line in text.splitlines(True)),
    "gzip in two members": lambda text: gzip.compress(text[:4].encode()) + gzip.compress(text[4:].encode()),
    "bzip2": lambda text: bz2.compress(text.encode("utf-16")),
    "xz": lambda text: lzma.compress(text.encode()),
    "gzip twice": lambda text: gzip.compress(gzip.compress(text.encode())),
    "zip": lambda text: zipped({"data/": "", "data/a.txt": text, "__MACOSX/._a.txt": "\0"}),
    "tar": lambda text: tarred(text.encode()),
}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("saving", SAVINGS)
def test_ways_to_save_a_file(reader, saving):
    text, read = READERS[reader]
    for opened in (io.BytesIO, Trickle):
        assert read(opened(SAVINGS[saving](text))) == ANSWERS[reader]


@pytest.mark.parametrize("reader", ["graph", "sets"])
def test_western_text_is_read_with_a_warning(reader):
    text, read = READERS[reader]
    with pytest.warns(UserWarning, match="line 1: not UTF-8.*read as cp1252.*encoding=") as caught:
        assert read(io.BytesIO(text.encode("cp1252"))) == ANSWERS[reader]
    assert caught[0].filename == __file__


def test_comments_may_be_in_any_code_page():
    assert wr.read_graph(io.BytesIO("# Граф\n".encode("cp1251") + "é b\n".encode())).num_edges == 1


@pytest.mark.parametrize(
    ("label", "encoding"),
    [("Москва", "cp1251"), ("да", "koi8-r"), ("北京", "gbk"), ("セシケキ", "cp932"), ("Müller", "cp850")],
)
def test_other_code_pages_must_be_named(label, encoding):
    content = f"a b\n{label} b\n".encode(encoding)
    with pytest.raises(ValueError, match=r"line 2: not UTF-8.*pass encoding="):
        wr.read_graph(io.BytesIO(content))
    assert wr.read_graph(io.BytesIO(content), encoding=encoding).vertices[-1] == label


def test_the_name_inside_an_archive_tells_the_format():
    assert wr.read_sets(io.BytesIO(zipped({"a.gmt": "set\tna\tx\n"}))).keys() == ["set"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("é b\n".encode() + b"c\xe9d b\n", "line 2: not UTF-8"),
        (b"1 2\n3\0 4\n", "line 2: a zero byte"),
        ("1 2\n3 4\n".encode("utf-16")[:-1], "line 2: not valid utf-16"),
        (gzip.compress(b"1 2\n")[:-9], "gzip data is damaged or cut short"),
        (b"PK\x03\x04", "zip data is damaged"),
        (zipped({"a.txt": "1 2", "README": ""}), r"archive of 2 files, such as \['a.txt', 'README'\]"),
        (zipped({"xl/workbook.xml": ""}), "spreadsheet; export it as CSV"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"1 2")))), "more than 3 times"),
        (b"\x28\xb5\x2f\xfd\0", "Zstandard"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
@pytest.mark.parametrize("read", [wr.read_graph, wr.read_sets])
def test_bad_content(read, content, message):
    with pytest.raises(ValueError, match=f"^<file>.*{message}"):
        read(io.BytesIO(content))


def test_bad_encodings():
    with pytest.raises(ValueError, match="unknown encoding"):
        wr.read_graph(io.BytesIO(b"1 2"), encoding="klingon")
    with pytest.raises(TypeError, match="encoding must be a name"):
        wr.read_graph(io.BytesIO(b"1 2"), encoding=1252)


def test_an_endless_line_is_refused_at_the_limit():
    bomb = gzip.compress(b"1 2\n") + gzip.compress(b"7" * 2**24) * 10_000

    def refuse():
        with pytest.raises(ValueError, match="line 2: a line longer than 128 MB"):
            wr.read_graph(io.BytesIO(bomb))

    assert traced_peak(refuse)[1] < 400e6


def test_an_endless_binary_file_is_refused():
    with pytest.raises(ValueError, match="/dev/zero, line 1"):
        wr.read_sets("/dev/zero")
