"""Cores, trusses, closures and powers. Graphs come back as NetworkX's own, with copies of the attributes."""

import math
from itertools import repeat
from typing import Any

import numpy as np

import networkx as nx
from wordram._runtime import Runner
from wordram.graph import core_numbers, truss_numbers
from wordram.graph.internal import cores_in_one_word, fits_one_word
from wordram.matrix import BitMatrix, matrix_power
from wordram.matrix.closure import CycleError, close, reduce
from wordram.matrix.internal import from_lists
from wordram.networkx._building import add_edges, copy_part, no_attributes, require_room
from wordram.networkx._converted import Arcs, Converted, Whole, is_view


def _without_loops(G: Converted) -> Whole:
    whole = G.whole()
    if whole.arcs.has_loops():
        raise nx.NetworkXNotImplemented(
            "Input graph has self loops which is not permitted; "
            "Consider using G.remove_edges_from(nx.selfloop_edges(G))."
        )
    return whole


def core_number(G: Converted) -> dict[Any, int]:
    whole = _without_loops(G)
    arcs = whole.arcs
    cores = (
        cores_in_one_word(arcs, arcs.is_directed) if fits_one_word(arcs.count) else core_numbers(whole.graph)
    )
    return dict(zip(arcs.nodes, cores.tolist(), strict=True))


_core_numbers = core_number  # `k_core` has a parameter of that name.


def k_core(G: Converted, k: Any = None, core_number: Any = None) -> Any:
    source, cores = G.source, _core_numbers(G) if core_number is None else core_number
    least = max(cores.values()) if k is None else k
    view = source.subgraph([node for node in cores if cores[node] >= least])
    if type(source) not in (nx.Graph, nx.DiGraph) or is_view(source):
        return view.copy()
    arcs = Arcs.leaving(source, view)
    return copy_part(source, arcs, arcs.nodes)


def k_truss(G: Converted, k: float) -> Any:
    source, whole = G.source, _without_loops(G)
    edges, nodes = whole.arcs.edges(), whole.arcs.node_array()
    trusses = truss_numbers(whole.graph)[whole.graph._edge_numbers(edges, Runner())]
    kept = ~np.asarray(trusses < k, bool)
    stays = np.bincount(edges[kept].ravel(), minlength=len(nodes)) > 0
    if type(source) is nx.Graph and not is_view(source):
        return copy_part(source, whole.arcs, nodes[stays].tolist(), kept)
    result = source.copy()
    result.remove_edges_from(nodes[edges[~kept]].tolist())
    result.remove_nodes_from(nodes[~stays].tolist())
    return result


def _matrix(arcs: Arcs) -> BitMatrix:
    return BitMatrix._of(from_lists(arcs, len(arcs.nodes), Runner()))


def _closure(steps: BitMatrix, *, reflexive: bool = False) -> BitMatrix:
    return BitMatrix._of(close(steps._storage, Runner(), reflexive=reflexive))


def _with_new_edges(result: Any, arcs: Arcs, added: BitMatrix, function: str) -> Any:
    """An undirected graph's matrix is symmetric, and each edge is added once."""
    total, nodes = added.count(), arcs.node_array()
    require_room(total, f"a graph of {total:,} more pairs", function)
    lists = added._storage.to_lists()
    tails, heads = lists.owners(), lists.entries
    if not result.is_directed():
        tails, heads = tails[tails <= heads], heads[tails <= heads]
    if type(result) in (nx.Graph, nx.DiGraph):
        add_edges(result, nodes, tails, heads, no_attributes(len(tails)))
    else:
        result.add_edges_from(zip(nodes[tails].tolist(), nodes[heads].tolist(), strict=True))
    return result


def _closed(G: Converted, arcs: Arcs, steps: BitMatrix, reach: BitMatrix) -> Any:
    """A copy of the graph with the closure's edges. It is checked first, since subtracting unshares rows."""
    total = reach.count()
    require_room(total, f"a closure of {total:,} pairs", "transitive_closure")
    return _with_new_edges(G.source.copy(), arcs, reach - steps, "transitive_closure")


def transitive_closure(G: Converted, reflexive: bool | None = False) -> Any:
    if reflexive not in {None, True, False}:
        raise nx.NetworkXError("Incorrect value for the parameter `reflexive`")
    if not isinstance(reflexive, bool | None):  # NetworkX lets 0 and 1 through, and then adds nothing
        return G.source.copy()
    arcs = G.whole().arcs
    known = steps = _matrix(arcs)
    if reflexive is None or not (reflexive or G.is_directed()):
        known = steps | BitMatrix.identity(len(steps))
    return _closed(G, arcs, known, _closure(steps, reflexive=bool(reflexive)))


def transitive_closure_dag(G: Converted, topo_order: Any = None) -> Any:
    arcs = G.whole().arcs
    if topo_order is not None and not _is_topological(arcs, topo_order):
        return nx.transitive_closure_dag(G.source, topo_order, backend="networkx")
    steps = _matrix(arcs)
    reach, vertices = _closure(steps), np.arange(len(steps))
    if reach[vertices, vertices].any():
        raise nx.NetworkXUnfeasible("Graph contains a cycle or graph changed during iteration")
    return _closed(G, arcs, steps, reach)


def _is_topological(arcs: Arcs, order: Any) -> bool:
    """NetworkX trusts the order, and with any other gives something that is not the closure."""
    if not isinstance(order, list | tuple) or len(order) != len(arcs.nodes):
        return False
    ranks = np.fromiter(
        map(dict(zip(order, range(len(order)), strict=True)).get, arcs.nodes, repeat(-1)), np.int64
    )
    return bool((ranks >= 0).all() and (ranks[arcs.owners()] < ranks[arcs.entries]).all())


def _with_nodes(result: Any, arcs: Arcs) -> Any:
    result.add_nodes_from(arcs.nodes)
    return result


def transitive_reduction(G: Converted) -> Any:
    arcs = G.whole().arcs
    try:
        kept = BitMatrix._of(reduce(_matrix(arcs)._storage, Runner()))
    except CycleError:
        raise nx.NetworkXError("Directed Acyclic Graph required for transitive_reduction") from None
    return _with_new_edges(_with_nodes(nx.DiGraph(), arcs), arcs, kept, "transitive_reduction")


def power(G: Converted, k: float) -> Any:
    if k <= 0:
        raise ValueError("k must be a positive integer")
    arcs = G.whole().arcs
    steps, identity = _matrix(arcs), BitMatrix.identity(len(arcs.nodes))
    near = matrix_power(steps | identity, math.ceil(k)) if k < len(steps) else _closure(steps)
    return _with_new_edges(_with_nodes(nx.Graph(), arcs), arcs, near - identity, "matrix_power")
