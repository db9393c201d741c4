"""From whatever a function here is given to a matrix, with the labels of its rows and columns if any."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from wordram._data.door.foreign import is_sparse
from wordram._data.door.indicators import adjacency_of
from wordram._data.door.matrices import has_weights
from wordram._data.doubts import doubt
from wordram._data.input_types import MatrixLike, PairsLike, SparseMatrix
from wordram._data.labels import Labels
from wordram._native import I64
from wordram._runtime import Runner
from wordram.graph import DiGraph, Graph, TripartiteGraph
from wordram.matrix import BitMatrix, Relation
from wordram.matrix.internal import LabelledLike, aligned_factors, as_factors, as_matrix, is_labelled

_AS_PAIRS = "for a table of pairs, pass wr.Relation(pairs) or wr.Graph(pairs)"


class Labelled(NamedTuple):
    matrix: BitMatrix
    row_labels: Labels | None = None
    col_labels: Labels | None = None

    @staticmethod
    def of(data: Any, runner: Runner) -> "Labelled":
        if isinstance(data, Labelled):
            return data
        if is_labelled(data):
            relation = Relation(data, threads=runner.threads)
            return Labelled(relation.matrix, relation._sources.labels, relation._targets.labels)
        try:
            entries, rows, cols = (data, None, None) if _has_no_labels(data) else adjacency_of(data, None)
            matrix = as_matrix(entries, runner)
        except (TypeError, ValueError) as error:
            error.add_note(_AS_PAIRS)
            raise
        if matrix.shape[1] <= 3 < len(matrix) and _may_hold_ids(data, matrix):
            doubt(f"this {len(matrix):,} x {matrix.shape[1]} table is read as a matrix; {_AS_PAIRS}")
        if rows is None and cols is None:
            return Labelled(matrix)
        height, width = matrix.shape
        return Labelled(
            matrix, np.arange(height) if rows is None else rows, np.arange(width) if cols is None else cols
        )

    @staticmethod
    def factors(a: Any, b: Any, runner: Runner) -> tuple["Labelled", "Labelled"]:
        """Two labelled factors are joined by label, and any others by position."""
        if isinstance(a, Labelled) and isinstance(b, Labelled):
            return a, b
        if not (is_labelled(a) or is_labelled(b)):
            left, right = as_factors(a, b, runner)
            return Labelled(left), Labelled(right)
        first, second = (Relation(x, threads=runner.threads) if is_labelled(x) else x for x in (a, b))
        left, right = map(BitMatrix._of, aligned_factors(first, second, None, runner)[:2])
        return Labelled(left, first.sources, first.targets), Labelled(right, first.targets, second.targets)


# What the functions here take as a matrix, and as a graph.
MatrixOrLabelled: TypeAlias = MatrixLike | LabelledLike | Labelled
GraphOrLabelled: TypeAlias = PairsLike | SparseMatrix | LabelledLike
AnyGraph: TypeAlias = GraphOrLabelled | TripartiteGraph


def as_graph(g: Any) -> Any:
    """For what takes a graph: a set family joins each key to its elements."""
    return Relation(g) if hasattr(type(g), "_labelled_rows") and not isinstance(g, Graph | DiGraph) else g


def labels_at(labels: Labels | None, positions: I64) -> Labels | None:
    return None if labels is None else labels[positions]


def bytes_of(*parts: Any) -> int:
    """The memory of the arrays and matrices among these. One that is held twice counts once."""
    stored = [part._storage if isinstance(part, BitMatrix) else part for part in parts]
    return sum({id(part): getattr(part, "nbytes", 0) for part in stored}.values())


def _has_no_labels(data: Any) -> bool:
    return isinstance(data, BitMatrix | np.ndarray | list | tuple) or is_sparse(data)


def _may_hold_ids(data: Any, matrix: BitMatrix) -> bool:
    """A frame's values are no longer at hand, but a column of ids has few zeros."""
    if isinstance(data, np.ndarray | list | tuple):
        return has_weights(np.asarray(data))
    return not _has_no_labels(data) and bool(2 * matrix.count(axis=0).max(initial=0) > len(matrix))
