from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import networkx as nx
import wordram as wr
from wordram._runtime.tasks import Runner
from wordram.graph.measures import _local_counts

from support.oracles import TRIANGLE, complete_graph, data_files, real_graph, traced_peak, two_hubs

MEASURES = [
    *(wr.triangles_per_vertex, wr.triangles_per_edge, wr.clustering, wr.transitivity),
    *(wr.core_numbers, wr.truss_numbers),
]
NETWORKS = {
    "karate": nx.karate_club_graph,
    "novel": nx.les_miserables_graph,
    "mesh": lambda: nx.triangular_lattice_graph(12, 12),
    "hubs": lambda: nx.powerlaw_cluster_graph(1500, 6, 0.8, seed=1),
    "dense": lambda: nx.gnp_random_graph(90, 0.5, seed=2),
    "cliques": lambda: nx.relaxed_caveman_graph(8, 25, 0.2, seed=3),
    "wheel": lambda: nx.wheel_graph(400),
}


def check_against_networkx(source, **options):
    graph, simple = wr.Graph(source), nx.Graph(source)
    simple.remove_edges_from(list(nx.selfloop_edges(simple)))
    vertices, edges = graph.vertices.tolist(), graph.edges.tolist()
    for ours, theirs in [
        (wr.triangles_per_vertex, nx.triangles),
        (wr.clustering, nx.clustering),
        (wr.core_numbers, nx.core_number),
    ]:
        assert dict(zip(vertices, ours(graph, **options).tolist(), strict=True)) == theirs(simple)
    assert wr.transitivity(graph, **options) == nx.transitivity(simple)
    common = [len(simple[u].keys() & simple[v].keys()) for u, v in edges]
    assert wr.triangles_per_edge(graph, **options).tolist() == common

    expected, k = {}, 2
    while simple.number_of_edges():
        expected.update(dict.fromkeys(map(frozenset, simple.edges), k))
        k += 1
        simple = nx.k_truss(simple, k)
    assert wr.truss_numbers(graph, **options).tolist() == [expected[frozenset(edge)] for edge in edges]


@given(
    edges=st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=90),
    label=st.sampled_from([lambda v: v, lambda v: (v - 7) << 40, str]),
)
def test_small_graphs(either_way, edges, label):
    check_against_networkx([(label(a), label(b)) for a, b in edges])


@pytest.mark.parametrize("vertices", [63, 64, 65])
def test_graphs_around_one_word(vertices):
    check_against_networkx(nx.gnp_random_graph(vertices, 0.3, seed=0))
    assert set(wr.core_numbers(complete_graph(vertices))) == {vertices - 1}


@pytest.mark.parametrize("name", NETWORKS)
def test_networks_in_many_ranges(tiny_ranges, monkeypatch, name):
    monkeypatch.setattr(_local_counts, "_PEELING_STEPS", 50)
    check_against_networkx(NETWORKS[name](), threads=3)


@pytest.mark.parametrize("source", [nx.empty_graph(0), nx.empty_graph(3), nx.path_graph(2)])
def test_nothing_to_measure(either_way, source):
    check_against_networkx(source)
    assert [measure(source).dtype for measure in MEASURES if measure is not wr.transitivity] == [
        *(np.int64, np.int64, np.float64, np.int64, np.int64)
    ]
    assert len(wr.neighborhoods(source)) == len(source)


@pytest.mark.parametrize("hubs", [0, 1, 63, 512, 513, 1100, None])
def test_any_number_of_hubs(monkeypatch, hubs):
    graph = wr.Graph((np.random.default_rng(1).random((14_000, 2)) ** 2.5 * 1700).astype(int))
    monkeypatch.setattr(
        _local_counts, "choose_hubs", lambda _, lengths, *rest: len(lengths) if hubs is None else hubs
    )
    matrix = graph.to_scipy().astype(int)
    ends = np.searchsorted(graph.vertices, graph.edges).T
    assert (wr.triangles_per_edge(graph) == (matrix @ matrix)[*ends]).all()
    assert (2 * wr.triangles_per_vertex(graph) == (matrix @ matrix * matrix).sum(axis=1)).all()


def trusses_by_products(graph):
    left, numbers = graph.to_scipy().astype(int), 0
    ends = np.searchsorted(graph.vertices, graph.edges).T
    for k in count(2):
        while (kept := left * ((left @ left * left + left) > k - 2)).nnz < left.nnz:
            left = kept
        if not left.nnz:
            return numbers + 1
        numbers += left[*ends]


@pytest.fixture(scope="module")
def layered():
    """A dense core, sparser layers around it, and a hub whose list is far longer than any other."""
    rng = np.random.default_rng(2)
    layers = [rng.integers(0, size, (edges, 2)) for size, edges in [(40, 500), (700, 6000), (1600, 9000)]]
    star = np.stack([np.zeros(1600, int), np.arange(1600)], axis=1)
    graph = wr.Graph(rng.permutation(1600)[np.concatenate([*layers, star])])
    return graph, trusses_by_products(graph)


@pytest.mark.parametrize("allowance", [0, 100_000, 1 << 30], ids=["lists", "rows later", "rows"])
def test_trusses_by_lists_and_by_bit_rows(monkeypatch, layered, allowance):
    graph, expected = layered
    monkeypatch.setattr(_local_counts, "row_allowance", lambda _: allowance)
    numbers, peak = traced_peak(lambda: wr.truss_numbers(graph, threads=1))
    assert numbers.tolist() == expected.tolist()
    assert len(set(expected)) > 5
    assert (peak > 1_500_000) == (allowance > 100_000)


def test_a_dense_graph_is_all_hubs_and_a_sparse_one_has_none():
    def hubs(edges):
        graph = wr.Graph(edges)._adjacency
        lengths = _local_counts.oriented(graph, Runner(1), ranked=True)[1].lengths
        return _local_counts.choose_hubs(graph, lengths, None, _local_counts.TALLYING)

    assert (hubs(complete_graph(700)), hubs(two_hubs(5000))) == (700, 0)


@pytest.mark.parametrize("entry", data_files("graphs/"))
@pytest.mark.one_level
def test_real_graphs(entry):
    graph = real_graph(entry["path"])
    per_vertex, per_edge = wr.triangles_per_vertex(graph), wr.triangles_per_edge(graph)
    assert per_vertex.sum() == per_edge.sum() == 3 * entry["triangles"]
    assert wr.core_numbers(graph).max() == entry["degeneracy"]
    sample = slice(None, None, 101)
    assert (wr.neighborhoods(graph).intersection_size_many(graph.edges[sample]) == per_edge[sample]).all()


def test_messy_triangles(either_way):
    for edges in ([*TRIANGLE, (1, 1)], TRIANGLE * 2, [*TRIANGLE, *((b, a) for a, b in TRIANGLE)]):
        assert wr.triangles_per_vertex(edges).tolist() == wr.triangles_per_edge(edges).tolist() == [1, 1, 1]


def test_pairs_of_neighbours_past_32_bits():
    star = [(0, leaf) for leaf in range(1, 70_001)] + [(17, 70_000)]
    assert wr.clustering(star)[0] == 1 / 2_449_965_000
    assert wr.transitivity(star) == 3 / 2_449_965_002


def test_two_hubs_that_share_their_leaves():
    graph = wr.Graph(two_hubs(100_000))
    assert wr.triangles_per_edge(graph).tolist() == [1] * 200_000 + [100_000]
    assert wr.triangles_per_vertex(graph).tolist() == [1] * 100_000 + [100_000] * 2
    assert set(wr.truss_numbers(graph)) == {3}


def test_local_counts_list_no_triangles():
    graph = wr.Graph(complete_graph(2346))
    counts, peak = traced_peak(lambda: wr.triangles_per_vertex(graph, threads=1))
    assert counts.sum() == 3 * 2_149_201_880
    assert peak < 3 * graph.nbytes


@pytest.mark.parametrize("label", [lambda v: v, lambda v: v - 5, lambda v: 2**63 + v, str, lambda v: (v, v)])
def test_neighborhoods_are_keyed_by_label(label):
    source = nx.relabel_nodes(nx.karate_club_graph(), label)
    source.add_node(label(34))
    family = wr.neighborhoods(source)
    assert list(family.keys()) == wr.Graph(source).vertices.tolist()
    assert {v: set(family[v].tolist()) for v in source} == {v: set(source[v]) for v in source}
    u, v, score = next(nx.jaccard_coefficient(source, [(label(0), label(33))]))
    assert family.jaccard(u, v) == score


@pytest.mark.parametrize("measure", [*MEASURES, wr.neighborhoods])
def test_bad_arguments(measure):
    with pytest.raises(TypeError, match="pairs"):
        measure(5)
    with pytest.raises(ValueError, match="threads"):
        measure(TRIANGLE, threads=0)


def test_trusses_too_large_for_memory_are_refused(monkeypatch):
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 10**7)
    with pytest.raises(MemoryError, match="peeling 1,999,000 edges"):
        wr.truss_numbers(complete_graph(2000))
