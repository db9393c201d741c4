"""Bipartite projections, which are products: from some nodes to their neighbours, and on to theirs."""

from itertools import repeat
from typing import Any

import numpy as np

import networkx as nx
from wordram._data.csr import Csr
from wordram._native import I32
from wordram._runtime import Runner
from wordram.matrix.internal import from_lists
from wordram.matrix.mixed_product import count_sparse, multiply
from wordram.networkx._building import add_edges, no_attributes, require_room
from wordram.networkx._converted import Arcs, Converted


class _Projection:
    def __init__(self, source: Any, nodes: Any, kind: type) -> None:
        self.result = kind()
        self.result.graph.update(source.graph)
        self.result.add_nodes_from((node, source.nodes[node]) for node in nodes)
        self._chosen, self.runner = len(self.result), Runner()
        self.arcs = Arcs.around(source, dict.fromkeys(self.result))
        self.first_steps = Csr(self.arcs.offsets[: self._chosen + 1], self.arcs.values)

    def factors(self) -> tuple[Any, Any, Runner]:
        first = from_lists(self.first_steps, len(self.arcs.nodes), self.runner)
        return first, from_lists(self.arcs, len(self.arcs.positions), self.runner), self.runner

    def check_room(self, pairs: int, function: str) -> None:
        require_room(pairs, f"a projection of {pairs:,} pairs", function)

    def is_edge(self, tails: I32, heads: I32) -> Any:
        """Whether each path gives an edge. Without directions, one of the two between chosen nodes does."""
        return tails != heads if self.arcs.is_directed else tails < heads

    def add(self, tails: I32, heads: I32, attributes: Any) -> Any:
        """Paths may end at nodes that were not chosen. Those are added too, without their attributes."""
        nodes = self.arcs.node_array()
        self.result.add_nodes_from(nodes[np.unique(heads[heads >= self._chosen])].tolist())
        add_edges(self.result, nodes, tails, heads, attributes)
        return self.result


def projected_graph(B: Converted, nodes: Any, multigraph: bool = False) -> Any:
    if B.is_multigraph():
        raise nx.NetworkXError("not defined for multigraphs")
    if multigraph:
        return _with_every_path(
            _Projection(B.source, nodes, nx.MultiDiGraph if B.is_directed() else nx.MultiGraph)
        )
    projection = _Projection(B.source, nodes, nx.DiGraph if B.is_directed() else nx.Graph)
    if not projection.first_steps.offsets[-1]:
        return projection.result
    product = multiply(*projection.factors())
    projection.check_room(product.ones, "matmul")
    lists = product.to_lists()
    tails, heads = lists.owners(), lists.entries
    is_edge = projection.is_edge(tails, heads)
    return projection.add(tails[is_edge], heads[is_edge], no_attributes(int(is_edge.sum())))


def _with_every_path(projection: _Projection) -> Any:
    """An edge for each path, keyed by its middle node."""
    middles = projection.first_steps.entries
    second_steps = projection.arcs.select(middles.astype(np.int64))
    projection.check_room(int(second_steps.lengths.sum(dtype=np.int64)), "count_matmul")
    paths, heads = second_steps.pairs(projection.runner).T
    tails, nodes = projection.first_steps.owners()[paths], projection.arcs.node_array()
    is_edge = projection.is_edge(tails, heads)
    columns = (nodes[each[is_edge]].tolist() for each in (tails, heads, middles[paths]))
    projection.result.add_edges_from(zip(*columns, repeat({})))
    return projection.result


def weighted_projected_graph(B: Converted, nodes: Any, ratio: bool = False) -> Any:
    projection = _Projection(B.source, nodes, nx.DiGraph if B.is_directed() else nx.Graph)
    if (others := len(B.source) - len(nodes)) < 1:
        raise nx.NetworkXAlgorithmError(
            f"the size of the nodes to project onto ({len(nodes)}) is >= the graph size ({len(B.source)}).\n"
            "They are either not a valid bipartite partition or contain duplicates"
        )
    if not projection.first_steps.offsets[-1]:
        return projection.result
    lists, counts = count_sparse(*projection.factors())
    projection.check_room(len(counts), "count_matmul")
    tails, heads = lists.owners(), lists.entries
    is_edge = projection.is_edge(tails, heads)
    weights = counts[is_edge] / others if ratio else counts[is_edge]
    return projection.add(tails[is_edge], heads[is_edge], ({"weight": each} for each in weights.tolist()))
