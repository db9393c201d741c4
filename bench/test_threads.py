from functools import partial

import numpy as np
import pytest

import wordram as wr

from workloads import all_pairs, overlapping_sets, rmat_edges, unsaturated_factors

WORKLOADS = {
    "count_triangles, R-MAT scale 18": lambda: partial(wr.count_triangles, wr.Graph(rmat_edges(18))),
    "sizes, sets of 65,536": lambda: partial(
        wr.PackedSetFamily(overlapping_sets(64, 65536)).intersection_size_many, all_pairs(64)
    ),
    "product, n = 8,192": lambda: partial(wr.matmul, *map(wr.BitMatrix, unsaturated_factors(8192))),
}


@pytest.mark.parametrize("name", WORKLOADS)
@pytest.mark.parametrize(("side", "threads"), [("wordram", 2), ("one thread", 1)])
def test_two_threads(measure, name, side, threads):
    call = WORKLOADS[name]()
    answer = measure(f"Two threads / {name}", side, partial(call, threads=threads))
    assert np.all(answer == call(threads=3 - threads))
