import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import networkx as nx
import wordram as wr

from support.oracles import DATA, data_files, traced_peak
from support.set_oracles import (
    SCORES,
    all_scores,
    by,
    families,
    measures,
    near_copies,
    overlaps_by_scipy,
    read_real_sets,
    score_table,
)


def rankings(measure, sets, others):
    scored = (
        [(j, value) for j, value in enumerate(row) if others is not None or i != j]
        for i, row in enumerate(score_table(measure, sets, others))
    )
    return [sorted(row, key=lambda each: -each[1]) for row in scored]


def check_nearest(family, ranked, k, measure, others=None, threshold=None):
    positions, scores = family.nearest(k, **by(measure), other=others, threshold=threshold, threads=3)
    assert (positions.shape, positions.dtype, scores.dtype) == (
        (len(ranked), k),
        np.int64,
        np.int64 if measure == "overlap" else float,
    )
    expected = [
        ([each for each in row if each[1] and each[1] >= (threshold or 0)] + [(-1, 0)] * k)[:k]
        for row in ranked
    ]
    assert [
        list(zip(*row, strict=True)) for row in zip(positions.tolist(), scores.tolist(), strict=True)
    ] == expected


def groups_by_networkx(sets, threshold, measure):
    graph = nx.empty_graph(len(sets))
    graph.add_edges_from(pair for pair, value in all_scores(measure, sets, None) if value >= threshold)
    groups = {
        i: number
        for number, group in enumerate(sorted(nx.connected_components(graph), key=min))
        for i in group
    }
    return [groups[i] for i in range(len(sets))]


@settings(max_examples=60)
@given(families, st.none() | families, measures, st.integers(0, 8), st.sampled_from([None, 0, 1 / 3, 0.5, 1]))
def test_nearest(route, sets, others, measure, k, threshold):
    check_nearest(wr.SetFamily(sets), rankings(measure, sets, others), k, measure, others, threshold)


@pytest.mark.parametrize("route", ["auto", "counting", "scan", "product", "queries"], indirect=True)
@pytest.mark.parametrize("measure", SCORES)
@pytest.mark.parametrize(("size", "universe"), [(4, 30), (30, 2000), (200, 300)])
def test_nearest_among_near_copies(route, tiny_ranges, measure, size, universe):
    sets = near_copies(100, size, universe)
    for left, others in (sets, None), (sets[:20], sets[10:]), (sets[10:], sets[:20]):
        family, ranked = wr.SetFamily(left), rankings(measure, left, others)
        for k, threshold in (1, None), (5, None), (40, 0.3), (150, None):
            check_nearest(family, ranked, k, measure, others, threshold)


@pytest.mark.parametrize("route", ["counting", "scan", "product"], indirect=True)
def test_nearest_across_tiles(route):
    sets = near_copies(1300, 25, 400)
    common = overlaps_by_scipy(sets, sets)
    matrix = common / np.maximum(common.diagonal() + common.diagonal()[:, None] - common, 1)
    np.fill_diagonal(matrix, 0)
    expected = np.argsort(-matrix, axis=1, kind="stable")[:, :6]
    scores = np.take_along_axis(matrix, expected, axis=1)
    assert np.array_equal(wr.SetFamily(sets).nearest(6), (np.where(scores, expected, -1), scores))


@pytest.mark.parametrize("measure", ["jaccard", "coverage", "overlap"])
@pytest.mark.parametrize("k", [1, 2, 5])
def test_copies_and_sets_that_differ_only_in_their_own_elements(tiny_ranges, measure, k):
    rng = np.random.default_rng(k)
    cores = [set(), {1}, {1, 2}, {1, 2, 3}, {7, 8}]
    sets = [
        cores[core] | set(range(100 * i, 100 * i + own))
        for i, (core, own) in enumerate(rng.integers((5, 3), size=(200, 2)), 1)
    ]
    family = wr.SetFamily(sets)
    check_nearest(family, rankings(measure, sets, None), k, measure)
    check_nearest(family, rankings(measure, sets, sets[::-1]), k, measure, sets[::-1])
    for threshold in (1, 2, 3) if measure == "overlap" else (0.3, 0.5, 0.6, 0.7, 1):
        assert family.similar_groups(threshold, measure=measure).tolist() == groups_by_networkx(
            sets, threshold, measure
        )


@settings(max_examples=40)
@given(families, measures, st.sampled_from([0.1, 1 / 3, 0.5, 1]), st.sampled_from([1, 9]))
def test_groups(route, sets, measure, threshold, copies):
    groups = wr.SetFamily(sets * copies).similar_groups(threshold, **by(measure))
    assert (groups.dtype, groups.tolist()) == (
        np.int64,
        groups_by_networkx(sets * copies, threshold, measure),
    )


@pytest.mark.parametrize("measure", ["jaccard", "containment", "coverage"])
def test_groups_of_near_copies(route, tiny_ranges, measure):
    sets = near_copies(120, 40, 3000)
    expected = groups_by_networkx(sets, 0.7, measure)
    assert 10 < max(expected) < 100
    assert wr.SetFamily(sets).similar_groups(0.7, measure=measure, threads=3).tolist() == expected


def test_copies_take_linear_time_and_memory():
    """Their 45 billion pairs would take minutes to look at."""
    family = wr.SetFamily(np.tile([4, 5, 6], (300_000, 1)))
    groups, peak = traced_peak(lambda: family.similar_groups(0.9))
    assert (groups.tolist(), peak < 64e6) == ([0] * 300_000, True)
    (positions, scores), peak = traced_peak(lambda: family.nearest(3))
    assert positions[[0, 1, 3, -1]].tolist() == [[1, 2, 3], [0, 2, 3], [0, 1, 2], [0, 1, 2]]
    assert (scores.min(), peak < 2 * scores.nbytes + 64e6) == (1, True)


@pytest.mark.parametrize("entry", data_files("sets/"))
@pytest.mark.one_level
def test_real_families(entry):
    sets = read_real_sets(DATA / entry["path"])[:1500]
    common = overlaps_by_scipy(sets, sets)
    matrix = common / (common.diagonal() + common.diagonal()[:, None] - common)
    np.fill_diagonal(matrix, 0)
    expected = np.argsort(-matrix, axis=1, kind="stable")[:, :10]
    scores = np.take_along_axis(matrix, expected, axis=1)
    assert np.array_equal(wr.SetFamily(sets).nearest(10), (np.where(scores, expected, -1), scores))
