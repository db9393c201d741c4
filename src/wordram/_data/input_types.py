"""The types of what the `door` accepts, for the signatures of public calls.

Other libraries' objects are told by a method that they have, so that none of those libraries is imported. The
types are a little wider than the door, which also checks shapes and values. An alias that names one of
wordram's own classes is in the layer of that class.
"""

import io
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import IO, Any, Protocol, TypeAlias


class SupportsArray(Protocol):
    """An array of NumPy or of another library, or a pandas column or frame."""

    def __array__(self) -> Any: ...


class ArrowArray(Protocol):
    """A column or a record batch that exports Arrow's C array."""

    def __arrow_c_array__(self) -> Any: ...


class ArrowStream(Protocol):
    """A table or a column that exports Arrow's C stream, as those of pyarrow, polars and DuckDB do."""

    def __arrow_c_stream__(self) -> Any: ...


class DataFrame(Protocol):
    """A frame of pandas or Dask."""

    @property
    def iloc(self) -> Any: ...
    @property
    def columns(self) -> Any: ...


class LazyFrame(Protocol):
    """A lazy frame of polars."""

    def collect_schema(self) -> Any: ...


class SparseMatrix(Protocol):
    """A sparse array or matrix of SciPy, in any format."""

    def tocoo(self) -> Any: ...


class NetworkXGraph(Protocol):
    def is_multigraph(self) -> Any: ...


class IgraphGraph(Protocol):
    def get_edgelist(self) -> Any: ...


class RustworkxGraph(Protocol):
    def edge_list(self) -> Any: ...


class NetworKitGraph(Protocol):
    def iterEdges(self) -> Any: ...


# A vertex, an element or the key of a set.
Label: TypeAlias = Hashable

ColumnLike: TypeAlias = SupportsArray | ArrowArray | ArrowStream
TableLike: TypeAlias = DataFrame | LazyFrame | ColumnLike
OtherGraph: TypeAlias = NetworkXGraph | IgraphGraph | RustworkxGraph | NetworKitGraph

# Many labels, or many real numbers, in which None is a missing value.
LabelsLike: TypeAlias = Iterable[Label] | ColumnLike
ValuesLike: TypeAlias = Iterable[object] | ColumnLike

# Rows may be records or have attributes after the two labels. A mapping is a dict of columns.
PairsLike: TypeAlias = Iterable[Iterable[object]] | Mapping[Any, Any] | TableLike

# `columns=`: two names or positions.
ColumnPair: TypeAlias = Sequence[Hashable]

# The elements of one set, or a row that stands for its set columns.
SetLike: TypeAlias = LabelsLike | SparseMatrix
SetsLike: TypeAlias = Iterable[SetLike | None] | Mapping[Any, SetLike | None] | SparseMatrix | TableLike

# Entries that are true where they are not zero.
VectorLike: TypeAlias = Iterable[object] | SparseMatrix | ColumnLike
MatrixLike: TypeAlias = Iterable[VectorLike] | SparseMatrix | TableLike

FilePath: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
PathOrFile: TypeAlias = FilePath | IO[Any] | io.IOBase
