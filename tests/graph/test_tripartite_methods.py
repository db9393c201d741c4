"""That each method for tripartite graphs is its algorithm: its stages, and its bounds on work."""

import math
import operator
from collections import Counter

import numpy as np
import pytest

import wordram as wr
from wordram._runtime.tasks import ONE_THREAD
from wordram.graph._parts import PARTS, A, B, C, others
from wordram.graph.triangles import _joins, _search
from wordram.graph.triangles.paper import _four_russians, _heavy_light

from support.oracles import random_relations, three_way_join

each_order = pytest.mark.parametrize(
    "edges", [(2000, 6000, 20_000), (6000, 20_000, 2000), (20_000, 2000, 6000)], ids=str
)


def skewed(edges):
    """Sparse, with hubs, and a dense block on them."""
    sides = random_relations((500, 700, 900), edges, skew=2)
    block = random_relations((100, 100, 100), (9000, 9000, 9000), seed=1)
    return wr.TripartiteGraph(*map(operator.add, sides, block))


def sizes_of(parts):
    return [parts.edges_between(*others(part)) for part in PARTS]


def edges_of(walk):
    return walk.edges.pairs(ONE_THREAD)


def triangles_of(plan):
    vertices = len(plan.order)
    rows = np.empty((plan.walk.count(None, 0, vertices) + 1 + plan.walk.overshoot, 3), np.int32)
    return rows[: plan.walk.write(plan.order, rows, len(rows), 0, 0, vertices)[0]]


def probes(walk):
    """The wedges that a join without bit rows tests."""
    return walk.thirds.lengths[edges_of(walk)[:, 1]].sum()


@each_order
@pytest.mark.one_level
def test_heavy_light_tests_few_wedges_and_leaves_few_heavy_vertices(plans_of, edges):
    graph = skewed(edges)
    parts = graph._parts
    bound = math.sqrt(math.prod(sizes_of(parts)))
    *light, heavy = plans_of(graph, "heavy_light")
    assert len(light) == 3
    assert all(0 < probes(plan.walk) <= bound for plan in light)

    budget, remaining = _heavy_light.wedge_budget(parts), []
    for part in PARTS:
        threshold = budget // parts.edges_between(part, (part + 2) % 3)
        is_heavy = parts.degrees(part, (part + 1) % 3) > threshold
        remaining.append(np.flatnonzero(is_heavy) + parts.bounds[part])
    assert math.prod(map(len, remaining)) / 64 <= bound
    assert set(heavy.order) <= set(np.concatenate(remaining))

    # The product has kept just the edges from A to C that close a triangle of heavy vertices.
    closing = {(a, c) for a, _, c in triangles_of(heavy).tolist()}
    assert set(map(tuple, heavy.order[edges_of(heavy.walk)].tolist())) == closing != set()


@each_order
@pytest.mark.one_level
def test_output_sensitive_lists_few_triangles_for_each_edge_and_shrinks(monkeypatch, plans_of, edges):
    rounds, bounded_stages = [], _heavy_light._bounded_stages

    def recorded(remaining, largest, share, runner):
        left = yield from bounded_stages(remaining, largest, share, runner)
        rounds.append((remaining, largest, list(bounded_stages(remaining, largest, share, runner)), left))
        return left

    monkeypatch.setattr(_heavy_light, "_bounded_stages", recorded)
    plans_of(skewed(edges), "output_sensitive")
    for remaining, largest, plans, left in rounds:
        triangles = sum(
            len(triangles_of(plan)) for plan in _search.METHODS["bitset"](remaining, ONE_THREAD, 0)
        )
        for third, plan in enumerate(plans):
            listed = Counter(map(tuple, triangles_of(plan)[:, others(third)].tolist()))
            assert max(listed.values(), default=0) <= max(1, 6 * triangles // largest)
        assert max(sizes_of(left)) <= largest / 2
    assert any(len(triangles_of(plan)) for _, _, plans, _ in rounds for plan in plans)


def test_output_sensitive_recurses_on_edges_in_many_triangles(plans_of):
    steps = [(i, i) for i in range(40, 3040)]
    block = [(x, y) for x in range(12) for y in range(12)]
    graph = wr.TripartiteGraph(steps + block, steps + block, steps + block)
    plans = list(_heavy_light._bounded_stages(graph._parts, 3144, 1, ONE_THREAD))
    assert sum(len(triangles_of(plan)) for plan in plans) == 3000  # L is 9, and the block's edges have 12
    plans = plans_of(graph, "output_sensitive")
    assert sum(len(triangles_of(plan)) for plan in plans) == 3000 + 12**3


@each_order
def test_set_queries_asks_once_for_each_of_the_fewest_edges(plans_of, edges):
    graph = skewed(edges)
    (plan,) = plans_of(graph, "set_queries")
    fewest, *rest = sorted(sizes_of(graph._parts))
    assert len(edges_of(plan.walk)) == fewest
    assert plan.walk.store.sizes(np.arange(len(plan.order))).sum() == sum(rest)


@pytest.mark.parametrize(
    ("group_size", "subset_size"), [(1, 1), (2, 1), (3, 2), (4, 4), (5, 3), (8, 1), (8, 2)]
)
@pytest.mark.parametrize("sizes", [(37, 41, 43), (700, 10, 900)])
def test_four_russians_with_any_groups_and_subsets(tiny_ranges, group_size, subset_size, sizes):
    sides = random_relations(sizes, (900, 900, 900))
    graph = wr.TripartiteGraph(*sides)
    options = {"group_size": group_size, "subset_size": subset_size}
    (plan,) = _four_russians.plan_four_russians(graph._parts, ONE_THREAD, **options)
    listed = list(map(tuple, graph._labels[triangles_of(plan)].tolist()))
    assert sorted(listed) == sorted(three_way_join(*sides)) != []


def test_one_lookup_of_four_russians_tests_many_wedges(plans_of):
    def lookups(plan):
        return np.dot(plan.walk.edges.lengths, plan.walk.z_subsets.lengths)

    graph = wr.TripartiteGraph(*[wr.BitMatrix(np.ones((40, 40)))] * 3)
    assert lookups(*plans_of(graph, "four_russians")) == 40**3 / 4**2
    pairs = _four_russians.plan_four_russians(graph._parts, ONE_THREAD, group_size=8, subset_size=2)
    assert lookups(*pairs) == 40**3 / 2**2


@pytest.mark.parametrize("third", [A, B, C])
@pytest.mark.parametrize("allowance", [0, 4000, 1 << 30])
def test_each_join_of_auto_with_any_room_for_bit_rows(monkeypatch, third, allowance):
    monkeypatch.setattr(_joins, "row_allowance", lambda edges: allowance)
    sides = random_relations((200, 300, 400), (3000, 3000, 3000), skew=3)
    graph = wr.TripartiteGraph(*sides)
    plan = _joins.plan_join(graph._parts, third, ONE_THREAD)
    assert sorted(map(tuple, graph._labels[triangles_of(plan)].tolist())) == sorted(three_way_join(*sides))
    assert probes(plan.walk) <= math.sqrt(math.prod(sizes_of(graph._parts)))


def test_auto_joins_on_a_small_edge_set(plans_of):
    graph = wr.TripartiteGraph(*random_relations((100, 100, 3000), (300, 30_000, 30_000)))
    (plan,) = plans_of(graph, "auto")
    assert len(edges_of(plan.walk)) == graph._parts.edges_between(A, B)


def test_auto_joins_only_closed_edges_where_they_are_few(plans_of):
    same = np.arange(800)[:, None] % 2 == np.arange(800) % 2
    closing = ~same | np.eye(800, dtype=bool)
    few, many = (wr.TripartiteGraph(*map(np.argwhere, (same, same, last))) for last in (closing, same))
    assert (wr.count_triangles(few), wr.count_triangles(many)) == (800 * 400, 2 * 400**3)
    assert len(edges_of(plans_of(few, "auto")[0].walk)) == 800
    assert _joins.product_pays(few._parts)
    assert not _joins.product_pays(many._parts)
