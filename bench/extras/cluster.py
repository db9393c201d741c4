"""Dask on two small workers, against one process: `python -m bench.extras.cluster`. Prints a Markdown table.

The graph's edge array is twice a worker's memory limit. Workers read it from disk, a chunk at a time.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster, Worker

import wordram as wr
import wordram.dask

from bench.harness.memory import resident_bytes
from bench.inputs.generated import rmat_edges

WORKERS = 2
CHUNKS = 64
MIB = 1 << 20


def report(dask_worker: Worker) -> dict[str, float]:
    counters = dask_worker.digests_total.items()
    spilled = sum(n for key, n in counters if isinstance(key, tuple) and key[-2:] == ("disk-write", "bytes"))
    return {
        "peak": resident_bytes()["VmHWM"],
        "sent": dask_worker.transfer_outgoing_bytes_total,
        "spilled": spilled,
    }


def timed(function: Callable[[], Any]) -> tuple[Any, float]:
    started = time.perf_counter()
    return function(), time.perf_counter() - started


def row(name: str, alone: Callable[[], int], lazy: Callable[[], Any], worker_bytes: int) -> None:
    expected, seconds_alone = timed(alone)
    options = {
        "n_workers": WORKERS,
        "threads_per_worker": 1,
        "memory_limit": worker_bytes,
        "silence_logs": 50,
    }
    with (
        LocalCluster(host="127.0.0.1", dashboard_address=None, **options) as cluster,
        Client(cluster) as client,
    ):
        before = client.run(report)
        answer, seconds = timed(lambda: lazy().compute())
        after = client.run(report)
    assert answer == expected
    assert before.keys() == after.keys(), "a worker was restarted"
    peak = max(worker["peak"] for worker in after.values())
    sent, spilled = (sum(worker[key] for worker in after.values()) for key in ("sent", "spilled"))
    print(
        f"| {name} | {seconds_alone:.1f} | {seconds:.1f} | {seconds / seconds_alone:.1f}x |",
        *(f"{size / MIB:,.0f} |" for size in (worker_bytes, peak, sent, spilled)),
        flush=True,
    )


def on_disk(array: Any, chunks: tuple[int, int], folder: Path) -> Any:
    da.to_npy_stack(folder, da.from_array(array, chunks, name=False))
    return da.from_npy_stack(folder, mmap_mode=None)


def triangles(folder: Path) -> None:
    edges = rmat_edges(22)
    stored = on_disk(edges, (len(edges) // CHUNKS, 2), folder)
    for limit in edges.nbytes // 2, edges.nbytes * 4:
        row(
            "count_triangles",
            lambda: wr.count_triangles(edges, threads=WORKERS),
            lambda: wr.dask.count_triangles(stored),
            limit,
        )


def joins(folder: Path) -> None:
    """400,000 sets of 50 elements. Each differs from one other in a tenth of them."""
    rng = np.random.default_rng(0)
    sets = np.tile((10**6 * rng.random((200_000, 50)) ** 2).astype(np.int64), (2, 1))
    sets[:, :5] = rng.integers(10**6, size=(len(sets), 5))
    rows = np.stack([np.arange(len(sets)).repeat(50), sets.ravel()], axis=1)
    stored = on_disk(rows, (len(rows) // 16, 2), folder)
    row(
        "similar_pairs",
        lambda: len(wr.SetFamily(sets, threads=WORKERS).similar_pairs(0.8, threads=WORKERS)[0]),
        lambda: wr.dask.similar_pairs(stored, 0.8).shape[0],
        4096 * MIB,
    )


def products(folder: Path) -> None:
    n = 32_768
    rng = np.random.default_rng(0)
    classes = rng.integers(2, size=n, dtype=np.uint8)
    dense = rng.integers(2, size=(n, n), dtype=bool) & (classes[:, None] == classes)
    stored = on_disk(dense, (n // 8, n), folder).rechunk(n // 8)

    def square() -> Any:
        packed = wr.BitMatrix(dense)
        return wr.matmul(packed, packed, threads=WORKERS).count()

    row("matmul", square, lambda: wr.dask.matmul(stored, stored, packed=True).count(), 4096 * MIB)


def main() -> None:
    print("\n### Two Dask workers\n")
    print(f"| `{wr.info()['isa']}` ", end="")
    print("| One process, s | Dask, s | Overhead | Worker limit, MiB | Worker peak | Sent | Spilled |")
    print("| --- |" + " --: |" * 7)
    for job in triangles, joins, products:
        with tempfile.TemporaryDirectory() as folder:
            job(Path(folder))


if __name__ == "__main__":
    main()
