"""`transitive_closure`."""

from typing import Any

import numpy as np

from wordram._kernels.arrays import I64
from wordram._kernels.closure import DepthFirst, Propagation
from wordram._runtime.options import flag
from wordram._runtime.progress import Progress
from wordram._runtime.ranges import even_cuts, weighted_cuts
from wordram._runtime.tasks import Runner, run_in_order
from wordram.matrix import _costs
from wordram.matrix._bitmatrix import BitMatrix, as_matrix
from wordram.matrix._rows import Words, counted_rows, set_diagonal, transposed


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
    matrix = as_matrix(a, runner)
    if len(matrix) != matrix._columns:
        raise ValueError(f"a closure needs a square matrix, not one of shape {matrix.shape}")
    reach = close(matrix._words, runner)[0]
    return BitMatrix._wrap(set_diagonal(reach) if reflexive else reach, len(reach))


def close(edges: Words, runner: Runner) -> tuple[Words, int]:
    """Return the closure, and the number of finished rows that were ORed into others."""
    n = len(edges)
    backward = transposed(edges, n, runner)
    last_finished_first = _search(backward, np.arange(n, dtype=np.int64)).order[::-1].copy()
    components = _search(edges, last_finished_first)  # a tree for each, sinks first
    reach = backward  # no longer needed
    propagation = Propagation(edges, components.order, components.tree_ends, reach)
    # A vertex costs a few passes over its row, and at most an OR for each edge.
    work = counted_rows(edges, runner)[0][components.order] // 4 + 4
    cuts = weighted_cuts(work, _costs.scan(1, edges.shape[1]))
    runner.single_threaded().run(propagation.advance, cuts, report=True)
    return reach, propagation.rows_added


def _search(edges: Words, roots: I64) -> DepthFirst:
    search = DepthFirst(edges, roots)
    run_in_order(search.advance, even_cuts(2 * len(edges), _costs.scan(1, edges.shape[1])))
    return search
