"""Decompositions, biclusters and partitions in a saved file.

Each is a record of named fields, and a field's name says how it is stored. A piece is a record too, whose
arrays' names begin with its number. Loading checks that the fields fit together; `verify` proves the claims.
"""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

from wordram._runtime import Runner, real_number, whole_number
from wordram.io.binary._container import Arrays, Parcel, require
from wordram.io.binary._labels import pack_labels, unpack_labels
from wordram.io.binary._matrices import pack_matrix, unpack_matrix
from wordram.matrix import BitMatrix
from wordram.regularity import (
    Biclusters,
    Decomposition,
    Partition,
    Piece,
    ProductDecomposition,
    ProductPiece,
    SzemerediPartition,
)
from wordram.regularity.internal import Labelled, placement, positions_below

_MATRICES = {"matrix": ("row", "col"), "a": ("x", "y"), "b": ("y", "z")}  # and the names of their sides
_MATRIX_ARRAYS = "words", "counts", "values", "row_numbers"
_INTEGERS = {"rows", "cols", "x", "y", "z", "row_parts", "col_parts"}
_TABLES = {"densities": (np.float64, np.uint64), "irregular": (np.bool_, np.uint8)}  # as held, and as stored
_RECTANGLE = "rows", "cols"
_FIELDS: dict[type, tuple[str, ...]] = {
    **{
        kind: tuple(field.name for field in fields(kind))
        for kind in (Piece, ProductPiece, SzemerediPartition, Partition)  # A subclass comes before its base.
    },
    Decomposition: ("matrix", "row_labels", "col_labels", "eps", "d", "pieces"),
    Biclusters: ("matrix", "row_labels", "col_labels", "eps", "d", "pieces"),
    ProductDecomposition: ("a", "b", "x_labels", "y_labels", "z_labels", "eps", "d", "pieces"),
}


def _pack(kind: type, obj: Any) -> Parcel:
    arrays: Arrays = {}
    return Parcel(kind.__name__, _packed(kind, obj, "", arrays), arrays, version=2)


def _packed(kind: type, obj: Any, prefix: str, arrays: Arrays) -> dict[str, Any]:
    """Add a record's arrays, and return its settings."""
    settings: dict[str, Any] = {}
    for name in _FIELDS[kind]:
        value: Any = list(obj) if name == "pieces" else getattr(obj, name)
        if name in _MATRICES:
            matrix = pack_matrix(BitMatrix(value))
            settings[name] = matrix.settings
            arrays |= {f"{prefix}{name}.{part}": array for part, array in matrix.arrays.items()}
        elif name in _INTEGERS:
            arrays[prefix + name] = np.asarray(value).astype(np.int64, casting="same_kind", copy=False)
        elif name in _TABLES:
            arrays[name] = np.ascontiguousarray(value, _TABLES[name][0]).view(_TABLES[name][1])
        elif name.endswith("_labels"):
            arrays |= {} if value is None else {prefix + name: pack_labels(value)}
        elif name == "pieces":
            settings[name] = [
                _packed(_piece_of(kind), piece, f"{n}.", arrays) for n, piece in enumerate(value)
            ]
        elif name == "witnesses":
            settings[name] = list(value)
            for number, sides in enumerate(value.values()):
                arrays |= {f"{number}.{side}": at for side, at in zip(_RECTANGLE, sides, strict=True)}
        else:
            settings[name] = value
    return settings


def _piece_of(kind: type) -> type:
    return ProductPiece if kind is ProductDecomposition else Piece


def _unpacked(kind: type, parcel: Parcel, settings: dict[str, Any], prefix: str, runner: Runner) -> Any:
    record: dict[str, Any] = {}
    for name in _FIELDS[kind]:
        if name in _MATRICES:
            named = {part: parcel.arrays.get(f"{prefix}{name}.{part}") for part in _MATRIX_ARRAYS}
            arrays = {part: array for part, array in named.items() if array is not None}
            record[name] = unpack_matrix(Parcel("BitMatrix", settings[name], arrays), runner)
        elif name in _INTEGERS:
            record[name] = parcel.array(prefix + name, np.int64)
        elif name in _TABLES:
            record[name] = parcel.array(name, _TABLES[name][1], ndim=2).view(_TABLES[name][0])
        elif name.endswith("_labels"):
            record[name] = unpack_labels(parcel, prefix + name) if prefix + name in parcel.arrays else None
        elif name == "pieces":
            pieces = enumerate(settings[name])
            record[name] = [_unpacked(_piece_of(kind), parcel, own, f"{n}.", runner) for n, own in pieces]
        elif name == "witnesses":
            record[name] = {
                (i, j): tuple(parcel.array(f"{number}.{side}", np.int64) for side in _RECTANGLE)
                for number, (i, j) in enumerate(settings[name])
            }
        else:
            record[name] = settings[name]
    return _built(kind, record)


def _built(kind: type, record: dict[str, Any]) -> Any:
    wholes = [
        Labelled(record[name], *(record[f"{side}_labels"] for side in sides))
        for name, sides in _MATRICES.items()
        if name in record
    ]
    for matrix, *both_labels in wholes:
        for labels, count in zip(both_labels, matrix.shape, strict=True):
            require(labels is None or len(labels) == count, "the labels do not fit the matrix")
    if "pieces" not in record:
        result = kind(**record)
        if isinstance(result, Partition):
            _check_partition(result)
        else:
            _check_piece(result, "the piece", [(2**63 - 1,) * 2] * len(wholes))
        return result
    for number, piece in enumerate(record["pieces"]):
        _check_piece(piece, f"piece {number}", [whole.matrix.shape for whole in wholes])
    require(len(wholes) == 1 or record["a"].shape[1] == len(record["b"]), "the factors do not fit together")
    return kind(*wholes, record["pieces"], eps=record["eps"], d=record["d"])


def _check_piece(piece: Piece | ProductPiece, name: str, shapes: list[Any]) -> None:
    require(piece.kind in ("regular", "sparse"), f"{name} has the unknown kind {piece.kind!r}")
    if isinstance(piece, Piece):
        placement(piece.matrix, piece.rows, piece.cols, shapes[0], name)
    else:
        placement(piece.a, piece.x, piece.y, shapes[0], name)
        placement(piece.b, piece.y, piece.z, shapes[1], name)


def _check_partition(partition: Partition) -> None:
    for name in "eps", "error_bound", "spectral_bound":
        real_number(name, getattr(partition, name))
    if partition.max_parts is not None:
        whole_number("max_parts", partition.max_parts, minimum=1)
    shape, sides = partition.matrix.shape, (partition.row_parts, partition.col_parts)
    for parts, lines, count in zip(sides, shape, partition.densities.shape, strict=True):
        fits = len(parts) == lines >= count and np.array_equal(np.unique(parts), np.arange(count))
        require(fits, "the parts do not fit the matrix and the densities")
    if isinstance(partition, SzemerediPartition):
        flags = partition.irregular
        fits = flags.shape == partition.densities.shape and flags.view(np.uint8).max(initial=0) <= 1
        require(fits, "irregular needs a bool for each pair")
        for rectangle in partition.witnesses.values():
            for lines, positions in zip(shape, rectangle, strict=True):
                positions_below(lines, positions, "a witness")


def _unpack(kind: type, parcel: Parcel, runner: Runner) -> Any:
    return _unpacked(kind, parcel, parcel.settings, "", runner)


KINDS: list[tuple[type, Callable[[Any], Parcel], Callable[[Parcel, Runner], Any]]] = [
    (kind, partial(_pack, kind), partial(_unpack, kind)) for kind in _FIELDS
]
