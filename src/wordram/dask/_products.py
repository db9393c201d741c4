"""The Boolean product of Dask arrays. Between tasks, a chunk is its bit rows, or a sparse `BitMatrix`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from itertools import accumulate, pairwise, product
from operator import or_
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.sizeof import sizeof
from dask.task_spec import TaskRef
from numpy.typing import NDArray

from wordram._data.bit_rows import Words, blank_words, transposed, width_of
from wordram._runtime import Runner, flag, whole_number
from wordram.dask._blocks import aligned
from wordram.dask._compositions import compose
from wordram.dask._inputs import DaskArrayOrFrame, is_frame
from wordram.dask._tasks import Tasks
from wordram.matrix import BitMatrix
from wordram.matrix import matmul as matmul_here
from wordram.matrix.internal import pack, unpack
from wordram.matrix.product import multiply

sizeof.register(BitMatrix, lambda matrix: matrix.nbytes)


def matmul(
    a: DaskArrayOrFrame,
    b: DaskArrayOrFrame,
    *,
    packed: bool = False,
    sparse: bool = False,
    memory: int | str | None = None,
    groups: int | None = None,
    threads: int = 1,
) -> Any:
    """Multiply two Boolean matrices chunk by chunk, or join two tables of pairs.

    Entry (i, j) of the product is true if some k has both `a[i, k]` and `b[k, j]` true. For tables, the pair
    (x, z) is in the result if some y has (x, y) in `a` and (y, z) in `b`.

    Parameters
    ----------
    a, b : 2-D Dask arrays of numbers, or two-column Dask data frames
        The two factors, which must be of the same kind. In an array, an entry is true where it is not zero.
        Its chunks may be SciPy sparse matrices, and need not line up with those of the other. A data frame
        has (source, target) pairs of integers or strings.
    packed : bool, default False
        For arrays, return a delayed `wordram.BitMatrix`. Use it for a product that is to be fetched whole.
    sparse : bool, default False
        For arrays, keep every chunk sparse, so that time and memory follow the true entries, not the shape.
    memory : int or str, optional
        For data frames, the memory that one task may use, in bytes or as text such as "2 GB". By default it
        is a quarter of one worker thread's share of the memory.
    groups : int, optional
        For data frames, how many groups to split the sources of `a` and the targets of `b` into. More groups
        make more and smaller tasks. By default there are at least 4, and enough to keep within `memory` and
        to keep the workers busy.
    threads : int, default 1
        How many threads each task uses.

    Returns
    -------
    Dask array of bool, dask.delayed.Delayed or Dask data frame
        Arrays give an array with the row chunks of `a` and the column chunks of `b`, or a delayed `BitMatrix`
        with `packed`. With `sparse`, each chunk is a `scipy.sparse.csr_array`. Without it, a product that
        goes into another product stays packed at a bit an entry. Data frames give a data frame that has each
        joined pair once, in the columns `source` and `target`.

    Examples
    --------
    >>> import dask.array as da
    >>> wr.dask.matmul(da.eye(2, chunks=1), da.from_array([[0, 7], [1, 0]])).compute()
    array([[False,  True],
           [ True, False]])
    >>> import dask.dataframe as dd
    >>> bought = dd.from_dict({"who": ["ann", "ann"], "what": ["tea", "rice"]}, npartitions=1)
    >>> grown = dd.from_dict({"what": ["tea", "rice"], "where": ["India", "India"]}, npartitions=1)
    >>> wr.dask.matmul(bought, grown).compute().to_numpy().tolist()
    [['ann', 'India']]
    """
    packed, sparse = flag("packed", packed), flag("sparse", sparse)
    threads = whole_number("threads", threads, minimum=1)
    if is_frame(a) and is_frame(b):
        if packed:
            raise ValueError("packed=True is for arrays; the product of data frames is a data frame")
        return compose(a, b, memory, groups, threads)
    _check(a, "a")
    _check(b, "b")
    if a.shape[1] != b.shape[0]:
        raise ValueError(f"cannot multiply shapes {a.shape} and {b.shape}: the inner sizes differ")
    if memory is not None or groups is not None:
        raise ValueError("memory and groups are for data frames; an array's tasks are as large as its chunks")
    return (_sparse_product if sparse else _dense_product)(a, b, packed, threads)


def _dense_product(a: Any, b: Any, packed: bool, threads: int) -> Any:
    chunks = a.chunks[0], b.chunks[1]
    words = _chunk_products(a, b, _packed(a), _packed(b), partial(_multiply, threads))
    if packed:
        return dask.delayed(_assemble, pure=True)(words.to_delayed().tolist(), chunks[1])
    places = product(range(a.numblocks[0]), enumerate(chunks[1]))
    calls = [(_unpack, TaskRef((words.name, i, j)), columns) for i, (j, columns) in places]
    return Tasks(words).array("unpack", calls, np.empty((0, 0), bool), chunks)


def _sparse_product(a: Any, b: Any, packed: bool, threads: int) -> Any:
    from scipy.sparse import csr_array

    left, right = (each.map_blocks(BitMatrix, meta=np.empty((0, 0), bool)) for each in (a, b))
    matrices = _chunk_products(a, b, left, right, partial(_multiply_sparse, threads))
    chunks = matrices.map_blocks(BitMatrix.to_scipy, meta=csr_array((0, 0), dtype=bool))
    return dask.delayed(_assemble_sparse, pure=True)(chunks.to_delayed().tolist()) if packed else chunks


def _chunk_products(a: Any, b: Any, left: Any, right: Any, times: Callable[..., Any]) -> Any:
    """`left` and `right` have the chunks of `a` and `b`, in the form that `times` takes and returns."""
    tasks, calls = Tasks(left, right), []
    tasks.depend_on(a.chunks, b.chunks, times)
    inner = [_overlaps(start, stop, b.chunks[0]) for start, stop in _bounds(a.chunks[1])]
    for i, (j, columns) in product(range(a.numblocks[0]), enumerate(b.chunks[1])):
        terms = []
        for k, pieces in enumerate(inner):
            factors = TaskRef((left.name, i, k)), *(TaskRef((right.name, index, j)) for index in pieces)
            terms.append(tasks.add("multiply", times, columns, tuple(pieces.values()), *factors))
        calls.append(tasks.reduced("partial", _union, terms))
    return tasks.array("union", calls, np.empty((0, 0), bool), (a.chunks[0], b.chunks[1]))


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


def _packed(matrix: Any) -> Any:
    """The chunks of a product are taken from before they were unpacked, unless they were persisted."""
    meta, graph = np.empty((0, 0), np.uint64), matrix.dask
    chunks = matrix.chunks[0], tuple(map(width_of, matrix.chunks[1]))
    if matrix.name.startswith("wordram-unpack-"):
        for name in getattr(graph, "dependencies", {}).get(matrix.name, ()):
            return da.Array(graph, name, chunks, meta=meta)
    return matrix.map_blocks(_pack, chunks=chunks, meta=meta)


def _pack(chunk: Any) -> Words:
    return pack(chunk).to_words()


def _multiply(threads: int, columns: int, rows: Sequence[slice], a: Words, *chunks: Words) -> Words:
    pieces = [chunk[wanted] for chunk, wanted in zip(chunks, rows, strict=True)]
    b = pieces[0] if len(pieces) == 1 else np.concatenate([blank_words(0, columns), *pieces])
    return multiply(aligned(a), aligned(b), columns, Runner(threads))


def _multiply_sparse(
    threads: int, columns: int, rows: Sequence[slice], a: BitMatrix, *chunks: BitMatrix
) -> Any:
    terms, start = [BitMatrix.zeros((a.shape[0], columns))] * (not chunks), 0
    for chunk, wanted in zip(chunks, rows, strict=True):
        b = chunk if len(range(chunk.shape[0])[wanted]) == chunk.shape[0] else chunk[wanted]
        matching = a if len(chunks) == 1 else a[:, start : start + b.shape[0]]
        terms.append(matmul_here(matching, b, threads=threads))
        start += b.shape[0]
    return _union(*terms)


def _union(*terms: Any) -> Any:
    return reduce(or_, terms)


def _assemble_sparse(grid: list[list[Any]]) -> BitMatrix:
    from scipy.sparse import block_array

    return BitMatrix(block_array(grid, format="csr"))


def _assemble(grid: list[list[Words]], columns: Sequence[int]) -> BitMatrix:
    """Chunks need not end at a word's end, so they are joined as transposes."""
    strips = [
        transposed(np.concatenate(list(map(transposed, map(aligned, row), columns))), len(row[0]))
        for row in grid
    ]
    return BitMatrix._wrap(np.concatenate(strips), sum(columns))


def _unpack(words: Words, columns: int) -> NDArray[np.bool_]:
    return unpack(aligned(words), columns)
