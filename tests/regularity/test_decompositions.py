import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wordram as wr
from wordram import regularity
from wordram._runtime.tasks import ONE_THREAD
from wordram.regularity import Decomposition, Piece, ProductDecomposition, ProductPiece, VerificationError
from wordram.regularity._blocks import Block
from wordram.regularity._meter import Meter
from wordram.regularity._parameters import Goal
from wordram.regularity.grid._cubes import cubes

from support.oracles import data_files, path_counts, random_bits, real_graph
from support.regularity_oracles import blocky, density, epsilons, factor_pairs, is_good, matrices, planted

pytestmark = pytest.mark.one_level


@settings(max_examples=60)
@given(matrices, epsilons, st.integers(1, 4))
def test_theorem_3_3(a, eps, d):
    pieces, total = regularity.decompose(a, eps=eps, d=d), np.zeros(a.shape, int)
    for piece in pieces:
        entries = piece.matrix.to_numpy()
        total[np.ix_(piece.rows, piece.cols)] += entries
        assert density(entries) <= 2**-d if piece.kind == "sparse" else is_good(entries, eps, d)
    assert np.array_equal(total, a)
    assert sum(len(piece.rows) * len(piece.cols) for piece in pieces) <= (d + 2) * a.size
    pieces.verify()
    assert f"{len(a)} x {a.shape[1]}" in pieces.summary()


@settings(max_examples=60)
@given(factor_pairs(st.sampled_from([9, 0, 1, 2, 5, 17, 30])), epsilons, st.integers(1, 4))
def test_theorem_3_1(factors, eps, d):
    a, b = factors
    pieces, rest = regularity.decompose_product(a, b, eps=eps, d=d), path_counts(a, b)
    for piece in pieces:
        left, right = piece.a.to_numpy(), piece.b.to_numpy()
        rest[np.ix_(piece.x, piece.z)] -= path_counts(left, right)
        if piece.kind == "sparse":
            assert min(density(left), density(right)) <= 2**-d
        else:
            assert is_good(left, eps, d)
            assert is_good(right.T, eps, d)
    assert not rest.any()
    assert sum(len(p.x) * len(p.y) * len(p.z) for p in pieces) <= 2 * (d + 2) ** 2 * a.size * b.shape[1]
    pieces.verify()


@pytest.mark.parametrize(("side", "kind"), [(9, "sparse"), (2, "regular")])
def test_the_deepest_level_cuts_b_into_trivial_pieces(side, kind):
    a, b = np.tri(7, side, dtype=bool), np.tri(side, dtype=bool)
    left, right = Block.factors(a, b, ONE_THREAD)
    found = list(cubes(left, right.T, Goal.checked(0.25, 3), Meter.unwatched(ONE_THREAD), depth=3))
    assert {each.kind for each in found} == {kind}
    pieces = [ProductPiece(f.a.rows, f.a.cols, f.bt.rows, f.a.matrix, f.bt.T.matrix, f.kind) for f in found]
    ProductDecomposition(a, b, pieces).verify()


def test_a_random_matrix_is_one_piece():
    a = random_bits(512, 512, 0.5)
    assert [piece.kind for piece in regularity.decompose(a)] == ["regular"]
    assert [piece.kind for piece in regularity.decompose_product(a, a)] == ["regular"]


@pytest.mark.parametrize("seed", range(5))
def test_planted_blocks_come_back(seed):
    a, rows, cols = planted(512, seed=seed)
    pieces = regularity.decompose(a, eps=0.1, d=4)
    assert len(pieces) <= 8
    for block in range(4):
        truth = np.outer(rows == block, cols == block)
        shared = [(truth[np.ix_(p.rows, p.cols)].sum(), len(p.rows) * len(p.cols)) for p in pieces]
        assert max(common / (truth.sum() + area - common) for common, area in shared) >= 0.95


def test_planted_factors_stay_in_few_pieces():
    a, _, y = planted(256)
    assert len(regularity.decompose_product(a, blocky(y, y[::-1], seed=1), eps=0.1, d=4)) <= 12


@pytest.mark.parametrize("entry", data_files("graphs/facebook"))
def test_a_real_graph(entry):
    pieces = regularity.decompose(real_graph(entry["path"]).to_scipy(), d=8)
    pieces.verify()
    assert sum(piece.matrix.count() for piece in pieces if piece.kind == "regular") > entry["edges"]
    assert "smaller" in pieces.summary()


def test_threads_and_pickling_change_nothing(tiny_ranges, monkeypatch):
    monkeypatch.setattr("wordram.regularity.grid._pieces._BAND_ENTRIES", 500)
    a = planted(100)[0]
    for decompose in (
        regularity.decompose,
        lambda a, **options: regularity.decompose_product(a, a, **options),
    ):
        restored = pickle.loads(pickle.dumps(decompose(a, threads=3)))
        restored.verify()
        assert list(map(repr, restored)) == list(map(repr, decompose(a, threads=1)))


def flipped(matrix):
    entries = matrix.to_numpy()
    entries[0, 0] ^= True
    return wr.BitMatrix(entries)


def whole_piece(a, kind):
    return Piece(np.arange(len(a)), np.arange(a.shape[1]), wr.BitMatrix(a), kind)


BLOCKS = planted(128)[0]
TAMPERINGS = {
    "lost": (lambda p: p[1:], "do not add up"),
    "thrice": (lambda p: [*p, p[0], p[0]], "do not add up"),
    "flipped": (lambda p: [replace(p[0], matrix=flipped(p[0].matrix)), *p[1:]], "do not add up"),
    "moved": (lambda p: [replace(p[0], cols=np.arange(len(p[0].cols))), *p[1:]], "do not add up"),
    "called sparse": (lambda p: [replace(p[0], kind="sparse"), *p[1:]], "piece 0 is not sparse"),
    "unknown kind": (lambda p: [replace(p[0], kind="good"), *p[1:]], "unknown kind"),
    "merged": (lambda p: [whole_piece(BLOCKS, "regular")], r"not \(eps, 2, d\)-regular"),
    "low row": (lambda p: [whole_piece(np.tri(128), "regular")], "degree below"),
    "padded": (lambda p: [*p, *[whole_piece(0 * BLOCKS, "sparse")] * 6], "area is over"),
    "outside": (lambda p: [replace(p[0], rows=p[0].rows + 128)], "below 128"),
    "negative": (lambda p: [replace(p[0], rows=p[0].rows - 128)], "at least 0"),
    "unsorted": (lambda p: [replace(p[0], cols=p[0].cols[::-1])], "must ascend"),
    "fractions": (lambda p: [replace(p[0], cols=p[0].cols + 0.5)], "integers"),
    "short": (lambda p: [replace(p[0], cols=p[0].cols[1:])], "has shape"),
}


@pytest.mark.parametrize(("tamper", "message"), TAMPERINGS.values(), ids=TAMPERINGS)
def test_verify_rejects_tampered_pieces(tamper, message):
    pieces = regularity.decompose(BLOCKS, eps=0.3, d=4)
    with pytest.raises(VerificationError, match=message):
        Decomposition(BLOCKS, tamper(pieces), eps=0.3, d=4).verify()


def test_verify_sees_a_change_in_place():
    pieces = regularity.decompose(BLOCKS)
    pieces.verify()
    pieces[0].kind = "sparse"
    with pytest.raises(VerificationError):
        pieces.verify()


def whole_factors(a, b, kind):
    return ProductPiece(*[np.arange(128)] * 3, wr.BitMatrix(a), wr.BitMatrix(b), kind)


ONES = np.ones((128, 128))
PRODUCT_TAMPERINGS = {
    "lost": (lambda p: p[1:], "do not add up"),
    "twice": (lambda p: [*p, p[0]], "do not add up"),
    "flipped": (lambda p: [replace(p[0], b=flipped(p[0].b)), *p[1:]], "do not add up"),
    "called sparse": (lambda p: [replace(p[0], kind="sparse"), *p[1:]], "not sparse"),
    "irregular a": (lambda p: [whole_factors(BLOCKS, ONES, "regular")], "-regular"),
    "low column of b": (lambda p: [whole_factors(ONES, ONES * (np.arange(128) > 0), "regular")], "degree"),
    "padded": (lambda p: [*p, *[whole_factors(ONES, 0 * ONES, "sparse")] * 72], "volume is over"),
    "outside": (lambda p: [replace(p[0], z=p[0].z + 128)], "columns of b of piece 0"),
}


@pytest.mark.parametrize(("tamper", "message"), PRODUCT_TAMPERINGS.values(), ids=PRODUCT_TAMPERINGS)
def test_verify_rejects_tampered_products(tamper, message):
    pieces = regularity.decompose_product(BLOCKS, BLOCKS.T, eps=0.3, d=4)
    with pytest.raises(VerificationError, match=message):
        ProductDecomposition(BLOCKS, BLOCKS.T, tamper(pieces), eps=0.3, d=4).verify()
