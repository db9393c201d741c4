"""From each kind of graph input to numbered edges."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from wordram._data.door.columns import labels_of
from wordram._data.door.foreign import is_sparse, matrix_shape, sparse_entries
from wordram._data.door.graphs import foreign_graph, is_directed, is_foreign_graph
from wordram._data.door.headers import EDGES, Subject
from wordram._data.door.indicators import Indicators
from wordram._data.door.label_types import doubt_mixed_columns, types_of
from wordram._data.door.matrices import doubt_sparse_nan
from wordram._data.door.pairs import PairReading
from wordram._data.doubts import doubt
from wordram._data.input_types import PairsLike, SparseMatrix
from wordram._data.labels import Labels, as_labels, join_labels
from wordram._data.numbering import MAX_DISTINCT, Coded, extremes_of, number_labels, spelled_out
from wordram._native import I32, I64
from wordram._runtime import Runner, require_memory
from wordram.matrix import BitMatrix, Relation

EdgesLike: TypeAlias = PairsLike | SparseMatrix | BitMatrix | Relation

_BUILD_BYTES_PER_VERTEX = 56
_ENDS_PER_NUMBER = 4  # at the least, for unused numbers to cost less than leaving them out


class NumberedEdges(NamedTuple):
    """(m, 2) positions in `labels`, loops and repeats included."""

    pairs: I32
    labels: Labels
    both_ways: bool = False  # whether the source says that each pair stands for its reverse too


def numbered_edges(
    data: Any,
    runner: Runner,
    columns: Any = None,
    drop_missing: bool = False,
    subject: Subject = EDGES,
    *,
    as_given: bool = False,
) -> NumberedEdges:
    """With `as_given`, small integers may be their own numbers, in the caller's array, which may be int64."""
    if isinstance(data, NumberedEdges) and columns is None:
        return data
    if isinstance(data, str | bytes | os.PathLike):
        raise TypeError(f"a graph cannot be built from {type(data).__name__}; read_graph reads a file")
    is_matrix = isinstance(data, BitMatrix) or is_sparse(data)
    if not (is_matrix or isinstance(data, NumberedEdges | Relation) or is_foreign_graph(data)):
        call = "DiGraph" if subject.is_ordered else "Graph"
        reading = PairReading(
            "edges", subject, call, f"{call}.from_adjacency", columns, drop_missing, runner=runner
        )
        ends = reading.interleaved(data)
        ids, labels = (as_given and _own_numbers(ends, runner)) or number_labels(ends, runner)
        return NumberedEdges(ids.reshape(-1, 2), labels)
    if columns is not None:
        raise TypeError("columns= applies to a table of edges, not to a graph or a matrix")
    if is_matrix:
        return from_indicators(Indicators(data), runner)
    if isinstance(data, Relation):
        rows, columns = data.matrix.nonzero()
        doubt_mixed_columns(data.sources, data.targets)
        pairs = np.stack([rows, columns + len(data.sources)], axis=1, dtype=np.int32)
        return relabelled(NumberedEdges(pairs, join_labels([data.sources, data.targets])), runner)
    vertices, ends = foreign_graph(data)
    return relabelled(NumberedEdges(ends.reshape(-1, 2), vertices, not is_directed(data)), runner)


def _own_numbers(ends: Labels | Coded, runner: Runner) -> tuple[Labels, Labels] | None:
    """The numbers between them become vertices without edges."""
    if isinstance(ends, Coded) or ends.dtype.kind != "i" or not len(ends):
        return None
    lowest, highest = extremes_of(ends, runner)
    if lowest < 0 or highest >= min(len(ends) // _ENDS_PER_NUMBER, MAX_DISTINCT):
        return None
    return ends, np.arange(highest + 1, dtype=np.int32)


def relabelled(edges: NumberedEdges, runner: Runner, first: Labels | None = None) -> NumberedEdges:
    """Put the labels in a graph's order, after these first ones, and merge those that are equal."""
    ids, labels = number_labels(edges.labels if first is None else join_labels([first, edges.labels]), runner)
    return NumberedEdges(ids[len(ids) - len(edges.labels) :].take(edges.pairs), labels, edges.both_ways)


def with_vertices(
    edges: NumberedEdges, vertices: Any, runner: Runner, *, are_positions: bool
) -> NumberedEdges:
    if isinstance(vertices, str | bytes | int):
        raise TypeError(f"vertices must be a collection of labels, such as range(n), not {vertices!r}")
    given = labels_of(vertices, "vertices", fractions=True)
    if are_positions and given.dtype == object:
        raise ValueError(
            "vertices= adds vertices, and cannot name the rows of a matrix; "
            "Graph.from_adjacency reads a data frame's labels"
        )
    doubt_mixed_columns(edges.labels, given)
    return relabelled(edges, runner, given)


def relation_columns(data: Any, name: str, runner: Runner) -> tuple[Labels, Labels]:
    """The two ends of the edges between two parts."""
    if isinstance(data, BitMatrix) or is_sparse(data):
        matrix_shape(data)
        return _entries(data)
    if isinstance(data, Relation):
        rows, columns = data.matrix.nonzero()
        return data.sources.take(rows), data.targets.take(columns)
    first, second = PairReading(f"{name} edges", EDGES, runner=runner).sides(data)
    return spelled_out(first), spelled_out(second)


def consecutive_labels(first: int, count: int) -> Labels:
    """Labels for vertices that are declared, not listed, and so may be absurdly many."""
    if count > MAX_DISTINCT:
        raise ValueError(f"a graph has at most {MAX_DISTINCT:,} vertices, not {count:,}")
    require_memory(_BUILD_BYTES_PER_VERTEX * count, f"a graph of {count:,} vertices", "give just its edges")
    return np.arange(first, first + count, dtype=np.int32)


def from_indicators(table: Indicators, runner: Runner) -> NumberedEdges:
    matrix = table.matrix if is_sparse(table.matrix) else BitMatrix(table.matrix)
    return from_entries(partial(_entries, matrix), matrix_shape(matrix), table.rows, table.columns, runner)


def from_entries(
    entries: Callable[[], tuple[I64, I64]],
    shape: tuple[int, int],
    rows: Labels | None,
    columns: Labels | None,
    runner: Runner,
) -> NumberedEdges:
    """From an adjacency matrix, whose size is checked first. Axes that have labels are matched by them."""
    height, width = shape
    if (rows is None or columns is None) and height != width:
        raise ValueError(f"an adjacency matrix must be square, not of shape {shape}")
    if rows is None and columns is None:
        labels = consecutive_labels(0, height)
        return NumberedEdges(np.stack(entries(), axis=1, dtype=np.int32), labels)
    rows, columns = _both_axes(rows, columns)
    for labels, axis in (rows, "row"), (columns, "column"):
        if len(set(labels.tolist())) < len(labels):
            raise ValueError(f"two {axis}s of the adjacency matrix have the same label")
    if height == width > 0 and set(rows.tolist()).isdisjoint(columns.tolist()):
        doubt(
            "the rows and the columns of this square matrix share no label, so they become separate "
            "vertices; give both axes the same labels, or pass the edges themselves if the graph is "
            "bipartite"
        )
    tails, heads = entries()
    pairs = np.stack([tails, heads + height], axis=1, dtype=np.int32)
    return relabelled(NumberedEdges(pairs, join_labels([rows, columns])), runner)


def _both_axes(rows: Any, columns: Any) -> tuple[Labels, Labels]:
    if rows is None or columns is None:
        labels = columns if rows is None else rows
        positions = np.arange(len(labels))
        # Positions are labels too if the other axis has the same numbers, perhaps as a CSV's strings.
        if set(map(str, labels.tolist())) != set(map(str, range(len(labels)))):
            return labels, labels
        rows, columns = (positions, labels) if rows is None else (labels, positions)
    if types_of(columns) == {str} and types_of(rows) != {str}:  # A header is text, whatever the labels are.
        spelled = {str(label): label for label in rows.tolist()}
        columns = as_labels([spelled.get(name, name) for name in columns], "columns", fractions=True)
    return rows, columns


def _entries(matrix: Any) -> tuple[I64, I64]:
    if isinstance(matrix, BitMatrix):
        return matrix.nonzero()
    doubt_sparse_nan(matrix)
    return sparse_entries(matrix)
