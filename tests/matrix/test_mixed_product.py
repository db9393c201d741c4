"""Products of every mix of storages, by every route."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import wordram as wr
from wordram._runtime import Runner
from wordram.matrix.mixed_product import _by_rows, _core, _integers, _routes

from support.matrices import STORAGES, assert_equal, compact_bytes, skewed_bits, storages, stored
from support.oracles import (
    awkward_sides,
    boolean_product,
    first_witnesses,
    path_counts,
    random_bits,
    traced_peak,
)

shapes = st.tuples(awkward_sides, awkward_sides, awkward_sides | st.just(9001))
seeds = st.integers(0, 5)
few_examples = settings(max_examples=25)


def factors(shape, seed):
    return skewed_bits(*shape[:2], seed), skewed_bits(*shape[1:], seed + 1)


@pytest.mark.parametrize("right", STORAGES)
@pytest.mark.parametrize("left", STORAGES)
@few_examples
@given(shapes, st.none() | storages, st.sampled_from(["auto", "auto", "sparse", "four_russians"]), seeds)
def test_every_pair_of_storages(tiny_ranges, small_may_be_sparse, left, right, shape, masked, method, seed):
    (a, b), wanted = factors(shape, seed), skewed_bits(shape[0], shape[2], seed + 2)
    found = wr.matmul(
        stored(a, left), stored(b, right), mask=masked and stored(wanted, masked), method=method, threads=3
    )
    assert_equal(found, boolean_product(a, b) & (wanted if masked else True))


@pytest.mark.parametrize("route", ["rows", "_dense", "_in_strips", "_by_transposes", "_by_dots"])
@settings(max_examples=40)
@given(shapes.filter(all), storages, storages, st.none() | storages, seeds)
def test_every_route(tiny_ranges, small_may_be_sparse, monkeypatch, route, shape, left, right, masked, seed):
    monkeypatch.setattr(_by_rows, "_WORTH_HUBS", 0)
    monkeypatch.setattr(_by_rows, "_SHORTEST_HUB", 2)
    monkeypatch.setattr(_by_rows, "_HUB_BYTES", 2000 * seed)
    monkeypatch.setattr(_by_rows, "_SMALL_VALUES", 100)
    masked = masked or ("mixed" if route == "_by_dots" else None)
    (a, b), wanted = factors(shape, seed), skewed_bits(shape[0], shape[2], seed + 2)
    sides = stored(a, left)._storage, stored(b, right)._storage, masked and stored(wanted, masked)._storage
    rows = _by_rows.RowProduct(*(side and side.to_mixed() for side in sides))
    found = (rows if route == "rows" else getattr(_routes, route)(*sides, rows)[0]).run(Runner(3))
    assert_equal(wr.BitMatrix._of(found), boolean_product(a, b) & (wanted if masked else True))


@few_examples
@given(shapes.filter(all), seeds)
def test_any_core_gives_the_product(tiny_ranges, shape, seed):
    a, b = factors(shape, seed)
    members = [random_bits(1, side, 0.5, seed)[0] | (np.arange(side) == 0) for side in shape]
    found = _core.multiply_by_core(
        stored(a, "mixed")._storage, stored(b, "mixed")._storage, _core.Core(0, *members), Runner(2)
    )
    assert_equal(wr.BitMatrix._of(found), boolean_product(a, b))


def scattered(rows, columns, per_row):
    return sparse.random_array(
        (rows, columns), density=per_row / columns, random_state=np.random.default_rng(rows), format="csr"
    )


def with_a_core():
    members = np.random.default_rng(0).permutation(200_000)[:1500]
    rows, columns = random_bits(1500, 1500, 0.3).nonzero()
    return [
        scattered(200_000, 200_000, 1)
        + sparse.coo_array((np.ones(len(rows)), (members[rows], members[columns])), shape=(200_000,) * 2)
    ] * 2


INPUTS = {
    "rows": lambda: [scattered(50_000, 50_000, 3)] * 2,
    "strips": lambda: (scattered(20_000, 4000, 20), random_bits(4000, 512, 0.1)),
    "dense": lambda: (random_bits(3000, 3000, 0.5), random_bits(3000, 3000, 0.5) & random_bits(3000, 1, 0.4)),
    "transposes": lambda: (random_bits(500, 100_000, 0.2), scattered(100_000, 100_000, 2)),
    "core": with_a_core,
}


@pytest.mark.parametrize("route", INPUTS)
def test_each_kind_of_input_takes_its_route(route):
    a, b = map(wr.BitMatrix, INPUTS[route]())
    assert _routes.plan(a._storage, b._storage, None, Runner(1)).route == route
    rows = a.count(axis=1).argsort()[:: -(len(a) // 40)]
    assert (a @ b)[rows] == a[rows].to_scipy() @ b.to_scipy()


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.one_level
def test_memory_is_twice_the_result_one_factor_and_64_mb(threads):
    ends = (np.random.default_rng(0).random((2, 300_000)) ** 3 * 100_000).astype(int)
    a = wr.BitMatrix(
        sparse.coo_array((np.ones(600_000), np.hstack([ends, ends[::-1]])), shape=(100_000,) * 2)
    )
    product, peak = traced_peak(lambda: wr.matmul(a, a, threads=threads))
    assert 50e6 < product.nbytes <= compact_bytes(product.count(axis=1), 100_000)
    assert peak <= 2 * product.nbytes + a.nbytes + 64e6


def test_a_sparse_mask_over_large_dense_factors_is_not_made_dense():
    rng = np.random.default_rng(0)
    a = wr.BitMatrix(random_bits(64, 2000, 0.05))[rng.integers(64, size=40_000)]
    b, mask = a.T, wr.BitMatrix(scattered(40_000, 40_000, 3))
    assert _routes.plan(a._storage, b._storage, mask._storage, Runner(1)).route == "dots"
    product, peak = traced_peak(lambda: wr.matmul(a, b, mask=mask))
    assert (product[:300] == (a[:300] @ b) & mask[:300], peak < 30e6) == (True, True)


def test_a_few_huge_rows_do_not_hide_from_the_check_on_memory(monkeypatch):
    """One row in a thousand picks the one long row of B."""
    monkeypatch.setattr("wordram._runtime.memory.available_bytes", lambda: 100e6)
    n = 2_000_000
    picks = np.where(np.arange(n) % 1000 == 777, 0, 1)
    a = wr.BitMatrix(sparse.csr_array((np.ones(n, bool), picks, np.arange(n + 1)), shape=(n, 2)))
    with pytest.raises(MemoryError, match=r"product would take 0\.5\d GB"):
        wr.matmul(a, sparse.csr_array(np.arange(n) < [[n], [1]]))


def test_a_star_is_refused_before_any_of_its_square_is_made():
    leaves = np.arange(1, 2_000_000)
    star = wr.BitMatrix(
        sparse.coo_array((np.ones(len(leaves)), (leaves * 0, leaves)), shape=(2_000_000,) * 2)
    )
    star |= star.T

    def refused():
        with pytest.raises(MemoryError, match=r"product would take 500.* pass mask="):
            star @ star

    assert traced_peak(refused)[1] < 150e6
    assert not wr.matmul(star, star, mask=star).any()
    assert (star[5:7] @ star).count() == 2 * len(leaves)


@pytest.mark.parametrize("by_wedges", [False, True])
@settings(max_examples=40)
@given(shapes, storages, storages, seeds)
def test_counts_and_witnesses(tiny_ranges, monkeypatch, by_wedges, shape, left, right, seed):
    monkeypatch.setattr(_integers, "_BAND_BYTES", 1)
    monkeypatch.setattr(
        _integers,
        "_wedges_if_better",
        lambda a, b, *_: _integers._WedgePlan(a.to_mixed(), b.to_mixed()) if by_wedges else None,
    )
    a, b = factors(shape, seed)
    both, expected = (stored(a, left), stored(b, right)), path_counts(a, b)
    counts = wr.count_matmul(*both, sparse=True, threads=3)
    assert (type(counts), counts.dtype, counts.nnz) == (
        sparse.csr_array,
        np.int32,
        np.count_nonzero(expected),
    )
    assert np.array_equal(counts.toarray(), expected)
    assert np.array_equal(wr.count_matmul(*both, threads=3), expected)
    assert np.array_equal(wr.witness_matmul(*both, threads=3), first_witnesses(a, b))


def test_a_long_inner_side_is_never_made_dense():
    a = scattered(300, 5_000_000, 200)
    (counts, witnesses), peak = traced_peak(lambda: (wr.count_matmul(a, a.T), wr.witness_matmul(a, a.T)))
    assert np.array_equal(counts, ((a != 0).astype(int) @ (a.T != 0)).toarray())
    assert np.array_equal(witnesses.diagonal(), a.indices[a.indptr[:-1]])
    assert peak < 150e6


def test_counts_that_cannot_fit():
    identity = wr.BitMatrix.identity(10**6)
    with pytest.raises(MemoryError, match="pass sparse=True"):
        wr.count_matmul(identity, identity)
    everything = wr.transitive_closure(sparse.eye_array(10**6, k=1) + sparse.eye_array(10**6, k=1 - 10**6))
    with pytest.raises(MemoryError, match=r"1,000,000,000,000 counts.*a\[i:j\]"):
        wr.count_matmul(everything, identity, sparse=True)


@given(st.sampled_from([0, 1, 7, 65, 300]), st.sampled_from([0.8, 1.5, 9]), st.integers(0, 40), storages)
def test_powers(small_may_be_sparse, n, degree, k, storage):
    steps, expected = random_bits(n, n, degree / max(n, 1), k), np.eye(n, dtype=bool)
    for _ in range(k):
        expected = boolean_product(expected, steps)
    assert_equal(wr.matrix_power(stored(steps, storage), k), expected)


def test_powers_of_other_things():
    assert wr.matrix_power(wr.Relation([("a", "b"), ("b", "c")]), 2) == wr.Relation([("a", "c")])
    assert wr.matrix_power([[0, 1], [1, 0]], 10**30 + 1) == [[0, 1], [1, 0]]
    with pytest.raises(ValueError, match="k must be at least 0"):
        wr.matrix_power([[1]], -1)
    with pytest.raises(ValueError, match="a power needs a square matrix"):
        wr.matrix_power([[1, 0]], 2)


def long_calls():
    a, dag = scattered(30_000, 30_000, 20), sparse.triu(scattered(30_000, 30_000, 12), 1)
    return {
        "product": partial(wr.matmul, a, a),
        "core": partial(wr.matmul, *with_a_core()),
        "counts": partial(wr.count_matmul, a, a, sparse=True),
        "power": partial(wr.matrix_power, dag, 5),
        "closure": partial(wr.transitive_closure, wr.Relation(dag)),
        "reduction": partial(wr.transitive_reduction, dag),
    }


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.one_level
def test_progress_rises_and_an_interruption_stops_the_call(threads):
    def interrupt(done, total):
        raise KeyboardInterrupt

    for name, call in long_calls().items():
        reports = []
        call(threads=threads, progress=lambda *report, reports=reports: reports.append(report))
        assert len(reports) > 1, name
        assert reports == sorted(set(reports)), name
        assert {total for _, total in reports} == {reports[-1][0]}, name
        with pytest.raises(KeyboardInterrupt):
            call(threads=threads, progress=interrupt)
