"""Objects to save, how to compare them, and a second reader and writer of the format, from its manual."""

import io
import json
import struct
import zlib
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from itertools import pairwise
from pathlib import Path
from uuid import UUID

import numpy as np
from scipy.sparse import csr_array

import wordram as wr
from wordram import regularity

SAVED_FILES = {path.stem: path for path in sorted(Path(__file__).parents[1].glob("io/version*/*.wr"))}
ODD_LABELS = [
    *("", "é\n\0", "\ud83d\ude00", -(2**70), b"\xff", (1, ("a", None, True, 0.5)), frozenset({2}), 2j),
    *(date(2024, 2, 29), datetime(2024, 1, 2, 3, 4, 5, 6, UTC), time(1, 2), timedelta(-1, 2, 3), UUID(int=7)),
    *(np.datetime64("2001-02-03T04:05:06.000000007"), np.timedelta64(3, "5m")),
]
EDGES = [(0, 1), (1, 2), (0, 2), (2, 3), (1, 3), (3, 4)]
SETS = [[1, 2, 3, -(2**40)], [], [2, 3, 9], [3, 7, 8]]
WORDS = {"a": ["x", "y", 5], ("b", 1): ["y", "z"], None: [], 1.5: ["y", "x"]}
BITS = np.arange(3 * 70).reshape(3, 70) % 3 == 0


def _changed(family):
    del family[0]
    family.discard(2, 9)
    family.add("new", "x")
    return family


def _lists_and_bit_rows():
    """Rows 0, 1, 2 and 5 are lists, and row 3 is a bit row after a gap."""
    entries = np.zeros((600, 600), bool)
    entries[0, [1, 599]] = entries[2, 0] = entries[3, 2::7] = entries[5, 3] = entries[1, 2] = entries[
        0, 4
    ] = True
    return wr.BitMatrix(csr_array(entries))


def _pieces(kind):
    """By hand, so that they stay as they are when a search improves."""
    pairs = wr.Relation([("ann", 1), ("ann", 2), ("bo", 1), ("bo", 2), ("cy", 7)])
    block = np.arange(2), np.arange(2), wr.BitMatrix(np.ones((2, 2))), "regular"
    piece = regularity.Piece(*block, pairs.sources[:2], pairs.targets[:2])
    rest = regularity.Piece(np.arange(3), np.arange(3), wr.BitMatrix(np.diag([0, 0, 1])), "sparse")
    return kind(pairs, [piece] if kind is regularity.Biclusters else [piece, rest], eps=0.1, d=2)


def _product_pieces():
    a, b = wr.Relation([("ann", 1), ("bo", 1)]), wr.Relation([(1, "tea")])
    sides, labels = map(np.arange, (2, 1, 1)), (a.sources, a.targets, b.targets)
    piece = regularity.ProductPiece(*sides, a.matrix, b.matrix, "regular", *labels)
    return regularity.ProductDecomposition(a, b, [piece])


def _partition(kind, *judgements, **labels):
    one_part = np.zeros(2, np.int64)
    claims = np.array([[0.5]]), 0.26, 1.01
    return kind(wr.BitMatrix(np.eye(2)), 0.3, 1, one_part, one_part, *claims, *judgements, **labels)


# Those in SAVED_FILES must never change: the files stand for what users have saved.
EXAMPLES = {
    "graph": partial(wr.Graph, EDGES),
    "graph-empty": partial(wr.Graph, []),
    "graph-uint64": partial(wr.Graph, [(2**64 - 1, 0), (0, 2**63), (5, 5)]),
    "graph-odd-labels": partial(wr.Graph, list(pairwise(ODD_LABELS))),
    "tripartite": partial(wr.TripartiteGraph, [("a", 7), ("b", 7)], [(7, 7)], [(7, "a"), (7, "b")]),
    "matrix": partial(wr.BitMatrix, BITS),
    "matrix-empty": partial(wr.BitMatrix.zeros, (3, 0)),
    "matrix-index": partial(wr.MatrixIndex, BITS, memory=10_000, density=0.25),
    "sets": partial(wr.SetFamily, SETS),
    "sets-empty": partial(wr.SetFamily, []),
    "sets-uint64": partial(wr.SetFamily, [[2**64 - 1, 1], [2**64 - 1]], method="packed", seed=np.int64(3)),
    "sets-words": partial(wr.SetFamily, WORDS, method="heavy_light", alpha=0.25, memory=1000),
    "sets-frequent-rare": partial(wr.SetFamily, SETS, method="frequent_rare", alpha=0, beta=0.5),
    "packed": partial(wr.PackedSetFamily, SETS, max_size=4, seed=1),
    "incremental": partial(wr.IncrementalSetFamily, WORDS),
    "dynamic": lambda: _changed(wr.DynamicSetFamily(SETS, memory=5000, reporting=True)),
    "matrix-sparse": _lists_and_bit_rows,
    "matrix-closure": lambda: wr.transitive_closure(_lists_and_bit_rows()),
    "relation": partial(wr.Relation, list(pairwise(ODD_LABELS))),
    "digraph": partial(wr.DiGraph, [*EDGES, (1, 0), (4, 2)], vertices=[9]),
    "digraph-odd-labels": partial(wr.DiGraph, list(pairwise(ODD_LABELS))),
    "digraph-empty": partial(wr.DiGraph, []),
    "grammar": partial(wr.Grammar, "S -> a[i] S b[i] | 'é'  # note"),
    "relation-empty": partial(wr.Relation, []),
    "relation-closure": lambda: wr.transitive_closure(
        wr.Relation([(f"v{i}", f"v{i // 9}") for i in range(600)])
    ),
    "decomposition": partial(_pieces, regularity.Decomposition),
    "biclusters": partial(_pieces, regularity.Biclusters),
    "piece": lambda: _pieces(regularity.Biclusters)[0],
    "product-decomposition": _product_pieces,
    "product-piece": lambda: _product_pieces()[0],
    "partition": partial(
        _partition, regularity.Partition, row_labels=np.array(["a", 5], object), col_labels=np.array([8, 9])
    ),
    "szemeredi-partition": partial(
        _partition, regularity.SzemerediPartition, np.array([[True]]), {(0, 0): (np.arange(1), np.arange(1))}
    ),
}


def _typed(array):
    return array.dtype, repr(array.tolist())


def _verdict(result):
    try:
        return result.verify() if hasattr(result, "verify") else None
    except regularity.VerificationError as error:
        return str(error)


def _field(value):
    if isinstance(value, list):
        return list(map(observed, value))
    if isinstance(value, np.ndarray):
        return repr(value.tolist())
    return (value.shape, value.to_packed().tobytes()) if isinstance(value, wr.BitMatrix) else repr(value)


def observed(obj):
    """All that a user can see of an object, some of it through its kernels."""
    if type(obj).__module__ == "wordram.regularity":
        return repr(obj), _verdict(obj), {name: _field(value) for name, value in vars(obj).items()}
    if isinstance(obj, wr.Graph):
        counts = wr.triangles_per_vertex(obj), wr.truss_numbers(obj), wr.core_numbers(obj), obj.degrees
        return repr(obj), *map(_typed, (obj.vertices, obj.edges, wr.list_triangles(obj), *counts))
    if isinstance(obj, wr.DiGraph):
        counts = obj.in_degrees, obj.out_degrees, wr.clustering(obj), wr.core_numbers(obj)
        return (
            repr(obj),
            wr.triad_census(obj),
            observed(obj.to_undirected()),
            *map(_typed, (obj.edges, *counts)),
        )
    if isinstance(obj, wr.TripartiteGraph):
        return repr(obj), *map(_typed, (*obj.parts, *obj.edges, wr.list_triangles(obj)))
    if isinstance(obj, wr.BitMatrix):
        return repr(obj), obj.to_packed().tobytes(), (obj @ obj.T).to_packed().tobytes()
    if isinstance(obj, wr.Relation):
        return repr(obj), *map(_typed, (obj.sources, obj.targets, obj.pairs(), (obj.T @ obj).pairs()))
    if isinstance(obj, wr.Grammar):
        return repr(obj), obj.text, obj.accepts([("a", 1), "é", ("b", 1)])
    if isinstance(obj, wr.MatrixIndex):
        return repr(obj), obj.matvec_many(np.eye(obj.shape[1], dtype=bool)).tolist()
    pairs = [(a, b) for a in obj for b in obj]
    seen = repr(obj), repr(obj.keys()), obj._options, [_typed(obj[key]) for key in obj]
    seen += (*map(_typed, obj.intersection_many(pairs)),)
    if isinstance(obj, wr.SetFamily):
        seen += (*map(_typed, (obj.overlap_matrix(), obj.overlap_matrix(obj), *obj.similar_pairs(0.2))),)
        seen += ([obj.overlaps(obj[key]).tolist() for key in obj],)
    return seen


def saved(obj):
    file = io.BytesIO()
    wr.save(file, obj)
    return file.getvalue()


def _padded(content):
    return content + bytes(64 + -len(content) % 64)


def taken_apart(content):
    """The description without its list of arrays, and copies of the arrays."""
    (described,) = struct.unpack_from("<I", content, 24)
    description, end, arrays = json.loads(content[32 : 32 + described]), 32 + described, {}
    for entry in description.pop("arrays"):
        start = len(_padded(content[:end]))
        array = np.frombuffer(content, entry["dtype"], np.prod(entry["shape"]), start)
        arrays[entry["name"]], end = array.reshape(entry["shape"]).copy(), start + array.nbytes
    return description, arrays


def put_together(description, arrays, version=1):
    listed = [{"name": name, "dtype": a.dtype.str, "shape": a.shape} for name, a in arrays.items()]
    text = json.dumps({**description, "arrays": description.get("arrays", listed)}).encode()
    body = _padded(bytes(24) + struct.pack("<II", len(text), 0) + text)
    return sealed(body + b"".join(_padded(array.tobytes()) for array in arrays.values()), version)


def sealed(body, version=1):
    """Give a body of under 4 MiB the right preamble and checksums."""
    preamble = b"\x89wordram\r\n\x1a\n" + struct.pack("<IQ4s", version, len(body), body[24:28])
    body = preamble + struct.pack("<I", zlib.crc32(preamble)) + body[32:]
    return body + struct.pack("<I", zlib.crc32(body))
