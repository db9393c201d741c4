"""Maximal cliques and square clustering."""

from collections.abc import Hashable, Iterator
from itertools import chain
from typing import Any

import numpy as np

import networkx as nx
from wordram._runtime import Runner
from wordram.graph import iter_maximal_cliques, measures
from wordram.networkx._converted import Arcs, Converted

_BATCH_CLIQUES = 4096


def find_cliques(G: Converted, nodes: Any = None) -> Iterator[list[Hashable]]:
    if not len(G.source):
        return
    given = [] if nodes is None else nodes[:]
    if not len(given):
        whole = G.whole()
        arcs, graph = whole.arcs, whole.graph
    else:
        common = dict.fromkeys(G.source)
        for node in given:
            if node not in common:
                raise ValueError(f"The given `nodes` {nodes} do not form a clique")
            common = dict.fromkeys(filter(common.__contains__, G.source._adj[node]))
            common.pop(node, None)
        if not common:
            yield given
            return
        arcs = Arcs.leaving(G.source, common)
        graph = arcs.graph()
    names = arcs.node_array()
    for offsets, positions in iter_maximal_cliques(graph, batch_size=_BATCH_CLIQUES):
        members, ends = names[positions].tolist(), offsets.tolist()
        cliques = map(members.__getitem__, map(slice, ends, ends[1:]))
        yield from map(given.__add__, cliques) if len(given) else cliques


def square_clustering(G: Converted, nodes: Any = None) -> Any:
    if G.is_directed():  # NetworkX's formula then counts no cycles.
        return nx.square_clustering(G.source, nodes, backend="networkx")
    if nodes is None:
        whole = G.whole()
        asked, graph = whole.arcs.nodes, whole.graph._adjacency
    else:
        # A node's cycles, and its neighbours' degrees, lie within two steps of it.
        near = dict.fromkeys(G.source.nbunch_iter(nodes))
        asked = list(near)
        near |= dict.fromkeys(chain.from_iterable(map(G.source._adj.__getitem__, asked)))
        graph = Arcs.leaving(G.source, near).adjacency()
    shares, is_possible = (each[: len(asked)] for each in measures.square_shares(graph, Runner()))
    values = np.where(is_possible, shares.astype(object), 0).tolist()
    return values[0] if nodes in G.source else dict(zip(asked, values, strict=True))
