"""The table of triangle methods. Each takes either kind of graph, and turns it into the kind it needs."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from wordram._kernels.join_walk import JoinWalk
from wordram._kernels.packed_store import PackedStore
from wordram._kernels.store_walk import StoreWalk
from wordram._runtime.ranges import weighted_cuts
from wordram._runtime.tasks import Runner
from wordram.graph._adjacency import Adjacency
from wordram.graph._bitset import plan_bitset, ranking_pays
from wordram.graph._four_russians import plan_four_russians
from wordram.graph._heavy_light import plan_heavy_light, plan_output_sensitive
from wordram.graph._joins import join_plan, plan_tripartite
from wordram.graph._orientation import Ranking, degree_ranking, out_lists, peeled
from wordram.graph._parts import PARTS, Parts, others
from wordram.graph._plan import Plan
from wordram.sets import SetFamily

Source: TypeAlias = Adjacency | Parts
Method: TypeAlias = Callable[[Source, Runner, int], Iterator[Plan]]


def as_graph(source: Source) -> Adjacency:
    return source if isinstance(source, Adjacency) else source.as_graph()


def as_parts(source: Source, runner: Runner) -> Parts:
    return source if isinstance(source, Parts) else Parts.of_graph(source, runner)


def _auto(source: Source, runner: Runner, seed: int) -> Iterator[Plan]:
    if isinstance(source, Adjacency):
        # Bitsets beat the other methods on every kind of graph measured; what varies is whether ranking pays.
        yield plan_bitset(source, runner, ranked=ranking_pays(source))
    elif source.num_edges:
        yield plan_tripartite(source, runner)


def _bitset(source: Source, runner: Runner, seed: int) -> Iterator[Plan]:
    yield plan_bitset(as_graph(source), runner)


def _packed(source: Source, runner: Runner, seed: int) -> Iterator[Plan]:
    """Kopelowitz, Pettie and Porat, Theorem 2."""
    graph = as_graph(source)
    ranking = peeled(graph, runner)[0]
    lists = out_lists(graph, ranking, runner)
    walk = StoreWalk(lists, PackedStore(len(ranking.order), seed))
    runner.run(walk.fill, weighted_cuts(lists.lengths, 20))
    yield Plan(walk, ranking.order, walk.work_offsets(10, 100, 1))


def _chiba_nishizeki(source: Source, runner: Runner, seed: int) -> Iterator[Plan]:
    """Each vertex marks its neighbours, and scans theirs, as if all vertices of higher degree were deleted.

    An edge costs at most the smaller degree of its ends, and those sum to at most 2m times the arboricity.
    """
    graph = as_graph(source)
    order, rank = degree_ranking(graph)
    hubs_last = Ranking(order[::-1].copy(), len(rank) - 1 - rank)
    remaining = out_lists(graph, hubs_last, runner)
    yield join_plan(JoinWalk(remaining, remaining), hubs_last.order)


def _set_queries(parts: Parts, runner: Runner) -> Iterator[Plan]:
    """Kopelowitz and Vassilevska Williams, Claims 13 and 15: a query for each of the fewest edges."""
    third = min(PARTS, key=lambda part: parts.edges_between(*others(part)))
    sets = parts.toward(third)
    family = SetFamily.from_csr(*sets.as_csr(runner), threads=runner.threads)
    walk = StoreWalk(parts.between(*others(third)), family._store, int(sets.lengths.max()))
    yield Plan(walk, parts.names, JoinWalk(walk.edges, sets).join_offsets())


def _on_parts(planner: Callable[[Parts, Runner], Iterator[Plan]]) -> Method:
    def method(source: Source, runner: Runner, seed: int) -> Iterator[Plan]:
        parts = as_parts(source, runner)
        return planner(parts, runner) if parts.num_edges else iter(())

    return method


METHODS: dict[str, Method] = {
    "auto": _auto,
    "bitset": _bitset,
    "packed": _packed,
    "chiba_nishizeki": _chiba_nishizeki,
    "four_russians": _on_parts(plan_four_russians),
    "heavy_light": _on_parts(plan_heavy_light),
    "output_sensitive": _on_parts(plan_output_sensitive),
    "set_queries": _on_parts(_set_queries),
}
