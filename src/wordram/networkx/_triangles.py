"""Triangles and clustering. Where NetworkX gives the integer 0 and not 0.0, so do these."""

from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

import networkx as nx
from wordram._runtime import offsets_of
from wordram.graph import Graph, measures
from wordram.networkx._converted import Arcs, Converted
from wordram.sets import SetFamily

_BATCH_TRIANGLES = 1 << 18  # at most, but for those of one edge


@nx.utils.not_implemented_for("multigraph")  # type: ignore[untyped-decorator]
def _refuse_multigraph(G: Converted) -> None:
    pass


def _scope(G: Converted, nodes: Any) -> tuple[list[Hashable], Graph]:
    """The nodes that are asked about, and a graph that starts with them and has all their triangles."""
    if nodes is None:
        whole = G.whole()
        return whole.arcs.nodes, whole.graph
    chosen = dict.fromkeys(G.source.nbunch_iter(nodes))
    return list(chosen), Arcs.around(G.source, chosen).graph()


def _answer(G: Converted, nodes: Any, asked: list[Hashable], values: Any) -> Any:
    found = values[: len(asked)].tolist()
    return found[0] if nodes in G.source else dict(zip(asked, found, strict=True))


def triangles(G: Converted, nodes: Any = None) -> Any:
    if nodes is not None:
        _refuse_multigraph(G)
    asked, graph = _scope(G, nodes)
    return _answer(G, nodes, asked, measures.triangles_per_vertex(graph))


def clustering(G: Converted, nodes: Any = None, weight: None = None) -> Any:
    _refuse_multigraph(G)
    asked, graph = _scope(G, nodes)
    shares = measures.clustering(graph)
    return _answer(G, nodes, asked, np.where(shares > 0, shares.astype(object), 0))


def average_clustering(G: Converted, nodes: Any = None, weight: None = None, count_zeros: bool = True) -> Any:
    shares = clustering(G, nodes).values()
    counted = shares if count_zeros else list(filter(None, shares))
    return sum(counted) / len(counted)  # Python's sum, in NetworkX's order, gives the same last digit


def transitivity(G: Converted) -> float:
    _refuse_multigraph(G)
    return measures.transitivity(G.whole().graph) or 0


def all_triangles(G: Converted, nbunch: Any = None) -> Iterator[tuple[Hashable, Hashable, Hashable]]:
    """Edge by edge in NetworkX's order, each edge with the later neighbours that its ends share."""
    if nbunch is None:
        arcs = G.whole().arcs
        asked = len(arcs.nodes)
    else:
        chosen = dict.fromkeys(G.source.nbunch_iter(nbunch))
        arcs, asked = Arcs.around(G.source, chosen), len(chosen)
    edges, nodes = arcs.edges(), arcs.node_array()
    later = np.bincount(edges[:, 0], minlength=len(nodes))
    offsets = offsets_of(later)
    family, edges = SetFamily.from_csr(offsets, edges[:, 1]), edges[: offsets[asked]]
    most = offsets_of(np.minimum(later[edges[:, 0]], later[edges[:, 1]]))
    cuts = most.searchsorted(np.arange(0, most[-1], _BATCH_TRIANGLES)).tolist()
    for start, stop in pairwise([*cuts, len(edges)]):
        ends, thirds = family.intersection_many(edges[start:stop])
        pairs = edges[start:stop].repeat(np.diff(ends), axis=0)
        yield from zip(*(nodes[column].tolist() for column in (*pairs.T, thirds)), strict=True)
