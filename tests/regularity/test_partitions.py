import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wordram as wr
from wordram import regularity
from wordram.regularity import VerificationError

from support.oracles import complete_graph, edge_set, random_bits, triangle_set
from support.regularity_oracles import (
    density,
    epsilons,
    largest_cut,
    largest_deviation,
    matrices,
    planted,
    seeds,
    small_matrices,
    varied_matrix,
)

pytestmark = pytest.mark.one_level


def residual_of(a, partition):
    for (i, j), value in np.ndenumerate(partition.densities):
        assert value == a[np.ix_(partition.row_parts == i, partition.col_parts == j)].mean()
    return a - partition.densities[np.ix_(partition.row_parts, partition.col_parts)]


@given(small_matrices, st.sampled_from([0.001, 0.03, 0.06, 0.1, 0.3]), st.sampled_from([None, 1, 2, 3]))
def test_the_error_bound_holds_for_every_rectangle(a, eps, cap):
    partition = regularity.weak_partition(a, eps, max_parts=cap)
    assert largest_cut(residual_of(a, partition)) <= partition.error_bound * a.size
    assert partition.error_bound <= eps or cap in partition.densities.shape
    assert max(partition.densities.shape) <= (cap or 12)
    partition.verify()


@settings(max_examples=60)
@given(matrices, st.sampled_from([0.02, 0.04, 0.07]), st.booleans())
def test_the_spectral_bound_holds(a, eps, by_bands):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("wordram.regularity.partitions._bounds._BAND_ENTRIES", 99)
        patch.setattr("wordram.regularity.partitions._bounds._LONGEST_SQUARED_SIDE", 0 if by_bands else 99)
        partition = regularity.weak_partition(a, eps)
        partition.verify()
    assert not a.size or np.linalg.norm(residual_of(a, partition), 2) <= partition.spectral_bound
    assert partition.error_bound <= eps
    assert "parts" in partition.summary()


@pytest.mark.parametrize("longest", [24, 99])
@given(matrices, st.sampled_from([0.02, 0.04, 0.07]))
def test_the_bound_by_slabs_holds(longest, a, eps):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("wordram.regularity.partitions._bounds._SHORT_SIDE", 7)
        patch.setattr("wordram.regularity.partitions._bounds._LONGEST_SQUARED_SIDE", longest)
        partition = regularity.weak_partition(a, eps)
        partition.verify()
    assert not a.size or np.linalg.norm(residual_of(a, partition), 2) <= partition.spectral_bound


@pytest.mark.one_level
@pytest.mark.parametrize("n", [4096, 4097])
def test_one_more_row_is_no_cliff(n):
    partition = regularity.weak_partition(random_bits(n, n, 0.5), 0.015, budget=1e9)
    assert partition.densities.shape == (1, 1)
    assert partition.error_bound <= 0.015


@pytest.mark.parametrize("split", [regularity.weak_partition, regularity.szemeredi_partition])
def test_the_default_eps_follows_the_density(split):
    halves, padded = planted(400, 2)[0], np.zeros((1200, 1200), bool)
    padded[:150, :150] = padded[150:300, 150:300] = True
    dense, sparse = split(halves), split(padded)
    assert dense.densities.shape == (2, 2)
    assert sparse.densities.max() >= 0.5
    assert sparse.eps < dense.eps / 1.5
    assert split(random_bits(600, 600, 0.3)).densities.shape == (1, 1)
    for partition in dense, sparse, split(np.ones((3, 3))), split(np.zeros((0, 3))):
        partition.verify()


def test_the_spectral_bound_is_tight_enough_to_leave_a_random_matrix_whole():
    a = random_bits(512, 512, 0.5)
    partition = regularity.weak_partition(a, 0.021)
    assert partition.densities.shape == (1, 1)
    assert partition.spectral_bound < 1.2 * np.linalg.norm(a - a.mean(), 2)


@pytest.mark.parametrize(
    ("make", "eps"), [(regularity.weak_partition, 0.02), (regularity.szemeredi_partition, 0.25)]
)
def test_planted_blocks_become_the_parts(make, eps):
    a, rows, cols = planted(512)
    partition = pickle.loads(pickle.dumps(make(a, eps)))
    partition.verify()
    assert max(partition.densities.shape) <= 6
    for parts, truth in ((partition.row_parts, rows), (partition.col_parts, cols)):
        assert len(set(zip(parts, truth, strict=True))) == parts.max() + 1


@settings(max_examples=60)
@given(small_matrices, epsilons, st.integers(1, 4))
def test_pairs_are_judged_by_the_definition(a, eps, cap):
    partition, slack = regularity.szemeredi_partition(a, eps, max_parts=cap), Fraction(str(eps))
    partition.verify()
    assert largest_cut(residual_of(a, partition)) <= partition.error_bound * a.size
    for (i, j), irregular in np.ndenumerate(partition.irregular):
        pair = a[np.ix_(partition.row_parts == i, partition.col_parts == j)]
        assert irregular or largest_deviation(pair, eps) <= slack
        if (i, j) in partition.witnesses:
            inner = a[np.ix_(*partition.witnesses[i, j])]
            assert abs(density(inner) - density(pair)) > slack
            assert all(part >= slack * whole for part, whole in zip(inner.shape, pair.shape, strict=True))
    covered = partition.irregular[np.ix_(partition.row_parts, partition.col_parts)]
    assert density(covered) <= slack or cap in partition.irregular.shape


def test_a_large_random_pair_is_proven_regular():
    assert regularity.szemeredi_partition(random_bits(512, 512, 0.5), 0.25).irregular.tolist() == [[False]]


def test_the_half_graph_stays_irregular_along_its_diagonal():
    partition = regularity.szemeredi_partition(np.tri(256), 0.05, max_parts=8)
    assert partition.irregular.shape == (8, 8)
    assert 8 <= len(partition.witnesses) <= partition.irregular.sum() <= 16
    assert "pairs stay irregular" in partition.summary()


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)])
def test_an_empty_matrix(shape):
    partition = regularity.szemeredi_partition(np.zeros(shape), 0.1)
    partition.verify()
    assert (partition.error_bound, partition.irregular.size) == (0, 0)


def with_witness(p, change):
    pair, witness = next(iter(p.witnesses.items()))
    return {"witnesses": {pair: change(*witness)}}


TAMPERINGS = {
    "densities": (lambda p: {"densities": p.densities * 0.999}, "densities"),
    "moved": (lambda p: {"row_parts": np.roll(p.row_parts, 1)}, "densities"),
    "short": (lambda p: {"col_parts": p.col_parts[1:]}, "entries"),
    "gap": (lambda p: {"col_parts": p.col_parts + 1}, "skips"),
    "negative": (lambda p: {"col_parts": p.col_parts - 1}, "at least 0"),
    "error": (lambda p: {"error_bound": p.error_bound / 50}, "error_bound cannot"),
    "not a number": (lambda p: {"error_bound": np.nan}, "error_bound cannot"),
    "spectral": (lambda p: {"spectral_bound": 1}, "spectral_bound cannot"),
    "cap": (lambda p: {"max_parts": 3}, "more than max_parts"),
    "stopped early": (lambda p: {"max_parts": 9}, "max_parts is not reached"),
    "hidden": (lambda p: {"irregular": p.irregular & False, "witnesses": {}}, "cannot be proven regular"),
    "unmarked": (lambda p: {"irregular": p.irregular & False}, "not marked"),
    "flags": (lambda p: {"irregular": p.irregular[1:]}, "a bool for each"),
    "small witness": (lambda p: with_witness(p, lambda rows, cols: (rows[:1], cols)), "does not prove"),
    "stray witness": (lambda p: with_witness(p, lambda rows, cols: (np.arange(200), cols)), "leaves it"),
}


@pytest.mark.parametrize(("tamper", "message"), TAMPERINGS.values(), ids=TAMPERINGS)
def test_verify_rejects_a_tampered_partition(tamper, message):
    partition = regularity.szemeredi_partition(np.tri(200), 0.1, max_parts=4)
    with pytest.raises(VerificationError, match=message):
        replace(partition, **tamper(partition)).verify()


def test_verify_rejects_a_weak_partition_that_misses_its_eps():
    with pytest.raises(VerificationError, match="above eps"):
        replace(regularity.weak_partition(np.tri(99), 0.1), eps=0.001).verify()


@settings(max_examples=50)
@given(st.integers(0, 40), seeds, epsilons, st.integers(1, 6))
def test_removal_leaves_no_triangle(n, seed, eps, cap):
    edges = [(f"v{i}", f"v{j}") for i, j in np.argwhere(varied_matrix(n, n, seed))]
    removed = regularity.remove_triangles(edges, eps, max_parts=cap)
    gone, triangles = edge_set(removed.tolist()), triangle_set(edges)
    assert removed.shape == (len(gone), 2)
    assert all(any(edge < triangle for triangle in triangles) for edge in list(gone)[:20])
    assert not triangle_set(map(tuple, edge_set(edges) - gone))


def test_few_triangles_cost_few_edges():
    """The cycle of five parts is far from bipartite, so a large cut would lose a fifth of the edges."""
    part = np.random.default_rng(0).permutation(500) % 5
    cycle = np.argwhere(((part[:, None] - part) % 5 == 1) & random_bits(500, 500, 0.95))
    extra = np.random.default_rng(1).integers(500, size=(60, 2))
    g = wr.Graph(np.concatenate([cycle, extra]))
    assert (wr.triangles_per_edge(g) > 0).sum() > 3000
    assert 0 < len(regularity.remove_triangles(g, 0.2)) <= len(extra)


def test_half_of_a_complete_graph_stays():
    assert len(regularity.remove_triangles(complete_graph(100), 0.1)) <= 4950 / 2
