"""Each peer's graph, and its routes to a triangle count. A route returns a function that gives the count,
so that arithmetic which only turns the peer's own answer into a count is not timed."""

from collections.abc import Callable
from typing import Any, NamedTuple

import graphblas as gb
import igraph
import networkit as nk
import numpy as np
from numpy.typing import NDArray

Edges = NDArray[np.int64]
Answer = Callable[[], int]

nk.setNumberOfThreads(1)
gb.ss.config["nthreads"] = 1


class Peer(NamedTuple):
    build: Callable[[Edges], Any]
    count: Callable[[Any], Answer]


def _wedges(degrees: Any) -> NDArray[np.int64]:
    degrees = np.array(degrees, np.int64)
    return degrees * (degrees - 1) // 2


def igraph_graph(edges: Edges) -> Any:
    return igraph.Graph(n=int(edges.max()) + 1, edges=edges).simplify()


def igraph_transitivity(graph: Any) -> Answer:
    transitivity = graph.transitivity_undirected()
    return lambda: round(transitivity * _wedges(graph.degree()).sum() / 3)


def networkit_graph(edges: Edges) -> Any:
    tails, heads = np.ascontiguousarray(edges.T).view(np.uint64)
    graph = nk.GraphFromCoo((tails, heads), n=int(edges.max()) + 1)
    graph.removeSelfLoops()
    graph.removeMultiEdges()
    return graph


def networkit_clustering(graph: Any) -> Answer:
    result = nk.centrality.LocalClusteringCoefficient(graph, turbo=True).run()
    return lambda: round(np.dot(result.scores(), _wedges([graph.degree(v) for v in graph.iterNodes()])) / 3)


def networkit_indexed_graph(edges: Edges) -> Any:
    graph = networkit_graph(edges)
    graph.indexEdges()
    return graph


def networkit_edge_scores(graph: Any) -> Answer:
    result = nk.sparsification.TriangleEdgeScore(graph).run()
    return lambda: round(sum(result.scores()) / 3)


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


def _masked_sum(left: Any, right: Any) -> Answer:
    product = left.mxm(right, gb.semiring.plus_pair[gb.dtypes.INT32]).new(mask=left.S)
    total = product.reduce_scalar(gb.monoid.plus[gb.dtypes.INT64], allow_empty=False).new().value
    return lambda: total


def graphblas_saxpy(lower: Any) -> Answer:
    return _masked_sum(lower, lower)


def graphblas_dot(lower: Any) -> Answer:
    return _masked_sum(lower, lower.T)


def graphblas_sorted(symmetric: Any) -> Answer:
    degrees = symmetric.reduce_rowwise(gb.agg.count).new().to_dense(fill_value=0)
    order = np.argsort(-degrees, kind="stable")
    return graphblas_saxpy(symmetric[order, order].new().select("tril").new())


PEERS = {
    "igraph": Peer(igraph_graph, igraph_transitivity),
    "NetworKit:clustering": Peer(networkit_graph, networkit_clustering),
    "NetworKit:edge scores": Peer(networkit_indexed_graph, networkit_edge_scores),
    "GraphBLAS:saxpy": Peer(graphblas_lower, graphblas_saxpy),
    "GraphBLAS:dot": Peer(graphblas_lower, graphblas_dot),
    "GraphBLAS:sorted": Peer(graphblas_symmetric, graphblas_sorted),
}
