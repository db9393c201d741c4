from collections import Counter
from functools import partial

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wordram as wr
import wordram.dask as wd
from wordram.dask import _shuffle
from wordram.dask._groups import Grouping
from wordram.dask._sides import Side

from support.dask_inputs import EDGES, RELABELLINGS, frame, results_of
from support.oracles import traced_peak, triangle_set

pytestmark = pytest.mark.usefixtures("one_task_at_a_time")
RNG = np.random.default_rng(0)


def check_triangles(collection, edges, **options):
    jobs = wd.count_triangles, wd.list_triangles, wd.triangles_per_vertex
    count, rows, table = (job(collection, **options).compute() for job in jobs)
    expected = triangle_set(edges)
    assert type(count) is int
    assert count == len(expected) == len(rows)
    assert set(map(frozenset, rows.tolist())) == expected
    tally = dict.fromkeys((vertex for edge in edges for vertex in edge), 0)
    tally |= Counter(vertex for triangle in expected for vertex in triangle)
    assert len(table) == len(tally)
    assert dict(table.itertuples(index=False, name=None)) == tally
    return rows


@settings(max_examples=25)
@given(st.lists(st.tuples(*[st.integers(-4, 5)] * 2), max_size=60), st.integers(1, 5), st.integers(7, 60))
def test_triangles_match_the_oracle(edges, groups, chunk):
    array = da.from_array(np.array(edges, np.int64).reshape(-1, 2), chunks=(chunk, 1))
    assert (np.diff(check_triangles(array, edges, groups=groups)) > 0).all()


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


@pytest.mark.parametrize("stride", [1, 2**40])
@pytest.mark.parametrize("memory", [None, "100 kB"])
def test_long_and_short_lists_in_one_block(stride, memory):
    edges = stride * np.concatenate([RNG.integers(130, size=(4000, 2)), RNG.integers(900, size=(4000, 2))])
    edges[:1500, 0] %= 4 * stride
    check_triangles(da.from_array(edges, chunks=3000), edges.tolist(), groups=1, memory=memory, threads=2)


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
    for memory in ("1 MB", 4e6):
        blocks = [
            each
            for each in results_of(wd.count_triangles(thrice, memory=memory)).values()
            if type(each) is Side
        ]
        assert sum(len(block.first) for block in blocks) == wr.Graph(edges).num_edges
        assert {column.dtype.name for block in blocks for column in block.rows} == {"int32"}
        assert max(len(block.first) for block in blocks) < 1.2 * len(edges) / (len(blocks) - 4)
        counts[memory] = len(blocks)
    assert counts["1 MB"] >= 3 * counts[4e6]


def test_a_hub_keeps_a_task_within_its_budget():
    leaves = np.arange(2, 600_000)
    star = np.stack([np.zeros_like(leaves), leaves], axis=1)
    edges = da.from_array(np.concatenate([star, np.add(star[:500], (1, 0)), [(0, 1)]]), chunks=100_000)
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


def test_the_plan_follows_the_rows_however_they_are_stored(tmp_path):
    edges = RNG.integers(5000, size=(60_000, 2))
    table, array = frame(*edges.T, partitions=20), da.from_array(edges, chunks=(1000, 2))
    table.to_parquet(tmp_path)
    alike = array, array[array[:, 0] >= 0], dd.read_parquet(tmp_path), table[table.u >= 0], table.persist()
    [tasks] = {wd.list_triangles(each, memory="300 kB").npartitions for each in alike}
    assert wd.list_triangles(table[table.u < 500], memory="300 kB").npartitions < tasks / 4


def test_only_a_plan_for_an_unknown_length_reads_the_input():
    reads = []
    edges = da.from_array(EDGES, chunks=(350, 2)).map_blocks(
        lambda rows: reads.append(1) or rows, meta=EDGES[:0]
    )
    wd.count_triangles(edges)
    wd.count_triangles(edges[edges[:, 0] < 30], groups=3)
    assert not reads
    wd.count_triangles(edges[edges[:, 0] < 30])
    assert len(reads) == 2
