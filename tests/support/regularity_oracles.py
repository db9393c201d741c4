"""The definitions of the regularity papers, computed plainly, and matrices that exercise them."""

from fractions import Fraction
from itertools import product

import numpy as np
from hypothesis import strategies as st


def plain_grid_power(a, k, l):
    rows, cols = a.shape
    total = sum(int(a[[*some]].all(axis=0).sum()) ** l for some in product(range(rows), repeat=k))
    return Fraction(total, rows**k * cols**l)


def density(a):
    return Fraction(int(a.sum()), a.size or 1)


def is_good(a, eps, d):
    """(eps, 2, d)-regular and eps-min-degree."""
    if not a.any():
        return True
    eps, common = Fraction(str(eps)), a.astype(float) @ a.T.astype(float)
    values, counts = np.unique(common, return_counts=True)
    total = sum(int(count) * int(value) ** d for value, count in zip(values, counts, strict=True))
    regular = Fraction(total, len(a) ** 2 * a.shape[1] ** d) <= ((1 + eps) * density(a)) ** (2 * d)
    return regular and Fraction(int(a.sum(axis=1).min()), a.shape[1]) >= (1 - eps) * density(a)


def largest_cut(residual):
    """The cut norm, by trying every set of rows."""
    sums = np.array(list(product((0, 1), repeat=len(residual)))) @ residual
    return max(sums.clip(0).sum(axis=1).max(), -sums.clip(max=0).sum(axis=1).min())


def largest_deviation(pair, eps):
    """The most that a large rectangle's density strays, by trying every set of rows."""
    rows, cols = (int(np.ceil(Fraction(str(eps)) * side)) for side in pair.shape)
    chosen = np.array([flags for flags in product((0, 1), repeat=len(pair)) if sum(flags) == rows])
    sums = np.sort(chosen @ pair, axis=1)
    extremes = sums[:, :cols].sum(axis=1).min(), sums[:, -cols:].sum(axis=1).max()
    return max(abs(Fraction(int(ones), rows * cols) - density(pair)) for ones in extremes)


def blocky(row_classes, col_classes, inside=0.9, outside=0.02, seed=0):
    chances = np.where(row_classes[:, None] == col_classes, inside, outside)
    return np.random.default_rng(seed).random(chances.shape) < chances


def planted(n, blocks=4, seed=0):
    """Shuffled blocks, and the block of each row and column."""
    rng = np.random.default_rng([n, seed])
    rows, cols = rng.permutation(n) % blocks, rng.permutation(n) % blocks
    return blocky(rows, cols, seed=seed), rows, cols


def varied_matrix(rows, cols, seed):
    """Uniform, blocky, triangular or with hubs, at any density."""
    rng = np.random.default_rng([rows, cols, seed])
    u, v, level = rng.random((rows, 1)), rng.random(cols), rng.choice([0.1, 0.3, 0.6, 0.9, 1])
    shapes = 1, np.floor(3 * u) == np.floor(3 * v), u > v, 2 * u * v
    return rng.random((rows, cols)) < level * shapes[seed % len(shapes)]


seeds = st.integers(0, 10_000)
sides = st.sampled_from([5, 0, 1, 2, 3, 9, 17, 30, 70])
epsilons = st.sampled_from([0.25, 0.05, 0.1, 0.5, 0.9])
matrices = st.builds(varied_matrix, sides, sides, seeds)
small_matrices = st.builds(varied_matrix, st.integers(1, 9), st.integers(1, 12), seeds)


@st.composite
def factor_pairs(draw, sides=sides):
    x, y, z = draw(sides), draw(sides), draw(sides)
    return varied_matrix(x, y, draw(seeds)), varied_matrix(y, z, draw(seeds))
