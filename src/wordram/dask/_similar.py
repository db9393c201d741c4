"""The similarity join: sets are hashed into groups, and each pair of groups is joined by one task."""

from functools import partial
from itertools import combinations_with_replacement
from operator import methodcaller
from typing import Any

import dask
import numpy as np
from numpy.typing import NDArray

from wordram._data.labels import Labels, narrowed
from wordram._runtime import whole_number
from wordram.dask._blocks import Block, Blocks, cut_into_blocks, run_starts
from wordram.dask._groups import Grouping, ascending_rows, plan
from wordram.dask._inputs import checked_columns, read_column
from wordram.dask._shuffle import Shuffle
from wordram.sets import SetFamily
from wordram.sets.joins import Measure, Weights, checked_rule

_ROW_BYTES = 128  # that a join takes, when few elements repeat


def similar_pairs(
    rows: Any,
    threshold: float,
    *,
    measure: Measure = "jaccard",
    weights: Weights = None,
    memory: int | str | None = None,
    groups: int | None = None,
    threads: int = 1,
) -> Any:
    """Find every pair of sets whose score is at least the threshold.

    Parameters
    ----------
    rows : (m, 2) Dask array or two-column Dask data frame
        Rows of (set, element), each an integer or a string, in any order and with any repeats.
    threshold, measure, weights
        As for `wordram.SetFamily.similar_pairs`.
    memory, groups, threads
        As for `count_triangles`; here it is the sets that are hashed into groups.

    Returns
    -------
    Dask data frame
        Each pair once, as the columns ``left``, ``right`` and ``score``, with ``left < right``. By a
        measure that is not symmetric, each order that reaches the threshold has its row.

    Examples
    --------
    >>> import dask.array as da
    >>> rows = da.from_array([(7, 1), (7, 2), (8, 9), (5, 2)], chunks=2)
    >>> wr.dask.similar_pairs(rows, 0.5).compute()
       left  right  score
    0     5      7    0.5
    """
    rule = checked_rule(threshold, measure, weights)
    table, threads = checked_columns(rows, "rows"), whole_number("threads", threads, minimum=1)
    grouping = Grouping(plan(table, memory, groups, arity=2, row_bytes=_ROW_BYTES).groups, table.dtypes[0])
    shuffle = Shuffle(table, partial(_split, grouping, table.dtypes[1]), grouping.count)
    record = np.dtype([("left", grouping.dtype), ("right", grouping.dtype), ("score", rule.dtype)])
    options: dict[str, Any] = {"threshold": rule.threshold, "measure": measure, "threads": threads}
    options["weights"] = None if weights is None else tuple(weights)
    join = partial(_join, grouping, record, options, rule.is_symmetric)
    pairs = combinations_with_replacement(range(grouping.count), 2)
    calls = [(join, i, j, shuffle.blocks[i], shuffle.blocks[j]) for i, j in pairs]
    return _as_frame(shuffle.stacked("join", calls, np.empty(0, record)), table.text)


def _as_frame(records: Any, text: bool) -> Any:
    try:
        from dask.dataframe import from_dask_array
    except ImportError as error:
        raise ImportError("similar_pairs needs Dask's data frames: install wordram's dask extra") from error
    with dask.config.set({"dataframe.convert-string": False}):  # or integer objects would become text
        frame = from_dask_array(records)
        # pandas infers a dtype for each partition's objects, so they must be told the frame's.
        dtypes = frame.dtypes.to_dict() | (dict.fromkeys(["left", "right"], "string") if text else {})
        return frame.map_partitions(methodcaller("astype", dtypes), meta=dtypes)


def _split(grouping: Grouping, element_dtype: np.dtype[Any], chunk: Any) -> Blocks:
    groups, names = grouping.locate(read_column(chunk, 0, grouping.dtype, "sets"))
    elements = read_column(chunk, 1, element_dtype, "elements")
    signed = elements.view(np.int64) if element_dtype == np.uint64 else elements  # only equality matters
    return cut_into_blocks(Block(names, narrowed(signed)), groups)


def _family(block: Block, threads: int) -> tuple[Labels, SetFamily]:
    starts = run_starts(block.first)
    offsets = np.append(starts, len(block.first))
    return block.first.take(starts), SetFamily.from_csr(offsets, block.second, threads=threads)


def _join(
    grouping: Grouping,
    record: np.dtype[Any],
    options: dict[str, Any],
    is_symmetric: bool,
    i: int,
    j: int,
    left: Block,
    right: Block,
) -> NDArray[Any]:
    if not (len(left.first) and len(right.first)):
        return np.empty(0, record)
    families = {group: _family(block, options["threads"]) for group, block in {i: left, j: right}.items()}

    def matches(first: int, second: int) -> tuple[Labels, NDArray[Any]]:
        (names, family), (other_names, other) = families[first], families[second]
        pairs, scores = family.similar_pairs(other=None if first == second else other, **options)
        lefts, rights = grouping.labels(names, first), grouping.labels(other_names, second)
        return np.stack([lefts.take(pairs[:, 0]), rights.take(pairs[:, 1])], axis=1), scores

    rows, scores = matches(i, j)
    if is_symmetric:
        rows = ascending_rows(rows)
    elif i != j:
        rows, scores = map(np.concatenate, zip((rows, scores), matches(j, i), strict=True))
    found = np.empty(len(scores), record)
    (found["left"], found["right"]), found["score"] = rows.T, scores
    return found
