"""The fuzzer's inputs, and what it runs on them. Any input must give a working object or a clear error."""

import gzip
import io
import json
import warnings
import zipfile
from contextlib import nullcontext
from functools import partial
from unittest.mock import patch

import numpy as np

import wordram as wr
from wordram._runtime import memory
from wordram.io.text import _text

from support.saved_objects import SAVED_FILES, observed, put_together, saved, sealed, taken_apart

READINGS = [
    (wr.read_graph, {}),
    (wr.read_graph, {"format": "metis"}),
    (wr.read_graph, {"format": "dimacs"}),
    (wr.read_graph, {"format": "csv", "columns": (2, 0), "comments": False, "labels": int}),
    (wr.read_graph, {"header": True, "skip_rows": 1, "labels": str}),
    (wr.read_sets, {}),
    (wr.read_sets, {"keep_empty": True, "comments": True}),
    (wr.read_sets, {"format": "gmt"}),
    (wr.read_sets, {"format": "pairs"}),
    (wr.read_matrix, {}),
    *((wr.read_graph, {"format": format}) for format in ("adjlist", "sif", "matrix")),
    *((wr.read_sets, {"format": format}) for format in ("adjlist", "matrix")),
    (wr.read_graph, {"drop_missing": True, "quotes": False}),
    (wr.read_sets, {"format": "pairs", "drop_missing": True}),
    *[(wr.read_graph, {}), (wr.read_sets, {})] * 2,
    *[(partial(wr.grammar_reachability, grammar=wr.Grammar("(a[i] | b | 1 | 5)+")), {})] * 2,
]
TEXTS = [
    b"1 2\n3\t4 5.5\n# note\n-7 1e3\n18446744073709551615 2.0\n",
    b'Title,,\n\nsource,target,w\n-,-,-\n"x ""y""",1,"two\nlines"\n1,2,3 # c\nsource,target,w\n',
    b"sep=;\nbasket;item\n1;caf\xe9\n;\n2;tea\r\n",
    b"%%MatrixMarket matrix coordinate complex hermitian\n% c\n4 4 2\n2 1 0 1\n4 2 1D0 nan\n",
    b"%%MatrixMarket matrix array real skew-symmetric\n3,3\n1,\n0,\n2,\n",
    b"c note\np edge 4 2\nn 1 5\ne 1 2\na 4 2 7\n",
    b"4 2 111 2\n1 5 5 2 9\n1 5 5 1 9 4 8\n1 5 5\n1 5 5 2 8\n",
    b"a\tna\tx\ty\nb\t\ty\n",
    "1 2\n2 3\n".encode("utf-16"),
    b'"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n"3" "a" "c"\n',
    b"\tu\tv\tw\n0\t5\t6\t1\n1\t6\t7\t.5\n2\t5\t7\tNA\n",
    b",a,b,c\na,0,1,1\nb,1,0,\nc,True,1,0\n",
    b"0,1,1,1\n1,0,1,1\n1,1,0,1\n1,1,1,0\n",
    b"a pp b c\nb pp c\nd\n#e pd a\n",
    b"source,gene1,gene2,target\n1,a,b,4\n2,b,c,5\n3,a,c,1.23457E+17\n",
    b"% 6 4 4\n1::2::5\n1::3::4\n2::3::1\n",
    b"subject,predicate,object,index\nx,a,y,1\ny,b,z,\n",
    b"T1: x y\nT2: y z {}\nT3: z\n",
    b'graph [\n node [ id 0 label "a" ]\n node [ id 1 ]\n edge [ source 0 target 1 ]\n]\n',
    b'*Vertices 3\n1 "a b"\n*Arcs\n1 2 0.5\n2 3\n',
    b'<graphml><graph><node id="1"/><node id="b"/><edge source="1" target="b"/></graph></graphml>',
]
_SMALL = 300  # sizes are declared, so a few bytes can ask for much


def _small_machine():
    """So that a declared size ends in MemoryError, and not in minutes of honest work."""
    return patch.multiple(memory, _ALWAYS_FITS=1 << 20, available_bytes=lambda: 1 << 24)


def read_text(content):
    """The first byte picks the reader."""
    reader, options = READINGS[sum(content[:1]) % len(READINGS)]
    blocks = patch.multiple(_text, BLOCK_BYTES=7, HEAD_BYTES=40) if len(content) % 3 == 0 else nullcontext()
    with _small_machine(), blocks, warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            result = reader(io.BytesIO(content[1:]), threads=1, **options)
        except MemoryError:
            return "too large"
        except ValueError as error:
            if not str(error).startswith(
                ("<file>", "a graph has", "a matrix cannot", *(f"{key}=" for key in options))
            ):
                raise
            return "refused"
    if len(content) % 8 == 0:  # it takes far longer than the reading
        _use(result)
    return "read"


def load_body(body):
    """The checksums are made right, so that the checks behind them are reached."""
    with _small_machine():
        try:
            result = wr.load(io.BytesIO(sealed(body.ljust(32))), threads=1)
        except MemoryError:
            return "too large"
        except ValueError as error:
            if not str(error).startswith("<file>"):
                raise
            return "refused"
    _use(result)
    return "read"


def _use(result):
    if max(*getattr(result, "shape", [0]), getattr(result, "num_vertices", 0), 0) < _SMALL:
        assert repr(observed(result)) == repr(observed(wr.load(io.BytesIO(saved(result)))))


PIECES = [
    *(bytes([byte]) for byte in b'\n\n\r\t ,;|""#%-+.eE0123799ac\xe9\xff\0'),
    *(
        b'""',
        b"\xef\xbb\xbf",
        b"\xe2\x80\xa8",
        b"9" * 19,
        b"9" * 5000,
        b"e-99999999999",
        b"from to\n",
        b"::",
        b"NA",
    ),
]
NUMBERS = [-(2**63), -(2**31), -1, 0, 1, 2, 3, 4, 5, 7, 63, 64, 2**31 - 1, 2**32, 2**63 - 1]
VALUES = [
    *NUMBERS,
    10**400,
    None,
    True,
    0.5,
    1e-300,
    float("nan"),
    "",
    "packed",
    "D",
    "as",
    [],
    [1, "Y", 2],
    {},
]


def _changed_bytes(rng, content):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randrange(len(content) + 1), rng.choice(TEXTS)
        piece = rng.choice(
            [b"", rng.choice(PIECES), rng.choice(PIECES), other[rng.randrange(len(other)) :][:20]]
        )
        content[at : at + rng.choice([0, 0, 1, 1, 2, 30])] = piece
    return bytes(content)


def _zipped(content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo("a"), content)
    return file.getvalue()


def some_text(rng):
    wrap = rng.choice([bytes] * 18 + [_zipped, lambda text: gzip.compress(text, mtime=0)])
    return bytes([rng.randrange(len(READINGS))]) + _changed_bytes(rng, wrap(rng.choice(TEXTS)))


def _changed_json(rng, value):
    if not (value and isinstance(value, list | dict)) or rng.random() < 0.1:
        return rng.choice(VALUES)
    place = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value = value.copy()
    value[place] = _changed_json(rng, value[place])
    return value


def _changed_array(rng, array):
    if array.dtype == np.uint8 and bytes(array[:1]) == b"[" and bytes(array[-1:]) == b"]":
        changed = _changed_json(rng, json.loads(bytes(array).decode(errors="surrogatepass")))
        return np.frombuffer(json.dumps(changed).encode(), np.uint8)
    if not array.size or rng.random() < 0.2:
        return rng.choice(
            [array[1:], array[:-1], array[::-1], array.repeat(2, 0), array.astype("<u8"), array.T]
        )
    array = array.copy()
    array.flat[rng.randrange(array.size)] = np.array(rng.choice(NUMBERS)).astype(array.dtype)
    return array


SAVED = [file.read_bytes() for file in SAVED_FILES.values()]


def some_body(rng):
    """Mostly with one wrong part in a sound file, since changed bytes seldom get past the description."""
    content = rng.choice(SAVED)
    if rng.random() < 0.1:
        return _changed_bytes(rng, content[:-4])
    description, arrays = taken_apart(content)
    for name in rng.choices([*arrays, "description"], k=rng.randint(1, 2)):
        if name in arrays:
            arrays[name] = _changed_array(rng, arrays[name])
        elif rng.random() < 0.2:
            description["kind"] = taken_apart(rng.choice(SAVED))[0]["kind"]
        else:
            description["settings"] = _changed_json(rng, description["settings"])
    return put_together(description, arrays)[:-4]


GRAMMARS = [
    b"S -> a S b | epsilon\n  | ^(T 'c')+  # note\nT ::= (a[i] S? b[i])* \"c\"\n",
    b"V -> A V | V ^A | a[i] (b[j] V c[j]) c[i]\r\nA -> A A | a | V\r\n",
    b"(a | ^b)+ c? (a[k] | c) b[k]*",
]
GRAMMAR_PIECES = [
    *(bytes([byte]) for byte in b"()|*+?^[]'\"\\#\n\r aSi"),
    b"->",
    b"[i]",
    b"[j]",
    b"epsilon",
    b"(" * 60,
]
_LABELLED = [(u, (u * u + step) % 7, "abc"[step], u % 2) for u in range(7) for step in range(3)]


def some_grammar(rng):
    content = bytearray(rng.choice(GRAMMARS))
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content) + 1)
        content[at : at + rng.choice([0, 0, 1, 3])] = rng.choice([b"", rng.choice(PIECES), *GRAMMAR_PIECES])
    return bytes(content)


def read_grammar(content):
    try:
        grammar = wr.Grammar(content.decode("latin-1"))
    except ValueError as error:
        if not str(error).startswith("grammar, line "):
            raise
        return "refused"
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        whole, one = (wr.grammar_reachability(_LABELLED, grammar, sources=each) for each in (None, [0]))
    assert whole[0].tolist() == one[0].tolist()
    return "read"


TARGETS = {
    "text": (some_text, read_text),
    "saved": (some_body, load_body),
    "grammar": (some_grammar, read_grammar),
}
