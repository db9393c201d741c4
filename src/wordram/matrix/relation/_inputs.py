"""From each kind of input to a matrix with labels on both axes."""

import os
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from wordram._data.door.foreign import is_sparse
from wordram._data.door.graphs import foreign_graph, is_directed, is_foreign_graph
from wordram._data.door.headers import ARCS
from wordram._data.door.pairs import PairReading
from wordram._data.input_types import OtherGraph, PairsLike, SparseMatrix
from wordram._data.labels import Labels
from wordram._data.numbering import number_labels
from wordram._native import I32
from wordram._runtime import Runner
from wordram.matrix._bitmatrix import BitMatrix
from wordram.matrix._storage import Storage, from_pairs


class LabelledRows(NamedTuple):
    """A graph or a family of a higher layer gives its own through a `_labelled_rows(runner)` method."""

    storage: Storage
    sources: Labels
    targets: Labels  # the same array as `sources`, for a graph

    @staticmethod
    def of_arcs(pairs: I32, vertices: Labels, runner: Runner, *, both_ways: bool = False) -> "LabelledRows":
        if both_ways:
            pairs = np.concatenate([pairs, pairs[:, ::-1]])
        return LabelledRows(
            from_pairs(pairs[:, 0], pairs[:, 1], (len(vertices),) * 2, runner), vertices, vertices
        )


class HasLabelledRows(Protocol):
    """A `Relation`, a `Graph`, a `DiGraph` or a set family."""

    def _labelled_rows(self, runner: Runner) -> LabelledRows: ...


# What `is_labelled` is true of, and what a `Relation` is built from.
LabelledLike: TypeAlias = HasLabelledRows | OtherGraph
RelationLike: TypeAlias = PairsLike | LabelledLike | SparseMatrix | LabelledRows


def is_labelled(data: Any) -> bool:
    """Whether it is a graph or a family, which unlike a table or an array could not be a matrix."""
    return hasattr(type(data), "_labelled_rows") or is_foreign_graph(data)


def is_table(data: Any) -> bool:
    """Whether it can only be rows of pairs."""
    return not (is_labelled(data) or isinstance(data, BitMatrix) or is_sparse(data))


def labelled_rows(data: Any, columns: Any, drop_missing: bool, runner: Runner) -> LabelledRows:
    if isinstance(data, LabelledRows):
        return data
    if isinstance(data, str | bytes | os.PathLike):
        raise TypeError(
            f"a relation cannot be built from {type(data).__name__}; read the file into a frame first"
        )
    if is_table(data):
        reading = PairReading(
            "pairs", ARCS, "Relation", "Relation.from_matrix", columns, drop_missing, runner=runner
        )
        (rows, sources), (places, targets) = (number_labels(side, runner) for side in reading.sides(data))
        return LabelledRows(from_pairs(rows, places, (len(sources), len(targets)), runner), sources, targets)
    if columns is not None:
        raise TypeError("columns= applies to a table of pairs, not to a graph, a family or a matrix")
    if is_foreign_graph(data):
        names, ends = foreign_graph(data)
        ids, vertices = number_labels(names, runner)
        return LabelledRows.of_arcs(
            ids.take(ends).reshape(-1, 2), vertices, runner, both_ways=not is_directed(data)
        )
    if is_labelled(data):
        return LabelledRows(*data._labelled_rows(runner))
    storage = BitMatrix(data)._storage
    return LabelledRows(storage, *(np.arange(side, dtype=np.int32) for side in storage.shape))
