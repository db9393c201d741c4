"""`jaccard_coefficient`."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, filterfalse, islice
from typing import Any

import numpy as np

import networkx as nx
from wordram._data.label_objects import number_objects
from wordram.networkx._converted import Arcs, Converted
from wordram.sets import SetFamily

_BATCH_PAIRS = 1 << 15

_Scores = Iterator[tuple[Hashable, Hashable, float]]


def jaccard_coefficient(G: Converted, ebunch: Any = None) -> _Scores:
    if ebunch is None:
        return _scores(G.source, G.source, chain.from_iterable(nx.non_edges(G.source)))
    ends = [end for first, second in ebunch for end in (first, second)]
    try:
        mentioned: Iterable[Hashable] = dict.fromkeys(ends)
    except TypeError:  # then some end is no node
        mentioned = ends
    for node in filterfalse(G.source.__contains__, mentioned):
        raise nx.NodeNotFound(f"Node {node} not in G.")
    return _scores(G.source, mentioned, iter(ends))


def _scores(source: Any, nodes: Iterable[Hashable], ends: Iterator[Hashable]) -> _Scores:
    arcs = Arcs.leaving(source, nodes)
    count, degrees, tails = len(arcs.nodes), arcs.lengths, arcs.owners()
    positions = dict(zip(arcs.nodes, range(count), strict=True))
    family = SetFamily.from_csr(arcs.offsets, arcs.values, memory=0)
    # A node with a loop counts toward a union, but is not a common neighbour of a pair that it is in.
    looped = np.isin(tails, tails[tails == arcs.values]) & (arcs.values < count)
    from_loops = tails[looped].astype(np.int64) * count + arcs.values[looped]
    while batch := list(islice(ends, 2 * _BATCH_PAIRS)):
        pairs = number_objects(batch, positions).reshape(-1, 2).astype(np.int64)
        (first, second), common = pairs.T, family.intersection_size_many(pairs)
        unions = degrees[first] + degrees[second] - common
        if len(from_loops):
            common -= np.isin(first * count + second, from_loops)
            common -= np.isin(second * count + first, from_loops) & (first != second)
        scores = np.where(unions > 0, (common / np.maximum(unions, 1)).astype(object), 0)
        yield from zip(batch[0::2], batch[1::2], scores.tolist(), strict=True)
