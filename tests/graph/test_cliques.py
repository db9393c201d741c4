"""Cliques of a given size, maximal cliques and a maximum clique."""

import math
from collections import Counter
from itertools import combinations, islice

import igraph
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import networkx as nx
import wordram as wr
from wordram._runtime import run_workers
from wordram.graph.cliques import _largest, _sized

from support.oracles import as_networkx, complete_graph, needs_data, random_bits, real_graph, traced_peak

LABELS = [[*range(12)], [*"kaleidoscpbt"], [2**40 - 7 * i for i in range(12)]]


@st.composite
def small_graphs(draw):
    """Dense or sparse, with loops and isolated vertices."""
    labels = draw(st.sampled_from(LABELS))[: draw(st.integers(0, 12))]
    pairs = [(a, b) for i, a in enumerate(labels) for b in labels[: i + 1]]
    chosen, is_dense = draw(st.sets(st.integers(0, 77), max_size=35)), draw(st.booleans())
    return wr.Graph([pair for i, pair in enumerate(pairs) if (i in chosen) != is_dense], vertices=labels)


def as_igraph(graph):
    return igraph.Graph(n=graph.num_vertices, edges=graph.vertices.searchsorted(graph.edges))


def random_graph(n, density, planted=0):
    bits = random_bits(n, n, density)
    members = np.random.default_rng(n).choice(n, planted, replace=False)
    bits[np.ix_(members, members)] = True
    return wr.Graph.from_adjacency(np.triu(bits))


def multipartite(parts, size):
    """It has size ** parts maximal cliques."""
    edges = complete_graph(parts * size)
    return wr.Graph(edges[edges[:, 0] // size != edges[:, 1] // size])


def maximal(graph, **options):
    batches = wr.iter_maximal_cliques(graph, **options)
    return [tuple(each.tolist()) for ends, vertices in batches for each in np.split(vertices, ends[1:-1])]


def in_graph_order(graph, cliques):
    return Counter(tuple(sorted(clique, key=graph.vertices.tolist().index)) for clique in cliques)


@pytest.fixture
def nodes_of(monkeypatch):
    """Make a call, and return the nodes of its search trees."""
    searches = []

    def recorded(runner, make, *rest, run=run_workers):
        return run(runner, lambda: searches.append(search := make()) or search, *rest)

    streaming = _largest.stream_workers
    for module in _sized, _largest:
        monkeypatch.setattr(module, "run_workers", recorded)
        monkeypatch.setattr(module, "stream_workers", lambda *options: recorded(*options, run=streaming))

    def count(call):
        searches.clear()
        call()
        return sum(search.nodes for search in searches)

    return count


@given(small_graphs(), st.integers(1, 13), st.integers(1, 3))
def test_cliques_of_a_size(tiny_ranges, graph, k, threads):
    expected = [each for each in nx.enumerate_all_cliques(as_networkx(graph)) if len(each) == k]
    count, rows = wr.count_cliques(graph, k, threads=threads), wr.list_cliques(graph, k, threads=threads)
    assert (type(count), count, rows.shape, rows.dtype) == (
        int,
        len(expected),
        (count, k),
        graph.vertices.dtype,
    )
    assert Counter(map(tuple, rows.tolist())) == in_graph_order(graph, expected)
    at_each = [sum(vertex in clique for clique in expected) for vertex in graph.vertices.tolist()]
    assert wr.cliques_per_vertex(graph, k, threads=threads).tolist() == at_each
    batches = list(wr.iter_cliques(graph, k, batch_size=7, threads=1))
    assert list(map(len, batches)) == [7] * (count // 7) + [count % 7] * (count % 7 > 0)
    assert [row for batch in batches for row in batch.tolist()] == rows.tolist()


@given(small_graphs(), st.integers(1, 6), st.integers(1, 3))
def test_maximal_and_maximum_cliques(tiny_ranges, graph, least, threads):
    expected = in_graph_order(graph, nx.find_cliques(as_networkx(graph)))
    found = maximal(graph, threads=threads, batch_size=3)
    assert Counter(found) == expected
    assert maximal(graph, min_size=least) == [clique for clique in found if len(clique) >= least]
    largest = tuple(wr.maximum_clique(graph, threads=threads).tolist())
    assert len(largest) == max(map(len, expected), default=0)
    assert largest in expected or not graph.num_vertices


@pytest.mark.parametrize(
    ("n", "density", "planted"), [(170, 0.45, 0), (420, 0.2, 30), (600, 0.4, 0), (1100, 0.3, 0)]
)
def test_neighbourhoods_of_several_words(n, density, planted):
    graph = random_graph(n, density, planted)
    bits = np.triu(graph.to_scipy().toarray()).astype(np.float32)
    inside = (bits[np.ix_(row, row)] for row in bits.astype(bool))
    count = sum(int((each @ each * each).sum(dtype=float)) for each in inside)
    assert 4 * wr.count_cliques(graph, 4) == 4 * count == wr.cliques_per_vertex(graph, 4).sum()
    if n < 500:
        theirs, rows = as_igraph(graph), wr.list_cliques(graph, 5)
        assert len(np.unique(rows @ n ** np.arange(5))) == len(rows) == wr.count_cliques(graph, 5)
        assert all(bits[rows[:, i], rows[:, j]].all() for i, j in combinations(range(5), 2))
        assert np.array_equal(np.bincount(rows.ravel(), minlength=n), wr.cliques_per_vertex(graph, 5))
        expected = Counter(tuple(sorted(clique)) for clique in theirs.maximal_cliques())
        assert Counter(maximal(graph)) == expected
        assert tuple(wr.maximum_clique(graph)) in expected
        assert len(wr.maximum_clique(graph)) == max(map(len, expected))


@pytest.mark.parametrize("n", [63, 64, 65, 66, 129, 130, 200, 270])
def test_cliques_with_a_few_edges_missing(n):
    """Each missing edge leaves a choice of one end, of the other, or of neither."""
    graph = wr.Graph([edge for edge in complete_graph(n).tolist() if edge[1] != edge[0] + 30 or edge[0] >= 5])

    def cliques(k, missing=5, whole=n - 10):
        return sum(math.comb(missing, j) * 2**j * math.comb(whole, k - j) for j in range(min(k, missing) + 1))

    for k in 4, 5, 6, 7, 9, n // 2, n - 5, n - 4:
        assert wr.count_cliques(graph, k) == cliques(k)
    for k in 4, 5, 8, n - 6:
        assert wr.cliques_per_vertex(graph, k)[[0, 9]].tolist() == [
            cliques(k - 1, 4),
            cliques(k - 1, 5, n - 11),
        ]
    rows = wr.list_cliques(graph, n - 6)
    assert len(set(map(bytes, rows))) == len(rows) == cliques(n - 6)
    assert (np.diff(rows) > 0).all()
    assert list(map(len, set(maximal(graph)))) == [n - 5] * 32
    assert len(wr.maximum_clique(graph)) == n - 5


def test_a_binomial_is_not_enumerated(nodes_of):
    graph = wr.Graph(complete_graph(200))
    assert wr.count_cliques(graph, 50) == math.comb(200, 50)
    assert wr.cliques_per_vertex(graph, 12).tolist() == [math.comb(199, 11)] * 200
    assert nodes_of(lambda: wr.count_cliques(graph, 50)) == 151
    assert nodes_of(lambda: next(wr.iter_cliques(graph, 50, threads=1))) == 1


def test_pivots_and_colours_prune(nodes_of):
    """Without them, either search would visit each of the 4 ** 8 cliques."""
    graph = multipartite(8, 3)
    assert 3**8 <= nodes_of(lambda: maximal(graph)) <= 2 * 3**8
    assert 1 <= nodes_of(lambda: wr.maximum_clique(graph, threads=1)) < 100
    assert len(wr.maximum_clique(multipartite(60, 5))) == 60


@pytest.mark.one_level
def test_a_clique_of_thousands():
    graph = wr.Graph(np.concatenate([complete_graph(2100)[1:], [(5, 3000)]]))
    assert sorted(map(len, maximal(graph))) == [2, 2099, 2099]
    assert len(wr.maximum_clique(graph)) == 2099
    for k in 4, 1000:
        assert wr.count_cliques(graph, k) == math.comb(2100, k) - math.comb(2098, k - 2)
    assert wr.list_cliques(graph, 2099).shape == (2, 2099)


def test_counts_too_large_for_an_array():
    assert wr.cliques_per_vertex(complete_graph(67), 34).tolist() == [math.comb(66, 33)] * 67
    for n in 68, 200:
        with pytest.raises(OverflowError, match=r"2\*\*63 or more cliques of 34.*count_cliques"):
            wr.cliques_per_vertex(complete_graph(n), 34)


@pytest.mark.parametrize(("n", "k"), [(600, 3), (200, 5), (200, 50), (1100, 550)])
def test_a_listing_too_large_is_refused(monkeypatch, n, k):
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 2 * 10**8)
    with pytest.raises(MemoryError, match="GB is available; iter_cliques streams them"):
        wr.list_cliques(complete_graph(n), k)


def test_a_batch_too_large_is_refused(monkeypatch):
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 10**8)
    with pytest.raises(MemoryError, match="smaller batch_size"):
        next(wr.iter_cliques(complete_graph(200), 50, batch_size=10**15))
    with pytest.raises(MemoryError, match="smaller batch_size"):
        next(wr.iter_maximal_cliques(multipartite(40, 3), batch_size=10**15))


@pytest.mark.parametrize(
    "stream", [wr.iter_maximal_cliques, lambda g, **options: wr.iter_cliques(g, 9, **options)]
)
def test_an_endless_stream_takes_little_memory(stream):
    batches = islice(stream(multipartite(30, 3), batch_size=2000, threads=2), 500)
    count, peak = traced_peak(lambda: sum(1 for _ in batches))
    assert count == 500
    assert peak < 16 << 20


def test_order_and_batches_do_not_depend_on_threads_or_pauses(request, monkeypatch):
    graph = random_graph(150, 0.5)
    monkeypatch.setattr(_largest, "_BATCH_VERTICES", 0)

    def answers(threads):
        ends = [
            ends.tolist() for ends, _ in wr.iter_maximal_cliques(near_clique, batch_size=5, threads=threads)
        ]
        rows, largest = wr.list_cliques(graph, 7, threads=threads), wr.maximum_clique(graph, threads=threads)
        return ends, maximal(graph, min_size=8, threads=threads), rows.tolist(), largest.tolist()

    near_clique = wr.Graph([edge for edge in complete_graph(104).tolist() if edge[1] != edge[0] + 100])
    expected = answers(1)
    assert expected[0] == [[0, 100, 200, 300, 400]] * 4
    request.getfixturevalue("tiny_ranges")
    monkeypatch.setattr("wordram._runtime.resumable._HELD_BYTES", 3000)
    assert answers(3) == expected


@pytest.mark.parametrize(
    "call",
    [
        lambda **options: wr.count_cliques(multipartite(50, 4), 25, **options),
        lambda **options: wr.cliques_per_vertex(multipartite(50, 4), 12, **options),
        lambda **options: list(wr.iter_maximal_cliques(multipartite(50, 4), min_size=51, **options)),
        lambda **options: wr.maximum_clique(random_graph(700, 0.9), **options),
    ],
    ids=["count", "tally", "maximal", "maximum"],
)
@pytest.mark.parametrize("threads", [1, 2])
def test_progress_and_ctrl_c_within_one_root(call, threads):
    """Each root's search would take years."""
    reports = []

    def progress(done, total):
        reports.append(done)
        if len(reports) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        call(progress=progress, threads=threads)
    assert reports[0] < reports[1] < reports[2]


@pytest.mark.parametrize(
    "function", [wr.count_cliques, wr.cliques_per_vertex, wr.list_cliques, wr.iter_cliques]
)
def test_bad_sizes(function):
    for k, error in (0, ValueError), (-1, ValueError), (4.0, TypeError), (True, TypeError), (None, TypeError):
        with pytest.raises(error, match="k must be"):
            function([(0, 1)], k)
    found = function(complete_graph(5), 10**30)
    assert not np.any(found if isinstance(found, int | np.ndarray) else list(found))


def test_bad_options_fail_before_the_first_batch():
    for option in "min_size", "batch_size":
        with pytest.raises(ValueError, match=option):
            wr.iter_maximal_cliques([(0, 1)], **{option: 0})


def test_direction_is_ignored_with_a_warning():
    with pytest.warns(wr.InputWarning, match="ignores direction"):
        assert wr.count_cliques(wr.DiGraph(complete_graph(5)), 4) == 5
    with pytest.warns(wr.InputWarning, match="directed"):
        assert wr.maximum_clique(nx.DiGraph(["ab", "bc", "ca"])).tolist() == ["a", "b", "c"]


@needs_data
@pytest.mark.parametrize(
    ("name", "fours", "fives", "maximal_cliques", "largest"),
    [
        ("wiki-Vote", 2_077_903, 4_514_137, 459_002, 17),
        ("email-Enron", 2_341_639, 5_809_356, 226_859, 20),
        ("soc-Epinions1", 5_803_397, 17_417_432, 1_775_065, 23),
        ("facebook_combined", 30_004_668, 517_965_151, None, 69),
    ],
)
def test_known_counts(name, fours, fives, maximal_cliques, largest):
    graph = real_graph(f"graphs/{name}.txt.gz")
    assert (wr.count_cliques(graph, 4), wr.count_cliques(graph, 5)) == (fours, fives)
    assert wr.cliques_per_vertex(graph, 4).sum() == 4 * fours
    assert len(wr.maximum_clique(graph)) == largest
    if maximal_cliques:
        assert sum(len(ends) - 1 for ends, _ in wr.iter_maximal_cliques(graph)) == maximal_cliques
        assert wr.count_cliques(graph, largest) == len(maximal(graph, min_size=largest))
