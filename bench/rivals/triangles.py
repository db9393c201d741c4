"""Each rival's graph, and its routes to triangles and trusses."""

from typing import Any

import graphblas as gb
import igraph
import networkit as nk
import numpy as np
from numpy.typing import NDArray

Edges = NDArray[np.int64]

PATH_COUNTS = gb.semiring.plus_pair[gb.dtypes.INT32]


def igraph_graph(edges: Edges) -> Any:
    return igraph.Graph(n=int(edges.max()) + 1, edges=edges).simplify()


def networkit_graph(edges: Edges) -> Any:
    tails, heads = np.ascontiguousarray(edges.T).view(np.uint64)
    graph = nk.GraphFromCoo((tails, heads), n=int(edges.max()) + 1)
    graph.removeSelfLoops()
    graph.removeMultiEdges()
    return graph


def networkit_indexed_graph(edges: Edges) -> Any:
    graph = networkit_graph(edges)
    graph.indexEdges()
    return graph


def networkit_clustering(graph: Any) -> Any:
    return nk.centrality.LocalClusteringCoefficient(graph, turbo=True).run()


def networkit_edge_scores(graph: Any) -> Any:
    return nk.sparsification.TriangleEdgeScore(graph).run()


def networkit_chiba_nishizeki(graph: Any) -> Any:
    return nk.sparsification.ChibaNishizekiTriangleEdgeScore(graph).run()


def graphblas_lower(edges: Edges) -> Any:
    n = int(edges.max()) + 1
    rows, columns = np.maximum(edges[:, 0], edges[:, 1]), np.minimum(edges[:, 0], edges[:, 1])
    lower = gb.Matrix.from_coo(rows, columns, True, nrows=n, ncols=n).select("offdiag").new()
    lower.wait()
    return lower


def graphblas_symmetric(edges: Edges) -> Any:
    lower = graphblas_lower(edges)
    symmetric = lower.ewise_add(lower.T, gb.binary.any).new()
    symmetric.wait()
    return symmetric


def _masked_sum(left: Any, right: Any) -> int:
    product = left.mxm(right, PATH_COUNTS).new(mask=left.S)
    return product.reduce_scalar(gb.monoid.plus[gb.dtypes.INT64], allow_empty=False).new().value


def graphblas_saxpy(lower: Any) -> int:
    return _masked_sum(lower, lower)


def graphblas_dot(lower: Any) -> int:
    return _masked_sum(lower, lower.T)


def graphblas_sorted(symmetric: Any) -> int:
    degrees = symmetric.reduce_rowwise(gb.agg.count).new().to_dense(fill_value=0)
    order = np.argsort(-degrees, kind="stable")
    return graphblas_saxpy(symmetric[order, order].new().select("tril").new())


def graphblas_truss_sizes(symmetric: Any) -> list[int]:
    """The numbers of edges in the 2-truss, the 3-truss and so on, by Davis's method for all k.

    Supports are counted again only after some edge has been dropped.
    """
    sizes = [symmetric.nvals // 2]
    supports = symmetric.mxm(symmetric, PATH_COUNTS).new(mask=symmetric.S)
    while supports.nvals:
        kept = supports.select(">=", len(sizes)).new()
        if kept.nvals == supports.nvals:
            sizes.append(kept.nvals // 2)
        else:
            supports = kept.mxm(kept, PATH_COUNTS).new(mask=kept.S)
    return sizes
