"""What makes the decomposition and the count of triangles quadratic."""

from fractions import Fraction

import numpy as np
import pytest

import wordram as wr
from wordram import regularity
from wordram._runtime import ONE_THREAD
from wordram.regularity._blocks import Block
from wordram.regularity._meter import Meter
from wordram.regularity.grid import _norms
from wordram.regularity.partitions import _estimate

from support.oracles import random_bits
from support.regularity_oracles import blocky, planted

pytestmark = pytest.mark.one_level


def judged(a, eps, d, **options):
    meter = Meter.unwatched(ONE_THREAD)
    verdict = _norms.regular(Block.of(a, ONE_THREAD), Fraction(str(eps)), 2, d, meter, **options)
    return verdict, meter.account.spent


def test_samples_agree_with_the_exact_norm_and_cost_less_unless_it_is_close():
    classes = np.arange(3000) % 2
    a = blocky(classes, classes, 0.8, 0.2)
    gap = regularity.grid_norm(a, 2, 3) / a.mean() - 1
    for eps, is_clear in (gap / 8, True), (gap * 0.999, False), (gap * 1.001, False), (gap * 3, True):
        (exact, work), (sampled, less) = judged(a, eps, 3), judged(a, eps, 3, may_sample=True)
        assert exact == sampled == (eps > gap)
        assert less < work / 4 if is_clear else less > work


def test_a_few_heavy_rows_are_not_missed():
    a = random_bits(3000, 3000, 0.1)
    a[:12, :1500] = True
    assert judged(a, 0.1, 5, may_sample=True)[0] is judged(a, 0.1, 5)[0] is False


def test_the_search_fits_a_budget_that_exact_norms_would_not():
    a = wr.BitMatrix(planted(6000, 2)[0])
    pieces = regularity.decompose(a, eps=0.1, d=4, budget=5e7)
    assert [piece.kind for piece in pieces] == ["regular", "regular", "sparse"]
    pieces.verify()
    with pytest.raises(regularity.BudgetError):
        regularity.is_regular(pieces[0].matrix, 0.1, 2, 4, budget=5e7)


def test_verify_never_samples(monkeypatch):
    pieces = regularity.decompose(random_bits(3000, 3000, 0.3))
    monkeypatch.delattr(_norms, "_sampled_verdict")
    pieces.verify()


def graph_of(a):
    return wr.Graph(np.argwhere(np.triu(a, 1)))


CLASSES = np.random.default_rng(0).permutation(900) % 3
DENSE = {
    "random": lambda: graph_of(random_bits(900, 900, 0.5)),
    "communities": lambda: graph_of(blocky(CLASSES, CLASSES, 0.9, 0.05)),
    "bipartite": lambda: graph_of(blocky(CLASSES % 2, CLASSES % 2, 0, 0.9)),
    "threshold": lambda: graph_of(np.add.outer(np.arange(900), np.arange(900)) < 900),
    "tripartite": lambda: wr.TripartiteGraph(*[np.argwhere(random_bits(300, 300, 0.9))] * 3),
}


@pytest.mark.parametrize("name", DENSE)
@pytest.mark.parametrize("eps", [0.1, 0.01])
def test_the_estimate_is_within_its_error_without_counting(monkeypatch, name, eps):
    graph = DENSE[name]()
    monkeypatch.delattr(_estimate, "count_triangles")
    for seed in None, 1:
        error = regularity.estimate_triangles(graph, eps, seed=seed) - wr.count_triangles(graph)
        assert abs(error) <= eps * graph.num_vertices**3


def test_the_estimate_follows_the_parts():
    graph = DENSE["communities"]()
    assert regularity.estimate_triangles(graph, 0.01) == pytest.approx(wr.count_triangles(graph), rel=0.02)


def test_the_count_is_exact_where_no_estimate_is_cheaper_or_proven():
    for graph, eps in (
        (graph_of(random_bits(900, 900, 0.02)), 0.1),
        (graph_of(random_bits(300, 300, 0.5)), 1e-6),
    ):
        assert regularity.estimate_triangles(graph, eps) == wr.count_triangles(graph)
    assert regularity.estimate_triangles([], 0.1) == 0
