"""Bringing the rows of each block together.

On a cluster, Dask's peer-to-peer (P2P) shuffle moves them, with a few tasks for each chunk. It cannot run on
a local scheduler. Dask's other shuffles need pandas, and pay for a data frame in every piece, so there the
pieces are routed by plain tasks.
"""

import math
import pickle
from collections.abc import Callable, Iterable
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

import dask
import numpy as np
from dask.task_spec import TaskRef

from wordram.dask._blocks import NO_ROWS, Block, Blocks, distinct_rows, joined
from wordram.dask._inputs import TwoColumns
from wordram.dask._plan import computing_client
from wordram.dask._tasks import Tasks, data_frames

_MOST_PIECES = 64  # from one task. More would take longer to schedule than a further stage takes to run
_MOST_WITHOUT_P2P = 256  # pieces in all. P2P copies each byte several times, and writes it to disk
_ROWS_PER_SPLIT = 1 << 22  # so that a huge chunk needs no huge temporary arrays


class Layout(NamedTuple):
    split: Callable[[Any], Blocks]  # of some rows of a chunk
    blocks: int
    unordered: frozenset[int] = frozenset()  # the blocks in which (u, v) is (v, u)
    finish: Callable[[Block, bool], Any] | None = None  # It is told whether the block is one of those.


def shuffle(tasks: Tasks, table: TwoColumns, layout: Layout) -> list[TaskRef]:
    """Add the tasks that end in each block, without repeats."""
    tasks.depend_on(layout)
    if not _p2p_serves(len(table.chunks) * layout.blocks):
        sources = [tasks.add("split", _split, layout, chunk) for chunk in tasks.read(table.chunks)]
        return _routed(tasks, layout, sources, range(layout.blocks))
    # With a run of blocks for each chunk, a shuffled partition is about as large as a chunk.
    runs = _runs(range(layout.blocks), min(layout.blocks, len(table.chunks)))
    blocks = []
    for run, partition in zip(runs, tasks.read(_exchanged(table, layout, runs)), strict=True):
        if len(run) == 1:
            blocks.append(tasks.add("block", _block_of_frame, layout, run.start, partition))
        else:
            finished = tasks.add("blocks", _blocks_of_frame, layout, run, partition)
            blocks += [tasks.add("block", dict.get, finished, number) for number in run]
    return blocks


def _p2p_serves(pieces: int) -> bool:
    is_allowed = dask.config.get("dataframe.shuffle.method", None) in (None, "p2p")
    has_frames = all(map(find_spec, ("pandas", "pyarrow")))
    return pieces > _MOST_WITHOUT_P2P and is_allowed and has_frames and computing_client() is not None


def _runs(numbers: range, count: int) -> list[range]:
    return [
        numbers[len(numbers) * index // count : len(numbers) * (index + 1) // count] for index in range(count)
    ]


def _exchanged(table: TwoColumns, layout: Layout, runs: list[range]) -> list[Any]:
    """A delayed data frame for each run. A block's piece travels as one cell, so that rows cost nothing."""
    split = dask.delayed(partial(_split_to_frame, layout), name="wordram-split", pure=True)
    token = dask.tokenize.tokenize([chunk.key for chunk in table.chunks], layout)
    keyed = enumerate(table.chunks)
    frames = [split(chunk, dask_key_name=(f"wordram-cut-{token}", index)) for index, chunk in keyed]
    with dask.config.set({"dataframe.convert-string": False}):
        pieces = data_frames().from_delayed(frames, meta=_as_frame({}))
        divisions = [*(run.start for run in runs), layout.blocks]
        return list(pieces.set_index("number", divisions=divisions, shuffle_method="p2p").to_delayed())


def _routed(tasks: Tasks, layout: Layout, sources: list[TaskRef], numbers: range) -> list[TaskRef]:
    """Cut the sources' blocks into runs, and merge as many pieces of a run as make up a source's size."""
    stages = max(1, math.ceil(math.log(len(numbers), _MOST_PIECES)))
    count, blocks = math.ceil(len(numbers) ** (1 / stages)), []
    for run in _runs(numbers, count):
        pieces = [tasks.add("pick", _pick, source, run.start, run.stop) for source in sources]
        if len(run) == 1:
            blocks.append(tasks.add("block", _block, layout, run.start, *pieces))
        else:
            batches = (pieces[first : first + count] for first in range(0, len(pieces), count))
            blocks += _routed(tasks, layout, [tasks.add("merge", _merge, *batch) for batch in batches], run)
    return blocks


def _split(layout: Layout, chunk: Any) -> Blocks:
    rows = chunk.iloc if hasattr(chunk, "iloc") else np.asanyarray(chunk)
    starts = range(0, len(chunk), _ROWS_PER_SPLIT)
    pieces = _merge(*(layout.split(rows[start : start + _ROWS_PER_SPLIT]) for start in starts))
    # Sorting out repeats can wait for the whole block, unless they could make it far larger than planned.
    usual = 2 * len(chunk) / layout.blocks
    return {
        number: piece if len(piece.first) <= usual else _distinct(layout, number, [piece])
        for number, piece in pieces.items()
    }


def _pick(blocks: Blocks, start: int, stop: int) -> Blocks:
    return {number: blocks[number] for number in range(start, stop) if number in blocks}


def _merge(*parts: Blocks) -> Blocks:
    pieces = _by_number(item for part in parts for item in part.items())
    return {number: joined(same) for number, same in pieces.items()}


def _by_number(pieces: Iterable[tuple[int, Block]]) -> dict[int, list[Block]]:
    filed: dict[int, list[Block]] = {}
    for number, piece in pieces:
        filed.setdefault(number, []).append(piece)
    return filed


def _distinct(layout: Layout, number: int, pieces: list[Block]) -> Block:
    return distinct_rows(pieces, unordered=number in layout.unordered) if pieces else NO_ROWS


def _finished(layout: Layout, number: int, pieces: list[Block]) -> Any:
    block = _distinct(layout, number, pieces)
    return layout.finish(block, number in layout.unordered) if layout.finish else block


def _block(layout: Layout, number: int, *parts: Blocks) -> Any:
    return _finished(layout, number, [part[number] for part in parts if part])


def _as_frame(pieces: Blocks) -> Any:
    """P2P moves Arrow tables, so a cell holds a piece's bytes."""
    import pandas
    import pyarrow

    cells = pyarrow.array((pickle.dumps(piece, 5) for piece in pieces.values()), pyarrow.large_binary())
    numbers = np.fromiter(pieces, np.int64)
    return pandas.DataFrame({"number": numbers, "piece": pandas.arrays.ArrowExtensionArray(cells)})


def _split_to_frame(layout: Layout, chunk: Any) -> Any:
    return _as_frame(_split(layout, chunk))


def _pieces_in(frame: Any) -> list[Block]:
    import pyarrow

    return [pickle.loads(cell.as_buffer()) for cell in pyarrow.array(frame["piece"])]


def _blocks_of_frame(layout: Layout, run: range, frame: Any) -> dict[int, Any]:
    pieces = _by_number(zip(frame.index.tolist(), _pieces_in(frame), strict=True))
    return {number: _finished(layout, number, pieces.pop(number, [])) for number in run}


def _block_of_frame(layout: Layout, number: int, frame: Any) -> Any:
    return _finished(layout, number, _pieces_in(frame))
