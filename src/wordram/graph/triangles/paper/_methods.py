"""The table of the papers' triangle methods, and those that need no file of their own."""

from collections.abc import Callable, Iterator

from wordram._runtime import Runner, costs
from wordram.graph._orientation import Ranking, degree_ranking, out_lists, peeled
from wordram.graph._parts import PARTS, Parts, Source, as_graph, as_parts, others
from wordram.graph.triangles._join_walk import JoinWalk
from wordram.graph.triangles._joins import join_plan
from wordram.graph.triangles._plan import Method, Plan, WalkCosts
from wordram.graph.triangles.paper._four_russians import plan_four_russians
from wordram.graph.triangles.paper._heavy_light import plan_heavy_light, plan_output_sensitive
from wordram.graph.triangles.paper._store_walk import StoreWalk
from wordram.sets import SetFamily
from wordram.sets.packed.store import PackedStore

_PACKED_WALK = WalkCosts(vertex=10, edge=100, entries_per_unit=1)


def _packed(source: Source, runner: Runner, seed: int) -> Iterator[Plan]:
    """Kopelowitz, Pettie and Porat, Theorem 2."""
    graph = as_graph(source)
    ranking = peeled(graph, runner)[0]
    lists = out_lists(graph, ranking, runner)
    walk = StoreWalk(lists, PackedStore(len(ranking.order), seed))
    runner.run(walk.fill, lists.cuts(costs.INSERT))
    yield Plan(walk, ranking.order, walk.work_offsets(*_PACKED_WALK))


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
    compact = sets.compacted(runner)
    family = SetFamily.from_csr(compact.offsets, compact.entries, threads=runner.threads)
    walk = StoreWalk(
        parts.between(*others(third)), family._store_for(None, runner.quiet()), int(sets.lengths.max())
    )
    yield Plan(walk, parts.names, JoinWalk(walk.edges, sets).join_offsets())


def _on_parts(planner: Callable[[Parts, Runner], Iterator[Plan]]) -> Method:
    def method(source: Source, runner: Runner, seed: int) -> Iterator[Plan]:
        parts = as_parts(source, runner)
        return planner(parts, runner) if parts.num_edges else iter(())

    return method


PAPER_METHODS: dict[str, Method] = {
    "packed": _packed,
    "chiba_nishizeki": _chiba_nishizeki,
    "four_russians": _on_parts(plan_four_russians),
    "heavy_light": _on_parts(plan_heavy_light),
    "output_sensitive": _on_parts(plan_output_sensitive),
    "set_queries": _on_parts(_set_queries),
}
