import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import wordram as wr
from wordram.matrix import _rearranging

from support.matrices import STORAGES, assert_valid, skewed_bits, storages, stored
from support.oracles import awkward_sides, random_bits

DENSE = random_bits(70, 200, 0.5)
MATRIX = wr.BitMatrix(DENSE)


def assert_selects(found, expected):
    assert type(found) is {0: bool, 2: wr.BitMatrix}.get(expected.ndim, np.ndarray)
    assert np.asarray(found).dtype == bool
    assert np.array_equal(found, expected)
    if expected.ndim == 2:
        assert_valid(found)


def indices(size):
    positions = st.integers(-size, size - 1) if size else st.nothing()
    masks = st.floats(0, 1).map(lambda density: random_bits(1, size, density)[0])
    return positions | st.slices(size + 3) | (st.lists(positions) if size else st.just([])) | masks


@settings(max_examples=400)
@given(awkward_sides, awkward_sides, storages, st.data())
@pytest.mark.one_level
def test_indexing_follows_numpy(monkeypatch, small_may_be_sparse, rows, columns, storage, data):
    monkeypatch.setattr(_rearranging, "_BLOCK_BYTES", 1000)
    dense = skewed_bits(rows, columns)
    key = data.draw(indices(rows) | st.tuples(indices(rows), indices(columns)))
    try:
        expected = dense[key]
    except IndexError:
        with pytest.raises(IndexError, match="do not pair up"):
            stored(dense, storage)[key]
    else:
        assert_selects(stored(dense, storage)[key], expected)


@pytest.mark.parametrize(
    "key",
    [
        *(..., (), (..., 3), (3, ...), (3, ..., 4), (slice(None), slice(63, 193)), (slice(9, 0, -2), 64)),
        *(np.ix_([3, 3, -1], [199, 0, 64]), np.ix_([], [1]), np.ix_([1], []), ([[1], [2]], 5)),
        *(([1, 2], [3, 4]), ([[1, 2], [3, 4]], [[5, 6], [7, 8]]), (np.ones((2, 2, 2), int), 3), DENSE[::-1]),
        *((np.uint8(3), np.array(4)), np.array([-100 + 90], np.int8), (0, np.array([199], ">u8"))),
        *(range(3, 9), slice(0, 5, 10**30), (slice(None), slice(-(10**30), 10**30, 3))),
    ],
    ids=lambda key: str(key)[:30],
)
@pytest.mark.parametrize("storage", STORAGES)
def test_other_indices(key, storage):
    assert_selects(stored(DENSE, storage)[key], DENSE[key])


def test_a_packed_or_sparse_mask_selects_entries():
    for mask in (wr.BitMatrix(DENSE[::-1]), sparse.csr_array(DENSE[::-1])):
        assert np.array_equal(MATRIX[mask], DENSE[DENSE[::-1]])


def test_rows_iterate_and_are_copies():
    assert len(MATRIX) == 70
    assert np.array_equal(list(MATRIX), DENSE)
    MATRIX[0][:] = True
    assert MATRIX == DENSE
    with pytest.raises(TypeError, match="item assignment"):
        MATRIX[0, 0] = True


def test_a_matrix_without_rows_is_still_an_object():
    with pytest.warns(wr.InputWarning, match="always true"):
        assert bool(wr.BitMatrix.zeros((0, 3)))


@pytest.mark.parametrize(
    ("key", "error", "message"),
    [
        (70, IndexError, "row 70 is out of range for 70 rows"),
        ((0, -201), IndexError, "column -201 is out of range for 200 columns"),
        ([0, 70], IndexError, "row 70"),
        (np.array([2**64 - 1], np.uint64), IndexError, "row 18446744073709551615"),
        (10**30, IndexError, "out of range"),
        ((0, 0, 0), IndexError, "at most two"),
        ((..., ...), IndexError, "at most two"),
        ([True, False], IndexError, r"shape \(2,\) does not match 70 rows"),
        (DENSE.T, IndexError, r"\(200, 70\) does not match the shape \(70, 200\)"),
        ([[1, 2]], IndexError, "one-dimensional"),
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, "masked"),
        (1.5, TypeError, "not 1.5"),
        ("a", TypeError, "not 'a'"),
        (None, TypeError, "not None"),
        (True, TypeError, "not True"),
        ([1.0], TypeError, "array of float64"),
        (slice(None, None, 0), ValueError, "step"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_indices(key, error, message):
    with pytest.raises(error, match=message):
        MATRIX[key]
