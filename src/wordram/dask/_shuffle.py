"""The task graph that brings the rows of each block together."""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task, TaskRef
from dask.tokenize import tokenize

from wordram.dask._blocks import NO_ROWS, Block, Blocks, merge_blocks
from wordram.dask._inputs import TwoColumns

Split: TypeAlias = Callable[[Any], Blocks]

_MOST_PIECES = 64  # from one task. More would take longer to schedule than a further stage takes to run
_ROWS_PER_SPLIT = 1 << 17  # so that the temporary arrays stay in cache


class Shuffle:
    """Tasks that end in `blocks`, to which a caller adds its own."""

    def __init__(self, table: TwoColumns, split: Split, count: int, unordered: Iterable[int] = ()) -> None:
        self._table, self._unordered = table, frozenset(unordered)
        self._token = tokenize(table.chunks, split, count)
        self._tasks: dict[Any, Task] = {}
        self.blocks: list[TaskRef] = []
        sources = [self._add("split", _split, split, self._unordered, TaskRef(key)) for key in table.chunks]
        self._route(sources, range(count))

    def _add(self, verb: str, function: Callable[..., Any], *arguments: Any) -> TaskRef:
        key = (f"wordram-{verb}-{self._token}", len(self._tasks))
        self._tasks[key] = Task(key, function, *arguments)
        return TaskRef(key)

    def _route(self, sources: list[TaskRef], numbers: range) -> None:
        """Cut the sources' blocks into runs, and merge as many pieces of a run as make up a source's size."""
        stages = max(1, math.ceil(math.log(len(numbers), _MOST_PIECES)))
        runs = math.ceil(len(numbers) ** (1 / stages))
        for index in range(runs):
            run = numbers[len(numbers) * index // runs : len(numbers) * (index + 1) // runs]
            pieces = [self._add("pick", _pick, source, run.start, run.stop) for source in sources]
            if len(run) == 1:
                self.blocks.append(self._add("block", _block, self._unordered, *pieces))
            else:
                batches = (pieces[first : first + runs] for first in range(0, len(pieces), runs))
                self._route([self._add("merge", _merge, self._unordered, *batch) for batch in batches], run)

    def stacked(self, verb: str, calls: list[tuple[Any, ...]], like: Any, rows: float = math.nan) -> Any:
        """A Dask array with a chunk for each (function, *arguments), shaped `like` that but for its rows."""
        name = f"wordram-{verb}-{tokenize(self._token, calls[0][0])}"
        keys = [(name, index, *[0] * (like.ndim - 1)) for index in range(len(calls))]
        tasks = self._tasks | {key: Task(key, *call) for key, call in zip(keys, calls, strict=True)}
        graph = HighLevelGraph.from_collections(name, tasks, [self._table.collection])
        return da.Array(graph, name, ((rows,) * len(calls), *((side,) for side in like.shape[1:])), meta=like)


def _split(split: Split, unordered: frozenset[int], chunk: Any) -> Blocks:
    rows = chunk.iloc if hasattr(chunk, "iloc") else np.asanyarray(chunk)
    starts = range(0, len(chunk), _ROWS_PER_SPLIT)
    return merge_blocks((split(rows[start : start + _ROWS_PER_SPLIT]) for start in starts), unordered)


def _pick(blocks: Blocks, start: int, stop: int) -> Blocks:
    return {number: blocks[number] for number in range(start, stop) if number in blocks}


def _merge(unordered: frozenset[int], *pieces: Blocks) -> Blocks:
    return merge_blocks(pieces, unordered)


def _block(unordered: frozenset[int], *pieces: Blocks) -> Block:
    return next(iter(merge_blocks(pieces, unordered).values()), NO_ROWS)
