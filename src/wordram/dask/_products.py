"""The Boolean product of Dask arrays. Between tasks, a chunk is its bit rows."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import accumulate, pairwise, product
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task, TaskRef
from dask.tokenize import tokenize
from numpy.typing import NDArray

from wordram._data.bit_rows import Words, blank_words, transposed, width_of
from wordram._runtime import Runner, flag, whole_number
from wordram.matrix import BitMatrix
from wordram.matrix.internal import pack, unpack
from wordram.matrix.product import multiply

_PACKED, _UNPACKED = "wordram-union-", "wordram-unpack-"
_UNITED_AT_ONCE = 4


def matmul(a: Any, b: Any, *, packed: bool = False, threads: int = 1) -> Any:
    """Multiply Boolean matrices, chunk by chunk.

    Parameters
    ----------
    a, b : 2-D Dask arrays of numbers
        An entry is true where it is non-zero. Chunks may be SciPy sparse matrices, and need not line up.
    packed : bool, default False
        Return a delayed `wordram.BitMatrix`, for a product that is to be fetched whole.
    threads : int, default 1
        Within each task.

    Returns
    -------
    Dask array of bool
        With the row chunks of `a` and the column chunks of `b`. As a factor of another product, it is never
        unpacked.

    Examples
    --------
    >>> import dask.array as da
    >>> wr.dask.matmul(da.eye(2, chunks=1), da.from_array([[0, 7], [1, 0]])).compute()
    array([[False,  True],
           [ True, False]])
    """
    _check(a, "a")
    _check(b, "b")
    if a.shape[1] != b.shape[0]:
        raise ValueError(f"cannot multiply shapes {a.shape} and {b.shape}: the inner sizes differ")
    packed, threads = flag("packed", packed), whole_number("threads", threads, minimum=1)
    token, chunks = tokenize(a, b, threads), (a.chunks[0], b.chunks[1])
    left, right = _packed(a), _packed(b)
    inner = [_overlaps(start, stop, b.chunks[0]) for start, stop in _bounds(a.chunks[1])]
    tasks: dict[Any, Task] = {}
    unpacked: dict[Any, Task] = {}
    for i, (j, columns) in product(range(a.numblocks[0]), enumerate(b.chunks[1])):
        terms = []
        for k, pieces in enumerate(inner):
            factors = TaskRef((left.name, i, k)), *(TaskRef((right.name, index, j)) for index in pieces)
            key = (f"wordram-multiply-{token}", i, j, k)
            terms.append(_add(tasks, key, _multiply, columns, threads, tuple(pieces.values()), *factors))
        while len(terms) > _UNITED_AT_ONCE:
            united = _add(tasks, (f"wordram-partial-{token}", len(tasks)), _union, *terms[:_UNITED_AT_ONCE])
            terms = [*terms[_UNITED_AT_ONCE:], united]
        whole = _add(tasks, (_PACKED + token, i, j), _union, *terms)
        _add(unpacked, (_UNPACKED + token, i, j), _unpack, whole, columns)
    words = _words(
        HighLevelGraph.from_collections(_PACKED + token, tasks, [left, right]), _PACKED + token, chunks
    )
    if packed:
        return dask.delayed(_assemble, pure=True)(words.to_delayed().tolist(), chunks[1])
    graph = HighLevelGraph.from_collections(_UNPACKED + token, unpacked, [words])
    return da.Array(graph, _UNPACKED + token, chunks, meta=np.empty((0, 0), bool))


def _add(tasks: dict[Any, Task], key: tuple[Any, ...], *call: Any) -> TaskRef:
    tasks[key] = Task(key, *call)
    return TaskRef(key)


def _check(matrix: Any, name: str) -> None:
    if not isinstance(matrix, da.Array):
        raise TypeError(
            f"{name} must be a Dask array, not {type(matrix).__name__}; dask.array.from_array makes one"
        )
    if matrix.ndim != 2:
        raise ValueError(f"{name} must be two-dimensional, not of shape {matrix.shape}")
    if matrix.dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold numbers, not {matrix.dtype} entries")
    if any(map(math.isnan, matrix.shape)):
        raise ValueError(
            f"the shape of {name} is unknown, {matrix.shape}; call its compute_chunk_sizes() first"
        )


def _bounds(sizes: Sequence[int]) -> Iterator[tuple[int, int]]:
    return pairwise(accumulate(sizes, initial=0))


def _overlaps(start: int, stop: int, sizes: Sequence[int]) -> dict[int, slice]:
    """The chunks that hold rows start to stop, and which of their own rows those are."""
    bounds = enumerate(_bounds(sizes))
    return {i: slice(max(start - a, 0), stop - a) for i, (a, b) in bounds if max(a, start) < min(b, stop)}


def _words(graph: Any, name: str, chunks: Any) -> Any:
    return da.Array(graph, name, _packed_chunks(chunks), meta=np.empty((0, 0), np.uint64))


def _packed_chunks(chunks: Any) -> Any:
    return chunks[0], tuple(map(width_of, chunks[1]))


def _packed(matrix: Any) -> Any:
    name = matrix.name.replace(_UNPACKED, _PACKED)
    if name != matrix.name and name in getattr(matrix.dask, "layers", ()):  # not if it was persisted
        return _words(matrix.dask, name, matrix.chunks)
    return matrix.map_blocks(_pack, chunks=_packed_chunks(matrix.chunks), meta=np.empty((0, 0), np.uint64))


def _pack(chunk: Any) -> Words:
    return pack(chunk).to_words()


def _aligned(words: Words) -> Words:
    """An array from the wire may lie anywhere in its buffer."""
    return np.require(words, requirements=["C", "A"])


def _multiply(columns: int, threads: int, rows: Sequence[slice], a: Words, *chunks: Words) -> Words:
    pieces = [chunk[wanted] for chunk, wanted in zip(chunks, rows, strict=True)]
    b = pieces[0] if len(pieces) == 1 else np.concatenate([blank_words(0, columns), *pieces])
    return multiply(_aligned(a), _aligned(b), columns, Runner(threads))


def _union(*terms: Words) -> Words:
    return reduce(np.bitwise_or, terms)


def _assemble(grid: list[list[Words]], columns: Sequence[int]) -> BitMatrix:
    """Chunks need not end at a word's end, so they are joined as transposes."""
    strips = [
        transposed(np.concatenate(list(map(transposed, map(_aligned, row), columns))), len(row[0]))
        for row in grid
    ]
    return BitMatrix._wrap(np.concatenate(strips), sum(columns))


def _unpack(words: Words, columns: int) -> NDArray[np.bool_]:
    return unpack(_aligned(words), columns)
