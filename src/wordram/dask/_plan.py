"""How many groups a memory budget calls for."""

import math
import sys
from contextlib import suppress
from typing import Any, NamedTuple

from dask.base import get_scheduler
from dask.utils import parse_bytes

from wordram._runtime import byte_count, default_threads, total_bytes, whole_number
from wordram.dask._inputs import OBJECT, TwoColumns

_SHARE_OF_A_THREAD = 0.25  # Dask keeps results in up to 60% of a worker's memory, and pauses it at 80%
_FEWEST_GROUPS = 4  # so that no task holds most of the rows
_TASKS_PER_THREAD = 2
_ROWS_PER_THREAD = 100_000  # Fewer are not worth a task of their own.
_MOST_TASKS = 2_000_000  # the client takes about a kilobyte for each
_OBJECT_BYTES = 100  # more, for each label
_SLACK = 1.25  # for uneven blocks


class Cluster(NamedTuple):
    threads: int
    thread_bytes: int


class Budget(NamedTuple):
    groups: int
    memory: int


def computing_client() -> Any:
    """The client whose cluster `compute` would now use, or None."""
    distributed = sys.modules.get("distributed")
    owner = getattr(get_scheduler(), "__self__", None)
    return owner if distributed and isinstance(owner, distributed.Client) else None


def _cluster() -> Cluster:
    """The current client's workers, or else this machine."""
    workers = []
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError):  # no client
            workers = list(distributed.get_client().scheduler_info(n_workers=-1)["workers"].values())
    if not workers:
        return Cluster(default_threads(), total_bytes() // default_threads())
    limits = ((worker["memory_limit"] or total_bytes()) // worker["nthreads"] for worker in workers)
    return Cluster(sum(worker["nthreads"] for worker in workers), min(limits))


def plan(table: TwoColumns, memory: Any, groups: Any, *, arity: int, row_bytes: int) -> Budget:
    """For tasks that each take `arity` groups and as many blocks, and `row_bytes` for a row of integers."""
    cluster = _cluster()
    memory = byte_count("memory", parse_bytes(memory) if isinstance(memory, str) else memory)
    if memory is None:
        memory = int(_SHARE_OF_A_THREAD * cluster.thread_bytes)
    row_bytes += _OBJECT_BYTES * table.dtypes.count(OBJECT)
    block_rows = memory // (arity * row_bytes)
    if not block_rows:
        raise ValueError(f"memory is in bytes, and {memory} holds no row")

    def tasks(count: int) -> int:
        return math.comb(count + arity - 1, arity)

    if groups is None:
        rows = table.count_rows()
        blocks = _SLACK * rows / block_rows
        groups = max(_FEWEST_GROUPS, math.ceil(blocks if arity == 2 else math.sqrt(2 * blocks)))
        while tasks(groups) < _TASKS_PER_THREAD * min(cluster.threads, rows // _ROWS_PER_THREAD):
            groups += 1
        cause = f"a memory budget of {memory:,} bytes"
    else:
        groups = whole_number("groups", groups, minimum=1)
        cause = f"groups={groups}"
    if tasks(groups) > _MOST_TASKS:
        raise ValueError(f"{cause} would take {tasks(groups):,} tasks, and the limit is {_MOST_TASKS:,}")
    return Budget(groups, memory)
