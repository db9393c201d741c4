import pickle
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import block_diag, coo_array, csr_array

import wordram as wr
from wordram._data.mixed.remainder import Search
from wordram._runtime import ONE_THREAD
from wordram.matrix.internal import Lines, entries_of
from wordram.regularity import Biclusters, VerificationError, biclusters

from support.matrices import skewed_bits
from support.oracles import random_bits, traced_peak
from support.regularity_oracles import epsilons, is_good, matrices

BLOCKS = wr.BitMatrix(np.kron(np.eye(4), np.ones((10, 10))))


def with_blocks(n, sides, inside, outside, overlap=0):
    """A matrix, and each block's rows and columns."""
    rng = np.random.default_rng(0)
    rows, cols, chances = rng.permutation(n), rng.permutation(n), np.full((n, n), float(outside))
    starts = np.cumsum([0, *sides[:-1]]) - overlap * np.arange(len(sides))
    blocks = [
        (rows[top : top + side], cols[top : top + side]) for top, side in zip(starts, sides, strict=True)
    ]
    for block in blocks:
        chances[np.ix_(*block)] = inside
    return rng.random((n, n)) < chances, blocks


def jaccard(piece, rows, cols):
    common = np.isin(piece.rows, rows).sum() * np.isin(piece.cols, cols).sum()
    return common / (len(piece.rows) * len(piece.cols) + len(rows) * len(cols) - common)


def assert_certified(found, a, min_size=3):
    covered = np.zeros_like(a)
    for piece in found:
        inside = a[np.ix_(piece.rows, piece.cols)]
        assert np.array_equal(piece.matrix.to_numpy(), inside)
        assert is_good(inside, found.eps, found.d)
        assert min(inside.shape) >= min_size
        covered[np.ix_(piece.rows, piece.cols)] = inside
    areas = [len(piece.rows) * len(piece.cols) for piece in found]
    assert areas == sorted(areas, reverse=True)
    assert found.covered == covered.sum()
    found.verify()


@given(matrices, epsilons, st.integers(1, 5))
def test_every_piece_is_regular(a, eps, min_size):
    assert_certified(biclusters(a, eps=eps, min_size=min_size), a, min_size)


@pytest.mark.parametrize(
    "planting",
    [
        (500, [50] * 10, 1, 0),
        (600, [100] * 6, 0.5, 0.15),
        (600, [300] * 2, 0.6, 0.3),
        (1000, [50] * 20, 0.5, 0.1),
        (1500, [40] * 5, 0.8, 0.05),
        (900, [400, 150, 50, 15], 0.8, 0.02),
        (700, [120] * 6, 0.8, 0.03, 40),
    ],
    ids=["clean", "noisy", "halves", "many", "hidden", "uneven", "overlapping"],
)
def test_planted_blocks_come_back(planting):
    a, blocks = with_blocks(*planting)
    found = biclusters(a)
    assert len(found) == len(blocks)
    assert min(max(jaccard(piece, *block) for piece in found) for block in blocks) > 0.8
    assert_certified(found, a)


@pytest.mark.parametrize("density", [0.002, 0.05, 0.4])
def test_noise_has_no_pieces(density):
    found = biclusters(random_bits(800, 800, density))
    assert not found
    assert "no block was found" in found.summary()


def test_hubs_do_not_shatter_it():
    """Heavy-tailed degrees alone give a core, and no swarm of slivers."""
    weights = 1 / np.arange(1, 3001) ** 0.7
    a = np.random.default_rng(0).random((3000, 3000)) < 8 * np.outer(weights, weights)
    a[2000:2012, 2500:2512] = True
    found = biclusters(csr_array(a))
    assert len(found) < 20
    assert max(jaccard(piece, np.arange(2000, 2012), np.arange(2500, 2512)) for piece in found) == 1
    assert_certified(found, a)


@pytest.mark.one_level
def test_hubs_do_not_use_up_the_work_that_small_blocks_need(monkeypatch):
    monkeypatch.setattr("wordram.regularity.clusters._search._FIXED_WORK", 2e8)
    rng, n = np.random.default_rng(0), 50_000
    weights, ids = 1 / np.arange(1, n + 1) ** 0.6, rng.choice(np.arange(2000, n), (100, 12), replace=False)
    blocks = np.column_stack([ids.repeat(12, axis=1).ravel(), np.tile(ids, 12).ravel()])
    graph = wr.Graph(np.vstack([rng.choice(n, (300_000, 2), p=weights / weights.sum()), blocks]))
    found = {frozenset(piece.row_labels) for piece in biclusters(graph)}
    assert len(found & set(map(frozenset, ids))) >= 95


@pytest.mark.one_level
@pytest.mark.parametrize(("size", "edges"), [(2000, 40_000), (500, 4000)])
def test_cliques_inside_thin_communities_are_found(monkeypatch, size, edges):
    monkeypatch.setattr("wordram.regularity.clusters._search._FIXED_WORK", 1e9)
    rng, firsts = np.random.default_rng(0), size * np.arange(4)[:, None, None]
    ids = (np.array([rng.permutation(size)[:36].reshape(3, 12) for _ in firsts]) + firsts).reshape(12, 12)
    cliques = np.column_stack([ids.repeat(12, axis=1).ravel(), np.tile(ids, 12).ravel()])
    graph = wr.Graph(np.vstack([*(rng.integers(size, size=(4, edges, 2)) + firsts), cliques]))
    assert {frozenset(piece.row_labels) for piece in biclusters(graph)} >= set(map(frozenset, ids))


def test_d_follows_the_data():
    assert biclusters(np.kron(np.eye(2), np.ones((20, 20)))).d == 2
    assert biclusters(np.kron(np.eye(40), np.ones((8, 8)))).d == 6


def test_a_matrix_that_is_one_block():
    (piece,) = biclusters(np.pad(np.ones((4, 6)), 2))
    assert (piece.rows.tolist(), piece.cols.tolist()) == ([2, 3, 4, 5], [2, 3, 4, 5, 6, 7])
    assert not biclusters(np.ones((4, 6)), min_size=5)


def test_the_answer_depends_on_neither_threads_nor_storage(tiny_ranges):
    a = skewed_bits(500, 400) | with_blocks(500, [30] * 8, 0.8, 0)[0][:, :400]
    one, other = biclusters(a, threads=1), pickle.loads(pickle.dumps(biclusters(csr_array(a), threads=3)))
    assert len(one) >= 8
    assert [(list(p.rows), list(p.cols)) for p in one] == [(list(p.rows), list(p.cols)) for p in other]
    assert_certified(other, a)


@pytest.mark.one_level
def test_memory_follows_the_ones():
    ids = np.random.default_rng(0).choice(10**9, 30, replace=False)
    wide = coo_array((np.ones(900), (np.arange(30).repeat(30), np.tile(ids, 30))), (100_000, 10**9))
    found, peak = traced_peak(partial(biclusters, wr.BitMatrix(wide)))
    assert peak < 20e6
    assert found[0].cols.tolist() == sorted(ids)


@pytest.mark.one_level
def test_the_limit_on_work_loses_no_block_of_many(monkeypatch):
    monkeypatch.setattr("wordram.regularity.clusters._search._FIXED_WORK", 2e7)
    assert len(biclusters(block_diag([coo_array(np.ones((5, 5)))] * 1000))) == 1000


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda piece: replace(piece, matrix=~piece.matrix), "differs from the matrix"),
        (lambda piece: replace(piece, kind="sparse"), "not 'regular'"),
        (lambda piece: replace(piece, rows=piece.rows[::-1]), "must ascend"),
        (lambda piece: wr.regularity.Piece(np.arange(40), np.arange(40), BLOCKS, "regular"), "is not .eps"),
    ],
)
def test_verify_refuses_a_wrong_piece(spoil, message):
    with pytest.raises(VerificationError, match=message):
        Biclusters(BLOCKS, [spoil(biclusters(BLOCKS)[0])]).verify()


def test_a_remainder_counts_as_a_plain_matrix_does():
    """Few members push their ones, and many pull, through lists and bit rows alike."""
    a, rng = (
        skewed_bits(300, 400) | np.eye(300, 400, dtype=bool) | np.eye(300, 400, 100, bool),
        np.random.default_rng(0),
    )
    lines = Lines.of(wr.BitMatrix(csr_array(a))._storage, ONE_THREAD)
    search = Search(rest := lines.remainder(ONE_THREAD))
    for height, width in product((1, 20, 150), repeat=2):
        rows, cols = (
            np.sort(rng.choice(*side, replace=False)).astype(np.int32)
            for side in ((300, height), (400, width))
        )
        for side, members, counts in (0, rows, a[rows].sum(axis=0)), (1, cols, a[:, cols].sum(axis=1)):
            met = dict(zip(*search.met_by(side, members, 2), strict=True))
            assert met == {line: count for line, count in enumerate(counts) if count >= 2}
        assert wr.BitMatrix._of(entries_of(search, rows, cols, ONE_THREAD)) == a[np.ix_(rows, cols)]
        search.remove(rows, cols)
        a[np.ix_(rows, cols)] = False
        assert rest.ones == a.sum()
        assert [list(side) for side in rest.degrees] == [list(a.sum(axis=1)), list(a.sum(axis=0))]
