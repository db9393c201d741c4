import igraph
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

import networkx as nx
import wordram as wr
from wordram.graph.distances import _searches

from support.oracles import as_networkx, needs_data, real_graph, traced_peak

RNG = np.random.default_rng(0)


def grid(rows, columns):
    return np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns)).edges)


def shuffled(edges):
    return RNG.permutation(edges.max() + 1)[edges]


SHAPES = {
    "skewed": (RNG.random((5000, 2)) ** 3 * 1300).astype(int),
    "sparse, in many components": RNG.integers(1500, size=(1000, 2)),
    "dense": RNG.integers(530, size=(20_000, 2)),
    "a grid": shuffled(grid(35, 33)),
    "a path": shuffled(grid(1, 1030)),
    "a ring": np.stack([np.arange(600), np.roll(np.arange(600), 1)], axis=1),
    "a core with a tail": np.concatenate([RNG.integers(600, size=(6000, 2)), grid(2, 100) + 599]),
}


@pytest.fixture
def visits_of(monkeypatch):
    """Make a call, and return how often it visited a vertex, for one source or for many at once."""
    searches = []

    def recorded(*arguments, run=_searches.run_workers):
        searches.extend(made := run(*arguments))
        return made

    monkeypatch.setattr(_searches, "run_workers", recorded)

    def count(call, graph):
        searches.clear()
        call(graph)
        return sum(search.visits for search in searches)

    return count


def check(graph, threads):
    reals = shortest_path(graph.to_scipy().astype(np.int8), unweighted=True)
    hops = np.where(np.isfinite(reals), reals, -1).astype(int)
    reach, farness, others = (hops > 0).sum(0), hops.clip(0).sum(0), max(len(hops) - 1, 1)
    assert np.array_equal(wr.distance_matrix(graph, threads=threads), hops)
    assert np.array_equal(wr.closeness(graph, threads=threads), reach / farness.clip(1) * (reach / others))
    harmonic = wr.harmonic_centrality(graph, threads=threads)
    np.testing.assert_allclose(harmonic, ((hops > 0) / hops.clip(1)).sum(0), rtol=1e-12)
    assert np.array_equal(harmonic, wr.harmonic_centrality(graph, threads=1))
    assert np.array_equal(wr.eccentricity(graph, threads=threads), hops.max(1))
    assert np.array_equal(wr.distance_counts(graph, threads=threads), np.bincount(hops[hops >= 0]))
    assert wr.diameter(graph, threads=threads) == hops.max()
    for count in 0, 3, 40, 600:
        rows = np.random.default_rng(count).integers(len(hops), size=count)
        found = wr.distance_matrix(graph, sources=graph.vertices[rows], dtype="int16", threads=threads)
        assert np.array_equal(found, hops[rows])


@pytest.mark.parametrize("kind", [wr.Graph, wr.DiGraph])
@pytest.mark.parametrize("shape", SHAPES)
def test_many_batches(shape, kind):
    check(kind(SHAPES[shape]), 3)


@pytest.mark.parametrize("kind", [wr.Graph, wr.DiGraph])
def test_searches_that_pause_often(tiny_ranges, kind):
    check(kind(np.concatenate([RNG.integers(150, size=(600, 2)), grid(1, 50) + 149])), 2)


@given(st.lists(st.tuples(st.integers(0, 13), st.integers(0, 13)), max_size=30), st.booleans())
def test_networkx_formulas(pairs, is_directed):
    graph = (wr.DiGraph if is_directed else wr.Graph)([(f"v{a}", f"v{b}") for a, b in pairs], vertices=["z"])
    theirs = as_networkx(graph)
    assert wr.closeness(theirs).tolist() == list(nx.closeness_centrality(theirs).values())
    assert dict(zip(theirs, wr.harmonic_centrality(graph), strict=True)) == pytest.approx(
        nx.harmonic_centrality(theirs)
    )
    farthest = [max(lengths.values()) for _, lengths in nx.shortest_path_length(theirs)]
    assert (wr.eccentricity(graph).tolist(), wr.diameter(graph)) == (farthest, max(farthest))


@given(st.integers(65, 200), st.sampled_from([0.6, 1, 1.3, 2, 4]), st.integers(0, 999))
def test_bounds_never_miss_the_diameter(vertices, edges_each, seed):
    edges = np.random.default_rng(seed).integers(vertices, size=(int(vertices * edges_each), 2))
    graph = wr.Graph(edges, vertices=range(vertices))
    assert wr.diameter(graph) == igraph.Graph(n=vertices, edges=edges).diameter()


def test_searches_share_their_work(visits_of):
    for edges, sharing in (SHAPES["skewed"], 80), (shuffled(grid(60, 60)), 8):
        graph = wr.Graph(edges)
        assert graph.num_vertices < visits_of(wr.closeness, graph) < graph.num_vertices**2 / sharing
    assert visits_of(wr.diameter, wr.Graph(shuffled(grid(1, 5000)))) < 10 * 5000


def test_no_vertices():
    graph = wr.Graph([])
    for measure in wr.closeness, wr.harmonic_centrality, wr.eccentricity, wr.distance_counts:
        assert measure(graph).shape == (0,)
    assert (wr.distance_matrix(graph).shape, wr.diameter(graph)) == ((0, 0), 0)


def test_sources_are_labels():
    frame = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"]})
    for sources in frame["target"], ["b", "c"], iter("bc"), np.array(["b", "c"]):
        assert wr.distance_matrix(frame, sources=sources).tolist() == [[1, 0, 1], [2, 1, 0]]
    with pytest.raises(KeyError, match="'d', in sources, is not a vertex"):
        wr.distance_matrix(frame, sources=["a", "d"])
    for one in "a", 3:
        with pytest.raises(TypeError, match="collection of vertices"):
            wr.distance_matrix(frame, sources=one)


@pytest.mark.parametrize("sources", [None, [0]])
def test_dtypes(sources):
    for dtype in "int8", np.int16, "int32", int:
        found = wr.distance_matrix(grid(1, 128), sources=sources, dtype=dtype)
        assert (found.dtype, found[0].tolist()) == (np.dtype(dtype), list(range(128)))
    for edges in grid(1, 129), grid(20, 110):
        with pytest.raises(OverflowError, match="above 127, so pass a wider dtype"):
            wr.distance_matrix(edges, sources=sources, dtype="int8")
    for dtype, error in ("uint8", ValueError), (float, ValueError), (">i4", ValueError), ("hops", TypeError):
        with pytest.raises(error, match="dtype must be"):
            wr.distance_matrix([(0, 1)], dtype=dtype)


def test_memory(monkeypatch):
    graph = wr.Graph(RNG.integers(10_000, size=(30_000, 2)))
    assert (
        traced_peak(lambda: wr.closeness(graph, threads=1))[1] < 2 * graph.nbytes + 256 * graph.num_vertices
    )
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 10**8)
    with pytest.raises(MemoryError, match=r"9,9\d\d distances would take 0.40 GB.*sources="):
        wr.distance_matrix(graph)


def test_ctrl_c_ends_a_long_search(run_python):
    process = run_python("""
        import os, signal, threading, numpy as np, wordram as wr
        signal.signal(signal.SIGINT, signal.default_int_handler)
        path = wr.Graph.from_arrays(np.arange(10**6), np.arange(10**6) + 1)  # It would take an hour.
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            wr.closeness(path, threads=2)
        except KeyboardInterrupt:
            print(wr.diameter(path))
    """)
    assert process.stdout.split() == ["1000000"]


@needs_data
@pytest.mark.parametrize(
    ("name", "diameter"), [("facebook_combined", 8), ("wiki-Vote", 7), ("email-Enron", 13), ("ca-HepPh", 13)]
)
def test_real_graphs_beside_igraph(name, diameter):
    graph = real_graph(f"graphs/{name}.txt.gz")
    assert wr.diameter(graph) == diameter
    theirs = igraph.Graph(n=graph.num_vertices, edges=graph.vertices.searchsorted(graph.edges))
    sample = range(0, graph.num_vertices, graph.num_vertices // 20)
    np.testing.assert_allclose(
        wr.harmonic_centrality(graph)[sample], theirs.harmonic_centrality(sample, normalized=False)
    )
