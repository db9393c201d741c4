import operator
import pickle

import numpy as np
import pytest
from scipy import sparse

import wordram as wr

SHAPES = [(0, 0), (0, 3), (3, 0), (1, 1), (2, 63), (64, 64), (65, 129), (131, 7), (5, 577), (1031, 643)]


@pytest.fixture(params=SHAPES, ids=str)
def dense(request):
    return np.random.default_rng(request.param).random(request.param) < 0.5


def test_conversions(dense, tiny_ranges):
    matrix = wr.BitMatrix(dense)
    assert matrix.shape == dense.shape
    assert matrix.nbytes == 8 * len(dense) * -(-dense.shape[1] // 64)
    for array in (matrix.to_numpy(), np.asarray(matrix), matrix.to_scipy().toarray()):
        assert array.dtype == bool
        assert np.array_equal(array, dense)
    assert np.array_equal(matrix.nonzero(), dense.nonzero())
    assert pickle.loads(pickle.dumps(matrix)) == matrix


def test_every_input_gives_the_same_matrix(dense):
    inputs = [dense * -0.25, dense * 256, dense.astype(">i2"), np.asfortranarray(dense), dense.astype(object)]
    inputs += [sparse.csr_array(dense), sparse.coo_matrix(dense), np.repeat(dense, 2, axis=1)[:, ::2]]
    inputs += [
        dense.astype(np.int8) * -128,
        np.where(dense, np.inf, -0.0),
        dense * 1j,
        dense[::-1].copy()[::-1],
    ]
    for data in inputs:
        assert np.array_equal(wr.BitMatrix(data).to_numpy(), dense)


@pytest.mark.parametrize("bitorder", ["big", "little"])
def test_from_packed_ignores_dirty_padding(dense, bitorder):
    dirty = np.packbits(np.pad(dense, ((0, 0), (0, 9)), constant_values=True), axis=1, bitorder=bitorder)
    matrix = wr.BitMatrix.from_packed(dirty, dense.shape[1], bitorder=bitorder)
    assert np.array_equal(matrix.to_numpy(), dense)
    assert matrix.count() == dense.sum()


@pytest.mark.parametrize("bitorder", ["big", "little"])
def test_to_packed_is_packbits_and_a_copy(dense, bitorder, tiny_ranges):
    matrix = wr.BitMatrix(dense)
    packed = matrix.to_packed(bitorder=bitorder)
    assert packed.dtype == np.uint8
    assert np.array_equal(packed, np.packbits(dense, axis=1, bitorder=bitorder))
    packed[:] = 255
    assert matrix == dense


def test_a_broadcast_array():
    row = np.arange(70) % 3 == 0
    for array in (np.broadcast_to(row, (70, 70)), np.broadcast_to(row[:, None], (70, 70))):
        assert np.array_equal(wr.BitMatrix(array).to_numpy(), array)


def test_counts_and_transpose(dense, tiny_ranges):
    matrix = wr.BitMatrix(dense)
    assert np.array_equal(matrix.T.to_numpy(), dense.T)
    assert matrix.T.count() == matrix.count() == dense.sum()
    for axis in (0, 1, -1, -2):
        assert np.array_equal(matrix.count(axis), dense.sum(axis))


@pytest.mark.parametrize("operation", [operator.and_, operator.or_, operator.xor])
def test_logic(dense, operation):
    other = dense[::-1, ::-1]
    for result in (
        operation(wr.BitMatrix(dense), wr.BitMatrix(other)),
        operation(dense, wr.BitMatrix(other)),
    ):
        assert np.array_equal(result.to_numpy(), operation(dense, other))


def test_complement_leaves_padding_clear():
    assert (~wr.BitMatrix.zeros((3, 65))).count() == 195


def test_identity():
    assert np.array_equal(wr.BitMatrix.identity(130).to_numpy(), np.eye(130))


def test_equality_is_one_bool():
    matrix = wr.BitMatrix([[1, 0]])
    assert (matrix == wr.BitMatrix([[2, 0]])) is True
    assert (matrix == wr.BitMatrix([[1, 1]])) is False
    assert matrix != wr.BitMatrix([[1, 0, 0]])
    assert matrix != "text"


def test_stored_zeros_and_cancelling_repeats_are_false():
    data = sparse.coo_array(([0, 2, -2, 1, 1], ([0, 0, 0, 0, 0], [0, 1, 1, 2, 2])), shape=(1, 3))
    assert wr.BitMatrix(data).to_numpy().tolist() == [[False, False, True]]
    assert data.nnz == 5


@pytest.mark.parametrize(("values", "columns"), [([1, -1], [1, 1]), ([0, 1], [0, 1])])
def test_the_scipy_that_cannot_drop_them_is_refused(monkeypatch, values, columns):
    monkeypatch.setattr("scipy.__version__", "1.13.0")
    with pytest.raises(ImportError, match=r"install 1\.13\.1 or later"):
        wr.BitMatrix(sparse.csr_array((values, columns, [0, 2]), shape=(1, 2)))


def test_256_repeats_of_a_byte_are_true():
    zeros = np.zeros(256, int)
    assert wr.BitMatrix(sparse.coo_array((np.ones(256, np.uint8), (zeros, zeros)))).count() == 1


def test_later_changes_to_the_input_do_not_reach_it():
    packed = np.full((1, 8), 255, np.uint8)
    matrix = wr.BitMatrix.from_packed(packed, 64, bitorder="little")
    packed[:] = 0
    assert repr(matrix) == "<BitMatrix: 1 x 64, 64 set>"


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda: wr.BitMatrix([1, 0]), ValueError, r"two-dimensional, not of shape \(2,\)"),
        (lambda: wr.BitMatrix([[1, 0], [1]]), ValueError, "same length"),
        (lambda: wr.BitMatrix([["0"]]), TypeError, "numbers"),
        (lambda: wr.BitMatrix([[None]]), TypeError, "numbers"),
        (lambda: wr.BitMatrix(None), TypeError, "NoneType"),
        (lambda: wr.BitMatrix(np.ma.array([[1]], mask=True)), ValueError, "masked"),
        (
            lambda: wr.BitMatrix(sparse.csr_array(([1], [70], [0, 1]), (1, 3))),
            ValueError,
            "outside its shape",
        ),
        (
            lambda: wr.BitMatrix(sparse.csr_array(([1], [-1], [0, 1]), (1, 3))),
            ValueError,
            "outside its shape",
        ),
        (lambda: wr.BitMatrix([[1]]).to_packed(bitorder="middle"), ValueError, "'big', 'little'"),
        (lambda: wr.BitMatrix.zeros((0, 10**19)), ValueError, "as large as"),
        (lambda: wr.BitMatrix.zeros((2, -1)), ValueError, "at least 0"),
        (lambda: wr.BitMatrix.zeros((1, 2, 3)), ValueError, "rows, columns"),
        (lambda: wr.BitMatrix.zeros(3), TypeError, "rows, columns"),
        (lambda: wr.BitMatrix.zeros((10**8, 10**10)), MemoryError, "125,000,000.00 GB"),
        (lambda: ~wr.BitMatrix.zeros((10**7, 10**7)), MemoryError, "12,500.00 GB.*a - b"),
        (lambda: wr.BitMatrix.from_packed([[1]], 9), ValueError, r"\(rows, 2\), not \(1, 1\)"),
        (lambda: wr.BitMatrix.from_packed([[256]], 8), ValueError, "0 to 255"),
        (lambda: wr.BitMatrix.from_packed([[1.0]], 8), TypeError, "uint8"),
        (lambda: wr.BitMatrix.from_packed([[1]], 8, bitorder="middle"), ValueError, "'big', 'little'"),
        (lambda: wr.BitMatrix([[1]]) & wr.BitMatrix([[1, 1]]), ValueError, r"\(1, 1\) and \(1, 2\)"),
        (lambda: wr.BitMatrix([[1]]).count(2), ValueError, "axis"),
    ],
)
def test_bad_input(build, error, message):
    with pytest.raises(error, match=message):
        build()
