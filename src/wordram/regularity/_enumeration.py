"""Triangle enumeration with bounded delay (Lemma 7.7 of Abboud et al.)."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

from wordram._kernels.arrays import I32
from wordram._runtime.memory import require_memory
from wordram._runtime.options import whole_number
from wordram._runtime.progress import Progress
from wordram.graph._methods import as_parts
from wordram.graph._parts import Parts
from wordram.graph._search import Search, Triangle, stream_plan
from wordram.regularity._listing import Rules, listing_plans
from wordram.regularity._meter import DEFAULT_BUDGET, FEWER_PIECES, STEP, Meter, metered
from wordram.regularity._parameters import BLOCK_SIZE
from wordram.regularity._tiles import Tiling

_STEP_ROWS = 4096
_LARGEST_BLOCK = 1024


def enumerate_triangles(
    g: Any,
    *,
    eps: float = 0.25,
    d: int = 3,
    delta: float = 0.25,
    gamma: float = 0.25,
    depth: int = 2,
    block_size: int = BLOCK_SIZE,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> Iterator[tuple[Hashable, Hashable, Hashable]]:
    """Prepare a graph, and return an iterator over its triangles whose delay does not grow with the graph.

    The vertices are cut into blocks of `block_size`. This call lists the triangles of all triples of blocks
    that have few, and keeps them. Each other triple is listed a step at a time, one step for each triangle
    that the triple before it gives out. `progress` covers the preparation, and `budget` holds for it and for
    each later triple. The other parameters are those of `list_triangles`.

    Examples
    --------
    >>> next(wr.regularity.enumerate_triangles([(0, 1), (1, 2), (0, 2), (2, 3)]))
    (0, 1, 2)
    """
    rules = Rules.checked(eps, d, delta, gamma, depth)
    if whole_number("block_size", block_size, minimum=1) > _LARGEST_BLOCK:
        raise ValueError(f"block_size must be at most {_LARGEST_BLOCK:,}, not {block_size:,}")
    with metered(budget, threads, progress, f"{FEWER_PIECES}, raise block_size") as meter:
        search = Search(g, "auto", None, threads, None)
        tiling = Tiling(as_parts(search.source, meter.runner), int(block_size), meter.between(0, 0.3))
        first = chain(tiling.light_graphs(), map(tiling.heavy_graph, tiling.heavy[:1]))
        ready, kept = [], 0
        for done, graph in enumerate(first):
            meter.spend(20 * STEP + 10 * graph.num_edges)
            for rows in _steps(search, graph, rules, meter.quiet()):
                kept += rows.nbytes
                require_memory(kept, "the triangles of the light triples", "iter_triangles streams them")
                ready.append(rows)
            meter.show(0.3 + 0.7 * done / (2 + len(tiling.heavy)))
    later = (
        _steps(search, tiling.heavy_graph(triple), rules, meter.renewed()) for triple in tiling.heavy[1:]
    )
    return _interleaved(search, ready, later)


def _steps(search: Search, graph: Parts, rules: Rules, meter: Meter) -> Iterator[I32]:
    """Theorem 7.2, paused after each piece and each few thousand triangles."""
    for plan in listing_plans(graph, rules, meter):
        for rows in stream_plan(plan, search.names(plan), _STEP_ROWS, meter.runner):
            yield rows.copy()


def _interleaved(search: Search, ready: list[I32], later: Iterable[Iterator[I32]]) -> Iterator[Triangle]:
    for steps in later:
        active, ready = _triangles(search, ready), []
        for rows in steps:
            ready.append(rows)
            yield from islice(active, 1)
        yield from active
    yield from _triangles(search, ready)


def _triangles(search: Search, batches: list[I32]) -> Iterator[Triangle]:
    """Each batch is freed as it is used up, so that no one delay frees them all."""
    columns = (search.labeled(batches.pop()).T.tolist() for _ in range(len(batches)))
    return chain.from_iterable(zip(*batch, strict=True) for batch in columns)
