"""Groups: how many a memory budget calls for, and hashing labels into them alike in every process."""

import math
import sys
import zlib
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import dask
import numpy as np
from dask.utils import parse_bytes

from wordram._data.labels import Labels, narrowed
from wordram._data.numbering import number_labels
from wordram._native import I64
from wordram._runtime import ONE_THREAD, byte_count, default_threads, total_bytes, whole_number
from wordram.dask._inputs import OBJECT, TwoColumns

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_SHARE_OF_A_THREAD = 0.25  # Dask keeps results in up to 60% of a worker's memory, and pauses it at 80%
_FEWEST_GROUPS = 4  # so that no task holds most of the rows
_TASKS_PER_THREAD = 2
_MOST_TASKS = 2_000_000  # the client takes about a kilobyte for each
_OBJECT_BYTES = 100  # more, for each label
_SLACK = 1.25  # for uneven blocks


@dataclass(frozen=True)
class Grouping:
    """Inside its group, an integer is known by its quotient, so that dense ids stay dense and narrow."""

    count: int
    dtype: np.dtype[Any]

    def locate(self, labels: Labels) -> tuple[I64, Labels]:
        """Each label's group, and its name there."""
        if self.dtype == object:
            ids, distinct = number_labels(labels, ONE_THREAD)
            return self._spread(_checksums(distinct.tolist())).take(ids), labels
        signed = labels.astype(np.int64)
        quotients = signed // self.count
        groups = signed - quotients * self.count + self._spread(quotients)
        return groups - self.count * (groups >= self.count), narrowed(quotients)

    def labels(self, names: Labels, group: int) -> Labels:
        """The inverse of `locate`."""
        if self.dtype == object:
            return names.astype(object)
        quotients = names.astype(np.int64)
        remainders = group - self._spread(quotients)
        return (quotients * self.count + remainders + self.count * (remainders < 0)).astype(self.dtype)

    def _spread(self, numbers: I64) -> I64:
        mixed = numbers.view(np.uint64) * _GOLDEN
        mixed = (mixed ^ mixed >> 32) * _GOLDEN
        return ((mixed >> 32) * self.count >> 32).view(np.int64)


def _checksums(labels: list[Any]) -> I64:
    """Python's own hash of a string differs between processes."""
    if others := set(map(type, labels)) - {int, str, bytes}:
        raise TypeError(f"labels on Dask must be integers or strings, not {others.pop().__name__}")
    return np.fromiter(map(zlib.crc32, map(str.encode, map(ascii, labels))), np.int64, len(labels))


def ascending_rows(rows: Labels) -> Labels:
    """Sort each row, unless integers and strings are mixed."""
    try:
        return np.sort(rows, axis=1)
    except TypeError:
        return rows


class Cluster(NamedTuple):
    threads: int
    thread_bytes: int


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


class Budget(NamedTuple):
    groups: int
    memory: int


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
        rows = _likely_rows(table, memory) if table.rows is None else table.rows
        blocks = _SLACK * rows / block_rows
        groups = max(_FEWEST_GROUPS, math.ceil(blocks if arity == 2 else math.sqrt(2 * blocks)))
        while tasks(groups) < _TASKS_PER_THREAD * min(cluster.threads, len(table.chunks)):
            groups += 1
        cause = f"a memory budget of {memory:,} bytes"
    else:
        groups = whole_number("groups", groups, minimum=1)
        cause = f"groups={groups}"
    if tasks(groups) > _MOST_TASKS:
        raise ValueError(f"{cause} would take {tasks(groups):,} tasks, and the limit is {_MOST_TASKS:,}")
    return Budget(groups, memory)


def _likely_rows(table: TwoColumns, memory: int) -> int:
    """Chunks of Dask's usual size, unless a task could not have read one, at 16 bytes a row."""
    usual: int = parse_bytes(dask.config.get("array.chunk-size"))
    return len(table.chunks) * min(usual, memory) // 16
