"""`TripartiteGraph`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from wordram._data.door.label_types import doubt_mixed_columns
from wordram._data.labels import Labels, as_labels, join_labels, narrowed
from wordram._data.numbering import number_labels
from wordram._native import I32, I64
from wordram._runtime import Runner
from wordram.graph._inputs import EdgesLike, relation_columns
from wordram.graph._parts import PARTS, Parts, checked_bounds


class TripartiteGraph:
    """A graph with three parts, A, B and C, for joining three tables of pairs.

    Its triangles are the rows (a, b, c) for which (a, b) is in `ab`, (b, c) is in `bc` and (c, a) is in `ca`.
    Pass it to `count_triangles`, `list_triangles`, `iter_triangles` or `find_triangle`.

    Each part has its own labels, so 7 in A and 7 in B are two vertices. Repeated edges merge. A vertex that
    lacks a neighbour in one of the other two parts is in no triangle. Such vertices are pruned until there is
    none, and the attributes describe what remains.

    Parameters
    ----------
    ab, bc, ca : (m, 2) array, iterable of pairs, table, Relation, SciPy sparse matrix or BitMatrix
        The edges from A to B, from B to C, and from C to A. In a matrix, each entry that is not zero is an
        edge from its row to its column.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.

    Examples
    --------
    >>> g = wr.TripartiteGraph([("ann", 7), ("bo", 8)], [(7, "tea"), (8, "jam")], [("tea", "ann")])
    >>> wr.list_triangles(g).tolist()
    [['ann', 7, 'tea']]
    >>> g
    <TripartiteGraph: 1 + 1 + 1 vertices, 3 edges>
    """

    def __init__(self, ab: EdgesLike, bc: EdgesLike, ca: EdgesLike, *, threads: int | None = None) -> None:
        runner = Runner(threads)
        columns = [relation_columns(*each, runner) for each in ((ab, "ab"), (bc, "bc"), (ca, "ca"))]
        for part in PARTS:
            doubt_mixed_columns(columns[part][0], columns[part - 1][1])
        # A part's labels are the first column of its own edges, and the second of the edges before.
        numbered = [number_labels(join_labels([columns[p][0], columns[p - 1][1]]), runner) for p in PARTS]
        bounds = checked_bounds([len(labels) for _, labels in numbered])
        pairs = np.empty((sum(len(tails) for tails, _ in columns), 2), np.int32)
        sides = np.split(pairs, np.cumsum([len(tails) for tails, _ in columns[:-1]]))
        for part, (ids, _) in enumerate(numbered):
            own, first = len(sides[part]), np.int32(bounds[part])
            np.add(ids[:own], first, out=sides[part][:, 0])
            np.add(ids[own:], first, out=sides[part - 1][:, 1])
        labels = join_labels([labels for _, labels in numbered])
        del columns, numbered
        self._build(pairs, bounds, labels, runner)

    def _build(self, pairs: I32, bounds: I64, labels: Labels, runner: Runner) -> None:
        parts = Parts.of_pairs(pairs, bounds, np.arange(len(labels), dtype=np.int32), runner)
        self._labels: Labels = narrowed(as_labels(labels.take(parts.names), "labels", fractions=True))
        self._parts = replace(parts, names=np.arange(len(self._labels), dtype=np.int32))

    @property
    def num_vertices(self) -> int:
        """The number of vertices in all parts, after pruning."""
        return len(self._labels)

    @property
    def num_edges(self) -> int:
        """The number of edges between all parts, after pruning."""
        return self._parts.num_edges

    @property
    def parts(self) -> tuple[Labels, ...]:
        """The labels of A, B and C after pruning, as three new arrays.

        A part whose labels are all integers is in ascending order.
        """
        return tuple(
            narrowed(as_labels(self._labels[self._parts.span(p)], "a part", fractions=True)).copy()
            for p in PARTS
        )

    @property
    def edges(self) -> tuple[Labels, ...]:
        """The rows of `ab`, `bc` and `ca` after pruning, as three new (m, 2) arrays of labels.

        The rows are sorted by position in `parts`.
        """
        return tuple(self._labels[self._parts.between(p, (p + 1) % 3).pairs(Runner())] for p in PARTS)

    @property
    def nbytes(self) -> int:
        """The bytes of memory that the graph takes, not counting the Python objects used as labels."""
        return self._labels.nbytes + self._parts.nbytes

    def __getstate__(self) -> dict[str, Any]:
        edges = self._parts.as_graph().edges()
        return {"version": 1, "labels": self._labels, "bounds": self._parts.bounds, "edges": edges}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._build(state["edges"], state["bounds"], state["labels"], Runner())

    def __repr__(self) -> str:
        sizes = " + ".join(f"{self._parts.size(part):,}" for part in PARTS)
        return f"<TripartiteGraph: {sizes} vertices, {self.num_edges:,} edges>"
