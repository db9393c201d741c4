"""Making NetworkX's graphs from arrays, a row of its dictionaries at a time."""

from itertools import chain, compress, islice, repeat, starmap
from typing import Any

import numpy as np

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
    """As `add_edges_from` would for new edges, but a row at a time. Both ends share the attributes."""
    shared = np.fromiter(attributes, object, len(tails))
    if graph.is_directed():
        _extend_rows(graph._succ, nodes, tails, heads, shared)
        _extend_rows(graph._pred, nodes, heads, tails, shared)
    else:
        ends = np.stack([tails, heads], axis=1)
        _extend_rows(graph._adj, nodes, ends.ravel(), ends[:, ::-1].ravel(), shared.repeat(2))


def _extend_rows(
    rows: dict[Any, dict[Any, Any]], nodes: Any, tails: I32, heads: I32, attributes: Any
) -> None:
    order, lengths = np.argsort(tails, kind="stable"), np.bincount(tails, minlength=len(nodes))
    entries = zip(nodes[heads[order]].tolist(), attributes[order].tolist(), strict=True)
    for node, length in zip(nodes[lengths > 0].tolist(), lengths[lengths > 0].tolist(), strict=True):
        rows[node].update(islice(entries, length))
