"""Distances in hops, and their centralities. Weighted calls are declined before they get here."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import numpy as np

import networkx as nx
from wordram._native import I32
from wordram._runtime import Runner
from wordram.graph import distances
from wordram.graph.distances import Searches
from wordram.networkx._converted import Converted, Whole

_BLOCK_CELLS = 1 << 24
_METHODS = (None, "unweighted", "dijkstra", "bellman-ford", "floyd-warshall", "floyd-warshall-numpy")


def _positions(whole: Whole, nodes: Iterable[Hashable]) -> I32:
    return np.fromiter(map(whole.arcs.positions.__getitem__, nodes), np.int32)


def _rows(whole: Whole, nodes: Iterable[Hashable], *, against: bool = False) -> Iterator[I32]:
    """Blocks of the distance matrix, for a few nodes."""
    searches, sources = Searches(whole.graph, Runner(), against=against), _positions(whole, nodes)
    step = _BLOCK_CELLS // max(whole.arcs.count, 1) + 1
    return (searches.matrix(sources[start : start + step]) for start in range(0, len(sources), step))


def _is_connected(whole: Whole) -> bool:
    """Strongly, if it is directed. It must have a node."""
    ways = (False, True) if whole.arcs.is_directed else (False,)
    return all(next(_rows(whole, whole.arcs.nodes[:1], against=way)).min() >= 0 for way in ways)


def _infinite_path(G: Converted) -> nx.NetworkXError:
    reason = "digraph is not strongly connected" if G.is_directed() else "graph is not connected"
    return nx.NetworkXError(f"Found infinite path length because the {reason}")


def closeness_centrality(
    G: Converted, u: Any = None, distance: Any = None, wf_improved: bool = True, *, sp: Any = None
) -> Any:
    if sp is not None:  # The lengths are given, so there is nothing to search.
        return nx.closeness_centrality(G.source, u, None, wf_improved, sp=sp, backend="networkx")
    if u is not None and u not in G.source:
        return nx.closeness_centrality(G.source, u, backend="networkx")  # for its own error
    whole = G.whole()
    if u is None:
        reach, farness = distances.reach_and_farness(Searches(whole.graph, Runner()), whole.arcs.count)
    else:
        row = next(_rows(whole, [u], against=True))
        reach, farness = (row > 0).sum(axis=1), row.clip(0).sum(axis=1, dtype=np.int64)
    values = distances.closeness_from(reach, farness, whole.arcs.count if wf_improved else None).tolist()
    return dict(zip(whole.arcs.nodes, values, strict=True)) if u is None else values[0]


def harmonic_centrality(G: Converted, nbunch: Any = None, distance: Any = None, sources: Any = None) -> Any:
    # NetworkX makes these sets too, and its result has their order.
    asked, origins = (
        set(G.source.nodes if nodes is None else G.source.nbunch_iter(nodes)) for nodes in (nbunch, sources)
    )
    whole = G.whole()
    columns = np.sort(_positions(whole, origins))
    if 4 * len(asked) < len(origins):
        blocks = (block[:, columns] for block in _rows(whole, asked, against=True))
        sums = [each for block in blocks for each in ((block > 0) / block.clip(1)).sum(axis=1).tolist()]
    else:
        found = distances.harmonic_sums(Searches(whole.graph, Runner()), whole.arcs.count, columns)
        sums = found[_positions(whole, asked)].tolist()
    return {node: total or 0 for node, total in zip(asked, sums, strict=True)}


def eccentricity(G: Converted, v: Any = None, sp: Any = None, weight: Any = None) -> Any:
    if sp is not None or not len(G.source):  # There is nothing to search.
        return nx.eccentricity(G.source, v, sp, backend="networkx")
    whole = G.whole()
    if v is None:
        if not _is_connected(whole):
            raise _infinite_path(G)
        return dict(zip(whole.arcs.nodes, distances.eccentricity(whole.graph).tolist(), strict=True))
    asked, farthest = list(G.source.nbunch_iter(v)), []
    for block in _rows(whole, asked):
        if block.min() < 0:
            raise _infinite_path(G)
        farthest += block.max(axis=1).tolist()
    return farthest[0] if v in G.source else dict(zip(asked, farthest, strict=True))


def diameter(G: Converted, e: Any = None, usebounds: bool = False, weight: Any = None) -> Any:
    if e is not None or not len(G.source):  # There is nothing to search.
        return nx.diameter(G.source, e, usebounds, backend="networkx")
    whole = G.whole()
    if _is_connected(whole):
        return distances.diameter(whole.graph)
    if usebounds is True and not G.is_directed():
        raise nx.NetworkXError("Cannot compute metric because graph is not connected.")
    raise _infinite_path(G)


def average_shortest_path_length(G: Converted, weight: Any = None, method: Any = None) -> Any:
    whole = G.whole()
    if (count := whole.arcs.count) < 2 or method not in _METHODS:  # for its own answer or error
        return nx.average_shortest_path_length(G.source, None, method, backend="networkx")
    if not _is_connected(whole):
        raise nx.NetworkXError(f"Graph is not {'strongly ' * G.is_directed()}connected.")
    pairs = distances.distance_counts(whole.graph).tolist()
    return sum(map(int.__mul__, pairs, range(len(pairs)))) / (count * (count - 1))
