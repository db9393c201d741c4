"""Rivals' routes to directed and weighted clustering, the triad census, link scores and four-cycles.

igraph and NetworKit have neither Fagiolo's nor Onnela's coefficient. The matrix formulas point each edge at
its end of higher degree, which on graphs with hubs is many times faster than the textbook's cube.
"""

import math
from itertools import product
from typing import Any, NamedTuple

import graphblas as gb
import igraph
import networkit as nk
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, tril

import networkx as nx

Pairs = NDArray[np.int64]

TRIADS = nx.algorithms.triads.TRIAD_NAMES
_ARCS_OF = {1: [(0, 1)], 2: [(1, 0)], 3: [(0, 1), (1, 0)]}  # for each code of an edge's direction
_FIELD = 21  # bits of each of three counts in one integer


class Matrices(NamedTuple):
    """A built graph. A directed one without weights has its transpose ready, by rows."""

    arcs: csr_array
    transpose: Any  # None if it is undirected


def scipy_matrices(pairs: Pairs, weights: Any = None, *, directed: bool) -> Matrices:
    """With weights, the pairs must have no repeats."""
    n, is_proper = int(pairs.max()) + 1, pairs[:, 0] != pairs[:, 1]
    values = np.ones(len(pairs), bool) if weights is None else weights
    arcs = csr_array((values[is_proper], tuple(pairs[is_proper].T.astype(np.int32))), (n, n))
    if not directed:
        return Matrices(arcs + arcs.T, None)
    return Matrices(arcs, arcs.T.tocsr() if weights is None else arcs.T)


def _with_data(matrix: csr_array, data: Any) -> csr_array:
    return csr_array((data, matrix.indices, matrix.indptr), matrix.shape)


def _toward_hubs(symmetric: csr_array) -> csr_array:
    degrees = np.diff(symmetric.indptr)
    keys = degrees.astype(np.int64) << 32 | np.arange(len(degrees))
    kept = np.flatnonzero(keys.repeat(degrees) < keys[symmetric.indices])
    offsets = kept.searchsorted(symmetric.indptr).astype(np.int32)
    return csr_array((symmetric.data[kept], symmetric.indices[kept], offsets), symmetric.shape)


def scipy_cube(symmetric: csr_array) -> Any:
    return (symmetric @ symmetric * symmetric).sum(axis=1) / 2


def scipy_oriented(symmetric: csr_array) -> Any:
    up = _toward_hubs(symmetric)
    outer, inner = up @ up * up, up.T.tocsr() @ up * up
    return outer.sum(axis=1) + outer.sum(axis=0) + inner.sum(axis=1)


def graphblas_oriented(symmetric: csr_array) -> Any:
    up = gb.io.from_scipy_sparse(_toward_hubs(symmetric))
    outer, inner = ((left @ up).new(mask=up.S).ewise_mult(up).new() for left in (up, up.T))
    sums = outer.reduce_rowwise(), outer.reduce_columnwise(), inner.reduce_rowwise()
    return sum(each.new().to_dense(fill_value=0) for each in sums)


def clustering(triangle_sums: Any, graph: Matrices) -> NDArray[np.float64]:
    """NetworkX's coefficients, by one of the three routes above. Boolean matrices have no weights."""
    arcs, transpose = graph
    degrees = np.diff(arcs.indptr).astype(np.int64)
    if arcs.dtype == bool:
        roots = _with_data(arcs, np.ones(arcs.nnz, np.int32))
    else:
        roots = _with_data(arcs, np.cbrt(arcs.data / arcs.data.max()))
    if transpose is None:
        return triangle_sums(roots) / np.maximum(degrees * (degrees - 1) // 2, 1)
    back = _with_data(transpose, roots.data) if arcs.dtype == bool else roots.T.tocsr()
    symmetric = roots + back
    degrees += np.diff(back.indptr)
    mutual = degrees - np.diff(symmetric.indptr)
    return triangle_sums(symmetric) / np.maximum(degrees * (degrees - 1) - 2 * mutual, 1)


def _triad(*edges: tuple[int, int, int]) -> str:
    graph = nx.empty_graph(3, nx.DiGraph)
    graph.add_edges_from((ends[a], ends[b]) for *ends, code in edges for a, b in _ARCS_OF[code])
    return nx.triad_type(graph)


_WEDGES = {(a, b): _triad((0, 1, a), (0, 2, b)) for a, b in product(_ARCS_OF, repeat=2)}
_TRIANGLES = {(a, b, c): _triad((0, 1, a), (1, 2, b), (0, 2, c)) for a, b, c in product(_ARCS_OF, repeat=3)}
_REVERSE = {1: 2, 2: 1, 3: 3}


def scipy_masked(left: csr_array, right: csr_array, mask: csr_array) -> csr_array:
    return left @ right * mask


def graphblas_masked(left: csr_array, right: csr_array, mask: csr_array) -> csr_array:
    a, b, wanted = map(gb.io.from_scipy_sparse, (left, right, mask))
    return gb.io.to_scipy_sparse((a @ b).new(mask=wanted.S))


def triad_census(masked_product: Any, graph: Matrices) -> list[int]:
    """Moody's matrix method, with products for the triangles alone and three counts packed in each entry."""
    arcs, transpose = graph
    codes, n = arcs.astype(np.int8) + 2 * transpose.astype(np.int8), arcs.shape[0]
    mutual = np.diff(arcs.indptr) + np.diff(transpose.indptr) - np.diff(codes.indptr).astype(np.int64)
    degrees = {1: np.diff(arcs.indptr) - mutual, 2: np.diff(transpose.indptr) - mutual, 3: mutual}
    census, up = dict.fromkeys(TRIADS, 0), _toward_hubs(codes)
    for (a, b), name in _WEDGES.items():
        if a <= b:
            census[name] = int(degrees[a] @ (degrees[b] - (a == b))) // (1 + (a == b))
    packed, pattern = _with_data(up, np.int64(1) << _FIELD * (up.data - 1)), up.astype(bool)
    for a in np.flatnonzero(np.bincount(up.data)).tolist():
        paths = masked_product(up == a, packed, pattern)
        paths.sort_indices()
        closing = (paths.astype(bool) * up).data
        for b, c in product(_ARCS_OF, repeat=2):
            count = int((paths.data[closing == c] >> _FIELD * (b - 1) & (1 << _FIELD) - 1).sum())
            census[_TRIANGLES[a, b, c]] += count
            for corner in (a, c), (_REVERSE[a], b), (_REVERSE[b], _REVERSE[c]):
                census[_WEDGES[corner]] -= count
    for name, digit, edges in ("102", 0, int(mutual.sum()) // 2), ("012", 1, int(degrees[1].sum())):
        census[name] = edges * (n - 2) - sum(int(other[digit]) * census[other] for other in TRIADS[3:])
    census["003"] = math.comb(n, 3) - sum(census.values())
    return list(census.values())


def igraph_digraph(arcs: Pairs) -> Any:
    return igraph.Graph(n=int(arcs.max()) + 1, edges=arcs, directed=True).simplify()


def igraph_census(graph: Any) -> list[int]:
    census = graph.triad_census()
    return [census[name] for name in TRIADS]


def _adamic_adar_terms(symmetric: csr_array) -> Any:
    return 1 / np.log(np.maximum(np.diff(symmetric.indptr), 2))


def scipy_adamic_adar(symmetric: csr_array, pairs: Pairs) -> Any:
    return (symmetric[pairs[:, 0]] * symmetric[pairs[:, 1]]) @ _adamic_adar_terms(symmetric)


def graphblas_adamic_adar(symmetric: Any, pairs: Pairs) -> Any:
    """Dot products under a mask of the pairs."""
    n, degrees = symmetric.nrows, symmetric.reduce_rowwise(gb.agg.count).new()
    terms = gb.unary.minv(gb.unary.log(degrees.dup(float))).new()
    weighted = symmetric.mxm(terms.diag(), gb.semiring.any_second).new()
    mask = gb.Matrix.from_coo(*pairs.T, True, nrows=n, ncols=n)
    found = weighted.mxm(symmetric.T, gb.semiring.plus_first).new(mask=mask.S)
    return gb.io.to_scipy_sparse(found)[pairs[:, 0], pairs[:, 1]]


def networkit_adamic_adar(graph: Any, pairs: list[Any]) -> Any:
    """Its answer is sorted by pair."""
    return nk.linkprediction.AdamicAdarIndex(graph).runOn(pairs)


def scipy_four_cycles(symmetric: csr_array) -> int:
    order = np.diff(symmetric.indptr).argsort(kind="stable")
    ranked = symmetric[order][:, order].astype(np.int32)
    wedges = tril(ranked, format="csr") @ ranked
    rows = np.arange(len(order), dtype=np.int32).repeat(np.diff(wedges.indptr))
    counts = wedges.data[wedges.indices < rows].astype(np.int64)
    return int(counts @ (counts - 1)) // 2


def scipy_square_clustering(symmetric: csr_array) -> Any:
    ones, degrees = symmetric.astype(np.int32), np.diff(symmetric.indptr).astype(np.int64)
    wedges, around = ones @ ones, ones @ degrees
    squares = (wedges.power(2).sum(axis=1) - around - degrees * (degrees - 1)) // 2
    return squares / np.maximum((around - degrees) * (degrees - 1) - (wedges * ones).sum(axis=1) - squares, 1)
