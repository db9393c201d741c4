"""Workers that let threads list cliques into one array: the first counts each range, the second fills it.

So no thread waits for the ranges before its own, and the order of the rows is that of one thread.
"""

import numpy as np

from wordram._data.labels import Labels
from wordram._native import U64
from wordram.graph.cliques._pivot_tree import PivotTree
from wordram.graph.cliques._roots import labelled


class RangeCounter:
    """Notes each range's cliques under its first root. The counts are right if their total fits 63 bits."""

    def __init__(self, tree: PivotTree, binomials: U64, counts: dict[int, int]) -> None:
        self.tree, self._binomials, self._counts = tree, binomials, counts
        self._start = self._before = 0

    def begin(self, start: int, stop: int) -> None:
        self._start = start
        self.tree.begin(start, stop)

    def advance(self, work: int) -> float:
        if (share := self.tree.advance(work)) == 1:
            so_far = int(np.vdot(self.tree.result, self._binomials))
            self._counts[self._start], self._before = so_far - self._before, so_far
        return share


class RangeLister:
    """Writes each range's cliques from the row that `first_rows` has for its first root."""

    def __init__(self, tree: PivotTree, labels: Labels, first_rows: dict[int, int], cliques: Labels) -> None:
        self._tree, self._labels, self._first_rows, self._cliques = tree, labels, first_rows, cliques
        self._row = 0

    def begin(self, start: int, stop: int) -> None:
        self._row = self._first_rows[start]
        self._tree.begin(start, stop)

    def advance(self, work: int) -> float:
        share, rows = self._tree.advance(work), self._tree.take()
        self._cliques[self._row : self._row + len(rows)] = labelled(rows, self._labels)
        self._row += len(rows)
        return share
