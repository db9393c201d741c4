"""Answers, errors and the shape of the work, on Dask's local schedulers."""

from functools import partial
from itertools import combinations

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from dask.callbacks import Callback
from hypothesis import given, settings
from hypothesis import strategies as st

import wordram as wr
import wordram.dask as wd
from wordram.dask import _shuffle
from wordram.dask._groups import Grouping
from wordram.graph._inputs import Columns

from oracles import traced_peak, triangle_set

RNG = np.random.default_rng(0)
EDGES = RNG.integers(60, size=(700, 2))
ROWS = np.stack([RNG.integers(40, size=400), RNG.integers(14, size=400)], axis=1)


@pytest.fixture(autouse=True)
def one_task_at_a_time():
    with dask.config.set(scheduler="sync"):
        yield


def frame(first, second, partitions=3):
    return dd.from_pandas(pd.DataFrame({"u": first, "v": second}), npartitions=partitions)


def results_of(lazy):
    """Every task's result, by its key."""
    results = {}
    with Callback(posttask=lambda key, result, *_: results.update({key: result})):
        lazy.compute(optimize_graph=False)
    return results


def check_triangles(collection, edges, **options):
    count, rows = dask.compute(wd.count_triangles(collection, **options), wd.list_triangles(collection, **options))
    expected = triangle_set(edges)
    assert type(count) is int
    assert count == len(expected) == len(rows)
    assert set(map(frozenset, rows.tolist())) == expected
    return rows


@settings(max_examples=25)
@given(st.lists(st.tuples(*[st.integers(-4, 5)] * 2), max_size=60), st.integers(1, 5), st.integers(7, 60))
def test_triangles_match_the_oracle(edges, groups, chunk):
    array = da.from_array(np.array(edges, np.int64).reshape(-1, 2), chunks=(chunk, 1))
    assert (np.diff(check_triangles(array, edges, groups=groups)) > 0).all()


RELABELLINGS = {
    "int8": (lambda ids: (ids - 30).astype(np.int8), np.int32),
    "big-endian": (lambda ids: ids.astype(">u4"), np.int64),
    "lowest": (lambda ids: ids + np.iinfo(np.int64).min, np.int64),
    "near and far": (lambda ids: ids << 57 * (ids > 50), np.int64),
    "highest": (lambda ids: np.where(ids % 2, ~ids.astype(np.uint64), ids.astype(np.uint64)), np.uint64),
    "floats": (lambda ids: ids.astype(float), np.int64),
    "strings": (lambda ids: np.char.add("é", ids.astype(str)), object),
    "mixed": (lambda ids: np.where(ids < 50, ids.astype(object), (ids - 50).astype(str)), object),
}


@pytest.mark.parametrize("kind", RELABELLINGS)
def test_labels_come_back_exactly(kind):
    relabel, dtype = RELABELLINGS[kind]
    edges = relabel(EDGES[EDGES.max(axis=1).argsort()])  # so that some chunks have only the small ones
    assert check_triangles(da.from_array(edges, chunks=90), edges.tolist(), groups=3).dtype == dtype


@pytest.mark.parametrize(
    "dtypes",
    [("int32", "int64"), ("int64", "uint64"), ("Int64", "uint8[pyarrow]"), ("category", float), (str, str)],
    ids=str,
)
def test_data_frames(dtypes):
    columns = [pd.Series(column).astype(dtype) for column, dtype in zip(EDGES.T, dtypes, strict=True)]
    check_triangles(frame(*columns), list(zip(*columns, strict=True)))


def test_files_and_filtered_collections(tmp_path):
    frame(*EDGES.T).to_parquet(tmp_path / "parquet")
    frame(*EDGES.T).to_csv(tmp_path / "*.csv", index=False)
    check_triangles(dd.read_parquet(tmp_path / "parquet"), EDGES.tolist())
    text, array, kept = dd.read_csv(tmp_path / "*.csv"), da.from_array(EDGES, chunks=99), EDGES[:, 0] < 30
    check_triangles(text[text.u < 30], EDGES[kept].tolist())
    check_triangles(text[text.u < 0], [])
    check_triangles(array[array[:, 0] < 30], EDGES[kept].tolist())


def test_a_shuffle_in_stages_bounds_every_fan_out(monkeypatch):
    monkeypatch.setattr(_shuffle, "_MOST_PIECES", 3)
    monkeypatch.setattr(_shuffle, "_ROWS_PER_SPLIT", 16)
    edges = da.from_array(EDGES, chunks=50)
    check_triangles(edges, EDGES.tolist(), groups=6)
    dependents = dask.core.get_deps(dict(wd.count_triangles(edges, groups=6).dask))[1]
    assert max(len(users) for key, users in dependents.items() if "split" in key[0] or "merge" in key[0]) == 3


@pytest.mark.parametrize("stride", [1, 8, 2**32, 832_040])
def test_groups_are_even_whatever_the_stride(stride):
    groups = Grouping(8, np.dtype(np.int64)).locate(stride * np.arange(80_000))[0]
    assert abs(np.bincount(groups, minlength=8) - 10_000).max() < 500


def test_blocks_hold_each_edge_once_and_follow_the_budget():
    edges = RNG.integers(5000, size=(60_000, 2))
    thrice = da.from_array(np.concatenate([edges, edges[:, ::-1], edges[:, [0, 0]]]), chunks=30_000)
    counts = {}
    for memory in ("1.5 MB", 6e6):
        blocks = [each for each in results_of(wd.count_triangles(thrice, memory=memory)).values() if type(each) is Columns]
        assert sum(len(block.first) for block in blocks) == wr.Graph(edges).num_edges
        assert sum(column.nbytes for block in blocks for column in block) == 8 * wr.Graph(edges).num_edges
        assert max(len(block.first) for block in blocks) < 1.2 * len(edges) / (len(blocks) - 4)
        counts[memory] = len(blocks)
    assert counts["1.5 MB"] >= 3 * counts[6e6]


def test_a_hub_keeps_a_task_within_its_budget():
    leaves = np.arange(2, 600_000)
    star = np.stack([np.zeros_like(leaves), leaves], axis=1)
    edges = da.from_array(np.concatenate([star, star[:500] + (1, 0), [(0, 1)]]), chunks=100_000)
    memory = 4 << 20
    counted = wd.count_triangles(edges, memory=memory, groups=4)
    graph = dict(counted.dask)
    solving = [task for key, task in graph.items() if key[0].startswith("wordram-count")]
    keys = list({key for task in solving for key in task.dependencies})
    blocks = dict(zip(keys, dask.get(graph, keys), strict=True))
    found, peaks = zip(*(traced_peak(partial(task, blocks)) for task in solving), strict=True)
    assert sum(found) == 500
    assert max(len(block.first) for block in blocks.values()) < 1.1 * len(star) / 4
    assert max(peaks) < memory


def test_calls_are_lazy_and_their_keys_say_what_they_compute():
    def unreadable(chunk):
        raise OSError("the disk is gone")

    edges = da.from_array(EDGES[:2], chunks=1).map_blocks(unreadable, meta=EDGES[:0])
    for lazy in wd.count_triangles(dd.from_dask_array(edges)), wd.similar_pairs(edges, 1), wd.matmul(edges, edges):
        with pytest.raises(OSError, match="the disk is gone"):
            lazy.compute()
    edges = da.from_array(EDGES, chunks=99)
    assert wd.list_triangles(edges).name == wd.list_triangles(edges).name
    assert wd.count_triangles(edges).key == wd.count_triangles(edges).key
    calls = wd.count_triangles(edges), wd.count_triangles(edges, groups=2), wd.count_triangles(edges[:400])
    assert dask.compute(*calls) == (*[wr.count_triangles(EDGES)] * 2, wr.count_triangles(EDGES[:400]))
    loose, tight = dask.compute(*(wd.similar_pairs(da.from_array(ROWS), t) for t in (0.3, 0.6)))
    assert len(loose) > len(tight) > 0


def pairs_by_hand(rows, threshold, measure):
    sets = {}
    for name, element in rows:
        sets.setdefault(name, set()).add(element)
    score = {
        "jaccard": lambda a, b: len(a & b) / len(a | b),
        "cosine": lambda a, b: len(a & b) / np.sqrt(len(a) * len(b)),
        "containment": lambda a, b: len(a & b) / min(len(a), len(b)),
        "overlap": lambda a, b: len(a & b),
    }[measure]
    scored = ((a, b, score(sets[a], sets[b])) for a, b in combinations(sorted(sets), 2))
    return [row for row in scored if row[2] >= threshold]


@pytest.mark.parametrize(
    ("measure", "threshold", "groups"),
    [("jaccard", 0.5, None), ("cosine", 0.7, 1), ("containment", 1, 3), ("overlap", 6, 9)],
)
@pytest.mark.parametrize("kinds", [("int8", "strings"), ("strings", "highest"), ("highest", "near and far")], ids=str)
def test_similar_pairs_match_the_oracle(measure, threshold, groups, kinds):
    columns = [RELABELLINGS[kind][0](column) for kind, column in zip(kinds, (ROWS * (1, 4)).T, strict=True)]
    lazy = wd.similar_pairs(frame(*columns), threshold, measure=measure, groups=groups)
    found = lazy.compute()
    expected = pairs_by_hand(zip(*(column.tolist() for column in columns), strict=True), threshold, measure)
    assert expected
    assert sorted(found.itertuples(index=False, name=None)) == expected
    assert found.dtypes.to_dict() == lazy.dtypes.to_dict()
    assert list(found) == ["left", "right", "score"]


def test_similar_pairs_of_huge_integers_and_of_nothing():
    rows = da.from_array(np.array([(2**70, "x"), (-1, "x")], object), chunks=1)
    assert wd.similar_pairs(rows, 1).compute().to_numpy().tolist() == [[-1, 2**70, 1.0]]
    assert wd.similar_pairs(da.zeros((0, 2), dtype=int), 1).compute().shape == (0, 3)


def cut(sizes):
    return st.lists(st.sampled_from(sizes), min_size=1, max_size=6).map(tuple)


@settings(max_examples=30)
@given(cut([0, 1, 9]), cut([0, 1, 30, 64, 65]), cut([0, 3, 64, 70]), st.integers(20, 200))
def test_products_match_numpy_however_the_chunks_fall(rows, inner, columns, other_inner):
    rng = np.random.default_rng(0)
    a, b = rng.random((sum(rows), sum(inner))) < 0.1, -1.0 * (rng.random((sum(inner), sum(columns))) < 0.1)
    factors = da.from_array(a, (rows, inner)), da.from_array(b, (other_inner, columns))
    assert wd.matmul(*factors, packed=True).compute() == wr.BitMatrix(a @ b)
    lazy = wd.matmul(*factors)
    assert (lazy.dtype, lazy.chunks) == (bool, (rows, columns))
    np.testing.assert_array_equal(lazy.compute(), a @ (b != 0), strict=True)


def test_chained_products_of_sparse_chunks_stay_packed():
    dense = RNG.random((256, 256)) < 0.01
    a = da.from_array(dense, chunks=128).map_blocks(scipy.sparse.csr_array)
    square = wd.matmul(a, a)
    cube = wd.matmul(square, a)
    np.testing.assert_array_equal(cube.compute(), dense @ dense @ dense)
    np.testing.assert_array_equal(wd.matmul(a, square.persist()).compute(), dense @ dense @ dense)
    between = [words for key, words in results_of(cube).items() if key[0].startswith("wordram") and key[0] != cube.name]
    assert {words.nbytes for words in between} == {128 * 128 // 8}


SQUARE = da.ones((4, 4))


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
        (lambda: wd.count_triangles(da.zeros((10**8, 2)), memory=10**4), ValueError, "10,000 bytes would take"),
        (lambda: wd.count_triangles(SQUARE[:, :2], groups=0), ValueError, "groups must be at least 1"),
        (lambda: wd.count_triangles(SQUARE[:, :2], groups=999), ValueError, "groups=999 would take"),
        (lambda: wd.list_triangles(SQUARE[:, :2], threads=0), ValueError, "threads"),
        (lambda: wd.similar_pairs(SQUARE[:, :2], 1.5), ValueError, "at most 1"),
        (lambda: wd.similar_pairs(SQUARE[:, :2], 1, measure="dice"), ValueError, "'jaccard'"),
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
    process = run_python("""
        import sys
        sys.modules["dask"] = None
        from wordram import *
        import wordram.dask
    """)
    assert "line 5" in process.stderr
    assert "install wordram's dask extra" in process.stderr
