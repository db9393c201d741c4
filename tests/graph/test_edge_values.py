"""`edge_values`, and the measures of graphs whose edges have directions or weights."""

import math
from decimal import Decimal
from fractions import Fraction
from itertools import product

import igraph
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import networkx as nx
import wordram as wr
from wordram._runtime import ONE_THREAD
from wordram.graph.measures import cube_roots

from support.oracles import DATA, TRIANGLE, complete_graph, data_files, traced_peak, two_hubs

KINDS = {wr.Graph: nx.Graph, wr.DiGraph: nx.DiGraph}
each_kind = pytest.mark.parametrize("kind", KINDS)


def skewed_arcs(vertices, count, seed=0):
    return (np.random.default_rng(seed).random((count, 2)) ** 2.5 * vertices).astype(int)


def check_against_networkx(kind, pairs, values, **options):
    graph, theirs = kind(pairs, vertices=[-1]), KINDS[kind]()
    theirs.add_nodes_from(order := graph.vertices.tolist())
    theirs.add_weighted_edges_from((a, b, w) for (a, b), w in zip(pairs, values, strict=True) if a != b)
    weights = graph.edge_values(pairs, values, repeats="last")
    assert weights.tolist() == [theirs[a][b]["weight"] for a, b in graph.edges.tolist()]
    if not len(weights) or weights.max():
        expected = list(nx.clustering(theirs, weight="weight").values())
        # Negative weights may cancel, so the error is relative to the terms and not to their sum.
        scale = np.abs(weights).max() / abs(weights.max()) if weights.min(initial=0) < 0 else 0
        assert np.allclose(wr.clustering(graph, weights=weights, **options), expected, 1e-12, 1e-13 * scale)
    assert wr.clustering(graph, **options).tolist() == list(nx.clustering(theirs).values())
    assert wr.transitivity(graph, **options) == nx.transitivity(theirs)
    assert dict(zip(order, wr.core_numbers(graph, **options).tolist(), strict=True)) == nx.core_number(theirs)
    assert list(wr.triad_census(graph, **options).items()) == list(
        nx.triadic_census(theirs.to_directed()).items()
    )


@each_kind
@given(
    rows=st.lists(
        st.tuples(st.integers(0, 8), st.integers(0, 8), st.sampled_from([1, 0, -2, 0.3, 7])), max_size=70
    ),
    label=st.sampled_from([lambda v: v, str]),
)
def test_small_graphs(either_way, kind, rows, label):
    check_against_networkx(kind, [(label(a), label(b)) for a, b, _ in rows], [w for *_, w in rows])


@each_kind
@pytest.mark.parametrize(("vertices", "count"), [(150, 1000), (45, 2500), (300, 350)])
def test_networks_in_many_ranges(tiny_ranges, monkeypatch, kind, vertices, count):
    monkeypatch.setattr("wordram.graph._orientation._PEELING_STEPS", 50)
    values = 10 ** np.random.default_rng(1).uniform(-30, 30, count)
    check_against_networkx(kind, skewed_arcs(vertices, count).tolist(), values.tolist(), threads=3)


def test_each_triad_gets_networkxs_name():
    arcs = [(a, b) for a, b in product(range(3), repeat=2) if a != b]
    for chosen in product([False, True], repeat=6):
        theirs = nx.empty_graph(3, nx.DiGraph)
        theirs.add_edges_from(arc for arc, is_in in zip(arcs, chosen, strict=True) if is_in)
        assert {name: n for name, n in wr.triad_census(theirs).items() if n} == {nx.triad_type(theirs): 1}


def test_counts_of_triads_past_64_bits():
    n, leaves = 4_000_000, 70_000
    star = wr.DiGraph.from_arrays(np.zeros(leaves, int), np.arange(1, leaves + 1), vertices=np.arange(n))
    census = {name: count for name, count in wr.triad_census(star).items() if count}
    assert census.pop("003") > 2**63
    assert census == {"012": leaves * (n - leaves - 1), "021D": math.comb(leaves, 2)}
    assert sum(wr.triad_census(star).values()) == math.comb(n, 3)


def test_an_empty_graph(either_way):
    graph = wr.DiGraph([])
    assert set(wr.triad_census(graph).values()) == {wr.transitivity(graph)} == {0}
    for each in graph, graph.to_undirected():
        assert (
            wr.clustering(each, weights=each.edge_values([], [])).shape == wr.core_numbers(each).shape == (0,)
        )


@each_kind
def test_sums_do_not_depend_on_the_threads_or_the_ranges(request, kind):
    graph = kind(skewed_arcs(2000, 40_000))
    weights = np.random.default_rng(0).normal(size=graph.num_edges)
    expected = wr.clustering(graph, weights=weights, threads=1)
    request.getfixturevalue("tiny_ranges")
    for threads in 1, 2, 7:
        assert wr.clustering(graph, weights=weights, threads=threads).tobytes() == expected.tobytes()


@each_kind
@pytest.mark.parametrize("weight", [1, 0.1, 5e-324, 1.7e308, -3])
def test_equal_weights_change_nothing(kind, weight):
    graph = kind(skewed_arcs(500, 5000))
    assert np.array_equal(wr.clustering(graph, weights=[weight] * graph.num_edges), wr.clustering(graph))


@pytest.mark.parametrize("largest", [1, 1e-300, 1e300, -7])
def test_cube_roots_at_any_scale(largest):
    rng = np.random.default_rng(0)
    weights = np.append(10 ** rng.uniform(-323, 308, 20_000) * rng.choice([-1, 1], 20_000), [0, 5e-324])
    assert np.allclose(
        cube_roots(weights, largest, ONE_THREAD)[:-1], np.cbrt(weights) / np.cbrt(largest), 2e-15, 0
    )


def test_two_hubs_that_share_their_leaves():
    edges = two_hubs(100_000)
    graph = wr.DiGraph(np.concatenate([edges, edges[-1:, ::-1]]))
    assert wr.triad_census(graph)["120D"] == 100_000
    assert set(wr.clustering(graph)[:-2]) == {1}


def test_no_triangle_is_listed():
    graph = wr.DiGraph(complete_graph(700))
    weights = np.ones(graph.num_edges)
    shares, peak = traced_peak(lambda: wr.clustering(graph, weights=weights, threads=1))
    assert set(shares) == {0.5}
    assert peak < 60 * graph.num_edges
    census, peak = traced_peak(lambda: wr.triad_census(graph, threads=1))
    assert census["030T"] == math.comb(700, 3)
    assert peak < 20 * graph.num_edges


def test_weights_too_large_for_memory_are_refused(monkeypatch):
    graph = wr.Graph(complete_graph(2100))
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 10**7)
    with pytest.raises(MemoryError, match="2,203,950 edges"):
        wr.clustering(graph, weights=np.ones(graph.num_edges))
    with pytest.raises(MemoryError, match="aligning 1 values"):
        graph.edge_values([(0, 1)], [1])


@pytest.mark.parametrize("entry", data_files("graphs/out.opsahl"))
@pytest.mark.one_level
def test_real_graphs(entry):
    graph = wr.read_graph(DATA / entry["path"], directed=True)
    weights, arcs = np.random.default_rng(0).random(graph.num_edges), graph.to_scipy().astype(float)
    mutual, degrees = (arcs * arcs.T).sum(axis=1), graph.in_degrees + graph.out_degrees
    arcs.data = np.cbrt(weights / weights.max())
    both = arcs + arcs.T
    expected = (both @ both * both).sum(axis=1) / np.maximum(2 * (degrees * (degrees - 1) - 2 * mutual), 1)
    assert np.allclose(wr.clustering(graph, weights=weights), expected, 1e-12, 0)
    theirs = igraph.Graph(graph.num_vertices, np.argwhere(arcs).tolist(), directed=True)
    assert wr.core_numbers(graph).tolist() == theirs.coreness()
    census, expected = wr.triad_census(graph), theirs.triad_census()
    assert census == {name: expected[name] for name in census}


@pytest.mark.parametrize(
    "weights",
    [
        *((8, 8, 1), iter([8.0, 8, np.int8(1)]), [Fraction(8), Decimal(8), True], np.array([8, 8, 1], ">u2")),
        *(
            np.array([8, 0, 8, 0, 1], np.float32)[::2],
            pd.Series([8, 8, 1], dtype="Int64"),
            pl.Series([8, 8, 1]),
        ),
        pa.chunked_array([[8.0], [8.0, 1.0]]),
    ],
)
def test_weights_in_any_column(weights):
    assert wr.clustering(wr.Graph(TRIANGLE), weights=weights).tolist() == [0.5] * 3


@pytest.mark.parametrize(
    ("weights", "error", "message"),
    [
        ([1, 2], ValueError, "3 edges, but there are 2 weights.*edge_values"),
        ([1, np.nan, 1], ValueError, "missing.*row 1"),
        ([1, 1, None], ValueError, "missing.*row 2"),
        (pa.array([None, 1, 1]), ValueError, "missing.*row 0"),
        (np.ma.masked_equal([1, 0, 1], 0), ValueError, "missing.*row 1"),
        ([1, -np.inf, 1], ValueError, "finite.*row 1 is -inf"),
        ([1, 1, 10**400], ValueError, "64-bit"),
        ([0, 0, -1], ValueError, "largest.*zero"),
        (np.ones((3, 1)), ValueError, "one-dimensional"),
        (["1", "2", "3"], TypeError, "not str"),
        ([1, "2", 3], TypeError, "not str"),
        ([1, 2j, 3], TypeError, "not complex"),
        (np.arange(3).astype("m8[s]"), TypeError, "not timedelta"),
        ({0: 1, 1: 1, 2: 1}, TypeError, "not a dict"),
        ("weight", TypeError, "edge_values"),
        (1, TypeError, "iterable"),
    ],
)
def test_bad_weights(weights, error, message):
    with pytest.raises(error, match=message):
        wr.clustering(wr.Graph(TRIANGLE), weights=weights)


def test_weights_beside_plain_edges_must_be_in_the_graphs_order():
    assert wr.clustering([(1, 0), (0, 2), (1, 2)], weights=[8, 8, 1]).tolist() == [0.5] * 3
    for edges in [(1, 2), (0, 1), (0, 2)], [(0, 1), (0, 2), (1, 2), (2, 2)]:
        with pytest.raises(ValueError, match="edge_values"):
            wr.clustering(edges, weights=[8, 8, 1])


CALLS = {"minutes": [4, 9, 1, 7, 3], "target": ["b", "c", "a", "c", "b"], "source": ["a", "c", "b", "b", "a"]}


@pytest.mark.parametrize("table", [dict, pd.DataFrame, pl.LazyFrame, lambda data: pa.table(data).to_reader()])
@pytest.mark.parametrize(
    ("repeats", "undirected", "directed"),
    [("last", 3, 3), ("first", 4, 4), ("sum", 8, 7), ("mean", 8 / 3, 3.5), ("min", 1, 3), ("max", 4, 4)],
)
def test_repeats(table, repeats, undirected, directed):
    pairs = [("a", "b"), ("b", "c"), ("b", "a")]
    assert wr.Graph(pairs).edge_values(table(CALLS), "minutes", repeats=repeats).tolist() == [undirected, 7]
    assert wr.DiGraph(pairs).edge_values(table(CALLS), "minutes", repeats=repeats).tolist() == [
        directed,
        1,
        7,
    ]


def test_what_is_left_open_warns():
    graph = wr.Graph([(0, 1), (1, 2)])
    assert graph.edge_values([(2, 1), (0, 1), (1, 0)], [5, 2, 2]).tolist() == [2, 5]
    with pytest.warns(wr.InputWarning, match="repeats='last'"):
        assert graph.edge_values([(2, 1), (0, 1), (1, 0)], [5, 2, 3]).tolist() == [3, 5]
    with pytest.warns(wr.InputWarning, match="1 of the 2 edges.*default=1"):
        assert graph.edge_values([(2, 1)], [5]).tolist() == [1, 5]
    assert graph.edge_values([(2, 1)], [5], default=0, repeats="mean").tolist() == [0, 5]
    assert np.isnan(graph.edge_values([], [], default=np.nan)).all()


def test_rows_with_gaps():
    table = pd.DataFrame({"u": ["a", None, "b", "c"], "v": ["b", "a", "c", "a"], "w": [2, 3, None, 5]})
    graph = wr.DiGraph(table, drop_missing=True)
    assert graph.edge_values(table, table["w"], drop_missing=True, default=-1).tolist() == [2, -1, 5]
    with pytest.raises(ValueError, match=r"column 'w', row 2; edge_values\(\.\.\., drop_missing"):
        graph.edge_values(table, "w")
    with pytest.raises(ValueError, match=r"column 'u' of pairs, row 1; edge_values\(\.\.\., drop_missing"):
        graph.edge_values(table, range(4))


@pytest.mark.parametrize(
    ("pairs", "values", "options", "error", "message"),
    [
        ([(0, 1), (2, 1)], [1, 1], {}, ValueError, r"pair 1, \(2, 1\), is not an edge"),
        ([(0, 1), (1, 7)], [1, 1], {}, KeyError, "7, in pair 1, is not a vertex"),
        ([(0, 1)], [1, 1], {}, ValueError, "1 pairs, but 2 values"),
        ([(0, 1)], "weight", {}, TypeError, "must be a table"),
        ({"source": [0], "target": [1]}, "weight", {}, ValueError, "no column 'weight'"),
        ([(0, 1)], ["x"], {}, TypeError, "not str"),
        ([(0, 1)], [1], {"repeats": "add"}, ValueError, "unknown repeats"),
        ([(0, 1)], [1], {"default": "1"}, TypeError, "default"),
    ],
)
def test_bad_values(pairs, values, options, error, message):
    with pytest.raises(error, match=message):
        wr.DiGraph(TRIANGLE).edge_values(pairs, values, **options)


def test_a_graph_large_enough_to_fetch_ahead():
    """Vertices without edges change no coefficient."""
    arcs = skewed_arcs(300, 3000) * 500
    small, large = wr.DiGraph(arcs), wr.DiGraph(arcs, vertices=np.arange(150_000))
    assert np.array_equal(small.edges, large.edges)
    assert wr.triad_census(small)["120C"] == wr.triad_census(large)["120C"] > 0
    for graphs in (small, large), (small.to_undirected(), large.to_undirected()):
        few, many = (wr.clustering(each, weights=np.arange(each.num_edges)) for each in graphs)
        assert np.allclose(few, many[small.vertices], 1e-13, 0)
