from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wordram._data.door.columns import labels_of
from wordram._data.door.pairs import key_pairs
from wordram._data.labels import as_labels, join_labels
from wordram._data.numbering import number_labels
from wordram._runtime.tasks import Runner

EDGE_VALUES = [
    -(2**63),
    -(2**31) - 1,
    -(2**31),
    -1,
    0,
    2**31 - 1,
    2**31,
    2**53 + 1,
    2**63 - 1,
    2**63,
    2**64 - 1,
]
integers = st.sampled_from(EDGE_VALUES) | st.integers(-5, 5) | st.integers(-(2**63), 2**64 - 1)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"])
def test_every_integer_dtype_keeps_its_extremes(order, dtype):
    limits = np.iinfo(dtype)
    values = [limits.min, 1, limits.max]
    unaligned = np.frombuffer(b"x" + np.array(values, order + dtype).tobytes(), order + dtype, offset=1)
    ids, distinct = number_labels(as_labels(unaligned[::-1], "x"), Runner(2))
    assert (ids.tolist(), distinct.tolist()) == ([2, 1, 0], values)


@pytest.mark.parametrize(
    ("items", "expected"),
    [
        ([1, 2**63 + 1], [1, 2**63 + 1]),
        ([-1, 2**63], [-1, 2**63]),
        ([2.0, 2**53 + 1, True, np.uint8(7), np.float32(3)], [2, 2**53 + 1, 1, 7, 3]),
        ([Decimal(4), Fraction(6, 2), np.bool_(False)], [4, 3, 0]),
        (np.array([3.0, -(2.0**62)]), [3, -(2**62)]),
        (np.array([2.0**63]), [2**63]),
        (np.array([5], np.float16), [5]),
        (np.array(["a", "bc"]), ["a", "bc"]),
        ([1, "1", (1, 2), b"1", 2**70], [1, "1", (1, 2), b"1", 2**70]),
        (pd.Series([1, 2**53 + 1], dtype="Int64"), [1, 2**53 + 1]),
        (pd.Series(["a", "b"], dtype="category"), ["a", "b"]),
        (np.array([], bool), []),
    ],
)
def test_labels_are_exact(items, expected):
    labels = labels_of(items, "x").tolist()
    assert [(label, type(label)) for label in labels] == [(label, type(label)) for label in expected]


@pytest.mark.parametrize(
    ("items", "error", "message"),
    [
        ([1, 0.5], ValueError, "whole, not 0.5"),
        (["a", float("nan")], ValueError, "whole, not nan"),
        ([float("inf")], ValueError, "whole, not inf"),
        ([Decimal("1.5")], ValueError, "whole"),
        ([np.longdouble(1.5)], ValueError, "whole"),
        (np.array([1, np.nan]), ValueError, "whole, not nan"),
        (np.array([1.5]), ValueError, "whole, not 1.5"),
        ([None], ValueError, "missing"),
        ([pd.NA], ValueError, "missing"),
        (pd.Series([1, None], dtype="Int64"), ValueError, "missing"),
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, "missing"),
        (np.zeros((2, 2)), ValueError, r"one-dimensional, not of shape \(2, 2\)"),
        ([[1]], TypeError, "hashable, not list"),
        (np.array([True]), TypeError, "bool"),
        (7, TypeError, "iterable, not int"),
    ],
)
def test_bad_labels(items, error, message):
    with pytest.raises(error, match=message):
        labels_of(items, "x")


def test_frame_columns_of_unlike_types_never_meet_as_floats():
    frame = pd.DataFrame({"a": np.array([2**53 + 1, 3], np.int64), "b": np.array([2**63 + 1, 4], np.uint64)})
    assert key_pairs(frame, fractions=False).tolist() == [2**53 + 1, 2**63 + 1, 3, 4]


@given(st.lists(st.lists(integers, max_size=4), max_size=4))
def test_joining(parts):
    joined = join_labels([as_labels(part, "x") for part in parts])
    assert joined.tolist() == [label for part in parts for label in part]


@given(st.lists(integers), st.sampled_from([None, *EDGE_VALUES]))
def test_numbering(values, cluster):
    if cluster is not None:
        values = [min(cluster + value % 9, 2**64 - 1) for value in values]
    ids, distinct = number_labels(as_labels(values, "x"), Runner(2))
    assert distinct.tolist() == sorted(set(values))
    assert distinct[ids].tolist() == values
    assert (distinct.dtype == np.int32) == all(-(2**31) <= value < 2**31 for value in values)


def test_numbering_while_the_hash_table_grows():
    labels = np.random.default_rng(0).integers(300_000, size=500_000) << 32
    ids, distinct = number_labels(labels, Runner(2))
    assert np.array_equal(distinct, np.unique(labels))
    assert np.array_equal(distinct[ids], labels)
