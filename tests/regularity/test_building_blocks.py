from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from wordram import regularity
from wordram._runtime.tasks import ONE_THREAD
from wordram.regularity._blocks import Block
from wordram.regularity.grid import _increments

from support.oracles import random_bits
from support.regularity_oracles import (
    density,
    epsilons,
    factor_pairs,
    is_good,
    matrices,
    plain_grid_power,
    planted,
    seeds,
    small_matrices,
)

grid_sides = st.integers(1, 4)


@given(
    st.integers(0, 9), st.sampled_from([0, 1, 63, 64, 65, 200, 700]), st.sampled_from([0.05, 0.5, 1]), seeds
)
def test_submatrices_come_out_and_go_back(height, width, share, seed):
    a, rng = random_bits(height, width, 0.5, seed), np.random.default_rng(seed)
    rows, cols = (rng.random(height) < 0.7).nonzero()[0], (rng.random(width) < share).nonzero()[0]
    whole = Block.of(a, ONE_THREAD)
    piece = whole.take(rows, cols)
    assert piece.matrix == a[np.ix_(rows, cols)]
    a[np.ix_(rows, cols)] = False
    assert whole.toggled(piece).matrix == a


@given(small_matrices, grid_sides, grid_sides, epsilons)
def test_norm_and_regularity_follow_the_definition(a, k, l, eps):
    power = plain_grid_power(a, k, l)
    assert regularity.grid_norm(a, k, l) == pytest.approx(float(power) ** (1 / (k * l)))
    bound = ((1 + Fraction(str(eps))) * density(a)) ** (k * l)
    assert regularity.is_regular(a, eps, k, l) == (power <= bound)


@pytest.mark.parametrize("threads", [1, 3])
def test_norm_of_wide_rows_in_many_ranges(tiny_ranges, threads):
    a = random_bits(40, 700, 0.4)
    assert regularity.grid_norm(a, 2, 3, threads=threads) ** 6 == pytest.approx(plain_grid_power(a, 2, 3))


def test_regularity_is_compared_exactly():
    four_fifths = np.array([[1]] * 4 + [[0]])  # its (1, l)-norm is 0.8 ** (1 / l), which tends to 1
    assert regularity.is_regular(np.eye(16)[:, :1], 3, 1, 2)  # exactly 4 times the density
    assert not regularity.is_regular(np.eye(16)[:, :1], 2.999999999999999, 1, 2)
    assert regularity.is_regular(four_fifths, 0.25, 1, 1000)
    assert not regularity.is_regular(four_fifths, 0.249, 1, 1000)


def test_a_tiny_power_does_not_underflow():
    assert regularity.grid_norm(np.eye(50), 2, 1000) == pytest.approx(50 ** (-1001 / 2000))


def test_samples_estimate_a_norm_that_is_over_budget():
    a = planted(200)[0]
    with pytest.raises(regularity.BudgetError, match="samples="):
        regularity.grid_norm(a, 9, 9)
    exact = regularity.grid_norm(a, 3, 2)
    estimates = {regularity.grid_norm(a, 3, 2, samples=20_000, seed=seed) for seed in range(3)}
    assert len(estimates) == 3
    assert all(estimate == pytest.approx(exact, rel=0.02) for estimate in estimates)


@given(matrices, epsilons, st.sampled_from([0.01, 0.3, 0.5, 0.99]))
def test_min_degree_is_algorithm_5_1(a, eps, gamma):
    rows, slack = list(np.argsort(a.sum(axis=1), kind="stable")), Fraction(str(eps))
    while rows and density(a[rows[:1]]) < (1 - slack) * density(a[rows]):
        rows.pop(0)
        if len(rows) <= (1 - Fraction(str(gamma))) * len(a):
            assert density(a[rows]) >= (1 + slack * Fraction(str(gamma))) * density(a)
            break
    assert regularity.min_degree(a, eps, gamma).tolist() == sorted(rows)


@pytest.mark.one_level
@pytest.mark.parametrize("by_pivots", [False, True, "sampled"])
@given(a=small_matrices, eps=epsilons, k=st.integers(1, 3), l=grid_sides)
def test_sift_keeps_the_promise_of_theorem_3_2(by_pivots, a, eps, k, l):
    with pytest.MonkeyPatch.context() as patch:
        if by_pivots:
            patch.setattr(_increments, "dense_spots", lambda *_: [])
        if by_pivots == "sampled":
            patch.setattr(_increments, "_SAMPLED_ROWS", 2)
        found = regularity.sift(a, eps, k, l)
    slack, p = Fraction(str(eps)), density(a)
    assert (found is None) == (plain_grid_power(a, k, l) <= ((1 + slack) * p) ** (k * l))
    if found is not None:
        inner = a[np.ix_(*found)]
        assert density(inner) >= (1 + slack / 2) * p
        assert inner.size >= slack / 16 * p ** (k * l) * a.size


@given(matrices, epsilons, st.integers(1, 5))
def test_good_rectangle(a, eps, d):
    assume(density(a) >= 2**-d)
    inner = a[np.ix_(*regularity.good_rectangle(a, eps, d))]
    assert is_good(inner, eps, d)
    assert density(inner) >= density(a)


@pytest.mark.one_level
@given(
    factor_pairs(st.sampled_from([9, 1, 3, 20])), epsilons, st.sampled_from([0.02, 0.49]), st.integers(2, 4)
)
def test_good_cube_keeps_the_promises_of_lemma_5_3(factors, eps, gamma, d):
    a, b = factors
    assume(density(b) >= 2**-d)
    y, z, pieces = regularity.good_cube(a, b, eps, gamma, d)
    assert density(b[np.ix_(y, z)]) >= density(b)
    total = np.zeros(a.shape, int)
    for piece in pieces:
        left, right = piece.a.to_numpy(), piece.b.to_numpy()
        total[np.ix_(piece.x, piece.y)] += left
        assert np.array_equal(right, b[np.ix_(piece.y, piece.z)])
        assert density(left) <= 2**-d or (is_good(left, eps, d) and is_good(right.T, eps, d))
        assert set(piece.z) <= set(z)
        assert len(z) - len(piece.z) <= gamma * len(z)
    assert np.array_equal(total, a * np.isin(np.arange(len(b)), y))
    assert sum(len(piece.x) * len(piece.y) for piece in pieces) <= (d + 2) * len(a) * len(y)
