"""Triangles, clustering and triads. Where NetworkX gives the integer 0 and not 0.0, so do these."""

from collections import Counter
from collections.abc import Hashable, Iterator
from itertools import filterfalse, islice, pairwise
from typing import Any

import numpy as np

import networkx as nx
from wordram._data.door.dictionaries import edge_weights
from wordram._native import F64
from wordram._runtime import Runner, offsets_of
from wordram.graph import DiGraph, Graph, measures
from wordram.graph.internal import (
    fits_one_word,
    list_in_one_word,
    transitivity_in_one_word,
    triangles_in_one_word,
)
from wordram.networkx._converted import Arcs, Converted
from wordram.sets import SetFamily

_BATCH_TRIANGLES = 1 << 18  # at most, but for those of one edge


@nx.utils.not_implemented_for("multigraph")  # type: ignore[untyped-decorator]
def _refuse_multigraph(G: Converted) -> None:
    pass


def _scope(G: Converted, nodes: Any) -> tuple[list[Hashable], Arcs, Graph | DiGraph]:
    """The nodes that are asked about, and a graph that starts with them and has all their triangles."""
    if nodes is None:
        whole = G.whole()
        return whole.arcs.nodes, whole.arcs, whole.graph
    chosen = dict.fromkeys(G.source.nbunch_iter(nodes))
    arcs = Arcs.around(G.source, chosen, predecessors=G.is_directed())
    return list(chosen), arcs, arcs.graph()


def _answer(G: Converted, nodes: Any, asked: list[Hashable], values: list[Any]) -> Any:
    return values[0] if nodes in G.source else dict(zip(asked, values, strict=False))


def triangles(G: Converted, nodes: Any = None) -> Any:
    if nodes is not None:
        _refuse_multigraph(G)
    elif fits_one_word(len(G.source)):
        arcs = G.whole().arcs
        return dict(zip(arcs.nodes, triangles_in_one_word(arcs).tolist(), strict=True))
    asked, _, graph = _scope(G, nodes)
    return _answer(G, nodes, asked, measures.triangles_per_vertex(graph).tolist())


def generalized_degree(G: Converted, nodes: Any = None) -> Any:
    _refuse_multigraph(G)
    asked, _, graph = _scope(G, nodes)
    ends, supports = graph._pairs().astype(np.int64), measures.triangles_per_edge(graph)
    keys, counts = np.unique(ends << 32 | supports[:, None], return_counts=True)
    entries = zip((keys & 0xFFFFFFFF).tolist(), counts.tolist(), strict=True)
    lengths = np.bincount(keys >> 32, minlength=len(asked))[: len(asked)].tolist()
    return _answer(G, nodes, asked, [_counter(islice(entries, length)) for length in lengths])


def _counter(entries: Iterator[tuple[int, int]]) -> Counter[int]:
    """Counter's own constructor would take most of the call's time."""
    counter = Counter.__new__(Counter)
    dict.update(counter, entries)
    return counter


def clustering(G: Converted, nodes: Any = None, weight: Any = None) -> Any:
    _refuse_multigraph(G)
    runner, roots = Runner(), None
    if weight is None:
        asked, _, graph = _scope(G, nodes)
    else:
        # Weights are read for every call, since NetworkX keeps the converted graph when one changes.
        weights = edge_weights(list(G.source._adj.values()), weight)
        if weights is None or not (largest := float(weights.max()) if len(weights) else 1):
            return nx.clustering(G.source, nodes, weight, backend="networkx")  # for its own error or NaN
        asked, arcs, graph = _scope(G, nodes)
        if nodes is not None or arcs.nodes != list(G.source._adj):
            weights = edge_weights(arcs.rows, weight)
            assert weights is not None
        roots = measures.cube_roots(_aligned(weights, arcs, graph, runner), largest, runner)
    shares = measures.coefficients(graph, roots, runner)[: len(asked)].tolist()
    return _answer(G, nodes, asked, [share or 0 for share in shares])


def _aligned(weights: F64, arcs: Arcs, graph: Graph | DiGraph, runner: Runner) -> F64:
    """From a weight for each entry of the arcs, to one for each of the graph's edges."""
    aligned = np.empty(graph.num_edges + 1)  # Loops have no number, and write to the spare one.
    aligned[graph._edge_numbers(arcs.edges(), runner)] = weights[arcs.is_inside()]
    return aligned[:-1]


def average_clustering(G: Converted, nodes: Any = None, weight: Any = None, count_zeros: bool = True) -> Any:
    shares = clustering(G, nodes, weight).values()
    counted = shares if count_zeros else [share for share in shares if abs(share) > 0]
    return sum(counted) / len(counted)  # Python's sum, in NetworkX's order, gives the same last digit


def transitivity(G: Converted) -> float:
    _refuse_multigraph(G)
    if fits_one_word(len(G.source)):
        closed, pairs = transitivity_in_one_word(G.whole().arcs)
        return closed and closed / pairs
    return measures.transitivity(G.whole().graph) or 0


def triadic_census(G: Converted, nodelist: Any = None) -> Any:
    """The triads with a node in the list are all of them, less those of the other nodes."""
    if nodelist is None:
        return measures.triad_census(G.whole().graph)
    chosen = set(G.source.nbunch_iter(nodelist))
    if len(nodelist) != len(chosen):
        raise ValueError("nodelist includes duplicate nodes or nodes not in G")
    others = Arcs.leaving(G.source, filterfalse(chosen.__contains__, G.source))
    if others.has_loops():  # NetworkX then counts some of those as mutual pairs.
        return nx.triadic_census(G.source, nodelist, backend="networkx")
    excluded = measures.triad_census(others.graph())
    return {name: count - excluded[name] for name, count in measures.triad_census(G.whole().graph).items()}


def all_triangles(G: Converted, nbunch: Any = None) -> Iterator[tuple[Hashable, Hashable, Hashable]]:
    """Edge by edge in NetworkX's order, each edge with the later neighbours that its ends share."""
    if nbunch is None:
        arcs = G.whole().arcs
        asked = len(arcs.nodes)
        if fits_one_word(asked):
            yield from list_in_one_word(arcs, arcs.nodes)
            return
    else:
        chosen = dict.fromkeys(G.source.nbunch_iter(nbunch))
        arcs, asked = Arcs.around(G.source, chosen), len(chosen)
    edges, nodes = arcs.edges(), arcs.node_array()[: len(arcs.nodes)]
    edges = edges[edges[:, 0] < edges[:, 1]]
    later = np.bincount(edges[:, 0], minlength=len(nodes))
    offsets = offsets_of(later)
    family, edges = SetFamily.from_csr(offsets, edges[:, 1]), edges[: offsets[asked]]
    most = offsets_of(np.minimum(later[edges[:, 0]], later[edges[:, 1]]))
    cuts = most.searchsorted(np.arange(0, most[-1], _BATCH_TRIANGLES)).tolist()
    for start, stop in pairwise([*cuts, len(edges)]):
        ends, thirds = family.intersection_many(edges[start:stop])
        pairs = edges[start:stop].repeat(np.diff(ends), axis=0)
        yield from zip(*(nodes[column].tolist() for column in (*pairs.T, thirds)), strict=True)
