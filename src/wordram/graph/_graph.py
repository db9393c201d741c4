"""`Graph`."""

from typing import Any, Self

import numpy as np

from wordram._data.csr import Csr
from wordram._data.door.foreign import scipy_csr
from wordram._data.door.graphs import is_directed
from wordram._data.doubts import doubt
from wordram._data.labels import Labels
from wordram._native import I32, I64
from wordram._runtime import Runner
from wordram.graph._adjacency import Adjacency
from wordram.graph._base import BaseGraph
from wordram.matrix.internal import LabelledRows, from_lists


class Graph(BaseGraph):
    """An immutable simple undirected graph. Loops are dropped; repeated and reversed edges merge.

    Parameters
    ----------
    data
        Edges as an (m, 2) array, an iterable of pairs or of weighted triples, a dict of columns, or a pandas,
        polars or Arrow table; a graph of NetworkX, igraph, rustworkx or NetworKit; a `DiGraph` or a
        `Relation`; or an adjacency matrix as a SciPy sparse matrix or a `BitMatrix`. A dense array is always
        an edge list; see `from_adjacency`. Vertices are integers or other hashables. Directions are dropped,
        and so are weights, which `edge_values` aligns.
    columns : two names or positions, optional
        The ends, in a table of more than two columns. By default they are found as in a file.
    vertices : iterable of labels, optional
        Vertices to have even if they are on no edge. They come first, unless all labels are integers.
    drop_missing : bool, default False
        Leave out an edge with a missing end, where that is otherwise a ValueError.
    threads : int, optional
        For building. By default ``WORDRAM_THREADS``, or else the CPUs this process may use.

    Examples
    --------
    >>> g = wr.Graph([(30, 10), (10, 20), (20, 10), (20, 20)])
    >>> g.vertices.tolist(), g.degrees.tolist(), g.edges.tolist()
    ([10, 20, 30], [2, 1, 1], [[10, 20], [10, 30]])
    >>> wr.Graph({"weight": [0.5, 2], "source": ["a", "b"], "target": ["b", "c"]}, vertices=["z"]).vertices
    array(['z', 'a', 'b', 'c'], dtype=object)
    """

    _is_directed = False

    @classmethod
    def _wrap(cls, labels: Labels, adjacency: Adjacency) -> Self:
        graph = cls.__new__(cls)
        graph._labels, graph._adjacency = labels, adjacency
        return graph

    @property
    def num_edges(self) -> int:
        """The number of edges."""
        return self._adjacency.num_edges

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

    def _pairs(self) -> I32:
        return self._adjacency.edges()

    def _heads(self, runner: Runner) -> Csr:
        return self._adjacency.larger()

    def _labelled_rows(self, runner: Runner) -> LabelledRows:
        return LabelledRows(
            from_lists(self._adjacency, self.num_vertices, runner), self._labels, self._labels
        )

    def __repr__(self) -> str:
        return f"<Graph: {self.num_vertices:,} vertices, {self.num_edges:,} edges>"


def as_undirected(g: Any, threads: int | None) -> Graph:
    """The argument of a measure that ignores direction."""
    if isinstance(g, Graph):
        return g
    doubt_direction(g)
    return Graph(g, threads=threads)


def doubt_direction(g: Any) -> None:
    if isinstance(g, BaseGraph) and g._is_directed:
        doubt(
            "this is a wr.DiGraph, but the answer ignores direction; pass g.to_undirected() if that is meant"
        )
    elif is_directed(g):
        doubt(
            "this graph is directed, but gets the undirected answer; pass wr.DiGraph(g) to a measure that "
            "has a directed form, or wr.Graph(g) if the undirected one is meant"
        )
