"""`save` and `load`."""

from __future__ import annotations

import io
import os
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from wordram._data.input_types import PathOrFile
from wordram._runtime import Progress, Runner, flag
from wordram.graph import DiGraph, Graph, TripartiteGraph
from wordram.io._atomic import Replacements
from wordram.io._source import opened
from wordram.io.binary._container import Parcel, read_parcel, write_parcel
from wordram.io.binary._graphs import (
    pack_digraph,
    pack_graph,
    pack_tripartite,
    unpack_digraph,
    unpack_graph,
    unpack_tripartite,
)
from wordram.io.binary._matrices import (
    pack_index,
    pack_matrix,
    pack_relation,
    unpack_index,
    unpack_matrix,
    unpack_relation,
)
from wordram.io.binary._sets import CHANGING_OPTIONS, pack_changing, pack_fixed, unpack_changing, unpack_fixed
from wordram.matrix import BitMatrix, MatrixIndex, Relation
from wordram.sets import SetFamily


class _Kind(NamedTuple):
    pack: Callable[[Any], Parcel]
    unpack: Callable[[Parcel, Runner], Any]


_KINDS: dict[type, _Kind] = {
    Graph: _Kind(pack_graph, unpack_graph),
    DiGraph: _Kind(pack_digraph, unpack_digraph),
    TripartiteGraph: _Kind(pack_tripartite, unpack_tripartite),
    BitMatrix: _Kind(pack_matrix, unpack_matrix),
    MatrixIndex: _Kind(pack_index, unpack_index),
    Relation: _Kind(pack_relation, unpack_relation),
    SetFamily: _Kind(pack_fixed, unpack_fixed),
    **{
        kind: _Kind(partial(pack_changing, kind), partial(unpack_changing, kind)) for kind in CHANGING_OPTIONS
    },
}
_PATHS = (str, bytes, os.PathLike)


def add_kind(kind: type, pack: Callable[[Any], Parcel], unpack: Callable[[Parcel, Runner], Any]) -> None:
    """For a class of a layer that rests on this one."""
    _KINDS[kind] = _Kind(pack, unpack)


def _find_kind(matches: Callable[[type], bool]) -> _Kind | None:
    if not any(map(matches, list(_KINDS))):
        # `wordram.regularity` is imported only on first use, since most programs do without it.
        from wordram.io.binary._regularity import KINDS

        for entry in KINDS:
            add_kind(*entry)
    return next((kind for cls, kind in list(_KINDS.items()) if matches(cls)), None)


def save(path: PathOrFile, obj: object, *, progress: Progress = None) -> None:
    """Write one of wordram's objects to a binary file that `load` reads.

    The object is written with its labels and options.

    Parameters
    ----------
    path : path or open binary file
        Where to write. A path is replaced atomically: after any failure, it still holds what it held before.
    obj : object
        A `Graph`, `DiGraph`, `TripartiteGraph`, `BitMatrix`, `MatrixIndex`, `Relation`, `Grammar` or any set
        family. It may also be biclusters, a decomposition, a piece or a partition from `wordram.regularity`.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Raises
    ------
    TypeError
        If the object, or one of its labels, has a type that the format cannot hold. Nothing is then written.

    Examples
    --------
    >>> import io
    >>> file = io.BytesIO()
    >>> wr.save(file, wr.Graph([("a", "b"), ("b", ("c", 1))]))
    >>> wr.load(io.BytesIO(file.getvalue())).vertices.tolist()
    ['a', 'b', ('c', 1)]
    """
    if not isinstance(path, _PATHS) and (not hasattr(path, "write") or isinstance(path, io.TextIOBase)):
        raise TypeError(f"save takes a path or an open binary file first, not {type(path).__name__}")
    kind = _find_kind(partial(isinstance, obj))
    if kind is None:
        raise TypeError(
            f"cannot save a {type(obj).__name__}, only {', '.join(cls.__name__ for cls in _KINDS)}"
        )
    runner, parcel = Runner(1, progress), kind.pack(obj)
    if not isinstance(path, _PATHS):
        write_parcel(path, parcel, runner)  # type: ignore[arg-type]
        return
    with Replacements() as replacements:
        write_parcel(replacements.open(os.fsdecode(path)), parcel, runner)


def load(
    path: PathOrFile, *, mmap: bool = False, threads: int | None = None, progress: Progress = None
) -> Any:
    """Read an object from a file that `save` wrote.

    The checksums and the structure of the file are checked. It holds no pickle, so no code in it is run.

    Parameters
    ----------
    path : path or open binary file
        The file to read.
    mmap : bool, default False
        Map the file into memory read-only, so that all the processes that load it share its large arrays.
        This needs a path. `save` may replace a mapped file, but nothing may change it in place.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    object
        An object of the class that was saved, with the same contents.

    Raises
    ------
    ValueError
        If the file is damaged, cut short, malformed, or of a newer format.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     wr.save(folder + "/identity.wr", wr.BitMatrix.identity(3))
    ...     wr.load(folder + "/identity.wr", mmap=True)
    <BitMatrix: 3 x 3, 3 set>
    """
    mapped, runner = flag("mmap", mmap), Runner(threads, progress)
    with opened(path) as (name, file):
        if not hasattr(file, "readinto"):
            raise TypeError(f"load takes a path or an open binary file, not {type(file).__name__}")
        parcel = read_parcel(name, file, whole=file is not path, mapped=mapped, runner=runner)
    kind = _find_kind(lambda cls: cls.__name__ == parcel.kind)
    if kind is None:
        raise ValueError(f"{name} holds a {parcel.kind!r}, which this wordram does not know; upgrade it")
    try:
        return kind.unpack(parcel, runner)
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError) as error:
        raise ValueError(f"{name} is malformed: {error}") from error
