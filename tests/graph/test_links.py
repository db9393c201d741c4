import math

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import networkx as nx
import wordram as wr

from support.oracles import TRIANGLE, data_files, real_graph, two_hubs

INDEXES = {
    "jaccard": nx.jaccard_coefficient,
    "adamic_adar": nx.adamic_adar_index,
    "resource_allocation": nx.resource_allocation_index,
}


def check_against_networkx(graph, pairs, **options):
    theirs = nx.Graph(graph.edges.tolist())
    theirs.add_nodes_from(graph.vertices.tolist())
    pairs = [(u, v) for u, v in pairs if u != v or all(theirs.degree[w] > 1 for w in theirs[u])]
    counts = wr.link_scores(graph, pairs, measure="common_neighbors", **options)
    assert (counts.dtype, counts.tolist()) == (
        np.int64,
        [len(nx.common_neighbors(theirs, *pair)) for pair in pairs],
    )
    for measure, index in INDEXES.items():
        scores = wr.link_scores(graph, pairs, measure=measure, **options)
        assert scores.dtype == np.float64
        assert np.allclose(scores, [score for *_, score in index(theirs, pairs)], 1e-13, 0)


@given(
    edges=st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=60),
    label=st.sampled_from([lambda v: v, lambda v: v + 5, lambda v: (v - 7) << 40, str, lambda v: (v, v)]),
)
def test_small_graphs(edges, label):
    graph = wr.Graph([(label(a), label(b)) for a, b in edges], vertices=[label(12)])
    check_against_networkx(graph, [(u, v) for u in graph.vertices.tolist() for v in graph.vertices.tolist()])


@pytest.fixture(scope="module")
def skewed():
    """A graph whose largest degree is over 4,096, and pairs of all sorts of degrees."""
    rng = np.random.default_rng(0)
    graph = wr.Graph((rng.random((60_000, 2)) ** 5 * 20_000).astype(int))
    assert graph.degrees.max() > 4096
    return graph, graph.vertices[(rng.random((1500, 2)) ** 3 * graph.num_vertices).astype(int)]


def test_lists_of_all_lengths(skewed):
    check_against_networkx(skewed[0], skewed[1].tolist())


@pytest.mark.parametrize("measure", INDEXES)
def test_a_score_does_not_depend_on_the_other_pairs_or_the_threads(request, skewed, measure):
    graph, pairs = skewed
    scores = wr.link_scores(graph, pairs, measure=measure, threads=1)
    assert [wr.link_scores(graph, [pair], measure=measure)[0] for pair in pairs[:300]] == scores[
        :300
    ].tolist()
    request.getfixturevalue("tiny_ranges")
    assert np.array_equal(wr.link_scores(graph, pairs[::-1, ::-1], measure=measure, threads=3)[::-1], scores)


def test_hubs():
    scores = wr.link_scores(
        two_hubs(100_000), [(100_000, 100_001), (0, 1), (0, 100_000)], measure="adamic_adar"
    )
    assert scores.tolist() == pytest.approx(
        [100_000 / math.log(2), 2 / math.log(100_001), 1 / math.log(100_001)], 1e-11
    )


def test_a_vertex_with_itself():
    assert wr.link_scores([(0, 1), (1, 2)], [(0, 0), (1, 1)], measure="adamic_adar").tolist() == [
        1 / math.log(2),
        math.inf,
    ]


@pytest.mark.parametrize(
    "pairs",
    [
        iter([("a", "c"), ("a", "b")]),
        np.array([["a", "c"], ["a", "b"]]),
        pd.DataFrame({"weight": [0.5, 1.5], "source": ["a", "a"], "target": ["c", "b"]}),
        pd.DataFrame({"x": ["a", "a"], "y": ["c", "b"]}, dtype="category"),
        pl.DataFrame({"x": ["a", "a"], "y": ["c", "b"]}),
        nx.Graph([("a", "c"), ("a", "b")]).edges,
    ],
)
def test_pairs_in_any_form(pairs):
    assert wr.link_scores(nx.path_graph("abc"), pairs, measure="common_neighbors").tolist() == [1, 0]


@pytest.mark.parametrize(
    ("pairs", "measure", "error", "message"),
    [
        ([(0, 1), (3, 0)], "jaccard", KeyError, "3, in pair 1, is not a vertex"),
        ([(0, -1)], "jaccard", KeyError, "-1, in pair 0"),
        (np.array([[0, 2**32]]), "jaccard", KeyError, "4294967296"),
        (pl.DataFrame({"x": ["z"], "y": ["z"]}), "jaccard", KeyError, "'z'"),
        ([(0, None)], "jaccard", ValueError, "missing"),
        ((0, 1), "jaccard", TypeError, "must be pairs"),
        ([], "cosine", ValueError, "'adamic_adar'"),
    ],
)
def test_bad_arguments(pairs, measure, error, message):
    with pytest.raises(error, match=message):
        wr.link_scores(TRIANGLE, pairs, measure=measure)


def test_too_many_pairs_for_memory_are_refused(monkeypatch):
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 10**7)
    with pytest.raises(MemoryError, match="2,000,000 pairs"):
        wr.link_scores(TRIANGLE, np.zeros((2_000_000, 2), np.int32), measure="jaccard")


@pytest.mark.parametrize("entry", data_files("graphs/email-Enron", "graphs/facebook", "graphs/wing"))
def test_the_common_neighbours_of_real_edges_are_their_triangles(entry):
    graph = real_graph(entry["path"])
    assert wr.link_scores(graph, graph.edges, measure="common_neighbors").sum() == 3 * entry["triangles"]
