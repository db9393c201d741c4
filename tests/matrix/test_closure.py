import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse import csgraph

import wordram as wr
from wordram._data.bit_rows import narrow_lists, row_counts
from wordram._runtime.tasks import Runner
from wordram.matrix.closure._closure import close_lists, close_rows

from support.oracles import boolean_product, closure_by_squaring, random_bits


def on_lists(words, reach):
    return close_lists(narrow_lists(words, row_counts(words)), reach, Runner())


def on_rows(words, reach):
    return close_rows(words, row_counts(words), reach, Runner())


def close(route, edges):
    """The closure, written over dirty memory, and the number of rows added."""
    words = wr.BitMatrix(edges)._words
    reach = np.full_like(words, 2**64 - 1)
    return wr.BitMatrix._wrap(reach, len(reach)), route(words, reach)


each_route = pytest.mark.parametrize("route", [on_lists, on_rows])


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
    found = [
        close(on_lists, edges)[0],
        close(on_rows, edges)[0],
        wr.transitive_closure(sparse.coo_array(edges)),
    ]
    assert found == [expected] * 3
    assert wr.transitive_closure(edges, reflexive=True) == expected | np.eye(n, dtype=bool)


def test_a_cycle_with_a_tail():
    edges = wr.BitMatrix([[0, 1, 0], [1, 0, 1], [0, 0, 0]])
    reach = wr.transitive_closure(edges)
    assert (reach.count(), reach[0, 0], reach[1, 1], reach[2, 2]) == (6, True, True, False)
    assert wr.transitive_closure(edges, reflexive=True).count() == 7
    assert edges.count() == 3


@each_route
@pytest.mark.parametrize("step", [1, -1])
def test_a_long_path_needs_no_recursion(route, step):
    path = sparse.eye_array(5000, k=step)
    assert wr.transitive_closure(path).count() == close(route, path)[0].count() == 12_497_500


@each_route
def test_a_sparse_graph_against_scipy(route):
    edges = sparse.csr_array(random_bits(4500, 4500, 1.3 / 4500))
    sources = range(0, 4500, 45)
    expected = np.isfinite(csgraph.shortest_path(edges, unweighted=True, indices=sources))
    assert (close(route, edges)[0] | wr.BitMatrix.identity(4500))[sources] == expected


def test_stored_zeros_are_no_steps():
    edges = sparse.csr_array(([1, 0, 1], ([0, 1, 2], [1, 2, 3])), shape=(100, 100))
    assert wr.transitive_closure(edges).count() == 2


@each_route
@pytest.mark.parametrize("density", [0.01, 0.1, 1])
@pytest.mark.parametrize("arrange", [np.asarray, np.transpose, shuffled])
def test_rows_are_added_only_along_the_transitive_reduction(route, density, arrange):
    edges = arrange(np.triu(random_bits(400, 400, density), 1))
    reach, rows_added = close(route, edges)
    assert rows_added == (edges & ~boolean_product(edges, reach.to_numpy())).sum()


@each_route
def test_a_strong_component_adds_no_rows(route):
    assert close(route, random_bits(300, 300, 0.2))[1] == 0


def test_errors():
    with pytest.raises(ValueError, match=r"square matrix, not one of shape \(2, 3\)"):
        wr.transitive_closure(np.ones((2, 3)))
    with pytest.raises(TypeError, match="reflexive"):
        wr.transitive_closure([[1]], reflexive="no")
    with pytest.raises(MemoryError, match="10,000,000 x 10,000,000"):
        wr.transitive_closure(sparse.coo_array((10**7, 10**7)))
