"""Cliques and four-cycles."""

from functools import partial
from itertools import chain
from operator import methodcaller
from typing import Any, NamedTuple

import networkit as nk
import numpy as np
from numpy.typing import NDArray

import wordram as wr

from bench import baselines
from bench.harness.digests import in_any_order, in_order
from bench.harness.job import Job, Kind, Side, ours
from bench.inputs import public
from bench.jobs.triangles import GRAPHS
from bench.rivals import networks
from bench.rivals.triangles import Edges, igraph_graph, networkit_graph

SOCIAL = ["wiki-Vote", "email-Enron", "soc-Epinions1"]
DENSEST = ["brock800_2", "musae_squirrel_edges"]
# From the programs that the baselines stand for, and from igraph.
KNOWN = {
    **{"wiki-Vote, k = 4": 2_077_903, "email-Enron, k = 4": 2_341_639, "soc-Epinions1, k = 4": 5_803_397},
    **{"wiki-Vote, k = 5": 4_514_137, "email-Enron, k = 5": 5_809_356, "soc-Epinions1, k = 5": 17_417_432},
    **{"facebook_combined, k = 4": 30_004_668, "facebook_combined, k = 5": 517_965_151},
}
KNOWN_MAXIMAL = {"wiki-Vote": 459_002, "email-Enron": 226_859, "soc-Epinions1": 1_775_065}
KNOWN_CYCLES = {
    **{"facebook_combined": 144_023_053, "wiki-Vote": 57_654_491},
    **{"email-Enron": 36_262_229, "musae_squirrel_edges": 3_744_194_041},
}


class Sized(NamedTuple):
    edges: Edges
    k: int


def _sized(names: list[str], k: int) -> dict[str, Any]:
    return {f"{name}, k = {k}": lambda name=name: Sized(public.edges(name), k) for name in names}


def _sized_side(name: str, kind: Kind, build: Any, call: Any, *digest: Any) -> Side:
    return Side(
        name, kind, lambda built: call(*built), *digest, prepare=lambda case: (build(case.edges), case.k)
    )


def _ours_sized(function: str, *digest: Any) -> Side:
    return _sized_side("wordram", Kind.OURS, wr.Graph, lambda *built: getattr(wr, function)(*built), *digest)


def _kclist(call: Any, *digest: Any) -> Side:
    return _sized_side("kClist", Kind.COMPILED, public.undirected, call, *digest)


def _ours(function: str, *digest: Any) -> Side:
    return ours(lambda graph: getattr(wr, function)(graph), *digest, prepare=wr.Graph)


def _family_digest(sizes: NDArray[Any], vertices: NDArray[Any]) -> tuple[int, int]:
    """The number of sets, and a hash that ignores their order and the order within each."""
    mixed = (vertices.astype(np.uint64) + 1) * np.uint64(0x9E3779B97F4A7C15)
    return len(sizes), int(np.multiply.reduceat((mixed ^ mixed >> 29) | 1, sizes.cumsum() - sizes).sum())


def of_batches(batches: list[Any], *_: Any) -> tuple[int, int]:
    offsets, vertices = zip(*batches, strict=True)
    return _family_digest(np.concatenate(list(map(np.diff, offsets))), np.concatenate(vertices))


def _of_lists(cliques: list[Any], *_: Any) -> tuple[int, int]:
    return _family_digest(np.array(list(map(len, cliques))), np.fromiter(chain.from_iterable(cliques), int))


def _networkit_cliques(graph: Any, *, only_largest: bool = False) -> Any:
    return nk.clique.MaximalCliques(graph, maximumOnly=only_largest).run()


JOBS = [
    Job(
        "cliques",
        "Counting cliques of 4 and 5",
        "Each side has built its own graph, and ordering the vertices is timed. The two densest graphs have "
        "only k = 4, since kClist takes over 10 s at k = 5. PyPI's packages list cliques to count them.",
        _sized(public.GRAPHS, 4) | _sized([name for name in public.GRAPHS if name not in DENSEST], 5),
        [_ours_sized("count_cliques"), _kclist(baselines.count_cliques)],
        lambda name, count: count == KNOWN.get(name, count),
        headline=True,
    ),
    Job(
        "cliques-per-vertex",
        "Cliques at each vertex",
        "Each side has built its own graph.",
        _sized([*SOCIAL, "facebook_combined"], 4) | _sized(SOCIAL, 5),
        [_ours_sized("cliques_per_vertex", in_order), _kclist(baselines.cliques_per_vertex, in_order)],
    ),
    Job(
        "clique-listing",
        "Listing cliques",
        "Each side has built its own graph. kClist counts first too, to allocate its result, and leaves its "
        "rows unsorted. igraph makes a Python tuple of each.",
        _sized(SOCIAL, 4) | _sized(SOCIAL[:2], 5),
        [
            _ours_sized("list_cliques", in_any_order),
            _kclist(baselines.list_cliques, in_any_order),
            _sized_side(
                "igraph", Kind.PYPI, igraph_graph, lambda graph, k: graph.cliques(k, k), in_any_order
            ),
        ],
        lambda name, digest: digest[0] == KNOWN[name],
        limit=2,
    ),
    Job(
        "maximal-cliques",
        "All maximal cliques",
        "Each side has built its own graph, and keeps all the cliques. NetworKit's stay in C++, and igraph "
        "makes a Python tuple of each. The denser public graphs have too many to keep.",
        {name: GRAPHS[name] for name in [*SOCIAL, "ca-HepPh", "WormNet", "wing"]},
        [
            ours(lambda graph: list(wr.iter_maximal_cliques(graph)), of_batches, prepare=wr.Graph),
            Side(
                "NetworKit",
                Kind.PYPI,
                _networkit_cliques,
                lambda found, _: _of_lists(found.getCliques()),
                networkit_graph,
            ),
            Side("igraph", Kind.PYPI, methodcaller("maximal_cliques"), _of_lists, igraph_graph),
        ],
        lambda name, digest: digest[0] == KNOWN_MAXIMAL.get(name, digest[0]),
        headline=True,
    ),
    Job(
        "maximum-clique",
        "A maximum clique",
        "Each side has built its own graph, and a rival is stopped after 3 seconds. brock800_2 was made to "
        "be hard, and no side finishes it in that time. Programs written for this job alone, such as PMC, "
        "were not raced.",
        {name: load for name, load in GRAPHS.items() if name != "brock800_2"},
        [
            _ours("maximum_clique", lambda clique, _: len(clique)),
            Side(
                "NetworKit",
                Kind.PYPI,
                partial(_networkit_cliques, only_largest=True),
                lambda found, _: len(found.getCliques()[0]),
                networkit_graph,
            ),
            Side("igraph", Kind.PYPI, methodcaller("clique_number"), prepare=igraph_graph),
        ],
        limit=3,
    ),
    Job(
        "four-cycles",
        "Counting four-cycles",
        "Each side has built its own graph, and ranking the vertices is timed. SciPy multiplies matrices "
        "that are sorted by degree.",
        GRAPHS,
        [
            _ours("count_four_cycles"),
            Side("Wedges", Kind.COMPILED, baselines.count_four_cycles, prepare=public.undirected),
            Side("SciPy", Kind.PYPI, networks.scipy_four_cycles, prepare=public.undirected),
        ],
        lambda name, count: count == KNOWN_CYCLES.get(name, count),
    ),
    Job(
        "square-clustering",
        "Square clustering",
        "Each side has built its own graph. SciPy squares the adjacency matrix.",
        {name: GRAPHS[name] for name in ["facebook_combined", "wiki-Vote", "email-Enron", "wing"]},
        [
            _ours("square_clustering"),
            Side("SciPy", Kind.PYPI, networks.scipy_square_clustering, prepare=public.undirected),
        ],
    ),
]
