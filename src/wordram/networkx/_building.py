"""Making NetworkX's graphs from arrays."""

from itertools import chain, compress, repeat, starmap
from typing import Any

import numpy as np

from wordram._data.door.dictionaries import add_entries
from wordram._native import I32
from wordram._runtime import require_memory
from wordram.networkx._converted import Arcs

_BYTES_PER_EDGE = 200  # in NetworkX's dictionaries


def require_room(edges: int, what: str, function: str) -> None:
    require_memory(_BYTES_PER_EDGE * edges, what, f"use wordram.{function}")


def no_attributes(edges: int) -> Any:
    return starmap(dict, repeat((), edges))


def copy_part(source: Any, arcs: Arcs, nodes: list[Any], is_kept: Any = None) -> Any:
    """Copy these nodes of a plain Graph or DiGraph, and the arcs' `edges`, or those that are marked."""
    result, is_wanted, pairs = type(source)(), arcs.is_inside(), arcs.edges()
    result.graph.update(source.graph)
    result.add_nodes_from(zip(nodes, map(source._node.__getitem__, nodes), strict=True))
    if is_kept is not None:
        is_wanted[is_wanted], pairs = is_kept, pairs[is_kept]
    attributes = compress(chain.from_iterable(map(dict.values, arcs.rows)), is_wanted.tolist())
    add_edges(result, arcs.node_array(), pairs[:, 0], pairs[:, 1], map(dict, attributes))
    return result


def add_edges(graph: Any, nodes: Any, tails: I32, heads: I32, attributes: Any) -> None:
    """As `add_edges_from` would for new edges between the nodes at these positions, which the graph has."""
    heads = heads.astype(np.int32, copy=False)  # An empty matrix lists its columns as int64.
    add_entries(graph._adj, getattr(graph, "_pred", graph._adj), nodes.tolist(), tails, heads, attributes)
