"""The regularity decompositions beside a BLAS product, and their algorithms beside the main functions."""

from collections import deque
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import wordram as wr
from wordram import reductions, regularity

from bench.harness.digests import in_order, of_bit_matrix
from bench.harness.job import Job, Kind, Side, ours
from bench.inputs import public
from bench.inputs.generated import half_set_factors, planted_blocks, random_matrix, shuffled_classes


class Decomposed(NamedTuple):
    matrix: NDArray[np.bool_]
    eps: float
    d: int
    blocks: int | None = None  # how many were planted


def _planted(n: int, rows: int = 1, columns: int = 2) -> NDArray[np.bool_]:
    return planted_blocks(shuffled_classes(n, rows), shuffled_classes(n, columns), seed=rows)


def _halves(n: int) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    return random_matrix(n, n, 0.5, 1), random_matrix(n, n, 0.5, 2)


def _check_pieces(pieces: Any, case: Decomposed) -> None:
    pieces.verify()
    if case.blocks == 1:
        assert len(pieces) == 1
    elif case.blocks:
        n = len(case.matrix)
        rows, columns = shuffled_classes(n, 1), shuffled_classes(n, 2)

        def jaccard(block: int, piece: Any) -> float:
            common = (rows[piece.rows] == block).sum() * (columns[piece.cols] == block).sum()
            return common / ((n // case.blocks) ** 2 + len(piece.rows) * len(piece.cols) - common)

        assert len(pieces) <= 2 * case.blocks
        assert all(max(jaccard(block, piece) for piece in pieces) >= 0.95 for block in range(case.blocks))


def _check_product_pieces(pieces: Any, _: Any) -> None:
    pieces.verify()


def _blocky_graph() -> wr.Graph:
    classes = shuffled_classes(1024, 1)
    return wr.Graph.from_adjacency(np.triu(planted_blocks(classes, classes)))


def _triangle_free() -> wr.TripartiteGraph:
    x, y, z = (shuffled_classes(1024, seed) for seed in range(3))
    a, b = (wr.BitMatrix(planted_blocks(u, v) & (u[:, None] == v)) for u, v in ((x, y), (y, z)))
    return wr.TripartiteGraph(a, b, ~(a @ b).T)


def _multiplier(name: str, kind: Kind, multiply: Any) -> Side:
    return Side(
        name, kind, lambda both: multiply(*both), of_bit_matrix, lambda both: [*map(wr.BitMatrix, both)]
    )


def _querier(name: str, kind: Kind, index: Any) -> Side:
    return Side(
        name,
        kind,
        lambda both: both[0].is_independent_many(both[1]),
        in_order,
        lambda both: (index(both[0]), wr.BitMatrix(both[1])),
    )


def _three_sum_by_searching(values: NDArray[np.int64]) -> int | None:
    for i, first in enumerate(values[values < 0]):
        thirds = -first - values[i:]
        if (values.take(values.searchsorted(thirds), mode="clip") == thirds).any():
            return first
    return None


def _sum_queries(size: int, totals: int) -> tuple[NDArray[np.int64], ...]:
    rng = np.random.default_rng(0)
    terms = np.sort(rng.choice(2**26, 8192, replace=False))
    subsets = np.array([rng.choice(terms, size, replace=False) for _ in range(2000)])
    return terms, np.unique(rng.integers(2**27, size=totals)), subsets


def _sum_index(case: tuple[NDArray[np.int64], ...]) -> tuple[Any, ...]:
    return reductions.SumIndex(*case[:2], budget=None), case[2]


def _sum_table(case: tuple[NDArray[np.int64], ...]) -> tuple[Any, ...]:
    terms, totals, subsets = case
    is_total = np.zeros(2**27, bool)
    is_total[totals] = True
    table = np.array([is_total[term + terms] for term in terms]) & ~np.eye(len(terms), dtype=bool)
    return terms, table, np.packbits(table, axis=1).view(np.uint64), subsets


def _sums_by_bytes(prepared: tuple[Any, ...]) -> list[bool]:
    terms, table, _, subsets = prepared
    return [table[places[:, None], places].any() for places in terms.searchsorted(subsets)]


def _sums_by_bits(prepared: tuple[Any, ...]) -> list[bool]:
    terms, _, words, subsets = prepared
    found = []
    for places in terms.searchsorted(subsets):
        chosen = np.zeros(len(terms), bool)
        chosen[places] = True
        found.append((np.bitwise_or.reduce(words[places]) & np.packbits(chosen).view(np.uint64)).any())
    return found


def _hits(answers: list[Any], _: Any) -> tuple[int, ...]:
    return tuple(number for number, answer in enumerate(answers) if answer)


def _is_found(found: Any, _: Any) -> bool:
    return found is not None


# No other program decomposes, so one product of the same size is the yardstick.
ONE_PRODUCT = Side(
    "one float32 product",
    Kind.VARIANT,
    lambda floats: floats @ floats,
    lambda *_: None,
    lambda case: case[0].astype(np.float32),
)
GRAPHS = {
    "dense": lambda: wr.Graph.from_adjacency(np.triu(random_matrix(700, 700, 0.5))),
    "planted": _blocky_graph,
    "facebook_combined": lambda: wr.Graph(public.edges("facebook_combined")),
}

JOBS = [
    Job(
        "sum-queries",
        "Pairs with a given sum, in 2,000 subsets",
        "The subsets are of 8,192 integers. Each side has the matrix of the pairs beforehand, and NumPy "
        "looks at a subset's rows and columns in it, as bytes or packed in bits.",
        {
            f"subsets of {size:,}, {name}": partial(_sum_queries, size, totals)
            for size, name, totals in [
                (16, "many sums", 2**18),
                (512, "many sums", 2**18),
                (512, "few sums", 200),
            ]
        },
        [
            ours(lambda both: both[0].query_many(both[1]), _hits, prepare=_sum_index),
            Side("query", Kind.VARIANT, lambda both: list(map(both[0].query, both[1])), _hits, _sum_index),
            Side("NumPy", Kind.PYPI, _sums_by_bytes, _hits, _sum_table),
            Side("NumPy", Kind.PYPI, _sums_by_bits, _hits, _sum_table),
        ],
    ),
]
EXTRAS = [
    Job(
        "decompose",
        "decompose",
        '"Random" has density a half. "Planted" has four shuffled blocks, of density 0.9 inside and 0.02 '
        "outside, which must each be found with a Jaccard index of 0.95.",
        {
            **{
                f"random, n = {n:,}": lambda n=n: Decomposed(random_matrix(n, n, 0.5), 0.25, 3, 1)
                for n in (512, 4096)
            },
            **{f"planted, n = {n:,}": lambda n=n: Decomposed(_planted(n), 0.1, 4, 4) for n in (512, 4096)},
            **{
                name: lambda name=name: Decomposed(public.family(f"{name} neighbours").toarray(), 0.25, 8)
                for name in ("facebook_combined", "WormNet")
            },
        },
        [
            ours(lambda case: regularity.decompose(case.matrix, eps=case.eps, d=case.d), _check_pieces),
            ONE_PRODUCT,
        ],
    ),
    Job(
        "decompose-product",
        "decompose_product",
        "At n = 1,024, with eps = 0.1 and d = 4.",
        {
            "random": partial(_halves, 1024),
            "planted": lambda: (_planted(1024, 1, 2), _planted(1024, 2, 3)),
            "planted, unaligned": lambda: (_planted(1024, 1, 2), _planted(1024, 3, 4)),
            "triangular": lambda: (np.tri(1024, dtype=bool), np.tri(1024, dtype=bool)),
        },
        [
            ours(lambda both: regularity.decompose_product(*both, eps=0.1, d=4), _check_product_pieces),
            ONE_PRODUCT,
        ],
    ),
    Job(
        "regular-products",
        "Products by regularity",
        "At n = 512, beside `matmul`.",
        {
            "dense": partial(_halves, 512),
            "planted": lambda: (_planted(512, 1, 2), _planted(512, 2, 3)),
            "half-set product": partial(half_set_factors, 512),
        },
        [
            _multiplier("wordram", Kind.OURS, wr.matmul),
            *(
                _multiplier(method, Kind.VARIANT, partial(regularity.matmul, method=method))
                for method in ("weak_regularity", "triangle_removal", "grid")
            ),
            _multiplier("matmul_via_triangles", Kind.VARIANT, reductions.matmul_via_triangles),
        ],
    ),
    Job(
        "regular-listing",
        "Listing by regularity",
        "Beside `list_triangles`. Enumeration makes a Python tuple of each triangle.",
        GRAPHS,
        [
            ours(lambda graph: len(wr.list_triangles(graph))),
            Side("Theorem 7.2", Kind.VARIANT, lambda graph: len(regularity.list_triangles(graph))),
            Side(
                "Theorem 7.2, d = 4", Kind.VARIANT, lambda graph: len(regularity.list_triangles(graph, d=4))
            ),
            Side(
                "enumerate_triangles",
                Kind.VARIANT,
                lambda graph: deque(enumerate(regularity.enumerate_triangles(graph), 1), 1)[0][0],
            ),
        ],
    ),
    Job(
        "regular-detection",
        "Detection by regularity",
        "Beside `find_triangle`.",
        {**GRAPHS, "triangle-free": _triangle_free},
        [
            ours(wr.find_triangle, _is_found),
            Side("Theorem 6.2", Kind.VARIANT, regularity.find_triangle, _is_found),
        ],
        lambda name, found: found == (name in GRAPHS),
    ),
    Job(
        "independent-sets",
        "Independent-set queries",
        "1,000 queries at n = 2,048, beside `MatrixIndex`. Large sets are answered by the densities alone.",
        {
            f"sets of {size:,}": lambda size=size: (_planted(2048), random_matrix(1000, 2048, size / 2048))
            for size in (4, 1024)
        },
        [
            _querier("wordram", Kind.OURS, wr.MatrixIndex),
            _querier("IndependentSetIndex", Kind.VARIANT, regularity.IndependentSetIndex),
        ],
    ),
    Job(
        "three-sum",
        "three_sum",
        "The numbers are odd, so there is no solution. NumPy makes a binary search for each pair.",
        {
            f"n = {n:,}": lambda n=n: np.sort(2 * np.random.default_rng(0).integers(-(2**50), 2**50, n) + 1)
            for n in (4000, 16_000)
        },
        [ours(reductions.three_sum, _is_found), Side("NumPy", Kind.PYPI, _three_sum_by_searching, _is_found)],
        lambda _, found: not found,
    ),
]
