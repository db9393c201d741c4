"""The regularity decompositions beside a BLAS product, and the algorithms on them beside `"auto"`."""

from collections import deque
from functools import cache, partial

import numpy as np
import pytest

import wordram as wr
from wordram import reductions, regularity

from workloads import (
    half_set_factors,
    planted_blocks,
    random_matrix,
    raw_edges,
    real_graphs,
    shuffled_classes,
)


def planted(n, rows=1, columns=2):
    return planted_blocks(shuffled_classes(n, rows), shuffled_classes(n, columns), seed=rows)


def real(name):
    if name not in real_graphs():
        pytest.skip("no public data")
    return wr.Graph(raw_edges(real_graphs()[name]))


def blas(measure, workload, a):
    floats = wr.BitMatrix(a).to_numpy().astype(np.float32)
    measure(workload, "a float32 BLAS product", lambda: floats @ floats)


DECOMPOSED = {
    "random, n = 512": (lambda: random_matrix(512, 512, 0.5), 0.25, 3),
    "random, n = 4,096": (lambda: random_matrix(4096, 4096, 0.5), 0.25, 3),
    "planted, n = 512": (lambda: planted(512), 0.1, 4),
    "planted, n = 4,096": (lambda: planted(4096), 0.1, 4),
    "facebook_combined": (lambda: real("facebook_combined").to_scipy(), 0.25, 8),
    "WormNet": (lambda: real("WormNet").to_scipy(), 0.25, 8),
}


@pytest.mark.parametrize("name", DECOMPOSED)
class TestDecompose:
    def test_ours(self, measure, name):
        make, eps, d = DECOMPOSED[name]
        decompose = partial(regularity.decompose, make(), eps=eps, d=d, threads=1)
        pieces = measure(f"decompose / {name}", "wordram", decompose)
        pieces.verify()
        if name.startswith("random"):
            assert len(pieces) == 1
        if name.startswith("planted"):
            assert len(pieces) <= 8
            assert worst_jaccard(pieces) >= 0.95

    def test_blas(self, measure, name):
        blas(measure, f"decompose / {name}", DECOMPOSED[name][0]())


def worst_jaccard(pieces):
    n = len(pieces.matrix)
    rows, columns = shuffled_classes(n, 1), shuffled_classes(n, 2)

    def jaccard(block, piece):
        common = (rows[piece.rows] == block).sum() * (columns[piece.cols] == block).sum()
        return common / ((n // 4) ** 2 + len(piece.rows) * len(piece.cols) - common)

    return min(max(jaccard(block, piece) for piece in pieces) for block in range(4))


FACTORS = {
    "random": lambda: (random_matrix(1024, 1024, 0.5, 1), random_matrix(1024, 1024, 0.5, 2)),
    "planted": lambda: (planted(1024, 1, 2), planted(1024, 2, 3)),
    "planted, unaligned": lambda: (planted(1024, 1, 2), planted(1024, 3, 4)),
    "triangular": lambda: (np.tri(1024, dtype=bool), np.tri(1024, dtype=bool)),
}


@pytest.mark.parametrize("name", FACTORS)
class TestDecomposeProduct:
    def test_ours(self, measure, name):
        decompose = partial(regularity.decompose_product, *FACTORS[name](), eps=0.1, d=4, threads=1)
        measure(f"decompose_product, n = 1,024 / {name}", "wordram", decompose).verify()

    def test_blas(self, measure, name):
        blas(measure, f"decompose_product, n = 1,024 / {name}", FACTORS[name]()[0])


PRODUCTS = {
    "wordram": wr.matmul,
    **{
        f"wordram {method}": partial(regularity.matmul, method=method)
        for method in ("weak_regularity", "triangle_removal", "grid")
    },
    "wordram matmul_via_triangles": reductions.matmul_via_triangles,
}
MULTIPLIED = {
    "dense": lambda: (random_matrix(512, 512, 0.5, 1), random_matrix(512, 512, 0.5, 2)),
    "planted": lambda: (planted(512, 1, 2), planted(512, 2, 3)),
    "half-set product": lambda: half_set_factors(512),
}


@pytest.mark.parametrize("side", PRODUCTS)
@pytest.mark.parametrize("name", MULTIPLIED)
def test_products(measure, name, side):
    a, b = map(wr.BitMatrix, MULTIPLIED[name]())
    multiply = partial(PRODUCTS[side], a, b, threads=1)
    assert measure(f"Products by regularity, n = 512 / {name}", side, multiply) == a @ b


def blocky_graph():
    classes = shuffled_classes(1024, 1)
    return wr.Graph.from_adjacency(np.triu(planted_blocks(classes, classes)))


def triangle_free():
    x, y, z = (shuffled_classes(1024, seed) for seed in range(3))
    a, b = (wr.BitMatrix(planted_blocks(u, v) & (u[:, None] == v)) for u, v in ((x, y), (y, z)))
    return wr.TripartiteGraph(a, b, ~(a @ b).T)


GRAPHS = {
    "dense": lambda: wr.Graph.from_adjacency(np.triu(random_matrix(700, 700, 0.5))),
    "planted": blocky_graph,
    "facebook_combined": lambda: real("facebook_combined"),
}
LISTINGS = {
    "wordram": lambda g: len(wr.list_triangles(g, threads=1)),
    "wordram Theorem 7.2": lambda g: len(regularity.list_triangles(g, threads=1)),
    "wordram Theorem 7.2, d=4": lambda g: len(regularity.list_triangles(g, d=4, threads=1)),
    "wordram enumerate_triangles": lambda g: deque(
        enumerate(regularity.enumerate_triangles(g, threads=1), 1), 1
    )[0][0],
}


@pytest.mark.parametrize("side", LISTINGS)
@pytest.mark.parametrize("name", GRAPHS)
def test_listing(measure, name, side):
    g = GRAPHS[name]()
    assert measure(f"Listing by regularity / {name}", side, partial(LISTINGS[side], g)) == wr.count_triangles(
        g
    )


@pytest.mark.parametrize("name", [*GRAPHS, "triangle-free"])
def test_detection(race, name):
    g = GRAPHS.get(name, triangle_free)()
    finders = {"wordram": wr.find_triangle, "wordram Theorem 6.2": regularity.find_triangle}
    found = race(
        f"Detection by regularity / {name}", {s: partial(f, g, threads=1) for s, f in finders.items()}
    )
    assert all(bool(triangle) == (name in GRAPHS) for triangle in found.values())


@cache
def indexes():
    a = planted(2048)
    return {"wordram": wr.MatrixIndex(a), "wordram IndependentSetIndex": regularity.IndependentSetIndex(a)}


@pytest.mark.parametrize("size", [4, 1024])
def test_independent_sets(race, size):
    sets = wr.BitMatrix(random_matrix(1000, 2048, size / 2048))
    sides = {side: partial(index.is_independent_many, sets, threads=1) for side, index in indexes().items()}
    assert np.array_equal(
        *race(f"1,000 independent-set queries, n = 2,048 / sets of {size:,}", sides).values()
    )


@pytest.mark.parametrize("n", [4000, 16_000])
@pytest.mark.parametrize("side", ["wordram", "NumPy"])
def test_three_sum(measure, n, side):
    values = np.sort(2 * np.random.default_rng(0).integers(-(2**50), 2**50, n) + 1)

    def by_searching():
        for i, first in enumerate(values[values < 0]):
            thirds = -first - values[i:]
            if (values.take(values.searchsorted(thirds), mode="clip") == thirds).any():
                return first
        return None

    solve = partial(reductions.three_sum, values, threads=1) if side == "wordram" else by_searching
    assert measure(f"three_sum, no solution / n = {n:,}", side, solve) is None
