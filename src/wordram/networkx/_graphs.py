"""Cores, trusses and closure. Graphs come back as NetworkX's own, with copies of the attributes."""

from itertools import chain, compress, islice, repeat, starmap
from typing import Any

import numpy as np

import networkx as nx
from wordram._data.bit_rows import counted_rows, empty_words, narrow_lists
from wordram._native import I32, I64
from wordram._runtime import Runner, require_memory
from wordram.graph import core_numbers, truss_numbers
from wordram.matrix.closure import close_lists
from wordram.networkx._converted import Converted, Whole, is_view

_BYTES_PER_EDGE = 200  # in NetworkX's dictionaries


def _without_loops(G: Converted) -> Whole:
    whole = G.whole()
    if (whole.arcs.owners() == whole.arcs.values).any():
        raise nx.NetworkXNotImplemented(
            "Input graph has self loops which is not permitted; "
            "Consider using G.remove_edges_from(nx.selfloop_edges(G))."
        )
    return whole


def core_number(G: Converted) -> dict[Any, int]:
    whole = _without_loops(G)
    return dict(zip(whole.arcs.nodes, core_numbers(whole.graph).tolist(), strict=True))


def k_truss(G: Converted, k: float) -> Any:
    source, whole = G.source, _without_loops(G)
    edges, nodes = whole.arcs.edges(), whole.arcs.node_array()
    trusses = np.empty(len(edges), np.int64)
    trusses[np.argsort(edges[:, 0].astype(np.int64) * len(nodes) + edges[:, 1])] = truss_numbers(whole.graph)
    kept = ~np.asarray(trusses < k, bool)
    stays = np.bincount(edges[kept].ravel(), minlength=len(nodes)) > 0
    if type(source) is not nx.Graph or is_view(source):
        result = source.copy()
        result.remove_edges_from(nodes[edges[~kept]].tolist())
        result.remove_nodes_from(nodes[~stays].tolist())
        return result
    result = nx.Graph()
    result.graph.update(source.graph)
    result.add_nodes_from(compress(source._node.items(), stays.tolist()))
    wanted = whole.arcs.is_forward()
    wanted[wanted] = kept
    attributes = chain.from_iterable(map(dict.values, map(source._adj.__getitem__, whole.arcs.nodes)))
    _add_edges(
        result, nodes, edges[kept, 0], edges[kept, 1], map(dict, compress(attributes, wanted.tolist()))
    )
    return result


def transitive_closure(G: Converted, reflexive: bool | None = False) -> Any:
    if reflexive not in {None, True, False}:
        raise nx.NetworkXError("Incorrect value for the parameter `reflexive`")
    result = G.source.copy()
    if not isinstance(reflexive, bool | None):  # NetworkX lets 0 and 1 through, and then adds nothing
        return result
    arcs, runner = G.whole().arcs, Runner()
    count, nodes = len(arcs.nodes), arcs.node_array()
    reach = empty_words(count, count)
    close_lists(arcs, reach, runner)
    if reflexive is not False or not G.is_directed():
        _write_bits(reach, np.arange(count), np.arange(count), bool(reflexive))
    _write_bits(reach, arcs.owners(), arcs.values, False)
    degrees, total = counted_rows(reach, runner)
    require_memory(_BYTES_PER_EDGE * total, f"a closure of {total:,} pairs", "use wordram.transitive_closure")
    added = narrow_lists(reach, degrees, runner)
    tails, heads = added.owners(), added.values
    del reach, added
    if not G.is_directed():
        tails, heads = tails[tails <= heads], heads[tails <= heads]
    if type(result) in (nx.Graph, nx.DiGraph):
        _add_edges(result, nodes, tails, heads, starmap(dict, repeat((), len(tails))))
    else:
        result.add_edges_from(zip(nodes[tails].tolist(), nodes[heads].tolist(), strict=True))
    return result


def _write_bits(words: Any, rows: I32 | I64, columns: I32 | I64, value: bool) -> None:
    bits = np.uint64(1) << (columns % 64).astype(np.uint64)
    (np.bitwise_or if value else np.bitwise_and).at(words, (rows, columns // 64), bits if value else ~bits)


def _add_edges(graph: Any, nodes: Any, tails: I32, heads: I32, attributes: Any) -> None:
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
