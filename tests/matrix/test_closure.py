"""Transitive closure and reduction."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse import csgraph

import wordram as wr
from wordram._runtime import Runner
from wordram.matrix.closure import _closure, _closure_kernel, _reduction

from support.matrices import STORAGES, assert_equal, compact_bytes, storages, stored
from support.oracles import DATA, boolean_product, closure_by_squaring, random_bits, traced_peak

each_storage = pytest.mark.parametrize("storage", STORAGES)
sizes, degrees = (
    st.sampled_from([0, 1, 2, 7, 63, 64, 65, 127, 257, 513]),
    st.sampled_from([0, 0.7, 1.2, 3, 9, 40]),
)
MILLION = 10**6


def shuffled(edges):
    order = np.random.default_rng(0).permutation(len(edges))
    return edges[np.ix_(order, order)]


arrangements = st.sampled_from([np.asarray, np.transpose, shuffled])


def of_arcs(tails, heads, n):
    return sparse.csr_array((np.ones(len(tails), bool), (tails, heads)), shape=(n, n))


@pytest.fixture
def recorded(monkeypatch):
    """Keep every instance of a kernel class, to read its counters."""

    def record(module, name):
        made, make = [], getattr(module, name)
        monkeypatch.setattr(module, name, lambda *arguments: made.append(make(*arguments)) or made[-1])
        return made

    return record


@pytest.mark.parametrize("threads", [1, 3])
@given(sizes, degrees, st.sampled_from([0, 0, 0.02, 1]), arrangements, storages, st.integers(0, 9))
def test_against_squaring(
    tiny_ranges, small_may_be_sparse, monkeypatch, threads, n, degree, backward_share, arrange, storage, seed
):
    monkeypatch.setattr(_closure, "_WORTH_THREADS", 50)
    monkeypatch.setattr(_closure, "_WORTH_LEVELS", 0)
    monkeypatch.setattr(_closure, "_SURELY_FITS", 0 if seed % 2 else 10**9)
    edges = random_bits(n, n, degree / max(n, 1), seed)
    edges = arrange(np.triu(edges, 1) | edges & random_bits(n, n, backward_share, 99))
    matrix, expected = stored(edges, storage), closure_by_squaring(edges)
    assert_equal(wr.transitive_closure(matrix, threads=threads), expected)
    assert_equal(
        wr.transitive_closure(matrix, reflexive=True, threads=threads), expected | np.eye(n, dtype=bool)
    )


@given(sizes.filter(bool), degrees, st.sampled_from([0.003, 0.1, 1]), storages)
def test_components_are_scipys_and_come_sinks_first(n, degree, backward_share, storage):
    edges = random_bits(n, n, degree / n)
    edges = shuffled(np.triu(edges, 1) | edges & random_bits(n, n, backward_share, 99))
    found = _closure.find_components(stored(edges, storage)._storage.to_mixed(), Runner())
    count, theirs = csgraph.connected_components(edges, connection="strong")
    assert len(found.firsts) == len(set(zip(found.numbers, theirs, strict=True))) == count
    assert all(found.numbers[tail] >= found.numbers[head] for tail, head in np.argwhere(edges))
    assert found.has_cycle == (count < n or edges.diagonal().any())


def test_a_cycle_with_a_tail():
    edges = wr.BitMatrix([[0, 1, 0], [1, 0, 1], [0, 0, 0]])
    reach = wr.transitive_closure(edges)
    assert (reach.count(), reach[0, 0], reach[1, 1], reach[2, 2]) == (6, True, True, False)
    assert wr.transitive_closure(edges, reflexive=True).count() == 7
    assert edges.count() == 3


@pytest.mark.parametrize("step", [1, -1])
def test_a_long_path(step):
    assert wr.transitive_closure(sparse.eye_array(5000, k=step)).count() == 12_497_500


@each_storage
def test_a_sparse_graph_against_scipy(storage):
    edges, sources = random_bits(4500, 4500, 1.3 / 4500), range(0, 4500, 45)
    expected = np.isfinite(csgraph.shortest_path(sparse.csr_array(edges), unweighted=True, indices=sources))
    assert wr.transitive_closure(stored(edges, storage), reflexive=True)[sources] == expected


def test_stored_zeros_are_no_steps():
    edges = sparse.csr_array(([1, 0, 1], ([0, 1, 2], [1, 2, 3])), shape=(100, 100))
    assert wr.transitive_closure(edges).count() == 2


@each_storage
@pytest.mark.parametrize("density", [0.1, 1])
@pytest.mark.parametrize("arrange", [np.asarray, np.transpose, shuffled])
def test_rows_are_added_only_along_the_transitive_reduction(recorded, storage, density, arrange):
    writers, edges = (
        recorded(_closure_kernel, "Propagation"),
        arrange(np.triu(random_bits(400, 400, density), 1)),
    )
    reach = wr.transitive_closure(stored(edges, storage), threads=1)
    assert 0 < writers[0].rows_added <= (edges & ~boolean_product(edges, reach.to_numpy())).sum()


@each_storage
def test_a_strong_component_adds_no_rows(recorded, storage):
    writers = recorded(_closure_kernel, "Propagation")
    assert wr.transitive_closure(stored(random_bits(300, 300, 0.2), storage)).all()
    assert writers[0].rows_added == 0


def test_wide_levels_use_the_threads(recorded):
    writers, rng = recorded(_closure_kernel, "Propagation"), np.random.default_rng(0)
    tails = np.arange(20_000, 80_000).repeat(8)
    layers = of_arcs(tails, (tails // 20_000 - 1) * 20_000 + rng.integers(20_000, size=len(tails)), 80_000)
    assert wr.transitive_closure(layers, threads=2) == wr.transitive_closure(layers, threads=1)
    assert len(writers) == 3


@pytest.mark.one_level
def test_a_giant_component_is_one_row_in_every_operation():
    order = np.random.default_rng(0).permutation(MILLION)
    ring = wr.BitMatrix(of_arcs(order, np.r_[order[1:-1], order[0], order[0]], MILLION))

    def everything():
        reach = wr.transitive_closure(ring)
        assert reach.nbytes < 12 * MILLION + MILLION // 2
        assert reach.count() == MILLION * (MILLION - 1)
        assert reach @ reach == wr.transitive_closure(reach) == reach == reach.T.T == reach | reach
        assert reach.T.count(axis=1).min() == reach.count(axis=0).min() == 0
        assert (reach & ring, reach[5:, 7:].shape) == (ring, (MILLION - 5, MILLION - 7))

    assert traced_peak(everything)[1] < 400e6


@pytest.mark.one_level
def test_a_tree_takes_its_compact_size():
    children = np.arange(1, MILLION)
    parents = np.random.default_rng(0).integers(children)
    tree = wr.BitMatrix(of_arcs(children, parents, MILLION))
    reach, peak = traced_peak(lambda: wr.transitive_closure(tree))
    depths = reach.count(axis=1)
    assert (depths[0], (depths[1:] == depths[parents] + 1).all()) == (0, True)
    assert reach.nbytes <= compact_bytes(depths, MILLION)
    assert peak < 2 * reach.nbytes + 64e6
    assert wr.transitive_reduction(reach[:100_000, :100_000]) == tree[:100_000, :100_000]


@pytest.mark.parametrize("steps", [[1], [1, 2]])
def test_a_chain_too_long_to_close_is_refused_at_once_and_can_be_reduced(recorded, steps):
    chain = wr.BitMatrix(sum(sparse.eye_array(3 * MILLION, k=step, format="csr") for step in steps))
    writers, sweeps = recorded(_closure_kernel, "Propagation"), recorded(_reduction, "Sweep")
    with pytest.raises(
        MemoryError, match=r"closure of 3,000,000 vertices would take 1,1\d\d.\d\d GB.*fewer sources"
    ):
        wr.transitive_closure(chain)
    assert wr.transitive_reduction(chain) == sparse.eye_array(3 * MILLION, k=1, format="csr")
    assert (writers, sum(sweep.arcs_followed for sweep in sweeps) < 2 * chain.count()) == ([], True)


def test_a_loose_bound_does_not_refuse_a_closure_that_fits(monkeypatch):
    """Paths double with each of 30 layers of two vertices, and everything points to the top."""
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 300 * MILLION)
    ladder, others = np.arange(2, 60).repeat(2), np.arange(60, 200_000)
    arcs = of_arcs(
        np.r_[ladder, others], np.r_[ladder // 2 * 2 - 2 + np.arange(116) % 2, others * 0 + 59], 200_000
    )
    assert wr.transitive_closure(arcs).count(axis=1)[-1] == 59


@pytest.mark.parametrize("spare_bytes", [-(10**12), 10**12])
@given(sizes, degrees, arrangements, storages, st.integers(0, 9))
def test_reduction(
    tiny_ranges, small_may_be_sparse, monkeypatch, spare_bytes, n, degree, arrange, storage, seed
):
    monkeypatch.setattr(_reduction, "_SPARE_BYTES", spare_bytes)
    edges = arrange(np.triu(random_bits(n, n, 2 * degree / max(n, 1), seed), 1))
    expected = edges & ~boolean_product(edges, closure_by_squaring(edges))
    assert_equal(wr.transitive_reduction(stored(edges, storage), threads=3), expected)


@pytest.mark.parametrize(
    ("pairs", "cycle"),
    [
        ([("x", "a"), ("a", "z"), ("a", "b"), ("b", "c"), ("c", "a")], "'a' -> 'b' -> 'c' -> 'a'"),
        ([(1, 2), (2, 2)], "2 -> 2"),
        ([(i, (i + 1) % 5000) for i in range(5000)], r"0 -> 1 .* 7 -> \(4,992 more\) -> 0"),
    ],
)
def test_a_cycle_is_named(pairs, cycle):
    with pytest.raises(ValueError, match=f"without cycles, but this has {cycle}$"):
        wr.transitive_reduction(wr.Relation(pairs))


@pytest.mark.parametrize("function", [wr.transitive_closure, wr.transitive_reduction])
def test_errors(function):
    with pytest.raises(ValueError, match=r"square matrix, not one of shape \(2, 3\)"):
        function(np.ones((2, 3)))
    with pytest.raises(TypeError, match=r"pass Relation\(table\)"):
        function([("a", "b"), ("b", "c")])
    with pytest.raises(TypeError, match="reflexive"):
        function([[1]], reflexive="no")


def directed_files():
    manifest = DATA / "directed" / "manifest.json"
    if not manifest.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="no public data; set WORDRAM_DATA"))]
    return [pytest.param(entry, id=entry["path"]) for entry in json.loads(manifest.read_text())]


@pytest.mark.parametrize("entry", directed_files())
def test_known_answers(entry):
    arcs = wr.Relation(np.loadtxt(DATA / "directed" / entry["path"], np.int64))
    reach = wr.transitive_closure(arcs)
    found = len(reach.sources), len(arcs), len(arcs @ arcs), len(reach)
    assert found == (entry["vertices"], entry["arcs"], entry["square_entries"], entry["closure_pairs"])
    assert (len(reach.T), arcs & reach) == (len(reach), arcs)
    assert wr.transitive_closure(arcs.T) == reach.T
    if "wordnet" in entry["path"]:
        assert wr.transitive_reduction(reach) == wr.transitive_reduction(arcs) == arcs - arcs @ reach
