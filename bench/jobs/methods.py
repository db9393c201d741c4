"""`method="auto"` beside the named methods. Some ratios are near 1, so these jobs take more turns."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array

import wordram as wr

from bench.harness.digests import in_any_order, of_bit_matrix
from bench.harness.job import Job, Kind, Side, unchanged
from bench.inputs import generated, public
from bench.inputs.generated import random_matrix, unsaturated_factors
from bench.jobs.products import Factors
from bench.jobs.set_queries import FAMILIES, Batch, built_sizes, drawn_batch

TURNS = 5
TRIANGLE_METHODS = ["bitset", "packed", "chiba_nishizeki", "four_russians"]
TRIANGLE_METHODS += ["heavy_light", "output_sensitive", "set_queries"]


def _sides(call: Callable[..., Any], methods: list[str], digest: Any, prepare: Any = unchanged) -> list[Side]:
    auto = Side("wordram", Kind.OURS, call, digest, prepare)
    return [
        auto,
        *(Side(name, Kind.VARIANT, partial(call, method=name), digest, prepare) for name in methods),
    ]


GRAPHS = {
    "sparse": lambda: wr.Graph(generated.uniform_edges(50_000, 400_000)),
    "skewed": lambda: wr.Graph(generated.rmat_edges(14)),
    "dense": lambda: wr.Graph.from_adjacency(np.triu(random_matrix(700, 700, 0.5))),
    "unbalanced": lambda: wr.TripartiteGraph(
        *generated.skewed_relations([300, 2000, 50_000], [5000, 200_000, 800_000])
    ),
}


def _sparse_sets(count: int, size: int) -> Batch:
    rng = np.random.default_rng(0)
    ends = np.arange(count).repeat(size), rng.integers(300 * size, size=count * size)
    return Batch(csr_array((np.ones(count * size, bool), ends)), rng.integers(count, size=(2000, 2)))


def _drawn_by_size(make: Callable[[np.random.Generator], tuple[Any, Any]]) -> Batch:
    """From (set, element) rows."""
    ends = tuple(np.asarray(side, np.int32) for side in make(np.random.default_rng(0)))
    sets = csr_array((np.ones(len(ends[0]), bool), ends))
    return Batch(sets, public.drawn_pairs(sets, 2000, by_size=True))


def _table_index(rows: int, values: int, rng: np.random.Generator) -> tuple[Any, Any]:
    cells = rng.integers(values, size=(2, rows)) + np.array([[0], [values]])
    return cells.ravel(), np.tile(np.arange(rows), 2)


def _of_sizes(sizes: Any, universe: int, skew: float, rng: np.random.Generator) -> tuple[Any, Any]:
    owners = np.arange(len(sizes)).repeat(sizes)
    return owners, universe * rng.random(len(owners)) ** skew


GENERATED_FAMILIES = {
    "two columns of 40 values": partial(_table_index, 2_000_000, 40),
    "two columns of 500 values": partial(_table_index, 1_000_000, 500),
    "large and nearly disjoint": partial(_of_sizes, [20_000] * 100, 10**8, 1),
    "large and dense": partial(_of_sizes, [2500] * 1000, 20_000, 1),
    "a few huge among tiny": partial(_of_sizes, [30_000] * 70 + [5] * 2000, 60_000, 1),
    "skewed sizes and elements": partial(_of_sizes, 200_000 // np.arange(1, 20_001), 10**6, 3),
}


def _set_sides(methods: Collection[str], **options: Any) -> list[Side]:
    return [
        built_sizes("wordram", Kind.OURS, partial(wr.SetFamily, **options)),
        *(built_sizes(name, Kind.VARIANT, partial(wr.SetFamily, method=name, **options)) for name in methods),
    ]


def _uniform(rows: int, inner: int, columns: int, left: float, right: float | None = None) -> Factors:
    """Without a density for B, it is the one that leaves the product half set."""
    right = right or min(0.5, 0.693 / inner / left)
    return random_matrix(rows, inner, left, 1), random_matrix(inner, columns, right, 2)


def _some_dense_rows(n: int) -> Factors:
    a, b = unsaturated_factors(n)
    sparse_rows = np.arange(n) % 10 > 0
    a[sparse_rows] &= random_matrix(sparse_rows.sum(), n, 0.01)
    return a, b


def _multiply(matrices: list[wr.BitMatrix], method: str = "auto") -> wr.BitMatrix:
    a, b, *mask = matrices
    return wr.matmul(a, b, mask=mask[0] if mask else None, method=method)


def _packed(arrays: Any) -> list[wr.BitMatrix]:
    return list(map(wr.BitMatrix, arrays))


SMALL_FACTORS = {
    **{f"n = {n:,}, dense": partial(unsaturated_factors, n) for n in (16, 128, 1024)},
    **{f"n = {n:,}, both 2%": partial(_uniform, n, n, n, 0.02, 0.02) for n in (128, 1024)},
}
FACTORS = {
    **SMALL_FACTORS,
    "n = 4,096, dense": partial(unsaturated_factors, 4096),
    **{
        f"n = 4,096, A {p:.1%}": partial(_uniform, 4096, 4096, 4096, p) for p in (0.001, 0.01, 0.03, 0.1, 0.5)
    },
    **{f"n = 4,096, both {p:.0%}": partial(_uniform, 4096, 4096, 4096, p, p) for p in (0.05, 0.5)},
    "n = 4,096, a tenth of the rows dense": partial(_some_dense_rows, 4096),
    "n = 16,384, 3 in a row": partial(_uniform, 16384, 16384, 16384, 0.0002, 0.0002),
    **{
        f"{rows:,} x {inner:,} x {columns:,}, A {p:.0%}": partial(_uniform, rows, inner, columns, p)
        for rows, inner, columns in [
            (100_000, 256, 256),
            (20_000, 4096, 4),
            (8, 8192, 8192),
            (4096, 64, 4096),
            (128, 100_000, 128),
        ]
        for p in (0.02, 0.3)
    },
}

EXTRAS = [
    *(
        Job(
            f"methods-{function.__name__}",
            f"The methods of {function.__name__}",
            "The graph is built beforehand.",
            GRAPHS,
            _sides(function, TRIANGLE_METHODS, digest),
            turns=TURNS,
        )
        for function, digest in [
            (wr.count_triangles, unchanged),
            (wr.list_triangles, in_any_order),
            (wr.find_triangle, lambda found, _: found is not None),
        ]
    ),
    Job(
        "methods-real-graphs",
        "The closest methods of count_triangles, on real graphs",
        "The graph is built beforehand.",
        {name: partial(public.edges, name) for name in public.GRAPHS},
        _sides(wr.count_triangles, TRIANGLE_METHODS[:3], unchanged, wr.Graph),
        turns=TURNS,
    ),
    Job(
        "methods-sets",
        "The methods of SetFamily",
        "The sizes of 2,000 pairs drawn by size, on a family that is built beforehand with its tables.",
        {name: partial(drawn_batch, name, 2000, by_size=True) for name in FAMILIES}
        | {name: partial(_drawn_by_size, make) for name, make in GENERATED_FAMILIES.items()},
        _set_sides(["packed", "heavy_light", "frequent_rare"]),
    ),
    Job(
        "methods-sets-without-tables",
        "Merging against packed buckets",
        "The sizes of 2,000 pairs with `memory=0`, on random sets that hold one in 300 of their universe.",
        {
            f"{count:,} sets of {size:,}": partial(_sparse_sets, count, size)
            for count, size in [(4000, 512), (500, 4096), (100, 20_000)]
        },
        _set_sides(["packed"], memory=0),
        turns=TURNS,
    ),
    Job(
        "methods-matmul",
        "The methods of matmul",
        "Where only A's density is given, B's leaves the product half set. The two slow methods run on the "
        "small factors only.",
        FACTORS,
        [
            side._replace(inputs=SMALL_FACTORS) if side.name in ("biclique", "subset_tables") else side
            for side in _sides(
                _multiply, ["four_russians", "sparse", "biclique", "subset_tables"], of_bit_matrix, _packed
            )
        ],
        turns=TURNS,
    ),
    Job(
        "methods-square",
        "The methods of matmul, on real graphs",
        "The square of an adjacency matrix, which is built beforehand.",
        {
            name: lambda name=name: [public.undirected(public.edges(name))] * 2
            for name in (
                "facebook_combined",
                "wiki-Vote",
                "ca-HepPh",
                "musae_squirrel_edges",
                "WormNet",
                "brock800_2",
            )
        },
        _sides(_multiply, ["four_russians", "sparse"], of_bit_matrix, _packed),
        turns=TURNS,
    ),
    Job(
        "methods-masks",
        "The methods of a masked product",
        "Dense factors, at n = 4,096.",
        {
            f"mask {100 * p:g}% set": lambda p=p: (*unsaturated_factors(4096), random_matrix(4096, 4096, p))
            for p in (0.0001, 0.001, 0.01, 0.05, 0.5)
        },
        _sides(_multiply, ["four_russians", "subset_tables"], of_bit_matrix, _packed),
        turns=TURNS,
    ),
]
