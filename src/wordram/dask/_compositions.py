"""The product of two tables of pairs.

The first is hashed into groups by its sources and the second by its targets. A task multiplies a group of
each, so no two tasks find the same pair, and nothing is left to merge.
"""

from functools import partial
from itertools import product
from typing import Any

import numpy as np

from wordram._data.labels import join_labels
from wordram._data.numbering import number_labels
from wordram._runtime import Runner
from wordram.dask._blocks import Block, Blocks
from wordram.dask._groups import Grouping, signed
from wordram.dask._inputs import OBJECT, checked_columns, common_dtype, read_column
from wordram.dask._plan import plan
from wordram.dask._shuffle import Layout, shuffle
from wordram.dask._tasks import Tasks, records
from wordram.matrix import Relation, matmul

_ROW_BYTES = 128  # that a task takes, with a few pairs of the result


def compose(a: Any, b: Any, memory: Any, groups: Any, threads: int) -> Any:
    left, right = checked_columns(a, "a"), checked_columns(b, "b")
    middle = common_dtype([left.dtypes[1], right.dtypes[0]])
    if middle == OBJECT and left.texts[1] != right.texts[0] and left.dtypes[1] != right.dtypes[0]:
        raise TypeError("a's targets can never match b's sources: one column has strings, and one numbers")
    tasks, sides = Tasks(), []
    for table, outer in (left, 0), (right, 1):
        count = plan(table, memory, groups, arity=2, row_bytes=_ROW_BYTES).groups
        grouping = Grouping(count, table.dtypes[outer])
        blocks = shuffle(tasks, table, Layout(partial(_split, grouping, outer, middle), count))
        sides.append([(partial(grouping.labels, group=group), block) for group, block in enumerate(blocks)])
    record = np.dtype([("source", left.dtypes[0]), ("target", right.dtypes[1])])
    tasks.depend_on(threads)
    calls = ((_multiply, record, threads, *first, *second) for first, second in product(*sides))
    return tasks.frame(
        "compose", calls, record, {"source": left.shown_dtype(0), "target": right.shown_dtype(1)}
    )


def _split(grouping: Grouping, outer: int, middle: np.dtype[Any], chunk: Any) -> Blocks:
    middles = signed(read_column(chunk, 1 - outer, middle, "pairs"))
    return grouping.cut_rows(read_column(chunk, outer, grouping.dtype, "pairs"), middles)


def _multiply(record: np.dtype[Any], threads: int, sources: Any, a: Block, targets: Any, b: Block) -> Any:
    if not (len(a.first) and len(b.first)):
        return np.empty(0, record)
    # Numbered here, or a pair of groups whose middles happen to differ in type would be warned about.
    middles = number_labels(join_labels([a.second, b.second]), Runner(threads))[0]
    left = Relation({"source": a.first, "target": middles[: len(a.first)]}, threads=threads)
    right = Relation({"source": middles[len(a.first) :], "target": b.first}, threads=threads)
    joined: Any = matmul(left, right, threads=threads)
    rows, columns = joined.matrix.nonzero()
    return records(record, sources(joined.sources).take(rows), targets(joined.targets).take(columns))
