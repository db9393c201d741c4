"""Short scripts for the transitive closure and reduction. A vertex reaches itself only if it lies on a cycle.

A script that condenses the graph may leave its answer condensed, which spares it the largest step.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import rustworkx
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array, tril

from bench.rivals.products import ANY_PATH, to_graphblas


class Condensed(NamedTuple):
    component_of: NDArray[np.int32]
    closure: Any  # of the graph of strong components, in which a component with a cycle has a loop


def scipy_frontiers(arcs: csr_array) -> csr_array:
    reach = frontier = arcs
    while frontier.nnz:
        frontier = (frontier @ arcs) > reach
        reach = reach + frontier
    return reach


def scipy_powers(arcs: csr_array) -> csr_array:
    """For a graph whose arcs never lead to a larger vertex. Its powers run out, so they need no mask."""
    frontier = step = tril(arcs, -1, format="csr")
    powers = [arcs.nonzero()]
    while (frontier := frontier @ step).nnz:
        powers.append(frontier.tocoo(copy=False).coords)
    rows, columns = map(np.concatenate, zip(*powers, strict=True))
    return csr_array((np.ones(len(rows), bool), (rows, columns)), arcs.shape)


def graphblas_frontiers(arcs: csr_array) -> Any:
    step = to_graphblas(arcs)
    reach, frontier = step.dup(), step.dup()
    while frontier.nvals:
        frontier(~reach.S, replace=True) << frontier.mxm(step, ANY_PATH)
        reach(frontier.S) << True
    reach.wait()
    return reach


def integer_rows(arcs: csr_array) -> list[int]:
    """Rows as Python integers, for a graph whose arcs never lead to a larger vertex."""
    heads, rows = arcs.indices.tolist(), [0] * arcs.shape[0]
    for tail, (start, stop) in enumerate(pairwise(arcs.indptr.tolist())):
        row = 0
        for head in heads[start:stop]:
            row |= rows[head] | 1 << head
        rows[tail] = row
    return rows


def condensed(close: Callable[[csr_array], Any], arcs: csr_array) -> Condensed:
    """SciPy numbers strong components from the sinks up, which `integer_rows` and `scipy_powers` rely on."""
    count, component_of = csgraph.connected_components(arcs, connection="strong")
    ends = np.repeat(component_of, np.diff(arcs.indptr)), component_of[arcs.indices]
    return Condensed(component_of, close(csr_array((arcs.data, ends), (count, count))))


def scipy_reduction(arcs: csr_array) -> csr_array:
    """Drop the arcs that a power of the matrix has too. A DAG's powers run out."""
    kept = frontier = arcs
    while (frontier := frontier @ arcs).nnz:
        kept = kept > frontier
    return kept


def graphblas_reduction(arcs: csr_array) -> Any:
    step = to_graphblas(arcs)
    longer = step.mxm(graphblas_frontiers(arcs), ANY_PATH).new(mask=step.S)
    kept = step.dup(mask=~longer.S)
    kept.wait()
    return kept


def integer_reduction(arcs: csr_array) -> csr_array:
    """Rows as Python integers, from the sinks up. An arc stays if no nearer successor reaches its head."""
    place = csgraph.connected_components(arcs, connection="strong")[1]
    ordered = csr_array((arcs.data, (place.repeat(np.diff(arcs.indptr)), place[arcs.indices])), arcs.shape)
    heads, rows, kept = ordered.indices.tolist(), [0] * arcs.shape[0], []
    for tail, (start, stop) in enumerate(pairwise(ordered.indptr.tolist())):
        row = 0
        for head in reversed(heads[start:stop]):
            if not row >> head & 1:
                row |= rows[head] | 1 << head
                kept += tail, head
        rows[tail] = row
    ends = place.argsort()[kept]
    return csr_array((np.ones(len(kept) // 2, bool), (ends[0::2], ends[1::2])), arcs.shape)


def rustworkx_reduction(arcs: csr_array) -> Any:
    graph = rustworkx.PyDiGraph()
    graph.add_nodes_from(range(arcs.shape[0]))
    graph.add_edges_from_no_data(list(zip(*(side.tolist() for side in arcs.nonzero()), strict=True)))
    return rustworkx.transitive_reduction(graph)[0]
