"""`method="four_russians"`: Lemma 7.1 of Abboud, Fischer, Kelley, Lovett and Meka."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._data.csr import Csr
from wordram._native import I32, U8, U64
from wordram._runtime import Runner, costs, even_cuts, offsets_of, require_memory, run_in_order
from wordram.graph._parts import PARTS, A, Parts, others
from wordram.graph.triangles._plan import Plan
from wordram.graph.triangles.paper._table_walk import TableWalk, cut_into_subsets, file_blocks

_LOOKUP_WORK = 8  # nanoseconds
_WEDGES_PER_EDGE = 8


class Grid(NamedTuple):
    group_size: int  # the paper's s, up to 8
    subset_size: int  # its r
    first_x: int
    first_z: int
    x_groups: int
    z_groups: int


def plan_four_russians(
    parts: Parts, runner: Runner, *, pivots: int | None = None, group_size: int = 4, subset_size: int = 4
) -> Iterator[Plan]:
    """At real sizes the paper's r is 0. With these sizes, all tables together never take over 32 MB.

    `pivots` is the part to take as Y.
    """
    parts, y = _with_pivots(parts, runner) if pivots is None else (parts, pivots)
    if not parts.num_edges:
        return
    x, z = others(y)
    groups_in = [-(-parts.size(part) // group_size) for part in (x, z)]
    grid = Grid(group_size, subset_size, int(parts.bounds[x]), int(parts.bounds[z]), *groups_in)
    subsets = np.array([s for s in range(1 << group_size) if s.bit_count() <= subset_size], np.uint64)
    code_of = np.zeros(1 << group_size, np.uint8)
    code_of[subsets] = np.arange(len(subsets))
    groups, codes = np.empty_like(parts.values), np.empty(len(parts.values), np.uint8)

    def subsets_in(part: int) -> Csr:
        lists, counts = parts.between(y, part), np.empty(len(parts.names), np.int32)
        cut = partial(cut_into_subsets, lists, int(parts.bounds[part]), grid, code_of, counts, groups, codes)
        runner.run(cut, lists.cuts(costs.SCATTER))
        return Csr.scattered(lists.offsets, counts, groups)

    left, right = subsets_in(x), subsets_in(z)
    keys, table_of, patterns = _blocks(parts.between(x, z), grid, runner)
    walk = TableWalk(left, right, codes, grid, keys, table_of, *_tables(patterns, subsets, group_size))
    yield Plan(
        walk, parts.names, _LOOKUP_WORK * offsets_of(1 + left.lengths.astype(np.int64) * right.lengths)
    )


def _with_pivots(parts: Parts, runner: Runner) -> tuple[Parts, int]:
    """Choose as Y the part with the fewest wedges through it.

    If one of its hubs has far more wedges than the graph has edges, point the edges at the hubs instead.
    """
    wedges = parts.runs[:, 0].astype(np.float64) * parts.runs[:, 1]
    y = min(PARTS, key=lambda part: wedges[parts.span(part)].sum())
    if wedges[parts.span(y)].max() <= _WEDGES_PER_EDGE * parts.num_edges:
        return parts, y
    oriented = Parts.of_graph(parts.as_graph(), runner)
    return replace(oriented, names=parts.names.take(oriented.names)), A


def _blocks(closing: Csr, grid: Grid, runner: Runner) -> tuple[U64, I32, U64]:
    """The hash table of blocks, each slot's table, and each table's cells. Equal blocks share a table."""
    slots = 1 << min(2 * int(closing.lengths.sum(dtype=np.int64)), grid.x_groups * grid.z_groups).bit_length()
    require_memory(40 * slots, "the blocks of four_russians", 'method="auto" needs none')
    keys, cells = np.zeros(slots, np.uint64), np.zeros(slots, np.uint64)
    run_in_order(partial(file_blocks, closing, grid, keys, cells), closing.cuts(costs.HASH))
    cuts = even_cuts(slots, costs.HASH)
    patterns = np.unique(np.concatenate(runner.run(lambda start, stop: np.unique(cells[start:stop]), cuts)))
    table_of = runner.run(lambda start, stop: patterns.searchsorted(cells[start:stop]).astype(np.int32), cuts)
    return keys, np.concatenate(table_of), patterns


def _tables(patterns: U64, subsets: U64, size: int) -> tuple[U8, int, int]:
    """For each block and pair (S, T), its cells in S x T; the number of subsets; the bytes of an entry."""
    members = np.arange(size, dtype=np.uint64)
    first_columns = ((subsets[:, None] >> members & 1) << members * np.uint64(size)).sum(axis=1)
    entry = np.min_scalar_type((1 << size * size) - 1)
    rectangles = np.outer(first_columns, subsets).astype(entry).ravel()
    tables = np.zeros(len(patterns) * rectangles.nbytes + 8, np.uint8)
    entries = tables[:-8].view(entry).reshape(len(patterns), -1)
    np.bitwise_and(patterns.astype(entry)[:, None], rectangles, out=entries)
    return tables, len(subsets), entry.itemsize
