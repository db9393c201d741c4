"""Every operation on every pair of storages against NumPy, and the choice of storage."""

import io
import operator
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import wordram as wr
from wordram._data.mixed import operations, writing
from wordram._data.mixed.rows import MixedRows

from support.matrices import STORAGES, assert_equal, compact_bytes, skewed_bits, stored
from support.oracles import awkward_sides, random_bits, traced_peak

seeds = st.integers(0, 5)
few_examples = settings(max_examples=30)
each_storage = pytest.mark.parametrize("storage", STORAGES)
MILLION = 10**6


@each_storage
@few_examples
@given(awkward_sides, awkward_sides, seeds)
def test_one_matrix(tiny_ranges, small_may_be_sparse, storage, rows, columns, seed):
    entries = skewed_bits(rows, columns, seed)
    matrix = stored(entries, storage)
    for found, expected in (matrix, entries), (matrix.T, entries.T), (~matrix, ~entries):
        assert_equal(found, expected)
    assert_equal(pickle.loads(pickle.dumps(matrix)), entries)
    assert np.array_equal(matrix.to_scipy().toarray(), entries)
    assert np.array_equal(matrix.to_packed(), np.packbits(entries, axis=1))
    for axis in None, 0, 1:
        for ours, theirs in (matrix.count, entries.sum), (matrix.any, entries.any), (matrix.all, entries.all):
            assert np.array_equal(ours(axis), theirs(axis))
    for density in 0.02, 0.5:
        left, right = random_bits(1, rows, density)[0], random_bits(1, columns, density)[0]
        for found, expected in (matrix @ right, entries @ right), (left @ matrix, left @ entries):
            assert found.dtype == bool
            assert np.array_equal(found, expected)


@pytest.mark.parametrize("other", STORAGES)
@each_storage
@few_examples
@given(awkward_sides, awkward_sides, seeds)
def test_two_matrices(tiny_ranges, small_may_be_sparse, storage, other, rows, columns, seed):
    a, b = skewed_bits(rows, columns, seed), skewed_bits(rows, columns, seed + 1)
    b[::3] = a[::3] & random_bits(1, columns, 0.9) | b[::3] & (seed % 2 == 0)
    left, right = stored(a, storage), stored(b, other)
    for operation in operator.and_, operator.or_, operator.xor:
        assert_equal(operation(left, right), operation(a, b))
    assert_equal(left - right, a & ~b)
    assert_equal(b - left, b & ~a)
    assert left == stored(a, other)
    moved = a.copy()
    moved[-1:] = np.roll(a[-1:], 1)
    assert (left == stored(moved, other)) == np.array_equal(a, moved)


@pytest.mark.parametrize("kind", ["csr", "csc", "coo", "lil", "dia", "bsr", "dok"])
@pytest.mark.parametrize("shape", [(70, 9000), (700, 500), (3000, 130)], ids=str)
@pytest.mark.filterwarnings("ignore:Constructing a DIA")
def test_scipy_formats(tiny_ranges, kind, shape):
    entries = skewed_bits(*shape, 2)
    for scale in True, -0.5:
        assert_equal(wr.BitMatrix(sparse.coo_array(entries * scale).asformat(kind)), entries)


@given(st.sampled_from([1, 64, 700, 70_000, 3 * MILLION]), st.sampled_from([np.int32, np.int64]), seeds)
def test_lists_in_any_order_and_with_repeats(tiny_ranges, small_may_be_sparse, columns, index, seed):
    rng = np.random.default_rng(seed)
    lengths = rng.permutation([*range(20), 31, 32, 33, 63, 64, 65, 127, 128, 129, 300, 3000, 20_000])
    lists = [rng.integers(min(columns, 1 + rng.choice([length, columns])), size=length) for length in lengths]
    offsets = np.cumsum([0, *lengths]).astype(index)
    given_lists = sparse.csr_array(
        (np.ones(offsets[-1]), np.concatenate(lists), offsets), (len(lists), columns)
    )
    given_lists.indices, given_lists.indptr = given_lists.indices.astype(index), offsets
    given_lists.has_canonical_format = True  # SciPy never checks such a claim.
    rows, found = wr.BitMatrix(given_lists).nonzero()
    assert [found[rows == row].tolist() for row in range(len(lists))] == [
        sorted(set(each.tolist())) for each in lists
    ]


@pytest.mark.parametrize(
    ("part", "place", "value"),
    [("indptr", 1, 9), ("indptr", 2, -1), ("indptr", -1, 99), ("indices", 0, 10**6)],
)
@pytest.mark.parametrize("kind", ["csr", "csc"])
def test_a_broken_scipy_matrix_is_refused(kind, part, place, value):
    matrix = sparse.coo_array(([1, 1, 1], ([0, 1, 2], [0, 1, 2])), shape=(999, 999)).asformat(kind)
    getattr(matrix, part)[place] = value
    with pytest.raises(ValueError, match="outside its shape"):
        wr.BitMatrix(matrix)


def test_a_sparse_matrix_shares_nothing_with_scipy():
    given_matrix = sparse.eye_array(999, format="csr")
    matrix = wr.BitMatrix(given_matrix)
    given_matrix.indices[:] = matrix.to_scipy().indices[:] = matrix.nonzero()[1][:] = 0
    assert matrix == wr.BitMatrix.identity(999)


@pytest.mark.parametrize(
    ("shape", "density", "is_mixed"),
    [
        ((64, 4096), 0, False),
        ((65, 4096), 0, True),
        ((99_999, 64), 0, False),
        ((999, 4000), 0.002, True),
        ((999, 4000), 0.05, False),
    ],
)
def test_the_storage_follows_the_data(shape, density, is_mixed):
    entries = random_bits(*shape, density)
    packed = wr.BitMatrix.from_packed(np.packbits(entries, axis=1), shape[1])
    for matrix in wr.BitMatrix(entries), wr.BitMatrix(sparse.csr_array(entries)), packed, ~~packed:
        assert isinstance(matrix._storage, MixedRows) == is_mixed
        assert_equal(matrix, entries)


@pytest.mark.parametrize(("rows", "is_mixed"), [(2000, False), (20_000, True)])
def test_dense_data_keeps_its_bits_for_longer_if_they_fit_the_cache(rows, is_mixed):
    entries = random_bits(rows, 4000, 0.01)
    assert isinstance(wr.BitMatrix(entries)._storage, MixedRows) == is_mixed
    assert wr.BitMatrix(sparse.csr_array(entries)).nbytes <= compact_bytes(entries.sum(axis=1), 4000)


def test_a_million_rows_and_columns_take_megabytes():
    def everything():
        text = (
            f"%%MatrixMarket matrix coordinate pattern symmetric\n{MILLION} {MILLION} 2\n2 1\n{MILLION} 2\n"
        )
        path, identity = wr.read_matrix(io.StringIO(text)), wr.BitMatrix.identity(MILLION)
        near = path | identity
        assert path.nbytes <= compact_bytes(path.count(axis=1), MILLION)
        assert (near == near.T, near ^ identity == path, (near & path).count(), near - path == identity) == (
            True,
            True,
            4,
            True,
        )
        assert (wr.matmul(near, near, mask=path) == path, (path @ wr.BitMatrix.zeros(path.shape)).any()) == (
            True,
            False,
        )
        assert (near[1].sum(), near[:, -1].sum(), near[::-1, 1:].count(), near[[1, 1], :3].count()) == (
            3,
            2,
            MILLION + 2,
            4,
        )
        assert (wr.matrix_power(path, 10**9).count(), wr.count_matmul(path, path, sparse=True).sum()) == (
            5,
            6,
        )
        assert (path @ near[0]).sum() == 3
        assert wr.Graph(path).num_edges == 2

    assert traced_peak(everything)[1] < 250e6


def test_as_many_columns_as_an_int32_can_number():
    last = 2**31 - 2
    columns = np.r_[0:300:2, last - 300 : last + 1]
    wide = wr.BitMatrix(
        sparse.coo_array((np.ones(len(columns)), (columns % 3, columns)), shape=(3, last + 1))
    )
    product = wr.matmul([[1, 1, 1], [0, 0, 0]], wide)
    assert product.nonzero()[1].tolist() == columns.tolist()
    assert product[:, 5:].nonzero()[1].tolist() == (columns[3:] - 5).tolist()
    assert (product.nbytes < 2000, product[0, last], product[1, last], wide[:, -2:].count()) == (
        True,
        True,
        False,
        2,
    )


def test_rows_whose_hashes_clash_stay_apart(monkeypatch):
    monkeypatch.setattr(operations._logic_kernel, "hash_rows", lambda rows, hashes, *_: hashes.fill(0))
    entries = skewed_bits(9, 900, 1)[np.arange(900) % 9]
    assert_equal(stored(entries, "shared").T, entries.T)


@pytest.mark.parametrize("threads", [1, 3])
def test_the_pool_grows_and_is_checked_on_the_way(monkeypatch, tiny_ranges, threads):
    start = writing.Draft.__init__
    monkeypatch.setattr(
        writing.Draft, "__init__", lambda self, shape, _, purpose: start(self, shape, 0, purpose)
    )
    a = sparse.random_array(
        (40_000, 40_000), density=4e-4, random_state=np.random.default_rng(0), format="csr"
    )
    assert wr.matmul(a, a, threads=threads) == a @ a

    def refuse(nbytes, what, advice):
        if nbytes > MILLION:
            raise MemoryError(what)

    monkeypatch.setattr(writing, "require_memory", refuse)
    with pytest.raises(MemoryError, match="the next rows of the product"):
        wr.matmul(a, a, threads=threads)


def test_vectors_that_do_not_fit_or_mislead():
    matrix = wr.BitMatrix([[1, 0, 0], [0, 0, 1]])
    assert (matrix @ [1, 0, 0]).tolist() == (matrix @ sparse.coo_array([1, 0, 0])).tolist() == [True, False]
    with pytest.raises(ValueError, match=r"\(2, 3\) and \(2,\)"):
        matrix @ [1, 0]
    with pytest.raises(ValueError, match=r"\(3,\) and \(2, 3\)"):
        [1, 0, 0] @ matrix
    with pytest.warns(wr.InputWarning, match="Boolean product"):
        assert (matrix @ [0.5, 2, 0]).tolist() == [True, False]
