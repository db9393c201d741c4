"""Matrices in a saved file."""

import sys

import numpy as np

from wordram._data.bit_rows import width_of
from wordram._runtime import Runner, whole_number
from wordram.io.binary._container import Parcel, require
from wordram.matrix import BitMatrix, MatrixIndex


def _checked(parcel: Parcel, columns: int) -> BitMatrix:
    words, columns = parcel.array("words", np.uint64, ndim=2), whole_number("columns", columns, minimum=0)
    fits = words.shape[1] == width_of(columns) and len(words) + columns <= sys.maxsize
    require(fits, "the rows are not as wide as the columns need")
    if columns % 64:
        require(not (words[:, -1] >> np.uint64(columns % 64)).any(), "bits are set past the last column")
    return BitMatrix._wrap(words, columns)


def pack_matrix(matrix: BitMatrix) -> Parcel:
    return Parcel("BitMatrix", {"columns": matrix._columns}, {"words": matrix._words})


def unpack_matrix(parcel: Parcel, _: Runner) -> BitMatrix:
    return _checked(parcel, **parcel.options("columns"))


def pack_index(index: MatrixIndex) -> Parcel:
    settings = {"columns": index._shape[1], "memory": index._memory, "density": index._density}
    return Parcel("MatrixIndex", settings, {"words": index._rows})


def unpack_index(parcel: Parcel, runner: Runner) -> MatrixIndex:
    options = parcel.options("columns", "memory", "density")
    return MatrixIndex(_checked(parcel, options.pop("columns")), threads=runner.threads, **options)
