"""The C baselines against plain oracles: a wrong rival would make every ratio meaningless."""

from collections import Counter
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

import networkx as nx

from bench import baselines
from bench.inputs.public import undirected
from support.grammars import by_fixed_point
from support.oracles import edge_set, random_bits, triangle_set

edge_lists = st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), min_size=1, max_size=90)
families = st.lists(st.sets(st.integers(0, 15)), min_size=1, max_size=14)


def matrix_of(sets, universe):
    return csr_array(np.array([[x in members for x in range(universe)] for members in sets]))


@given(edge_lists)
def test_forward(edges):
    pairs, expected = np.array(edges), triangle_set(edges)
    graph = undirected(pairs)
    assert baselines.count_triangles(pairs) == baselines.count_triangles(graph) == len(expected)
    assert Counter(map(frozenset, baselines.list_triangles(graph).tolist())) == Counter(expected)
    at_each = [sum(vertex in triangle for triangle in expected) for vertex in range(graph.shape[0])]
    assert baselines.triangles_per_vertex(graph).tolist() == at_each


def check_peeling(edges):
    graph, simple = undirected(np.array(edges)), sorted(tuple(sorted(edge)) for edge in edge_set(edges))
    truss = nx.Graph(simple)
    supports = [len(truss[u].keys() & truss[v].keys()) for u, v in simple]
    assert baselines.triangles_per_edge(graph).tolist() == supports
    numbers, k = {}, 2
    while truss.edges:
        numbers |= dict.fromkeys(map(frozenset, truss.edges), k)
        truss = nx.k_truss(truss, k := k + 1)
    assert baselines.truss_numbers(graph).tolist() == [numbers[frozenset(edge)] for edge in simple]


@given(edge_lists)
def test_peeling(edges):
    check_peeling(edges)


def test_peeling_searches_the_lists_of_hubs():
    check_peeling((np.random.default_rng(0).random((5000, 2)) ** 5 * 800).astype(int).tolist())


@given(edge_lists, st.integers(3, 6))
def test_kclist(edges, k):
    graph = undirected(np.array(edges))
    cliques = nx.enumerate_all_cliques(nx.Graph(map(tuple, edge_set(edges))))
    expected = [frozenset(clique) for clique in cliques if len(clique) == k]
    assert baselines.count_cliques(graph, k) == len(expected)
    assert Counter(map(frozenset, baselines.list_cliques(graph, k).tolist())) == Counter(expected)
    at_each = [sum(vertex in clique for clique in expected) for vertex in range(graph.shape[0])]
    assert baselines.cliques_per_vertex(graph, k).tolist() == at_each


@given(edge_lists)
def test_wedges(edges):
    cycles = nx.simple_cycles(nx.Graph(map(tuple, edge_set(edges))), 4)
    assert baselines.count_four_cycles(undirected(np.array(edges))) == sum(len(each) == 4 for each in cycles)


@given(families, st.sampled_from([0.05, 0.3, 0.5, 0.75, 0.8, 1]))
def test_all_pairs(sets, threshold):
    expected = [
        (i, j, len(a & b))
        for (i, a), (j, b) in combinations(enumerate(sets), 2)
        if a & b and Fraction(len(a & b), len(a | b)) >= Fraction(str(threshold))
    ]
    found = baselines.similar_pairs(matrix_of(sets, 16), threshold).tolist()
    assert sorted((min(i, j), max(i, j), overlap) for i, j, overlap in found) == expected


def test_merge_on_like_and_lopsided_lists():
    bits = np.vstack([random_bits(4, 2000, density) for density in (0, 0.002, 0.02, 0.6, 1)])
    pairs = np.argwhere(np.ones((len(bits), len(bits)))).copy()
    sizes = baselines.intersection_sizes(csr_array(bits), pairs)
    assert np.array_equal(sizes, (bits.astype(int) @ bits.T).ravel())


@pytest.mark.parametrize("density", [0, 0.01, 0.5])
def test_rows_of_bits(density):
    bits, vector = random_bits(50, 4096, density), random_bits(1, 4096, 0.02)[0]
    rows, words = (np.packbits(each, axis=-1, bitorder="little").view(np.uint64) for each in (bits, vector))
    assert np.array_equal(baselines.sets_of_bits(rows).toarray(), bits)
    assert np.array_equal(baselines.matvec(rows, words), (bits & vector).any(axis=1))


@pytest.mark.parametrize("transposes", [False, True])
def test_semi_naive(transposes):
    pytest.importorskip("graphblas")
    from bench.rivals.grammars import Normalized, semi_naive

    rows = np.random.default_rng(0).integers([30, 30, 3], size=(3, 25, 3))
    edges = {"a": rows[0, :, :2], "call": rows[1], "ret": rows[2]}
    found = semi_naive(edges, 30, Normalized.of("A A A, A call A ret, A a"), transposes=transposes)
    labelled = [
        (u, v, label, i) for label, each in zip("abc", rows.tolist(), strict=True) for u, v, i in each
    ]
    nested = "[", "i", ("label", "b", "i"), ("head", "S"), ("label", "c", "i")
    expected = by_fixed_point(labelled, {"S": ("+", None, ("|", None, ("label", "a", None), nested))})
    assert set(zip(*found.to_coo()[:2], strict=True)) == expected


@given(st.lists(st.booleans(), min_size=1, max_size=4), st.integers(1, 70))
def test_cyk(pattern, times):
    opens = np.repeat(pattern, times)
    depths = np.where(opens, 1, -1).cumsum()
    rules = np.array([[0, 0, 0], [0, 1, 2], [0, 1, 3], [3, 0, 2]], np.int32)
    accepted = baselines.accepts(np.where(opens, 2, 4).astype(np.int32), rules)
    assert accepted == (depths.min() == depths[-1] == 0)
