import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wordram as wr
from wordram.reductions import matmul_via_triangles

from support.oracles import boolean_product, half_set_factors, triangle_set
from support.regularity_oracles import factor_pairs

pytestmark = pytest.mark.one_level

DETECTORS = {
    "auto": wr.find_triangle,
    "grid": wr.regularity.find_triangle,
    "count": wr.count_triangles,
    "yes or no": lambda g: bool(triangle_set(g.edges.tolist())),
    "any order": lambda g: next(iter(triangle_set(g.edges.tolist())), None),
}


@pytest.mark.parametrize("detect", DETECTORS.values(), ids=DETECTORS)
@settings(max_examples=20)
@given(factor_pairs(st.sampled_from([6, 0, 1, 11])), st.sampled_from([128, 3, 5]))
def test_any_detector_gives_the_product(detect, factors, block_size):
    assert matmul_via_triangles(*factors, detect=detect, block_size=block_size) == boolean_product(*factors)


def test_each_call_reveals_an_entry_or_ends_a_triple_of_blocks():
    a, b = half_set_factors(40, 40, 40)
    answers = []

    def detect(g):
        assert g.num_vertices <= 30
        answers.append(wr.find_triangle(g))
        return answers[-1]

    product = matmul_via_triangles(a, b, detect=detect, block_size=10)
    assert product == boolean_product(a, b)
    assert answers.count(None) <= 4**3
    assert product.count() / 10 < len(answers) - answers.count(None) <= product.count()


def test_only_the_detector_reveals_entries():
    assert not matmul_via_triangles(np.ones((5, 5)), np.ones((5, 5)), detect=lambda g: None).count()


@pytest.mark.parametrize("answer", [True, (0, 1, 2), (0, 3, 8), (-1, 3, 6), (0, 3, 99), (0, 3, 6)])
def test_a_false_triangle_is_an_error(answer):
    a = np.array([[1, 1, 0], [0, 0, 0], [0, 0, 0]])
    with pytest.raises(ValueError, match="does not have"):
        matmul_via_triangles(a, a.T, detect=lambda g: answer)


@pytest.mark.parametrize("detect", [None, lambda g: "yes", lambda g: (1, 2), lambda g: 0.5])
def test_what_is_no_detector(detect):
    with pytest.raises(TypeError, match="detect must"):
        matmul_via_triangles([[1]], [[1]], detect=detect)
