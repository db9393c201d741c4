from functools import partial

import numpy as np
import pytest

from wordram import reductions, regularity

from support.oracles import complete_graph
from support.regularity_oracles import planted

pytestmark = pytest.mark.one_level

A, G = planted(64)[0], complete_graph(30)
CALLS = {
    "grid_norm": partial(regularity.grid_norm, A, k=2, l=2),
    "is_regular": partial(regularity.is_regular, A, eps=0.1, k=2, l=2),
    "sift": partial(regularity.sift, A, eps=0.1, k=2, l=2),
    "min_degree": partial(regularity.min_degree, A, eps=0.1, gamma=0.1),
    "good_rectangle": partial(regularity.good_rectangle, A),
    "good_cube": partial(regularity.good_cube, A, A),
    "decompose": partial(regularity.decompose, A),
    "biclusters": partial(regularity.biclusters, A),
    "estimate_triangles": partial(regularity.estimate_triangles, G, eps=0.1),
    "decompose_product": partial(regularity.decompose_product, A, A),
    "weak_partition": partial(regularity.weak_partition, A, eps=0.05),
    "szemeredi_partition": partial(regularity.szemeredi_partition, A, eps=0.1),
    "remove_triangles": partial(regularity.remove_triangles, G, eps=0.1),
    "grid": partial(regularity.matmul, A, A, method="grid"),
    "removal": partial(regularity.matmul, A, A, method="triangle_removal"),
    "weak": partial(regularity.matmul, A, A, method="weak_regularity"),
    "find": partial(regularity.find_triangle, G),
    "list": partial(regularity.list_triangles, G),
    "enumerate": partial(regularity.enumerate_triangles, G),
    "index": partial(regularity.IndependentSetIndex, A),
    "three_sum": partial(reductions.three_sum, range(-99, 99, 2)),
    "sum_index": partial(reductions.SumIndex, range(99), [5]),
    "by detection": partial(reductions.matmul_via_triangles, A, A),
}
OUT_OF_RANGE = {
    "eps": [0, -0.1, 1, np.nan, np.inf],
    "gamma": [0, 1],
    "delta": [0, 1],
    "d": [0, -1, 10**9],
    "k": [0, 10**9],
    "l": [0],
    "depth": [0, 101],
    "samples": [0],
    "max_parts": [0],
    "min_size": [0],
    "block_size": [0],
    "budget": [0, -1, np.nan],
    "seed": [-1],
    "threads": [0],
}


def parameters(call):
    code = getattr(call.func, "__code__", None) or call.func.__init__.__code__
    return code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]


@pytest.mark.parametrize("name", CALLS)
def test_a_parameter_out_of_range_is_named(name):
    for parameter in OUT_OF_RANGE.keys() & parameters(CALLS[name]):
        for value in OUT_OF_RANGE[parameter]:
            if (name, parameter, value) != ("is_regular", "eps", 1):
                with pytest.raises(ValueError, match=rf"\b{parameter}\b.* must"):
                    CALLS[name](**{parameter: value})
        with pytest.raises(TypeError, match=f"{parameter} must"):
            CALLS[name](**{parameter: "3"})


@pytest.mark.parametrize("name", [name for name in CALLS if name != "min_degree"])
def test_the_budget_stops_a_call_and_says_what_to_relax(name):
    advice = "raise eps|lower k or l|pass fewer values|raise block_size|raise min_size"
    with pytest.raises(regularity.BudgetError, match=f"budget=1000; ({advice})"):
        CALLS[name](budget=1000)


def test_the_budget_stops_a_matrix_that_shatters_midway():
    shares = []
    with pytest.raises(regularity.BudgetError, match="raise eps, lower d"):
        regularity.decompose(
            planted(200)[0], eps=0.01, d=12, budget=3e7, progress=lambda done, _: shares.append(done)
        )
    assert 0 < shares[-1] < 1000


def test_no_budget():
    assert len(regularity.decompose(A, budget=None)) == len(regularity.decompose(A, budget=np.inf))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: regularity.good_rectangle(np.eye(9)), "a has density 0.111, below 2..-3; raise d"),
        (lambda: regularity.good_cube(A, 0 * A), "b has density 0.*no ones"),
        (lambda: regularity.good_cube(A, A, gamma=0.5), "between 0 and 0.5"),
        (lambda: regularity.decompose_product(A, A[1:]), "inner sizes differ"),
        (lambda: regularity.matmul(A, A, method="auto"), "unknown method"),
        (lambda: regularity.enumerate_triangles(G, block_size=5000), "at most 1,024"),
    ],
)
def test_other_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
