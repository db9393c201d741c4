"""Writing a task graph, and handing it to Dask as an array or a data frame."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from operator import methodcaller
from typing import Any, TypeAlias

import dask
import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task, TaskRef
from dask.tokenize import tokenize

Call: TypeAlias = tuple[Any, ...]  # a function, and then its arguments


class Tasks:
    """Dask takes equal keys for equal work, so a key is named after all that its result depends on."""

    def __init__(self, *arrays: Any) -> None:
        """The tasks may refer to the chunks of these arrays."""
        self._tasks: dict[Any, Task] = {}
        self._sources: list[Any] = list(arrays)
        self._counts: Counter[str] = Counter()
        self._token = tokenize([array.name for array in arrays])

    def read(self, partitions: list[Any]) -> list[TaskRef]:
        """Refer to the delayed partitions of one collection."""
        self._sources.append(partitions[0])
        self.depend_on([partition.key for partition in partitions])
        return [TaskRef(partition.key) for partition in partitions]

    def depend_on(self, *settings: Any) -> None:
        """Name the later tasks after these as well."""
        self._token = tokenize(self._token, settings)

    def add(self, verb: str, *call: Any) -> TaskRef:
        name = self._name(verb)
        key = name, self._counts[name]
        self._counts[name] += 1
        self._tasks[key] = Task(key, *call)
        return TaskRef(key)

    def reduced(self, verb: str, merge: Callable[..., Any], parts: list[TaskRef], at_once: int = 4) -> Call:
        """A call that merges all the parts. No task gets more than a few."""
        while len(parts) > at_once:
            batches = (parts[i : i + at_once] for i in range(0, len(parts), at_once))
            parts = [self.add(verb, merge, *batch) if len(batch) > 1 else batch[0] for batch in batches]
        return merge, *parts

    def reduced_by_group(self, verb: str, merge: Callable[..., Any], calls: Iterable[Call]) -> list[TaskRef]:
        """Each call's first argument is some groups. `merge` gets a group, and the results that have it."""
        parts: defaultdict[int, list[TaskRef]] = defaultdict(list)
        for call in calls:
            result = self.add(verb, *call)
            for group in set(call[1]):
                parts[group].append(result)
        merges = (self.reduced("fold", partial(merge, group), parts[group]) for group in sorted(parts))
        return [self.add("folded", *call) for call in merges]

    def value(self, verb: str, call: Call) -> Any:
        """The delayed result of one call. Dask fuses chains of tasks only in an array's graph."""
        return self.array(verb, [call], np.empty(0), ((1,),)).to_delayed().item()

    def array(self, verb: str, calls: Iterable[Call], like: Any, chunks: Any = None) -> Any:
        """A Dask array with a chunk for each call. By default, each has the columns of `like`."""
        name, calls = self._name(verb), list(calls)
        chunks = chunks or ((math.nan,) * len(calls), *((side,) for side in like.shape[1:]))
        keys = product([name], *(range(len(sizes)) for sizes in chunks))
        tasks = self._tasks | {key: Task(key, *call) for key, call in zip(keys, calls, strict=True)}
        return da.Array(HighLevelGraph.from_collections(name, tasks, self._sources), name, chunks, meta=like)

    def frame(self, verb: str, calls: Iterable[Call], record: np.dtype[Any], shown: dict[str, Any]) -> Any:
        """A Dask data frame of the calls' records. `shown` has the dtypes of columns that hold labels."""
        with dask.config.set({"dataframe.convert-string": False}):  # or integer objects would become text
            frame = data_frames().from_dask_array(self.array(verb, calls, np.empty(0, record)))
            # pandas infers a dtype for each partition's objects, so they must be told the frame's.
            dtypes = frame.dtypes.to_dict() | shown
            return frame.map_partitions(methodcaller("astype", dtypes), meta=dtypes)

    def _name(self, verb: str) -> str:
        return f"wordram-{verb}-{self._token}"


def data_frames() -> Any:
    try:
        import dask.dataframe
    except ImportError as error:
        raise ImportError("this needs Dask's data frames: install wordram's dask extra") from error
    return dask.dataframe


def records(record: np.dtype[Any], *columns: Any) -> Any:
    rows = np.empty(len(columns[0]), record)
    for name, column in zip(record.names or (), columns, strict=True):
        rows[name] = column
    return rows
