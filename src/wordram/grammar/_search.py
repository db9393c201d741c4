"""Searching a graph for a grammar's words, in two steps.

The kernel first explores what the sources lead to, and solves every recursive box on the way. What is left is
plain reachability among the outermost box's places, which goes by strong components as a closure does. For a
regular query that is nearly all the work.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._data.csr import Csr
from wordram._data.mixed.building import grouped
from wordram._data.mixed.rows import MixedRows
from wordram._data.mixed.writing import Draft, Purpose
from wordram._native import I32, I64, PADDING, U64
from wordram._runtime import Runner, costs, even_cuts, ranges, require_memory
from wordram.grammar._automaton import LABEL_BITS, Automaton
from wordram.grammar._order import DepthFirst, fill_masks
from wordram.grammar._search_kernel import Arcs, Search
from wordram.matrix.internal import Storage, marks_reached, transposed

_PURPOSE = Purpose("a grammar's paths", "pass a part of the sources= at a time")
_EDGE_BYTES, _VERTEX_BYTES = 40, 200
_GRANT = 32 << 20  # bytes, or a quarter of those in use, that a search takes between two looks at the memory
_PLACE_COST = 30  # nanoseconds
_FEW_SOURCES = 4  # With this many ends for each, passing the sources forwards beats passing the ends back.


class Edges(NamedTuple):
    """Those that a grammar can use. At each vertex they ascend by key, as the kernel requires."""

    heads: Csr
    keys: I64
    masks: U64

    @classmethod
    def of(cls, ends: I32, terminals: I32, indexes: I32 | None, vertices: int, runner: Runner) -> "Edges":
        """An edge with no index has -1."""
        count = len(terminals)
        require_memory(_EDGE_BYTES * count + _VERTEX_BYTES * vertices, f"a search of {count:,} edges")
        order, keys = np.arange(count, dtype=np.int32), terminals.astype(np.int64) << 32
        if indexes is not None:
            keys += indexes + 1
        for column in [terminals] if indexes is None else [indexes + 1, terminals]:
            if (kinds := int(column.max(initial=0)) + 1) > 1:
                order = grouped(column.take(order), order, kinds).entries
        by_tail = grouped(ends[:, 0].take(order), order, vertices)
        heads = Csr(by_tail.offsets, np.append(ends[:, 1].take(by_tail.entries), np.zeros(PADDING, np.int32)))
        keys, masks = keys.take(by_tail.entries), np.empty((vertices, 2), np.uint64)
        runner.run(partial(fill_masks, heads.offsets, keys, LABEL_BITS, masks), heads.cuts(costs.LOOKUP))
        return cls(heads, keys, masks)

    def ranks(self, runner: Runner) -> I32:
        search = DepthFirst(self.heads)
        runner.repeat(search.advance, self.heads.count)
        return search.rank


def _granted(used: int, wanted: int) -> int:
    more = max(wanted, _GRANT, used // 4)
    what = f"after {used / 1e9:,.2f} GB, the next of {_PURPOSE.noun}"
    require_memory(used + more, what, _PURPOSE.advice, held=used)
    return used + more


def explored(automaton: Automaton, edges: Edges, sources: I32, runner: Runner) -> Search:
    """The sources must be distinct."""
    ranks = edges.ranks(runner.quiet()) if len(automaton.boxes) > 1 else np.empty(0, np.int32)
    search = Search(automaton, edges, ranks, sources, _granted)
    with runner.pulse() as show:
        while (share := search.advance(20 * ranges.RANGE_WORK)) < 1:
            show(share)
    return search


def _arcs_and_ends(automaton: Automaton, edges: Edges, sources: I32, runner: Runner) -> tuple[MixedRows, I32]:
    search = explored(automaton, edges, sources, runner)
    count = len(ends := search.ends())
    cuts = even_cuts(count, _PLACE_COST + costs.LOOKUP * search.outer_arcs / count)
    draft = Draft((count, count), min(search.outer_arcs, 8 * count), _PURPOSE)
    return draft.written(partial(Arcs, search), cuts, runner.quiet()), ends


def reached(automaton: Automaton, edges: Edges, sources: I32, rows: I32, runner: Runner) -> Storage:
    """A row of vertices for each of these positions among the sources, which is empty for -1."""
    vertices = edges.heads.count
    with runner.stages(2, 1) as (first, second):
        arcs, ends = _arcs_and_ends(automaton, edges, sources, first)
        del edges  # The second step can use its memory.
        finals = np.flatnonzero(ends >= 0)
        if _FEW_SOURCES * len(sources) >= len(finals):
            return marks_reached(arcs, ends, vertices, rows, second, _PURPOSE)
        starts, nodes = np.full(len(ends), -1, np.int32), np.full(vertices, -1, np.int32)
        starts[rows[rows >= 0]], nodes[ends[finals]] = np.flatnonzero(rows >= 0), finals
        arcs = transposed(arcs, runner.quiet()).to_mixed(runner)
        return transposed(marks_reached(arcs, starts, len(rows), nodes, second, _PURPOSE), runner.quiet())
