"""Matrices and relations in a saved file."""

import sys

import numpy as np

from wordram._data.bit_rows import width_of
from wordram._data.labels import narrowed
from wordram._data.mixed.rows import MixedRows
from wordram._data.mixed.stored import from_stored, stored_arrays
from wordram._runtime import Runner, whole_number
from wordram.io.binary._container import Parcel, require
from wordram.io.binary._labels import are_distinct, pack_labels, unpack_labels
from wordram.io.binary._lists import with_padding
from wordram.matrix import BitMatrix, MatrixIndex, Relation
from wordram.matrix.internal import LabelledRows


def _checked(parcel: Parcel, columns: int) -> BitMatrix:
    words, columns = parcel.array("words", np.uint64, ndim=2), whole_number("columns", columns, minimum=0)
    fits = words.shape[1] == width_of(columns) and len(words) + columns <= sys.maxsize
    require(fits, "the rows are not as wide as the columns need")
    if columns % 64:
        require(not (words[:, -1] >> np.uint64(columns % 64)).any(), "bits are set past the last column")
    return BitMatrix._wrap(words, columns)


def pack_matrix(matrix: BitMatrix) -> Parcel:
    if isinstance(matrix._storage, MixedRows):
        return Parcel("BitMatrix", {"columns": matrix._columns}, stored_arrays(matrix._storage), version=2)
    return Parcel("BitMatrix", {"columns": matrix._columns}, {"words": matrix._words})


def unpack_matrix(parcel: Parcel, runner: Runner) -> BitMatrix:
    columns = whole_number("columns", parcel.options("columns")["columns"], minimum=0)
    if "counts" not in parcel.arrays:
        return _checked(parcel, columns)
    counts, values = parcel.array("counts", np.int32), with_padding(parcel.array("values", np.int32))
    row_numbers = parcel.array("row_numbers", np.int32) if "row_numbers" in parcel.arrays else None
    return BitMatrix._of(from_stored(counts, values, row_numbers, columns, runner.quiet()))


def pack_relation(relation: Relation) -> Parcel:
    matrix, labels = pack_matrix(relation.matrix), {"sources": pack_labels(relation.sources)}
    if relation._targets is not relation._sources:
        labels["targets"] = pack_labels(relation.targets)
    return Parcel("Relation", matrix.settings, matrix.arrays | labels, version=2)


def unpack_relation(parcel: Parcel, runner: Runner) -> Relation:
    matrix, sources = unpack_matrix(parcel, runner), narrowed(unpack_labels(parcel, "sources"))
    targets = narrowed(unpack_labels(parcel, "targets")) if "targets" in parcel.arrays else sources
    require(matrix.shape == (len(sources), len(targets)), "the labels do not fit the matrix")
    require(are_distinct(sources) and (targets is sources or are_distinct(targets)), "the labels repeat")
    return Relation(LabelledRows(matrix._storage, sources, targets))


def pack_index(index: MatrixIndex) -> Parcel:
    settings = {"columns": index._shape[1], "memory": index._memory, "density": index._density}
    return Parcel("MatrixIndex", settings, {"words": index._rows})


def unpack_index(parcel: Parcel, runner: Runner) -> MatrixIndex:
    options = parcel.options("columns", "memory", "density")
    return MatrixIndex(_checked(parcel, options.pop("columns")), threads=runner.threads, **options)
