"""`transitive_closure`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from wordram._data.bit_rows import (
    Words,
    counted_rows,
    empty_words,
    narrow_lists,
    set_diagonal,
    transpose_into,
)
from wordram._data.components import DepthFirst, list_components
from wordram._data.csr import Csr
from wordram._data.door.foreign import is_sparse, matrix_shape, sparse_rows
from wordram._data.door.matrices import axes_of, doubt_sparse_nan, doubt_square
from wordram._native import I64
from wordram._runtime import Progress, Runner, costs, even_cuts, flag, run_in_order, weighted_cuts
from wordram.matrix._bitmatrix import BitMatrix, as_matrix
from wordram.matrix.closure._closure_kernel import Propagation

_MOST_LISTED = 20_000_000  # edges; their search cannot be interrupted
_ENTRIES_PER_LISTED_EDGE = 200  # in a denser matrix, ANDing words is faster than following lists


def transitive_closure(
    a: Any, *, reflexive: bool = False, threads: int | None = None, progress: Progress = None
) -> BitMatrix:
    """Find what reaches what: entry (u, v) is set if a path of one or more steps leads from u to v.

    Parameters
    ----------
    a : anything `BitMatrix` takes
        A square matrix, with a step from u to v where ``a[u, v]`` is set.
    reflexive : bool
        Whether to set every (v, v). Without it, (v, v) is set only if v lies on a cycle or has a loop.
    threads, progress
        As for `matmul`. The search and the propagation run on one thread.

    Examples
    --------
    >>> wr.transitive_closure([[0, 1, 0], [1, 0, 1], [0, 0, 0]]).to_numpy().astype(int)
    array([[1, 1, 1],
           [1, 1, 1],
           [0, 0, 0]])
    """
    reflexive = flag("reflexive", reflexive)
    runner = Runner(threads, progress)
    matrix: Any = a if is_sparse(a) else as_matrix(a, runner)
    n, columns = matrix_shape(matrix)
    if n != columns:
        raise ValueError(f"a closure needs a square matrix, not one of shape {matrix.shape}")
    doubt_square(axes_of(a))
    reach = empty_words(n, n)
    most_listed = min(n * n // _ENTRIES_PER_LISTED_EDGE, _MOST_LISTED)
    if is_sparse(matrix) and matrix.nnz <= most_listed:
        doubt_sparse_nan(matrix)
        close_lists(sparse_rows(matrix), reach, runner)
    else:
        edges = as_matrix(matrix, runner)._words
        degrees, count = counted_rows(edges, runner)
        if count <= most_listed:
            close_lists(narrow_lists(edges, degrees, runner), reach, runner)
        else:
            close_rows(edges, degrees, reach, runner)
    return BitMatrix._wrap(set_diagonal(reach) if reflexive else reach, n)


def close_lists(edges: Csr, reach: Words, runner: Runner) -> int:
    """Write the closure of lists, and return the number of finished rows that were ORed into others."""
    offsets, targets = edges.offsets, np.require(edges.values, np.int32, "A")
    order, ends = list_components(offsets, targets)
    propagation = Propagation(order, ends, reach)
    _propagate(partial(propagation.advance_on_lists, offsets, targets), edges.lengths[order], reach, runner)
    return propagation.rows_added


def close_rows(edges: Words, degrees: I64, reach: Words, runner: Runner) -> int:
    """Write the closure of bit rows, and return the number of finished rows that were ORed into others."""
    transpose_into(edges, reach, runner)  # as scratch
    last_finished_first = _search(reach, np.arange(len(edges), dtype=np.int64)).order[::-1].copy()
    components = _search(edges, last_finished_first)  # a tree for each, sinks first
    propagation = Propagation(components.order, components.tree_ends, reach)
    _propagate(partial(propagation.advance_on_rows, edges), degrees[components.order], reach, runner)
    return propagation.rows_added


def _propagate(advance: Callable[[int, int], None], degrees: I64, reach: Words, runner: Runner) -> None:
    # A vertex costs a few passes over its row, and at most an OR for each edge.
    cuts = weighted_cuts(degrees // 4 + 2, costs.row_pass(reach.shape[1]))
    runner.at_most(1).run(advance, cuts, report=True)


def _search(edges: Words, roots: I64) -> DepthFirst:
    search = DepthFirst(edges, roots)
    run_in_order(search.advance, even_cuts(2 * len(edges), costs.row_pass(edges.shape[1])))
    return search
