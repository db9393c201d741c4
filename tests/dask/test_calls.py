"""What every function does when it is called, and with bad input."""

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import wordram as wr
import wordram.dask as wd

from support.dask_inputs import EDGES, ROWS, frame

pytestmark = pytest.mark.usefixtures("one_task_at_a_time")
SQUARE = da.ones((4, 4))


def test_calls_are_lazy_and_their_keys_say_what_they_compute():
    def unreadable(chunk):
        raise OSError("the disk is gone")

    edges = da.from_array(EDGES[:2], chunks=1).map_blocks(unreadable, meta=EDGES[:0])
    for lazy in (
        wd.count_triangles(dd.from_dask_array(edges)),
        wd.similar_pairs(edges, 1),
        wd.matmul(edges, edges),
    ):
        with pytest.raises(OSError, match="the disk is gone"):
            lazy.compute()
    edges = da.from_array(EDGES, chunks=99)
    assert wd.list_triangles(edges).name == wd.list_triangles(edges).name
    assert wd.count_triangles(edges).key == wd.count_triangles(edges).key
    calls = wd.count_triangles(edges), wd.count_triangles(edges, groups=2), wd.count_triangles(edges[:400])
    assert dask.compute(*calls) == (*[wr.count_triangles(EDGES)] * 2, wr.count_triangles(EDGES[:400]))
    loose, tight = dask.compute(*(wd.similar_pairs(da.from_array(ROWS), t) for t in (0.3, 0.6)))
    assert len(loose) > len(tight) > 0


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: wd.count_triangles(da.zeros((4, 3))), ValueError, r"shape \(m, 2\), not \(4, 3\)"),
        (lambda: wd.list_triangles(da.zeros(4)), ValueError, r"shape \(m, 2\)"),
        (lambda: wd.count_triangles(frame([1], [2]).assign(w=1)), ValueError, "two columns, not 3"),
        (lambda: wd.similar_pairs(frame([1], [2]).u, 1), ValueError, "two columns, not 1"),
        (lambda: wd.count_triangles(da.zeros((4, 2), dtype=bool)), TypeError, "not bool values"),
        (lambda: wd.similar_pairs(frame([1], pd.to_datetime([0])), 1), TypeError, "not datetime64"),
        (lambda: wd.count_triangles(EDGES), TypeError, "Dask array or data frame, not ndarray"),
        (lambda: wd.count_triangles(SQUARE[:, :2], memory=5), ValueError, "memory is in bytes"),
        (lambda: wd.count_triangles(SQUARE[:, :2], memory="lots"), ValueError, "lots"),
        (
            lambda: wd.count_triangles(da.zeros((10**8, 2)), memory=10**4),
            ValueError,
            "10,000 bytes would take",
        ),
        (lambda: wd.count_triangles(SQUARE[:, :2], groups=0), ValueError, "groups must be at least 1"),
        (lambda: wd.count_triangles(SQUARE[:, :2], groups=999), ValueError, "groups=999 would take"),
        (lambda: wd.list_triangles(SQUARE[:, :2], threads=0), ValueError, "threads"),
        (lambda: wd.similar_pairs(SQUARE[:, :2], 1.5), ValueError, "at most 1"),
        (lambda: wd.similar_pairs(SQUARE[:, :2], 1, measure="hamming"), ValueError, "'jaccard'"),
        (lambda: wd.nearest(SQUARE[:, :2], -1), ValueError, "k must be at least 0"),
        (lambda: wd.matmul(frame([1], ["a"]), frame([1], [2])), TypeError, "can never match"),
        (lambda: wd.matmul(frame([1], [2]), frame([1], [2]), packed=True), ValueError, "is for arrays"),
        (lambda: wd.matmul(SQUARE, SQUARE, groups=2), ValueError, "are for data frames"),
        (lambda: wd.matmul(SQUARE, SQUARE[:3]), ValueError, "inner sizes differ"),
        (lambda: wd.matmul(SQUARE, SQUARE[0]), ValueError, "b must be two-dimensional"),
        (lambda: wd.matmul(SQUARE[SQUARE[0] > 0], SQUARE), ValueError, "compute_chunk_sizes"),
        (lambda: wd.matmul(SQUARE.astype(str), SQUARE), TypeError, "must hold numbers"),
        (lambda: wd.matmul(SQUARE, np.eye(4)), TypeError, "b must be a Dask array"),
    ],
)
def test_bad_arguments_are_refused_by_the_call(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(
    ("chunk", "dtype", "message"),
    [
        (np.array([[0.5, 1]]), float, "must be whole"),
        (np.array([[np.nan, 1]]), float, "must be whole"),
        (np.ma.masked_equal([[0, 1]], 0), int, "missing"),
        (np.array([[2**40, 1]]), np.int32, "do not fit int32"),
        (np.array([["a", "b"]]), int, "do not fit int64"),
        (np.array([[1, 2, 3]]), int, "two columns"),
        (np.array([[frozenset(), 1]]), object, "integers or strings, not frozenset"),
    ],
)
def test_bad_chunks_are_refused_when_computed(chunk, dtype, message):
    lazy = wd.count_triangles(da.from_delayed(dask.delayed(chunk), (1, 2), dtype))
    with pytest.raises((TypeError, ValueError), match=message):
        lazy.compute()


def test_a_missing_extra_says_what_to_install(run_python):
    program = """
        import sys
        sys.modules["dask"] = None
        from wordram import *
        import wordram.dask
    """
    process = run_python(program, status=1)
    assert "line 5" in process.stderr
    assert "install wordram's dask extra" in process.stderr
