"""Plain C programs for the published methods that no registry has, and the calls to them.

Each is compiled for this CPU on first use. Graphs and families are SciPy CSR arrays with sorted rows.
"""

import ctypes
import os
import subprocess
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.ctypeslib import ndpointer
from numpy.typing import NDArray
from scipy.sparse import csr_array

COMPILER = [os.environ.get("CC", "cc"), "-O3", "-march=native"]

_I32, _I64, _POINTER = ctypes.c_int32, ctypes.c_int64, ctypes.c_void_p
_I32S, _I64S, _WORDS, _BOOLS = (ndpointer(kind, flags="C") for kind in (np.int32, np.int64, np.uint64, bool))
# For each source file and function, the type of the result and then those of the arguments.
_SIGNATURES = {
    "forward": {
        "orient_lists": (_POINTER, _I32, _I32S, _I32S),
        "orient_pairs": (_POINTER, _I64S, _I64),
        "count_triangles": (_I64, _POINTER),
        "count_per_vertex": (None, _POINTER, _I64S),
        "list_triangles": (None, _POINTER, _I32S),
        "release": (None, _POINTER),
    },
    "peeling": {
        "triangles_per_edge": (None, _I32, _I32S, _I32S, _I32S),
        "truss_numbers": (None, _I32, _I32S, _I32S, _I32S),
    },
    "allpairs": {
        "similar_pairs": (_I64, _I32, _I32, _I32S, _I32S, _I64, _I64, _POINTER),
        "list_bits": (None, _WORDS, _I64, _I64, _I32S, _I32S),
        "release": (None, _POINTER),
    },
    "kclist": {"cliques": (_I64, _I32, _I32S, _I32S, _I32, _POINTER, _POINTER)},
    "wedges": {"four_cycles": (_I64, _I32, _I32S, _I32S)},
    "cyk": {"accepts": (_I32, _I32, _I32S, _I32, _I32, _I32S)},
    "merge": {"intersection_sizes": (None, _I32S, _I32S, _I64S, _I64, _I64S)},
    "matvec": {"matvec": (None, _WORDS, _I64, _I64, _WORDS, _BOOLS)},
    "loads": {"load_lines": (ctypes.c_uint64, _WORDS, _I64, _I64)},
}


@cache
def _library(name: str) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_name(f"{name}.c"), Path(folder, f"{name}.so")
        subprocess.run([*COMPILER, "-shared", "-fPIC", source, "-o", built], check=True)
        library = ctypes.CDLL(str(built))
    for function, (result, *arguments) in _SIGNATURES[name].items():
        library_function = getattr(library, function)
        library_function.restype, library_function.argtypes = result, arguments
    return library


def compile_all() -> None:
    """Compile now, so that no timed call does."""
    for name in _SIGNATURES:
        _library(name)


@contextmanager
def _oriented(graph: Any) -> Iterator[int]:
    forward = _library("forward")
    if isinstance(graph, np.ndarray):
        oriented = forward.orient_pairs(graph, len(graph))
    else:
        oriented = forward.orient_lists(graph.shape[0], graph.indptr, graph.indices)
    try:
        yield oriented
    finally:
        forward.release(oriented)


def count_triangles(graph: Any) -> int:
    """Forward, on a symmetric matrix or on an int64 array of pairs."""
    with _oriented(graph) as oriented:
        return _library("forward").count_triangles(oriented)


def triangles_per_vertex(graph: Any) -> NDArray[np.int64]:
    counts = np.empty(graph.shape[0], np.int64)
    with _oriented(graph) as oriented:
        _library("forward").count_per_vertex(oriented, counts)
    return counts


def list_triangles(graph: Any) -> NDArray[np.int32]:
    with _oriented(graph) as oriented:
        rows = np.empty((_library("forward").count_triangles(oriented), 3), np.int32)
        _library("forward").list_triangles(oriented, rows)
    return rows


def triangles_per_edge(graph: Any) -> NDArray[np.int32]:
    """Peeling's first step. Edges are in the order of their (smaller, larger) ends."""
    supports = np.empty(graph.nnz // 2, np.int32)
    _library("peeling").triangles_per_edge(graph.shape[0], graph.indptr, graph.indices, supports)
    return supports


def truss_numbers(graph: Any) -> NDArray[np.int32]:
    numbers = np.empty(graph.nnz // 2, np.int32)
    _library("peeling").truss_numbers(graph.shape[0], graph.indptr, graph.indices, numbers)
    return numbers


def _kclist(graph: Any, k: int, totals: Any = None, rows: Any = None) -> int:
    outputs = (None if array is None else array.ctypes.data for array in (totals, rows))
    return _library("kclist").cliques(graph.shape[0], graph.indptr, graph.indices, k, *outputs)


def count_cliques(graph: Any, k: int) -> int:
    return _kclist(graph, k)


def cliques_per_vertex(graph: Any, k: int) -> NDArray[np.int64]:
    _kclist(graph, k, totals=(totals := np.zeros(graph.shape[0], np.int64)))
    return totals


def list_cliques(graph: Any, k: int) -> NDArray[np.int32]:
    _kclist(graph, k, rows=(rows := np.empty((_kclist(graph, k), k), np.int32)))
    return rows


def count_four_cycles(graph: Any) -> int:
    return _library("wedges").four_cycles(graph.shape[0], graph.indptr, graph.indices)


def accepts(tokens: NDArray[np.int32], rules: NDArray[np.int32]) -> bool:
    symbols = max(int(rules.max()) + 1, int(tokens.max()).bit_length())
    return bool(_library("cyk").accepts(len(tokens), tokens, symbols, len(rules), rules.ravel()))


def similar_pairs(sets: Any, threshold: float) -> NDArray[np.int32]:
    """AllPairs. Each row is two sets, in either order, and their overlap."""
    allpairs, address = _library("allpairs"), _POINTER()
    fraction = Fraction(str(threshold)).as_integer_ratio()
    count = allpairs.similar_pairs(*sets.shape, sets.indptr, sets.indices, *fraction, ctypes.byref(address))
    memory = (_I32 * (3 * count)).from_address(address.value)
    weakref.finalize(memory, allpairs.release, address)
    return np.frombuffer(memory, np.int32).reshape(count, 3)


def sets_of_bits(rows: NDArray[np.uint64]) -> Any:
    """Rows of bits as sets, for the rivals that take lists. Bit i of word w is the element 64 w + i."""
    offsets, indices = np.empty(len(rows) + 1, np.int32), np.empty(np.bitwise_count(rows).sum(), np.int32)
    _library("allpairs").list_bits(rows, *rows.shape, offsets, indices)
    return csr_array((np.ones(len(indices), bool), indices, offsets), (len(rows), 64 * rows.shape[1]))


def intersection_sizes(sets: Any, pairs: NDArray[np.int64]) -> NDArray[np.int64]:
    sizes = np.empty(len(pairs), np.int64)
    _library("merge").intersection_sizes(sets.indptr, sets.indices, pairs, len(pairs), sizes)
    return sizes


def matvec(rows: NDArray[np.uint64], vector: NDArray[np.uint64]) -> NDArray[np.bool_]:
    product = np.empty(len(rows), bool)
    _library("matvec").matvec(rows, *rows.shape, vector, product)
    return product


def load_lines(words: NDArray[np.uint64], loads: int) -> int:
    """Read this many cache lines of the words, round after round, and return the OR of those read."""
    words = words[-words.ctypes.data % 64 // 8 :]
    lines = len(words) // 32 * 4
    return int(_library("loads").load_lines(words, lines, loads // lines))
