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
    """An undirected graph that cannot be changed.

    Vertices are named by labels, which are integers or other hashable values. Loops are dropped, and repeated
    or reversed edges merge into one. Weights are dropped too; `edge_values` lines them up with the edges.
    Every function that takes a graph also takes the raw data, but a `Graph` is built only once for many
    calls.

    Parameters
    ----------
    data : edges, graph or sparse matrix
        Any of these:

        - Edges, as an (m, 2) array, an iterable of pairs or of weighted triples, a dict of columns, or a
          table of pandas, polars or Arrow.
        - A graph of NetworkX, igraph, rustworkx or NetworKit, a `Graph`, a `DiGraph` or a `Relation`.
        - An adjacency matrix, as a SciPy sparse matrix or a `BitMatrix`. A dense array is always read as a
          list of edges, so use `from_adjacency` for a dense matrix.
    columns : two names or positions, optional
        The columns of a table that hold the ends of the edges. By default they are those with well-known
        names, such as source and target, or else the first two.
    vertices : iterable of labels, optional
        Vertices to include even if they are on no edge. They come first, unless all labels are integers.
    drop_missing : bool, default False
        Leave out an edge that has a missing end, instead of raising a `ValueError`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.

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
        """The edges, as a new (m, 2) array of labels.

        Each row starts with the end that comes earlier in `vertices`, and the rows are sorted by position in
        `vertices`. Every result with a value for each edge is in this order.
        """
        return self._labels[self._adjacency.edges()]

    @property
    def degrees(self) -> I64:
        """The number of neighbours of each of `vertices`, as a new int64 array."""
        return self._adjacency.degrees.astype(np.int64)

    @property
    def nbytes(self) -> int:
        """The bytes of memory that the graph takes, not counting the Python objects used as labels."""
        return self._labels.nbytes + self._adjacency.nbytes

    def to_scipy(self) -> Any:
        """Return the adjacency matrix as a SciPy sparse array.

        Returns
        -------
        scipy.sparse.csr_array of bool, shape (n, n)
            A symmetric matrix, whose rows and columns are in the order of `vertices`.
        """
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
