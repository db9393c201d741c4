import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse import csgraph

import wordram as wr
from wordram._runtime.tasks import Runner
from wordram.matrix._closure import close

from oracles import boolean_product, closure_by_squaring, random_bits


def shuffled(edges):
    order = np.random.default_rng(0).permutation(len(edges))
    return edges[np.ix_(order, order)]


@given(
    st.sampled_from([0, 1, 2, 7, 63, 64, 65, 127, 257, 513]),
    st.sampled_from([0, 0.7, 1.2, 3, 40]),
    st.sampled_from([0, 0.02, 1]),
    st.integers(0, 9),
)
def test_against_squaring(tiny_ranges, n, degree, backward_share, seed):
    edges = random_bits(n, n, degree / max(n, 1), seed)
    edges = shuffled(np.triu(edges, 1) | edges & random_bits(n, n, backward_share, 99))
    expected = closure_by_squaring(edges)
    reach = wr.transitive_closure(edges)
    assert reach == expected
    assert reach.count() == expected.sum()
    assert wr.transitive_closure(edges, reflexive=True) == expected | np.eye(n, dtype=bool)


def test_a_cycle_with_a_tail():
    edges = wr.BitMatrix([[0, 1, 0], [1, 0, 1], [0, 0, 0]])
    reach = wr.transitive_closure(edges)
    assert (reach.count(), reach[0, 0], reach[1, 1], reach[2, 2]) == (6, True, True, False)
    assert wr.transitive_closure(edges, reflexive=True).count() == 7
    assert edges.count() == 3


@pytest.mark.parametrize("step", [1, -1])
def test_a_long_path_needs_no_recursion(step):
    assert wr.transitive_closure(sparse.eye_array(5000, k=step)).count() == 12_497_500


def test_a_sparse_graph_against_scipy():
    edges = sparse.csr_array(random_bits(4500, 4500, 1.3 / 4500))
    sources = range(0, 4500, 45)
    expected = np.isfinite(csgraph.shortest_path(edges, unweighted=True, indices=sources))
    assert wr.transitive_closure(edges, reflexive=True)[sources] == expected


@pytest.mark.parametrize("density", [0.01, 0.1, 1])
@pytest.mark.parametrize("arrange", [np.asarray, np.transpose, shuffled])
def test_rows_are_added_only_along_the_transitive_reduction(density, arrange):
    edges = arrange(np.triu(random_bits(400, 400, density), 1))
    reach, rows_added = close(wr.BitMatrix(edges)._words, Runner())
    implied = boolean_product(edges, wr.BitMatrix._wrap(reach, 400).to_numpy())
    assert rows_added == (edges & ~implied).sum()


def test_a_strong_component_adds_no_rows():
    assert close(wr.BitMatrix(random_bits(300, 300, 0.2))._words, Runner())[1] == 0


def test_errors():
    with pytest.raises(ValueError, match=r"square matrix, not one of shape \(2, 3\)"):
        wr.transitive_closure(np.ones((2, 3)))
    with pytest.raises(TypeError, match="reflexive"):
        wr.transitive_closure([[1]], reflexive="no")
