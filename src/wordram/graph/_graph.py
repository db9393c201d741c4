"""`Graph`."""

from typing import Any, Self

import numpy as np

from wordram._data.foreign import scipy_csr
from wordram._data.labels import Labels
from wordram._native import I64
from wordram._runtime import Runner
from wordram.graph._adjacency import Adjacency, build_adjacency
from wordram.graph._inputs import NumberedEdges, numbered_edges
from wordram.graph._tripartite import TripartiteGraph
from wordram.matrix import BitMatrix


class Graph:
    """An immutable simple undirected graph. Loops are dropped; repeated and reversed edges merge.

    Parameters
    ----------
    data
        An (m, 2) array of edges, an iterable of pairs, a two-column data frame, a NetworkX graph, or an
        adjacency matrix as a SciPy sparse matrix or a `BitMatrix`. A dense array is always an edge list; see
        `from_adjacency`. Vertices are integers or other hashables.
    threads : int, optional
        For building. By default ``WORDRAM_THREADS``, or else the CPUs this process may use.

    Examples
    --------
    >>> g = wr.Graph([(30, 10), (10, 20), (20, 10), (20, 20)])
    >>> g.vertices.tolist(), g.degrees.tolist(), g.edges.tolist()
    ([10, 20, 30], [2, 1, 1], [[10, 20], [10, 30]])
    """

    _labels: Labels
    _adjacency: Adjacency

    def __init__(self, data: Any, *, threads: int | None = None) -> None:
        runner = Runner(threads)
        if isinstance(data, Graph):
            self._labels, self._adjacency = data._labels, data._adjacency
        elif isinstance(data, TripartiteGraph):
            raise TypeError(
                "a TripartiteGraph is not a Graph, since its parts may share labels; only the functions that "
                "count, list, stream or find triangles take one"
            )
        else:
            pairs, self._labels = numbered_edges(data, runner)
            self._adjacency = build_adjacency(pairs, len(self._labels), runner)

    @classmethod
    def _wrap(cls, labels: Labels, adjacency: Adjacency) -> Self:
        graph = cls.__new__(cls)
        graph._labels, graph._adjacency = labels, adjacency
        return graph

    @classmethod
    def from_adjacency(cls, dense: Any) -> Self:
        """Build from a square matrix: i and j are adjacent if entry (i, j) or (j, i) is non-zero."""
        return cls(BitMatrix(dense))

    @property
    def num_vertices(self) -> int:
        """The number of vertices, those without edges included."""
        return len(self._labels)

    @property
    def num_edges(self) -> int:
        """The number of edges."""
        return self._adjacency.num_edges

    @property
    def vertices(self) -> Labels:
        """The labels, read-only: ascending if all are integers, else in order of first appearance."""
        labels = self._labels.view()
        labels.flags.writeable = False
        return labels

    @property
    def edges(self) -> Labels:
        """A new (m, 2) array of labels, sorted by position in `vertices`, the earlier end first."""
        return self._labels[self._adjacency.edges()]

    @property
    def degrees(self) -> I64:
        """A new array with the degree of each of `vertices`."""
        return self._adjacency.degrees.astype(np.int64)

    @property
    def nbytes(self) -> int:
        """The memory that the graph takes, not counting the Python objects used as labels."""
        return self._labels.nbytes + self._adjacency.nbytes

    def to_scipy(self) -> Any:
        """Return the symmetric Boolean adjacency matrix, a ``csr_array`` in the order of `vertices`."""
        return scipy_csr(self._adjacency, (self.num_vertices, self.num_vertices))

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, "labels": self._labels, "edges": self._adjacency.edges()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Graph.__init__(self, NumberedEdges(state["edges"], state["labels"]))

    def __repr__(self) -> str:
        return f"<Graph: {self.num_vertices:,} vertices, {self.num_edges:,} edges>"
