"""What a fixed family builds, and how much its joins look at."""

import numpy as np
import pytest

import wordram as wr
from wordram._runtime import ONE_THREAD
from wordram.sets.joins import Sides, checked_rule
from wordram.sets.joins.finders import Job, cheapest_route
from wordram.sets.static import _pairing

from support.compiled import inspection
from support.set_oracles import all_scores, listed, near_copies, skewed_sets


def route_of(sets, threshold, k=0):
    index = wr.SetFamily(sets)._index
    rule = checked_rule(threshold, "jaccard", None, may_be_zero=True)
    return cheapest_route(Job(Sides(index, index, within=True), rule, ONE_THREAD, k))


def counted_work(route, k=0):
    return route.finder.sampled_work(route.scratch, np.arange(route.finder.columns), k).sum()


def two_columns(rows, values):
    """The sets that index two columns of a table."""
    cells = np.random.default_rng(0).integers(values, size=(2, rows)) + np.array([[0], [values]])
    return wr.SetFamily.from_pairs(np.stack([cells.ravel(), np.tile(np.arange(rows), 2)], axis=1))


def test_each_route_is_chosen_where_it_is_best():
    rng = np.random.default_rng(0)
    sparse, dense = skewed_sets([10] * 30_000, 10**6), rng.random((3000, 2048)) < 0.3
    long = rng.integers(20_000, size=(600, 300))
    routes = route_of(sparse, 0.8), route_of(dense, 0.8), route_of(long, 0.02), route_of(sparse, 0, 5)
    assert [type(route.finder).__name__ for route in routes] == ["Prefixes", "Scan", "Product", "Counting"]


def test_a_higher_threshold_leaves_less_to_do():
    sets = near_copies(5000, 20, 20_000)
    assert 3 * counted_work(route_of(sets, 0.9)) < counted_work(route_of(sets, 0.2)) < 5000**2 / 4


def test_a_set_is_not_searched_for_if_its_prefix_is_in_no_later_one():
    """Each set shares its rarest element with the next, unless its number is odd."""
    route = route_of([[-1, -2, -3, -4, -5, i // 2] for i in range(8000)], 0.9)
    work = route.finder.sampled_work(route.scratch, np.arange(8000), 0)
    assert (type(route.finder).__name__, work[::2].all(), work[1::2].any()) == ("Prefixes", True, False)


def test_the_kth_best_score_prunes_the_sets_that_share_only_frequent_elements():
    sets = [[-1, -2, i // 4, 10**6 + i // 4] for i in range(8000)]
    route = route_of(sets, 0, 3)
    # Each set has three copies, and all the other sets tie to be its fourth neighbour.
    assert 0 < counted_work(route, 3) < counted_work(route, 9) < len(sets) ** 2 / 20
    assert wr.SetFamily(sets).nearest(6)[0][[0, -1]].tolist() == [
        [1, 2, 3, 4, 5, 6],
        [7996, 7997, 7998, 0, 1, 2],
    ]


def test_a_join_builds_no_tables_and_a_first_small_batch_none():
    family = wr.SetFamily(skewed_sets([300] * 500, 10**5))
    lists = family.nbytes
    family.similar_pairs(0.9), family[0], family.size(0), family.contains(0, 1)
    assert family.nbytes == lists
    first = family.intersection_size_many([(0, 1)])
    assert family._is_draft
    assert family.intersection_size_many([(0, 1)]) == first
    assert inspection.route(family._store, 0, 1) == "table"
    assert not wr.SetFamily([[1]], memory=1000)._is_draft


def test_a_first_batch_gets_the_table_that_pays_for_it():
    family, pairs = two_columns(50_000, 10), np.random.default_rng(0).integers(20, size=(5000, 2))
    assert inspection.route(family._store_for(pairs, ONE_THREAD), 0, 15) == "table"


@pytest.mark.parametrize(("rows", "values"), [(2_000_000, 40), (700_000, 500)])
@pytest.mark.one_level
def test_heavy_sets_get_a_table_however_few_bytes_are_left(rows, values):
    family = two_columns(rows, values)
    assert sum(family.intersection_size(0, other) for other in range(1, 2 * values)) == family.size(0)
    pairs = np.random.default_rng(0).integers(values, size=(50, 2)) + np.array([0, values])
    assert {inspection.route(family._store, a, b) for a, b in pairs} == {"table"}
    family.top_k([1], 1)
    assert family.nbytes <= 16 * 2 * rows + 48 * len(family) + 10**6
    assert family.intersection_size(0, values) == len(np.intersect1d(family[0], family[values]))


@pytest.mark.parametrize("measure", ["jaccard", "coverage"])
def test_a_few_queries_do_not_renumber_a_large_family(monkeypatch, measure):
    sets = near_copies(2000, 30, 50_000)
    few, many = wr.SetFamily(sets[:5]), wr.SetFamily(sets)
    monkeypatch.delattr(_pairing.Pairing, "_joint")
    for left, right, arguments in (few, many, (sets[:5], sets)), (many, few, (sets, sets[:5])):
        scores = all_scores(measure, *arguments)
        expected = [(pair, value) for pair, value in scores if value >= 0.4]
        assert listed(*left.similar_pairs(0.4, measure=measure, other=right)) == expected
        batches = left.iter_similar_pairs(0.4, measure=measure, other=right, batch_size=3)
        assert [match for batch in batches for match in listed(*batch)] == expected
        assert left.similarity_matrix(right, measure=measure).ravel().tolist() == [
            value for _, value in scores
        ]
        assert left.find_disjoint_pair(right) == next(tuple(pair) for pair, value in scores if not value)
    assert few.nearest(3, other=many)[0].tolist() == [
        many.top_k(members, 3)[0].tolist() for members in sets[:5]
    ]
