"""From each kind of graph input to numbered edges."""

import os
from typing import Any, NamedTuple

import numpy as np

from wordram._data.foreign import is_networkx, is_sparse, matrix_shape, sparse_entries
from wordram._data.labels import Labels, as_label_pairs, as_labels, join_labels
from wordram._data.numbering import MAX_DISTINCT, number_labels
from wordram._native import I32, I64
from wordram._runtime import Runner, require_memory
from wordram.matrix import BitMatrix

_BUILD_BYTES_PER_VERTEX = 56


class NumberedEdges(NamedTuple):
    """(m, 2) positions in `labels`, loops and repeats included."""

    pairs: I32
    labels: Labels


def numbered_edges(data: Any, runner: Runner) -> NumberedEdges:
    if isinstance(data, NumberedEdges):
        return data
    if isinstance(data, str | bytes | os.PathLike):
        raise TypeError(f"a graph cannot be built from {type(data).__name__}; read_graph reads a file")
    if isinstance(data, BitMatrix) or is_sparse(data):
        return _from_matrix(data)
    if is_networkx(data):
        nodes = as_labels(data.nodes, "nodes")
        ids, labels = number_labels(join_labels([nodes, as_label_pairs(data.edges(), "edges")]), runner)
        return NumberedEdges(ids[len(nodes) :].reshape(-1, 2), labels)
    return from_label_pairs(as_label_pairs(data, "edges"), runner)


def from_label_pairs(ends: Labels, runner: Runner) -> NumberedEdges:
    ids, labels = number_labels(ends, runner)
    return NumberedEdges(ids.reshape(-1, 2), labels)


def relation_columns(data: Any, name: str) -> tuple[Labels, Labels]:
    """The two ends of the edges between two parts."""
    if isinstance(data, BitMatrix) or is_sparse(data):
        matrix_shape(data)
        return _entries(data)
    ends = as_label_pairs(data, f"{name} edges")
    return as_labels(ends[0::2], name), as_labels(ends[1::2], name)


def consecutive_labels(first: int, count: int) -> Labels:
    """Labels for vertices that are declared, not listed, and so may be absurdly many."""
    if count > MAX_DISTINCT:
        raise ValueError(f"a graph has at most {MAX_DISTINCT:,} vertices, not {count:,}")
    require_memory(_BUILD_BYTES_PER_VERTEX * count, f"a graph of {count:,} vertices", "give just its edges")
    return np.arange(first, first + count, dtype=np.int32)


def _from_matrix(matrix: Any) -> NumberedEdges:
    rows, columns = matrix_shape(matrix)
    if rows != columns:
        raise ValueError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    labels = consecutive_labels(0, rows)
    return NumberedEdges(np.stack(_entries(matrix), axis=1, dtype=np.int32), labels)


def _entries(matrix: Any) -> tuple[I64, I64]:
    return matrix.nonzero() if isinstance(matrix, BitMatrix) else sparse_entries(matrix)
