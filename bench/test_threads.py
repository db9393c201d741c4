from functools import cache, partial

import numpy as np
import pytest

import wordram as wr

from public_sets import drawn_pairs, real_family
from workloads import (
    DATA,
    all_pairs,
    half_set_factors,
    overlapping_sets,
    raw_edges,
    real_graphs,
    rmat_edges,
    unsaturated_factors,
)

WORKLOADS = {
    "count_triangles, R-MAT scale 18": lambda: partial(wr.count_triangles, wr.Graph(rmat_edges(18))),
    "triangles_per_vertex, R-MAT scale 18": lambda: partial(
        wr.triangles_per_vertex, wr.Graph(rmat_edges(18))
    ),
    "triangles_per_edge, R-MAT scale 18": lambda: partial(wr.triangles_per_edge, wr.Graph(rmat_edges(18))),
    "sizes, sets of 65,536": lambda: partial(
        wr.PackedSetFamily(overlapping_sets(64, 65536)).intersection_size_many, all_pairs(64)
    ),
    "product, n = 8,192": lambda: partial(wr.matmul, *map(wr.BitMatrix, unsaturated_factors(8192))),
    "count_matmul, n = 4,096": lambda: partial(
        wr.count_matmul, *map(wr.BitMatrix, unsaturated_factors(4096))
    ),
    "sparse product, n = 16,384": lambda: partial(wr.matmul, *map(wr.BitMatrix, half_set_factors(16384))),
}
if BIOGRID := real_graphs().get("BioGrid-All"):
    WORKLOADS["count_triangles, BioGrid edge array"] = lambda: partial(wr.count_triangles, raw_edges(BIOGRID))
    WORKLOADS["list_triangles, BioGrid"] = lambda: partial(wr.list_triangles, wr.Graph(raw_edges(BIOGRID)))
if DATA.exists():
    WORKLOADS["SetFamily, 1,000,000 sizes, retail transposed"] = lambda: partial(
        wr.SetFamily(real_family("retail transposed")).intersection_size_many,
        drawn_pairs(real_family("retail transposed"), 10**6, by_size=True),
    )
    WORKLOADS["similar_pairs(0.5), all of retail"] = lambda: partial(
        wr.SetFamily(real_family("retail")).similar_pairs, 0.5
    )


@cache
def prepared(name):
    return WORKLOADS[name]()


@pytest.mark.parametrize(("side", "threads"), [("wordram", 2), ("one thread", 1)])
@pytest.mark.parametrize("name", WORKLOADS)
def test_two_threads(measure, name, side, threads):
    call = prepared(name)
    answer = measure(f"Two threads / {name}", side, partial(call, threads=threads))
    other = call(threads=3 - threads)
    assert all(map(np.array_equal, answer, other)) if isinstance(answer, tuple) else np.all(answer == other)
