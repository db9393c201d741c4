"""`transitive_closure`, and its form in which only some vertices count."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple, overload

import numpy as np

from wordram._data.bit_rows import Words, width_of
from wordram._data.components import StrongComponents
from wordram._data.input_types import MatrixLike
from wordram._data.mixed.building import grouped
from wordram._data.mixed.rows import INDEX_BYTES, MixedRows
from wordram._data.mixed.writer import RowWriter
from wordram._data.mixed.writing import Draft, Purpose, drawn_by_size
from wordram._native import F64, I32
from wordram._runtime import (
    Progress,
    Runner,
    ScratchPool,
    affordable,
    costs,
    even_cuts,
    flag,
    offsets_of,
    require_memory,
    run_in_order,
    weighted_cuts,
)
from wordram.matrix._bitmatrix import BitMatrix
from wordram.matrix._storage import Storage, dense_bytes, expanded, settled
from wordram.matrix.closure import _closure_kernel as kernel
from wordram.matrix.relation import LabelledLike, Relation, on_one_axis

_SEARCH_BYTES = 28  # for each vertex
# In nanoseconds: a component's row; each of its values; and each 16 values of other rows that it reads.
_COMPONENT, _VALUE, _READ = 50, 1.0, 4
_WORTH_THREADS = 1_000_000  # nanoseconds of one level
_WORTH_LEVELS = 50  # nanoseconds of the rows' values for each component, which sorting by level must repay
_SURELY_FITS = 1 << 30  # bytes, if the machine has twice that
_SAMPLED_ROWS = 128
_USUAL_GROWTH = 8  # values of a closure for each value of a sparse graph
_PURPOSE = Purpose(
    "the closure", "follow fewer sources, by multiplying their rows by the matrix until they stop growing"
)


class Components(NamedTuple):
    """As `StrongComponents` gives them."""

    numbers: I32
    firsts: I32
    later_members: I32
    has_cycle: bool


@overload
def transitive_closure(
    a: LabelledLike, *, reflexive: bool = ..., threads: int | None = ..., progress: Progress = ...
) -> Relation: ...
@overload
def transitive_closure(
    a: MatrixLike, *, reflexive: bool = ..., threads: int | None = ..., progress: Progress = ...
) -> BitMatrix: ...
def transitive_closure(
    a: MatrixLike | LabelledLike,
    *,
    reflexive: bool = False,
    threads: int | None = None,
    progress: Progress = None,
) -> BitMatrix | Relation:
    """Find which vertices can be reached from which.

    Entry (u, v) of the result is set if a path of one or more steps leads from u to v. Vertices that all
    reach one another share one stored row, so large cycles take little memory. Threads share the vertices
    that are equally far from the sinks, so a long chain runs on one thread.

    Parameters
    ----------
    a : BitMatrix, anything that it takes, Relation, or graph
        The single steps. A square matrix has a step from u to v where ``a[u, v]`` is set. An undirected edge
        is a step each way. An array or a data frame is read as a matrix, so for a table of pairs, pass
        ``Relation(table)``.
    reflexive : bool, default False
        Also set every (v, v). Otherwise (v, v) is set only if v lies on a cycle or has a loop.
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
    MemoryError
        If the closure would not fit. That of a long chain is quadratic in size.

    Examples
    --------
    >>> wr.transitive_closure([[0, 1, 0], [1, 0, 1], [0, 0, 0]]).to_numpy().astype(int)
    array([[1, 1, 1],
           [1, 1, 1],
           [0, 0, 0]])
    >>> wr.transitive_closure(wr.Relation([("dog", "mammal"), ("mammal", "animal")]))["dog"].tolist()
    ['mammal', 'animal']
    """
    reflexive, runner = flag("reflexive", reflexive), Runner(threads, progress)
    steps = on_one_axis(a, "a closure", runner)
    return steps.answer(close(steps.storage, runner, reflexive=reflexive))


def close(steps: Storage, runner: Runner, *, reflexive: bool = False) -> Storage:
    if not steps.columns:
        runner.report_done()
        return steps
    arcs = steps.to_mixed(runner)
    with runner.stages(1, 3) as (first, second):
        rows, components = propagate(arcs, find_components(arcs, first), second, reflexive=reflexive)
    return expanded(rows, components.numbers, runner)


def find_components(arcs: MixedRows, runner: Runner) -> Components:
    require_memory(_SEARCH_BYTES * arcs.columns, f"a search of {arcs.columns:,} vertices")
    search = StrongComponents(arcs)
    runner.repeat(search.advance, arcs.columns, report=True)
    return Components(search.numbers, search.firsts, search.later_members, search.has_cycle)


def propagate(
    arcs: MixedRows,
    components: Components,
    runner: Runner,
    *,
    reflexive: bool = False,
    kept: Words | None = None,
) -> tuple[MixedRows, Components]:
    """The row of each component, and the components, which may have new numbers."""
    return _written(
        arcs,
        components,
        arcs.columns,
        lambda parts, draft: kernel.Propagation(arcs, parts, reflexive, kept, draft),
        partial(_checked_size, arcs, components),
        runner,
        _PURPOSE,
    )


def marks_reached(
    arcs: MixedRows, marks: I32, columns: int, asked: I32, runner: Runner, purpose: Purpose
) -> Storage:
    """For each asked vertex, the marks of those that it reaches in any steps or none. -1 is neither."""
    with runner.stages(1, 3) as (first, second):
        components = find_components(arcs, first)
        holders = np.empty(len(components.firsts), np.int32)
        rows, components = _written(
            arcs,
            components,
            columns,
            lambda parts, draft: kernel.Gathering(arcs, parts, marks, holders, draft),
            lambda bounds: float(bounds.sum()),  # They may be far fewer, so they are checked as they grow.
            second,
            purpose,
        )
    rows = rows.select(np.where(asked < 0, -1, holders.take(components.numbers.take(asked))))
    return settled(rows.compacted(runner.quiet()), runner.quiet())


def _written(
    arcs: MixedRows,
    components: Components,
    columns: int,
    make: Callable[[Components, Draft], RowWriter],
    size_within: Callable[[I32], float],
    runner: Runner,
    purpose: Purpose,
) -> tuple[MixedRows, Components]:
    """`size_within` gives the values to expect, from a bound on each row's."""
    shape = len(components.firsts), columns
    most = dense_bytes(shape)
    surely_fits = most <= _SURELY_FITS and affordable(most) == most
    expected: float = min(most // 4, _USUAL_GROWTH * arcs.totals.size)
    work = _COMPONENT * shape[0] + costs.LOOKUP * arcs.totals.size + _VALUE * expected
    stretches = [_Stretch(work, even_cuts(shape[0], work / shape[0]), False)]
    has_bit_rows = arcs.totals.longest > arcs.longest_list
    if not surely_fits or (runner.threads > 1 and not has_bit_rows and most > 4 * _WORTH_THREADS / _VALUE):
        heights, bounds, reads = _survey(arcs, components)
        bounds = np.minimum(bounds, 2 * width_of(columns))
        expected = size_within(bounds)
        if runner.threads > 1 and _VALUE * expected > _WORTH_LEVELS * shape[0]:
            components, stretches = _by_levels(
                components, heights, _COMPONENT + _VALUE * bounds + _READ * reads
            )
    draft = Draft(shape, expected, purpose)
    writers = ScratchPool[RowWriter](partial(make, components, draft))
    with runner.stages(*(stretch.work for stretch in stretches)) as stages:
        for stretch, stage in zip(stretches, stages, strict=True):
            draft.write(writers, stretch.cuts, stage if stretch.is_one_level else stage.at_most(1))
    return draft.finished(), components


def _survey(arcs: MixedRows, components: Components) -> tuple[I32, I32, I32]:
    count = len(components.firsts)
    facts = np.empty((count, 3), np.int32)
    task = partial(kernel.survey, arcs, components, arcs.buffer(), facts)
    run_in_order(task, even_cuts(count, costs.SCATTER * (1 + arcs.ones / count)))
    return facts[:, 0], facts[:, 1], facts[:, 2]


def _checked_size(arcs: MixedRows, components: Components, bounds: I32) -> float:
    """The values of the closure: a bound if that fits, and otherwise an estimate from some rows."""
    count, values = len(bounds), float(bounds.sum())
    if affordable(4 * int(values)) == 4 * int(values):
        return values
    drawn, reached = drawn_by_size(bounds, _SAMPLED_ROWS), np.zeros(_SAMPLED_ROWS, np.int64)
    for first in range(0, _SAMPLED_ROWS, 64):
        sources = np.zeros(count, np.uint64)
        np.bitwise_or.at(sources, drawn[first : first + 64], np.uint64(1) << np.arange(64, dtype=np.uint64))
        task = partial(
            kernel.count_reached, arcs, components, arcs.buffer(), sources, reached[first : first + 64]
        )
        run_in_order(task, even_cuts(count, costs.HASH * (1 + arcs.ones / count)))
    values *= float(np.minimum(reached / bounds[drawn], 1).mean())
    require_memory(
        int(4 * values) + 2 * INDEX_BYTES * arcs.columns,
        f"the closure of {arcs.columns:,} vertices",
        _PURPOSE.advice,
    )
    return values


class _Stretch(NamedTuple):
    """Consecutive components."""

    work: float
    cuts: list[int]
    is_one_level: bool  # Then none depends on another.


def _by_levels(components: Components, heights: I32, works: F64) -> tuple[Components, list[_Stretch]]:
    """Number the components by height, and cut them into wide levels and the runs between those."""
    count = len(heights)
    levels = grouped(heights, np.arange(count, dtype=np.int32), int(heights.max()) + 1)
    order = levels.entries
    work = works.take(order).astype(np.int64)
    before = offsets_of(work)
    wide = np.flatnonzero(np.diff(before[levels.offsets]) > _WORTH_THREADS)
    starts = set(levels.offsets[wide].tolist())
    stretches = [
        _Stretch(
            float(before[stop] - before[start]),
            [start + cut for cut in weighted_cuts(work[start:stop])],
            start in starts,
        )
        for start, stop in pairwise(sorted({0, *starts, *levels.offsets[wide + 1].tolist(), count}))
    ]
    places = np.empty(count, np.int32)
    places[order] = np.arange(count, dtype=np.int32)
    return components._replace(
        numbers=places.take(components.numbers), firsts=components.firsts.take(order)
    ), stretches
