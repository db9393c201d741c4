"""The backend beside NetworkX's own code: values, types, order and errors."""

import copy
import inspect
import pickle
from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import networkx as nx
import wordram.networkx as backend

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs are saved")

NODES = [0, 1, 2, 3, 4, 2**70, -1, 0.5, "a", (1, 2), frozenset(), object()]
nodes = st.sampled_from(NODES)
bunches = st.one_of(st.none(), nodes, st.lists(nodes, max_size=5), st.just([[0]]))


class Subclass(nx.Graph):
    pass


@st.composite
def graphs(draw, kinds=(nx.Graph, nx.Graph, nx.MultiGraph, Subclass)):
    graph = draw(st.sampled_from(kinds))(title=["shared"])
    graph.add_nodes_from(draw(st.lists(nodes, max_size=4)), colour="red")
    among, loops = st.sampled_from(draw(st.permutations(NODES))[:7]), draw(st.booleans())
    for weight, (u, v) in enumerate(
        draw(st.lists(st.tuples(among, among), min_size=draw(st.integers(0, 20)), max_size=30))
    ):
        if loops or u is not v:
            graph.add_edge(u, v, weight=weight)
    return nx.restricted_view(graph, [0], []) if draw(st.integers(0, 5)) == 5 else graph


def shown(result, ordered):
    if isinstance(result, nx.Graph):
        rows = [result._adj, getattr(result, "_pred", {})]
        return type(result), result.graph, repr(result._node), repr(rows) if ordered else rows
    if isinstance(result, Iterator):
        found = list(result)
        return [triple[:2] for triple in found], sorted(map(repr, found))
    return repr(result)


def loosely(result):
    """Where NetworkX follows the order of a set: a sum's last digits, and a Counter's order."""
    if isinstance(result, Counter):
        return dict(result), Counter
    if isinstance(result, dict | Iterator | tuple):
        return [*map(loosely, result.items() if isinstance(result, dict) else result)]
    if type(result) is float:
        return "nan" if result != result else (float, round(result + 1e-12, 9))
    return type(result), result


def as_graph(result):
    edges = Counter(map(repr, result.to_directed().edges(data=True)))
    keys = set(result.to_directed().edges) if result.is_multigraph() else None
    return type(result), result.graph, dict(result.nodes(data=True)), edges, keys


def check(function, *args, ordered=True, show=None, **kwargs):
    def outcome(name):
        try:
            result = function(*args, **kwargs, backend=name)
            return show(result) if show else shown(result, ordered)
        except (
            nx.NetworkXException,
            ArithmeticError,
            AttributeError,
            KeyError,
            ValueError,
            TypeError,
        ) as error:
            return type(error), str(error).replace("a dict key", "a set element")

    assert outcome("wordram") == outcome("networkx")


ANY_KIND = (nx.Graph, nx.DiGraph, nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph, Subclass)


@given(graphs(ANY_KIND), bunches)
def test_triangles_and_clustering(either_way, graph, bunch):
    for function in (nx.triangles, nx.all_triangles, nx.clustering, nx.average_clustering):
        check(function, graph, bunch)
    check(nx.average_clustering, graph, nodes=bunch, count_zeros=False)
    check(nx.transitivity, G=graph)
    check(nx.generalized_degree, graph, bunch, show=loosely)


@given(graphs(ANY_KIND), bunches, st.sampled_from([0, -2.5, 100, np.float64(3), "heavy", None, float("nan")]))
def test_weighted_clustering(graph, bunch, odd_weight):
    for function in nx.clustering, nx.average_clustering:
        check(function, graph, bunch, "weight", show=loosely)
    # The converted graph is kept, although weights change.
    for place, (*_, attributes) in enumerate(graph.edges(data=True)):
        attributes.update({"weight": odd_weight, "other": odd_weight} if place % 5 == 1 else {})
    for name in "weight", "other":
        check(nx.clustering, graph, bunch, weight=name, show=loosely)


@given(graphs([nx.DiGraph, nx.MultiDiGraph, nx.DiGraph, nx.Graph]), bunches, st.integers(0, 7))
def test_triads(graph, bunch, count):
    for nodelist in None, bunch, list(graph)[:count]:
        check(nx.triadic_census, graph, nodelist)


@given(graphs(ANY_KIND), st.lists(nodes, max_size=3), st.integers(0, 7), st.booleans())
def test_projections(graph, bunch, count, option):
    for chosen in bunch, list(graph)[:count]:
        check(nx.bipartite.projected_graph, graph, chosen, multigraph=option, show=as_graph)
        check(nx.bipartite.weighted_projected_graph, graph, chosen, ratio=option, show=as_graph)


@given(graphs(ANY_KIND), st.sampled_from([-1, 2, 3, 3.5, 4, np.int8(5), 10**30, float("nan")]))
def test_cores_and_trusses(either_way, graph, k):
    check(nx.core_number, graph)
    check(nx.k_truss, graph, k)
    for cores in None, dict(graph.degree):
        check(nx.k_core, graph, k, cores)
        check(nx.k_core, graph, core_number=cores)


@given(graphs(), st.none() | st.lists(st.tuples(nodes, nodes), max_size=2) | st.just([(0, 1, 2)]))
def test_link_scores(graph, pairs):
    for index in nx.adamic_adar_index, nx.resource_allocation_index:
        for ebunch in pairs, [(u, v) for u in graph for v in graph if u != v], [(u, u) for u in graph]:
            check(index, graph, ebunch, show=loosely)
    check(nx.jaccard_coefficient, graph, pairs)
    check(nx.jaccard_coefficient, graph, [(u, v) for u in graph for v in graph])
    check(nx.jaccard_coefficient, graph, [([], 0)])


@given(
    graphs([nx.DiGraph, nx.DiGraph, nx.Graph, nx.MultiDiGraph, nx.MultiGraph, Subclass]),
    st.sampled_from([False, True, None, 1, "yes"]),
    st.integers(0, 12),
)
def test_closure(graph, reflexive, kept):
    check(nx.transitive_closure, graph, reflexive, ordered=False)
    sparse = graph.copy()
    sparse.remove_edges_from(list(sparse.edges)[kept:])
    check(nx.transitive_closure, sparse, reflexive=reflexive, ordered=False)


@given(graphs([nx.Graph, nx.DiGraph, nx.MultiDiGraph]), st.booleans())
def test_closure_and_reduction_of_a_dag(graph, keeps_cycles):
    places = {node: place for place, node in enumerate(graph)}
    if not keeps_cycles:
        graph = graph.copy()
        graph.remove_edges_from([edge for edge in graph.edges if places[edge[0]] >= places[edge[1]]])
    check(nx.transitive_reduction, graph, ordered=False)
    for order in None, list(graph), list(graph)[::-1], list(graph)[1:]:
        check(nx.transitive_closure_dag, graph, order, ordered=False)


@given(graphs([nx.Graph, nx.MultiGraph]), st.sampled_from([-1, 0, 1, 2, 2.5, 3, 10**9, float("inf")]))
def test_power(graph, k):
    check(nx.power, graph, k, ordered=False)


def in_any_order(cliques):
    return Counter((type(clique), len(clique), frozenset(clique)) for clique in cliques)


@given(graphs(ANY_KIND), bunches, st.integers(0, 3))
def test_cliques_and_squares(graph, bunch, count):
    for given_nodes in None, bunch, list(graph)[:count]:
        check(nx.find_cliques, graph, given_nodes, show=in_any_order)
        check(nx.square_clustering, graph, given_nodes)


@given(graphs(ANY_KIND), bunches, bunches, st.booleans(), st.booleans())
def test_distances(graph, bunch, sources, option, is_joined):
    if is_joined:
        graph = graph.copy()
        nx.add_cycle(graph, list(graph))
    check(nx.closeness_centrality, graph, bunch, wf_improved=option)
    check(nx.harmonic_centrality, graph, bunch, sources=sources, show=loosely)
    check(nx.eccentricity, graph, bunch)
    check(nx.eccentricity, graph, sp=dict(nx.shortest_path_length(graph)))
    if "sp" in inspect.signature(nx.closeness_centrality).parameters:  # from NetworkX 3.7
        check(nx.closeness_centrality, graph, wf_improved=option, sp=dict(nx.shortest_path_length(graph)))
    check(nx.diameter, graph, usebounds=option)
    check(nx.diameter, graph, dict(graph.degree))
    for method in None, "floyd-warshall", "bellman-ford", "guess":
        check(nx.average_shortest_path_length, graph, method=method)


def test_a_larger_graph_in_many_batches(monkeypatch):
    monkeypatch.setattr("wordram.networkx._triangles._BATCH_TRIANGLES", 50)
    monkeypatch.setattr("wordram.networkx._links._BATCH_PAIRS", 1000)
    graph = nx.relabel_nodes(nx.powerlaw_cluster_graph(300, 8, 0.7, seed=0), str)
    for function in (
        nx.triangles,
        nx.all_triangles,
        nx.average_clustering,
        nx.core_number,
        nx.jaccard_coefficient,
    ):
        check(function, graph)
    check(nx.k_truss, graph, 5)
    check(nx.find_cliques, graph, show=in_any_order)
    monkeypatch.setattr("wordram.networkx._distances._BLOCK_CELLS", 3000)
    check(nx.eccentricity, graph, list(graph)[:40])
    check(nx.harmonic_centrality, graph, list(graph)[:40], show=loosely)
    check(nx.k_core, nx.gnm_random_graph(300, 1500, seed=0, directed=True))
    check(nx.adamic_adar_index, graph, graph.edges, show=loosely)
    check(
        nx.bipartite.weighted_projected_graph,
        nx.bipartite.gnmk_random_graph(600, 900, 2000, 0),
        range(600),
        show=as_graph,
    )
    check(nx.transitive_closure, nx.gnm_random_graph(300, 400, seed=0, directed=True), ordered=False)


@pytest.mark.parametrize(
    "function",
    [
        partial(nx.k_truss, k=3),
        nx.k_core,
        nx.transitive_closure,
        partial(nx.projected_graph, nodes=[0, 1, 3]),
    ],
)
def test_a_resulting_graph_has_attributes_of_its_own(function):
    graph = nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3)])
    result = function(graph, backend="wordram")
    for mark, (u, v) in enumerate(result.edges):
        result[u][v]["mark"] = result.nodes[u]["mark"] = mark
    assert [result[v][u]["mark"] for u, v in result.edges] == list(range(result.number_of_edges()))
    assert not nx.get_edge_attributes(graph, "mark") | nx.get_node_attributes(graph, "mark")


def test_pairs_may_come_from_an_iterator():
    assert list(nx.jaccard_coefficient(nx.path_graph(3), iter([(0, 2)]), backend="wordram")) == [(0, 2, 1.0)]


def test_changes_show_in_a_graph_and_in_its_views():
    graph = nx.path_graph(4)
    view = graph.subgraph([0, 1, 2])
    assert [nx.triangles(each, backend="wordram")[0] for each in (graph, view)] == [0, 0]
    graph.add_edge(0, 2)
    assert [nx.triangles(each, backend="wordram")[0] for each in (graph, view)] == [1, 1]


def test_link_scores_are_of_the_graph_as_it_was_at_the_first():
    graph = nx.path_graph(4)
    scores = nx.jaccard_coefficient(graph, [(0, 2), (0, 3)], backend="wordram")
    graph.add_edge(0, 2)
    before = list(nx.jaccard_coefficient(graph, [(0, 2), (0, 3)], backend="networkx"))
    first = next(scores)
    graph.add_edge(1, 3)
    assert [first, *scores] == before


def test_a_graph_that_was_converted_pickles_without_wordram_objects():
    graph = nx.complete_graph(4)
    nx.triangles(graph, backend="wordram")
    assert b"wordram.networkx" not in pickle.dumps(graph)
    for twin in (pickle.loads(pickle.dumps(graph)), copy.deepcopy(graph)):
        assert nx.triangles(twin, backend="wordram") == dict.fromkeys(range(4), 3)


class Complement(nx.Graph):
    def __getitem__(self, node):
        return {other: {} for other in self if other != node and other not in self._adj[node]}


@pytest.mark.parametrize(
    ("name", "graph", "options", "reason"),
    [
        ("k_truss", nx.Graph(), {"k": "3"}, "not a number"),
        ("diameter", nx.path_graph(2), {"weight": "length"}, "no weighted distances"),
        ("triangles", Complement(), {}, "own way"),
    ],
)
def test_what_is_not_covered_is_declined(name, graph, options, reason):
    assert reason in backend.can_run(name, (graph,), options)
    with pytest.raises(NotImplementedError, match="for the given arguments"):
        getattr(nx, name)(graph, **options, backend="wordram")


def test_a_neighbour_that_is_no_node_is_an_error():
    graph = nx.path_graph(3)
    graph._adj[0].update({outsider: {} for outsider in range(5, 99)})
    with pytest.raises(ValueError, match="not one of its nodes"):
        nx.triangles(graph, backend="wordram")


def test_only_its_edges_limit_a_closure(monkeypatch):
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 10**8)
    pairs = nx.DiGraph((v, v + 1) for v in range(0, 60_000, 2))
    assert backend.should_run("transitive_closure", (pairs,), {}) is True
    assert nx.transitive_closure(pairs, backend="wordram").edges == pairs.edges
    with pytest.raises(MemoryError, match="a closure of 4,000,000 pairs"):
        nx.transitive_closure(nx.cycle_graph(2000, nx.DiGraph), backend="wordram")


def test_by_priority_it_takes_large_calls_and_leaves_the_others(monkeypatch):
    reached, large = [], nx.complete_graph(200)
    monkeypatch.setattr(backend, "clustering", lambda G, nodes=None, weight=None: reached.append(G.source))
    with nx.config.backend_priority(algos=["wordram"]):
        assert nx.clustering(nx.complete_graph(3)) == dict.fromkeys(range(3), 1)
        assert nx.clustering(large, 0) == nx.clustering(large, [0])[0] == 1
        assert not reached
        nx.clustering(large)
    assert reached == [large]


RING = nx.circulant_graph(3000, [1, 2])


@pytest.mark.parametrize(
    ("name", "asked", "is_chosen"),
    [
        *(("jaccard_coefficient", few, False) for few in ([(0, 1)], np.array([[0, 1]]), RING.edges(0))),
        ("jaccard_coefficient", nx.path_graph(5).edges, False),
        *(
            ("jaccard_coefficient", many, True)
            for many in (None, RING.edges, np.zeros((500, 2), int), iter([]))
        ),
        ("adamic_adar_index", np.zeros((500, 2), int), False),
        ("adamic_adar_index", RING.edges, True),
        *(
            ("triangles", few, False)
            for few in (0, range(5), np.arange(5), {0: 1}.keys(), RING[0], iter([0]))
        ),
        ("triangles", range(500), True),
        ("all_triangles", range(500), False),
        *(("closeness_centrality", None, True), ("closeness_centrality", 5, False)),
        *(("eccentricity", range(5), False), ("eccentricity", range(50), True)),
        *(("harmonic_centrality", range(5), False), ("diameter", {0: 1}, False)),
        ("projected_graph", range(5), False),
        ("projected_graph", range(0, 3000, 2), True),
    ],
)
def test_it_is_chosen_only_for_many_nodes_or_pairs(name, asked, is_chosen):
    assert (backend.should_run(name, (RING, asked), {}) is True) == is_chosen


def test_it_is_not_chosen_for_few_edges():
    assert backend.should_run("triangles", (nx.empty_graph(500),), {}) == "it has few edges"
    assert backend.should_run("triangles", (nx.path_graph(500),), {}) is True
    assert backend.should_run("all_triangles", (nx.path_graph(500),), {}) == "it has few edges"


def test_a_projection_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 10**8)
    for project in (
        nx.projected_graph,
        partial(nx.projected_graph, multigraph=True),
        nx.bipartite.weighted_projected_graph,
    ):
        with pytest.raises(MemoryError, match="a projection of 1,000,000 pairs"):
            project(nx.star_graph(1000), range(1, 1001), backend="wordram")


def test_importing_networkx_imports_neither_wordram_nor_numpy(run_python):
    process = run_python("""
        import sys, networkx as nx
        print({"wordram", "numpy"} & set(sys.modules), "wordram" in nx.triangles.__doc__)
        print(*sorted(nx.utils.backends.backend_info["wordram"]["functions"]))
    """)
    offered = [name for name in backend.__all__ if not name.startswith(("convert", "can_", "should_"))]
    assert process.stdout.splitlines() == ["set() True", " ".join(offered)]
