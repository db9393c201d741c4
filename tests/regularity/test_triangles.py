from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wordram as wr
from wordram import regularity
from wordram._runtime.tasks import ONE_THREAD
from wordram.regularity._meter import Meter
from wordram.regularity.grid import _detection, _enumeration, _listing
from wordram.regularity.grid._detection import Sides
from wordram.regularity.grid._enumeration import Tiling

from support.oracles import complete_graph, data_files, random_bits, real_graph, three_way_join, triangle_set
from support.regularity_oracles import blocky, planted, seeds, varied_matrix

options = st.fixed_dictionaries({"eps": st.sampled_from([0.25, 0.1, 0.9]), "d": st.sampled_from([3, 1, 4])})
shares = st.sampled_from([0.25, 0.01, 0.6, 0.99])
rules = st.fixed_dictionaries({"delta": shares, "gamma": shares, "depth": st.integers(1, 3)})


@st.composite
def graphs(draw):
    """A graph of either kind, and its triangles."""
    sizes = [draw(st.sampled_from([12, 0, 1, 3, 7, 25])) for _ in range(3)]
    if draw(st.booleans()):
        edges = np.argwhere(varied_matrix(sizes[0], sizes[0], draw(seeds))) * 3 - 2**40
        return edges, sorted(tuple(sorted(triangle)) for triangle in triangle_set(edges.tolist()))
    relations = [np.argwhere(varied_matrix(sizes[p], sizes[p - 2], draw(seeds))).tolist() for p in range(3)]
    return wr.TripartiteGraph(*relations), sorted(three_way_join(*relations))


def tripartite(a, b, c):
    return wr.TripartiteGraph(*map(wr.BitMatrix, (a, b, c.T)))


@given(graphs(), options)
def test_detection(case, options):
    g, triangles = case
    found = regularity.find_triangle(g, **options)
    assert found in triangles if triangles else found is None


@pytest.mark.parametrize("side", range(3))
def test_a_piece_is_searched_along_its_sparsest_side(side):
    sides = [random_bits(70, 70, 0.5, seed) for seed in range(3)]
    sides[side] = np.eye(70, dtype=bool)[::-1]
    a, b, c = sides
    meter = Meter.unwatched(ONE_THREAD)
    x, y, z = Sides.of(tripartite(a, b, c)._parts, ONE_THREAD).find(meter)
    assert a[x, y - 70] & b[y - 70, z - 140] & c[x, z - 140]


@pytest.mark.parametrize("size", [2, 30])
def test_dense_regular_sides_need_not_have_a_triangle(size):
    blocks = np.kron(np.eye(3), np.ones((size, size))) > 0
    assert regularity.find_triangle(tripartite(blocks, blocks, ~blocks), eps=0.5, d=3) is None


def test_the_decomposition_spares_detection_most_edges(monkeypatch):
    classes, walked, search = np.random.default_rng(0).permutation(400) % 4, [], _detection._closed_edge
    a, b = (blocky(classes, classes, outside=0, seed=seed) for seed in range(2))
    monkeypatch.setattr(
        _detection, "_closed_edge", lambda edges, *rest: walked.append(edges.ones) or search(edges, *rest)
    )
    c = classes[:, None] != classes
    assert regularity.find_triangle(tripartite(a, b, c), eps=0.1, d=6) is None
    assert sum(walked) < c.sum() / 50
    c[7, 7] = True
    assert regularity.find_triangle(tripartite(a, b, c), eps=0.1, d=6)[::2] == (7, 7)
    assert sum(walked) < c.sum() / 25


@pytest.mark.one_level
@settings(max_examples=60)
@given(graphs(), options, rules)
def test_listing(case, options, rules):
    g, triangles = case
    rows = regularity.list_triangles(g, **options, **rules)
    assert sorted(map(tuple, rows.tolist())) == triangles
    assert (rows.shape, rows.dtype) == (wr.list_triangles(g).shape, wr.list_triangles(g).dtype)


def rows_of_density(densities):
    return np.random.default_rng(0).random((200, 200)) < np.repeat(densities, 200 // len(densities))[:, None]


LOW, THIN, HALF = (random_bits(200, 200, share) for share in (0.05, 0.22, 0.5))
CASES = {
    "1": (LOW, HALF, HALF, {"1"}),
    "2": (THIN, THIN, HALF, {"2"}),
    "3.1": (HALF, HALF, LOW, {"3.1"}),
    "3.2": (HALF, HALF, rows_of_density([0.9] + [0.02] * 4), {"3.1", "brute force"}),
    "3.3": (THIN, HALF, rows_of_density([0.9, 0.4]), {"3.3"}),
    "4": (HALF, THIN, rows_of_density([0.9, 0.4]).T, {"3.3"}),
}


@pytest.mark.parametrize(("a", "b", "c", "expected"), CASES.values(), ids=CASES)
def test_each_case_of_theorem_7_2(a, b, c, expected, monkeypatch):
    parts, meter, pivots = tripartite(a, b, c)._parts, Meter.unwatched(ONE_THREAD), []
    rules = _listing.Rules.checked(0.5, 3, 0.25, 0.25, 1)
    cases = list(_listing.cases(Sides.of(parts, ONE_THREAD), rules, meter))
    assert {case for case, _ in cases} == expected
    for case, graph in cases:
        if case == "3.3":  # the degrees of a bucket are within a factor of two, and B is the dense side
            assert graph.c.degrees.max() < 2 * graph.c.degrees.min()
            assert graph.bt.density >= 0.25
    plan = _listing.plan_four_russians
    monkeypatch.setattr(
        _listing, "plan_four_russians", lambda *args, **o: pivots.append(o) or plan(*args, **o)
    )
    plans = [
        p for case, g in cases for p in _listing._plans(case, g.as_parts(parts.names, meter), ONE_THREAD)
    ]
    assert sum(p.walk.count(None, 0, len(p.order)) for p in plans) == (a.astype(int) @ b * c).sum()
    assert pivots == [{"pivots": int(case == "2")} for case, _ in cases if case in ("2", "3.3")]


@pytest.mark.one_level
@pytest.mark.parametrize("entry", data_files("graphs/facebook"))
def test_a_real_graph(entry):
    g = real_graph(entry["path"])
    rows = regularity.list_triangles(g, d=7).astype(np.int64)
    keys = [np.sort(each @ [1 << 40, 1 << 20, 1]) for each in (rows, wr.list_triangles(g))]
    assert np.array_equal(*keys)
    assert sum(1 for _ in regularity.enumerate_triangles(g)) == len(rows)


@pytest.mark.one_level
@settings(max_examples=40)
@given(graphs(), options, st.sampled_from([8, 5, 12, 128]))
def test_enumeration(case, options, block_size):
    g, triangles = case
    assert sorted(regularity.enumerate_triangles(g, **options, block_size=block_size)) == triangles


@pytest.mark.parametrize("size", [1, 20, 70])
def test_heavy_triples_come_by_descending_count(size):
    g = tripartite(*[np.tri(3 * size + 1, dtype=bool) & random_bits(3 * size + 1, 3 * size + 1, 0.9)] * 3)
    tiling = Tiling(g._parts, size, Meter.unwatched(ONE_THREAD))
    places = [part.searchsorted(column) for part, column in zip(g.parts, wr.list_triangles(g).T, strict=True)]
    counts = Counter((np.transpose(places) // size @ [100, 10, 1]).tolist())
    heavy = sorted((count for count in counts.values() if count > size * size // 16), reverse=True)
    plans = (_listing.plan_tripartite(tiling.heavy_graph(triple), ONE_THREAD) for triple in tiling.heavy)
    assert heavy
    assert [plan.walk.count(None, 0, len(plan.order)) for plan in plans] == heavy


@pytest.mark.one_level
@pytest.mark.parametrize("n", [96, 160])
def test_at_most_one_step_of_listing_lies_between_two_triangles(n, monkeypatch):
    events, steps = [], _enumeration._steps

    def logged(*arguments):
        for rows in steps(*arguments):
            events.append(len(rows))
            yield rows

    monkeypatch.setattr(_enumeration, "_steps", logged)
    triangles = regularity.enumerate_triangles(complete_graph(n), block_size=32)
    assert 0 < sum(events) <= 32**3  # only the first heavy triple is listed beforehand
    seen = [len(events) for _ in triangles]
    assert len(seen) == n * (n - 1) * (n - 2) // 6
    assert max(after - before for before, after in pairwise(seen)) == 1
    assert max(events) < 4096 + 32**2


def test_labels_come_back():
    edges = [(f"v{i}", f"v{j}") for i, j in np.argwhere(planted(30, 2)[0])]
    expected = set(map(tuple, wr.list_triangles(edges).tolist()))
    assert regularity.find_triangle(edges) in expected
    assert set(map(tuple, regularity.list_triangles(edges).tolist())) == expected
    assert set(regularity.enumerate_triangles(edges, block_size=16)) == expected
