"""Triangle removal (Lemma 2.2 of Bansal and Williams)."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from wordram._data.bit_rows import blank_words, set_entries
from wordram._data.labels import Labels
from wordram._native import I64
from wordram._runtime import Progress, offsets_of, whole_number
from wordram.graph import triangles_per_edge
from wordram.graph.internal import as_undirected
from wordram.regularity._blocks import Block, Flags, part_count
from wordram.regularity._inputs import GraphOrLabelled, as_graph
from wordram.regularity._meter import DEFAULT_BUDGET, FEWER_PARTS, STEP, Meter, metered
from wordram.regularity._parameters import Random, generator, proper_fraction
from wordram.regularity.partitions._szemeredi import MAX_PARTS, Bigraph, szemeredi

_MOST_EVEN_PARTS = 128


def remove_triangles(
    g: GraphOrLabelled,
    eps: float,
    *,
    max_parts: int = MAX_PARTS,
    seed: int = 0,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> Labels:
    """Find edges whose removal leaves a graph without triangles.

    This takes a Szemerédi partition of the vertices. It keeps pairs of parts, the dense and regular ones
    first, for as long as no three kept pairs form a triangle. Of the edges in the other pairs, it returns
    those that lie in a triangle. They are few in a dense graph with few triangles, but not the fewest
    possible. The graph itself is not changed.

    Parameters
    ----------
    g : Graph or anything that it takes
        The graph.
    eps : float
        The `eps` of `szemeredi_partition`, between 0 and 1.
    max_parts : int, default 16
        The most parts that the Szemerédi partition may have.
    seed : int, default 0
        Seeds the random search for ways to split the parts.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray, shape (n, 2)
        The edges to remove, in your own labels. They are rows of ``g.edges``, in that order.

    Examples
    --------
    >>> bipartite = [(i, j) for i in range(20) for j in range(20, 40)]
    >>> wr.regularity.remove_triangles([*bipartite, (3, 4)], 0.1).tolist()
    [[3, 4]]
    """
    slack, rng = proper_fraction("eps", eps), generator(seed)
    cap = whole_number("max_parts", max_parts, minimum=1)
    with metered(budget, threads, progress, FEWER_PARTS) as meter:
        graph = as_undirected(as_graph(g), threads)
        edges, closed = graph._adjacency.edges(), triangles_per_edge(graph, threads=threads) > 0
        if not closed.any():
            return graph.vertices[edges[:0]]
        vertices = np.arange(graph.num_vertices)
        meter.spend(len(vertices) ** 2 / 16)
        words = blank_words(len(vertices), len(vertices))
        set_entries(words, edges.ravel(), edges[:, ::-1].ravel())
        (parts,), (kept,) = kept_pairs(
            [Bigraph(Block(words, vertices, vertices), 0, 0)], slack, cap, rng, meter
        )
    return graph.vertices[edges[closed & ~kept[parts[edges[:, 0]], parts[edges[:, 1]]]]]


def kept_pairs(
    relations: list[Bigraph], eps: Fraction, max_parts: int, rng: Random, meter: Meter
) -> tuple[list[I64], list[Flags]]:
    """Each class's parts, and each relation's pairs of parts that stay. Those form no triangle.

    The lemma keeps the dense, regular pairs, and trusts that they form none. That takes astronomical sizes,
    so here it is checked pair by pair.
    """
    found = szemeredi(relations, eps, max_parts, rng, meter)
    inner = {relation.tails for relation in relations if relation.tails == relation.heads}
    cut = [
        _cut_evenly(side, eps) if number in inner else (side, np.arange(part_count(side)))
        for number, side in enumerate(found.parts)
    ]
    parts, origins = zip(*cut, strict=True)
    bounds = offsets_of(np.array([len(origin) for origin in origins]))
    meter.spend(STEP * int(bounds[-1]) ** 2 // 10)
    places = [(slice(*bounds[t : t + 2]), slice(*bounds[h : h + 2])) for _, t, h in relations]
    ones, trusted = np.zeros((bounds[-1],) * 2, np.int64), np.zeros((bounds[-1],) * 2, bool)
    for number, (block, tails, heads) in enumerate(relations):
        counts = ones[places[number]] = block.ones_by_parts(parts[tails], parts[heads])
        dense = counts >= 2 * float(eps) * np.outer(np.bincount(parts[tails]), np.bincount(parts[heads]))
        irregular = found.flags(number, relations[number])[np.ix_(origins[tails], origins[heads])]
        trusted[places[number]] = dense & ~irregular
    ones = np.maximum(ones, ones.T)
    np.fill_diagonal(ones, 0)
    # The lemma's choice can be poor where triangles abound; a cut keeps half of the edges between parts.
    choices = [_triangle_free(ones, first) for first in (trusted, _large_cut(ones))]
    kept = max(choices, key=lambda choice: ones[choice].sum())
    return list(parts), [kept[place] for place in places]


def _cut_evenly(parts: I64, share: Fraction) -> tuple[I64, I64]:
    """Edges inside a part always go, so cut each in two or more, of at most this share of the whole.

    Also returns the part that each new one came from.
    """
    sizes = np.bincount(parts)
    most = max(math.floor(share * len(parts)), -(-len(parts) // _MOST_EVEN_PARTS), 1)
    counts, order = np.maximum(-(-sizes // most), sizes.clip(max=2)), np.argsort(parts, kind="stable")
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(parts)) - offsets_of(sizes)[parts[order]]
    return offsets_of(counts)[parts] + ranks % counts[parts], np.arange(len(sizes)).repeat(counts)


def _triangle_free(ones: I64, first: Flags) -> Flags:
    """Keep each pair that closes no triangle: these first, and the heavier before the lighter."""
    kept = np.zeros_like(first)
    pairs = np.triu(ones).nonzero()
    for i, j in np.transpose(pairs)[np.lexsort((-ones[pairs], ~first[pairs]))]:
        kept[i, j] = kept[j, i] = not (kept[i] & kept[j]).any()
    return kept


def _large_cut(ones: I64) -> Flags:
    """Move a part to the other side while that cuts more edges."""
    signs = np.ones(len(ones), np.int64)
    while (gains := signs * (ones @ signs)).max(initial=0) > 0:
        signs[gains.argmax()] *= -1
    crossing: Flags = signs[:, None] != signs
    return crossing
