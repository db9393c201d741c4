"""`transitive_reduction`."""

from __future__ import annotations

from functools import partial
from typing import overload

import numpy as np

from wordram._data.bit_rows import blank_words
from wordram._data.input_types import MatrixLike
from wordram._data.mixed.building import grouped
from wordram._data.mixed.rows import MixedRows
from wordram._runtime import Progress, Runner, ScratchPool, affordable, require_memory
from wordram.matrix._bitmatrix import BitMatrix
from wordram.matrix._storage import DenseRows, Storage, dense_bytes, from_pairs, settled
from wordram.matrix.closure._closure import Components, find_components, propagate
from wordram.matrix.closure._reduction_kernel import BLOCK_HEADS, Sweep
from wordram.matrix.relation import LabelledLike, Relation, on_one_axis

_SPARE_BYTES = 16 << 20  # for a dense closure, beyond a few times the graph
_ARC_BYTES, _SWEEP_BYTES = 24, 70  # for each arc; for each vertex and thread
_SHOWN = 8  # vertices of a cycle


class CycleError(ValueError):
    """Its argument is the vertices of a cycle, in order."""


@overload
def transitive_reduction(
    a: LabelledLike, *, threads: int | None = ..., progress: Progress = ...
) -> Relation: ...
@overload
def transitive_reduction(
    a: MatrixLike, *, threads: int | None = ..., progress: Progress = ...
) -> BitMatrix: ...
def transitive_reduction(
    a: MatrixLike | LabelledLike, *, threads: int | None = None, progress: Progress = None
) -> BitMatrix | Relation:
    """Remove from a graph without cycles every arc that the other arcs imply.

    The arc (u, v) is dropped if a longer path leads from u to v. What remains is the fewest arcs that have
    the same transitive closure.

    Parameters
    ----------
    a : BitMatrix, anything that it takes, Relation, or directed graph
        The arcs, as for `transitive_closure`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    BitMatrix or Relation
        A matrix gives a `BitMatrix`. A relation or a graph gives a `Relation`, whose `sources` and `targets`
        both have every label.

    Raises
    ------
    ValueError
        If there is a cycle or a loop. The message names one.

    Examples
    --------
    >>> wr.transitive_reduction(wr.Relation([("a", "b"), ("b", "c"), ("a", "c")])).pairs().tolist()
    [['a', 'b'], ['b', 'c']]
    """
    runner = Runner(threads, progress)
    steps = on_one_axis(a, "a reduction", runner)
    try:
        return steps.answer(reduce(steps.storage, runner))
    except CycleError as error:
        cycle = error.args[0]
    names = list(map(repr, steps.labels_at([*cycle[:_SHOWN], cycle[0]])))
    if len(cycle) > _SHOWN:
        names.insert(_SHOWN, f"({len(cycle) - _SHOWN:,} more)")
    raise ValueError(
        f"a transitive reduction needs a graph without cycles, but this has {' -> '.join(names)}"
    )


def reduce(steps: Storage, runner: Runner) -> Storage:
    if not steps.columns:
        runner.report_done()
        return steps
    arcs, size = steps.to_mixed(runner), dense_bytes(steps.shape)
    with runner.stages(1, 5) as (first, second):
        components = find_components(arcs, first)
        if components.has_cycle:
            raise CycleError(_a_cycle(arcs, components))
        if size > _SPARE_BYTES + _ARC_BYTES * arcs.ones or affordable(3 * size) < 3 * size:
            return by_sweeps(arcs, components, second)
        # The closure is small beside the graph, and follows just the arcs that are wanted.
        kept = blank_words(*steps.shape)
        propagate(arcs, components, second, kept=kept)
        return settled(DenseRows(kept, steps.columns), runner, was_sparse=True)


def by_sweeps(arcs: MixedRows, components: Components, runner: Runner) -> Storage:
    n, numbers = arcs.columns, components.numbers
    require_memory(_ARC_BYTES * arcs.ones + _SWEEP_BYTES * n, f"a reduction of {arcs.ones:,} arcs")
    runner = runner.within_memory(_SWEEP_BYTES * n)
    lists = arcs.to_lists(runner)
    predecessors = grouped(numbers.take(lists.entries), numbers.repeat(arcs.counts), n)
    del lists
    tails, is_redundant = predecessors.entries, np.zeros(arcs.ones + 1, np.uint8)
    # An arc can be redundant only if its tail has another arc out, and its head another in.
    doubtful = np.where(arcs.counts.take(components.firsts).take(tails) > 1, tails, -1)
    heads = np.flatnonzero(predecessors.lengths).astype(np.int32)
    lasts = np.maximum.reduceat(doubtful, predecessors.offsets[heads]) if len(heads) else heads
    is_open = (lasts > heads + 1) & (predecessors.lengths[heads] > 1)
    heads, lasts = heads[is_open], lasts[is_open]
    del doubtful
    sweeps = ScratchPool(partial(Sweep, predecessors, is_redundant))

    def sweep_block(start: int, stop: int) -> None:
        with sweeps.borrowed() as sweep:
            sweep.mark_redundant(heads[start:stop], int(lasts[start:stop].max()))

    runner.run(sweep_block, [*range(0, len(heads), BLOCK_HEADS), len(heads)], report=True)
    sweeps.idle.clear()
    is_kept = is_redundant[:-1] == 0
    heads = components.firsts.repeat(predecessors.lengths)
    return from_pairs(components.firsts.take(tails[is_kept]), heads[is_kept], arcs.shape, runner)


def _a_cycle(arcs: MixedRows, components: Components) -> list[int]:
    """A loop if there is one; or else walk inside a component until a vertex comes again."""
    vertices = np.arange(arcs.columns)
    if (loops := arcs.has_entries(vertices, vertices)).any():
        return [int(loops.argmax())]
    vertex, places = int((components.later_members >= 0).argmax()), dict[int, int]()
    is_inside = components.numbers == components.numbers[vertex]
    while vertex not in places:
        places[vertex] = len(places)
        heads = arcs.columns_of(vertex)
        vertex = heads.item(is_inside[heads].argmax())
    return list(places)[places[vertex] :]
