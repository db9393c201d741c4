"""Dask against one process: `python -m bench.extras.cluster [groups] [jobs] [memory]`. Prints tables.

Dask reads its input from disk, a chunk at a time, and one process has it in memory.
"""

import os
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster

import wordram as wr
import wordram.dask

from bench.harness.memory import resident_bytes
from bench.inputs.generated import ring_edges, rmat_edges, uniform_edges

MIB = 1 << 20
CHUNK_ROWS = 1 << 20


@contextmanager
def cluster(workers: int, worker_bytes: int) -> Iterator[Client]:
    options = {
        "n_workers": workers,
        "threads_per_worker": 1,
        "memory_limit": worker_bytes,
        "silence_logs": 50,
    }
    with LocalCluster(host="127.0.0.1", dashboard_address=None, **options) as local, Client(local) as client:
        yield client


def timed(function: Callable[[], Any], runs: int = 2) -> tuple[Any, float]:
    """The answer, and the time of the fastest run."""
    times = []
    for _ in range(runs):
        started = time.perf_counter()
        answer = function()
        times.append(time.perf_counter() - started)
    return answer, min(times)


def on_disk(array: Any, folder: Path, chunk_rows: int = CHUNK_ROWS) -> Any:
    stack = tempfile.mkdtemp(dir=folder)
    with dask.config.set(scheduler="sync"):
        da.to_npy_stack(stack, da.from_array(array, (chunk_rows, -1), name=False))
    return da.from_npy_stack(stack, mmap_mode=None)


def table(title: str, *columns: str) -> None:
    print(f"\n### {title}\n\n| `{wr.info()['isa']}` |", *(f"{column} |" for column in columns))
    print("| --- |" + " --: |" * len(columns))


def row(*cells: str) -> None:
    print("|", *(f"{cell} |" for cell in cells), flush=True)


def against(alone: tuple[Any, float], lazy: Callable[[], Any], runs: int = 2, **options: Any) -> str:
    answer, seconds = timed(lambda: lazy().compute(**options), runs)
    assert answer == alone[0]
    return f"{seconds:.1f} s, {seconds / alone[1]:.1f}×"


def groups(folder: Path) -> None:
    places = {"in a worker": {}, "in this process": {"scheduler": "sync"}}
    columns = [f"{count} groups {place}" for place in places for count in (4, 14)]
    table("Counting the triangles of 17 million edges on one thread", "One process", *columns)
    graphs = {"R-MAT": rmat_edges(20), "uniform": uniform_edges(1 << 20, 16 << 20)}
    for name, edges in (graphs | {"ring": ring_edges(1 << 20, 16)}).items():
        alone, stored = timed(partial(wr.count_triangles, edges, threads=1)), on_disk(edges, folder)
        counts = [partial(wr.dask.count_triangles, stored, groups=count) for count in (4, 14)]
        with cluster(1, 8192 * MIB):
            cells = [against(alone, count) for count in counts]
        cells += [against(alone, count, scheduler="sync") for count in counts]
        row(name, f"{alone[1]:.1f} s", *cells)


def _set_jobs(folder: Path) -> Iterator[tuple[str, Callable[[], Any], Callable[[], Any]]]:
    """100,000 sets of 50 elements. Each differs from one other in a tenth of them."""
    rng = np.random.default_rng(0)
    sets = np.tile((10**6 * rng.random((50_000, 50)) ** 2).astype(np.int64), (2, 1))
    sets[:, :5] = rng.integers(10**6, size=(len(sets), 5))
    stored = on_disk(np.stack([np.arange(len(sets)).repeat(50), sets.ravel()], axis=1), folder)
    yield (
        "similar_pairs",
        lambda: len(wr.SetFamily(sets).similar_pairs(0.8)[0]),
        lambda: wr.dask.similar_pairs(stored, 0.8).shape[0],
    )
    yield (
        "nearest",
        lambda: np.count_nonzero(wr.SetFamily(sets).nearest(10)[0] >= 0),
        lambda: wr.dask.nearest(stored, 10).shape[0],
    )


def _graph_jobs(folder: Path) -> Iterator[tuple[str, Callable[[], Any], Callable[[], Any]]]:
    edges = rmat_edges(19)
    stored = on_disk(edges, folder)
    yield (
        "triangles_per_vertex",
        lambda: wr.triangles_per_vertex(edges).sum(),
        lambda: wr.dask.triangles_per_vertex(stored).triangles.sum(),
    )


def _product_jobs(folder: Path) -> Iterator[tuple[str, Callable[[], Any], Callable[[], Any]]]:
    n, rng = 16_384, np.random.default_rng(0)
    classes = rng.integers(2, size=n, dtype=np.uint8)
    dense = rng.integers(2, size=(n, n), dtype=bool) & (classes[:, None] == classes)
    stored = on_disk(dense, folder, n // 4).rechunk(n // 4)
    yield (
        "matmul, dense",
        lambda: _squared(wr.BitMatrix(dense)).count(),
        lambda: wr.dask.matmul(stored, stored, packed=True).count(),
    )
    pairs = pd.DataFrame(uniform_edges(1 << 20, 4 << 20), columns=["source", "target"])
    dd.from_pandas(pairs, npartitions=4).to_parquet(folder / "pairs")
    frame = dd.read_parquet(folder / "pairs")
    yield (
        "matmul, data frames",
        lambda: _squared(wr.Relation(pairs)).matrix.count(),
        lambda: wr.dask.matmul(frame, frame).shape[0],
    )
    sparse = wr.Relation(pairs).matrix.to_scipy().copy()
    sparse.resize(max(sparse.shape), max(sparse.shape))
    chunked = da.from_array(sparse, chunks=1 << 19, asarray=False).persist()
    yield (
        "matmul, sparse",
        lambda: _squared(wr.BitMatrix(sparse)).count(),
        lambda: wr.dask.matmul(chunked, chunked, sparse=True, packed=True).count(),
    )


def _squared(matrix: Any) -> Any:
    return matrix @ matrix


def jobs(folder: Path) -> None:
    table("The other jobs, with a worker for each core", "One process", "Dask")
    with cluster(wr.info()["threads"], 4096 * MIB):
        for make in _graph_jobs, _set_jobs, _product_jobs:
            for name, here, lazy in make(folder):
                alone = timed(here)
                row(name, f"{alone[1]:.1f} s", against(alone, lazy))


def memory(folder: Path) -> None:
    """The edges take three times the memory of both workers together. R-MAT gives them hubs."""
    edges = np.concatenate([rmat_edges(19), uniform_edges(1 << 23, 184 << 20)])
    limit, stored = edges.nbytes // 6, on_disk(edges, folder)
    title = f"The triangles of {edges.nbytes // MIB:,} MiB of edges, on two workers of {limit // MIB} MiB"
    table(title, "One process", "Dask", "A worker's peak", "Workers lost")
    alone = timed(partial(wr.count_triangles, edges, threads=2), runs=1)
    del edges
    for name, kill_after in ("undisturbed", None), ("a worker killed", alone[1]):
        with cluster(2, limit) as client:
            before = set(client.run(os.getpid).values())
            killer = threading.Timer(kill_after, os.kill, (min(before), signal.SIGKILL))
            killer.daemon = True
            if kill_after:
                killer.start()
            cell = against(alone, partial(wr.dask.count_triangles, stored), runs=1)
            killer.cancel()
            peak = max(worker["VmHWM"] for worker in client.run(resident_bytes).values())
            lost = len(before - set(client.run(os.getpid).values()))
        row(name, f"{alone[1]:.0f} s", cell, f"{peak // MIB} MiB", str(lost))


def main(*chosen: str) -> None:
    for measure in groups, jobs, memory:
        if measure.__name__ in chosen or not chosen:
            with tempfile.TemporaryDirectory() as folder:
                measure(Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
