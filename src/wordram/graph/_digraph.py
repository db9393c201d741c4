"""`DiGraph`."""

from typing import Any, Self

import numpy as np

from wordram._data.csr import Csr
from wordram._data.door.foreign import scipy_csr
from wordram._data.labels import Labels
from wordram._native import I32, I64
from wordram._runtime import ONE_THREAD, Runner
from wordram.graph._adjacency import Adjacency
from wordram.graph._base import BaseGraph
from wordram.graph._directions import Directions
from wordram.graph._graph import Graph
from wordram.graph._inputs import NumberedEdges
from wordram.matrix.internal import LabelledRows, from_lists


class DiGraph(BaseGraph):
    """A directed graph that cannot be changed.

    A directed edge is called an arc, and goes from its tail to its head. Loops are dropped and repeated arcs
    merge, but an arc and its reverse are two arcs. Vertices are named by labels, which are integers or other
    hashable values.

    Parameters
    ----------
    data : edges, graph or sparse matrix
        A pair is an arc from its first member to its second, and a matrix has arcs from rows to columns. An
        edge of an undirected graph becomes an arc each way. The data is any of these:

        - Edges, as an (m, 2) array, an iterable of pairs or of weighted triples, a dict of columns, or a
          table of pandas, polars or Arrow.
        - A graph of NetworkX, igraph, rustworkx or NetworKit, a `Graph`, a `DiGraph` or a `Relation`.
        - An adjacency matrix, as a SciPy sparse matrix or a `BitMatrix`. A dense array is always read as a
          list of edges, so use `from_adjacency` for a dense matrix.
    columns : two names or positions, optional
        The columns of a table that hold the tails and the heads. By default they are those with well-known
        names, such as source and target, or else the first two.
    vertices : iterable of labels, optional
        Vertices to include even if they are on no edge. They come first, unless all labels are integers.
    drop_missing : bool, default False
        Leave out an edge that has a missing end, instead of raising a `ValueError`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.

    See Also
    --------
    Relation : Any set of pairs, loops included.

    Examples
    --------
    >>> g = wr.DiGraph([("a", "b"), ("b", "a"), ("c", "a"), ("c", "a")])
    >>> g.edges.tolist(), g.in_degrees.tolist(), g.out_degrees.tolist()
    ([['a', 'b'], ['b', 'a'], ['c', 'a']], [2, 1, 0], [1, 1, 1])
    >>> g.to_undirected()
    <Graph: 3 vertices, 2 edges>
    """

    _is_directed = True
    _directions: Directions

    def _share(self, other: BaseGraph) -> None:
        super()._share(other)
        self._directions = (
            other._directions if isinstance(other, DiGraph) else Directions.both_ways(self._adjacency)
        )

    def _build(self, edges: NumberedEdges, runner: Runner) -> None:
        super()._build(edges, runner)
        if edges.both_ways:
            self._directions = Directions.both_ways(self._adjacency)
        else:
            self._directions = Directions.of_arcs(self._adjacency, edges.pairs, runner)

    @classmethod
    def _wrap(cls, labels: Labels, adjacency: Adjacency, directions: Directions) -> Self:
        graph = cls.__new__(cls)
        graph._labels, graph._adjacency, graph._directions = labels, adjacency, directions
        return graph

    @property
    def num_edges(self) -> int:
        """The number of arcs. Two that are each other's reverse count twice."""
        return self._adjacency.num_edges + int(self._directions.mutual_degrees.sum(dtype=np.int64)) // 2

    @property
    def edges(self) -> Labels:
        """The arcs, as a new (m, 2) array with the labels of each tail and head.

        The rows are sorted by position in `vertices`. Every result with a value for each arc is in this
        order.
        """
        return self._labels[self._pairs()]

    @property
    def in_degrees(self) -> I64:
        """The number of arcs into each of `vertices`, as a new int64 array."""
        return self._directions.in_degrees.astype(np.int64)

    @property
    def out_degrees(self) -> I64:
        """The number of arcs out of each of `vertices`, as a new int64 array."""
        return self._directions.out_degrees.astype(np.int64)

    @property
    def nbytes(self) -> int:
        """The bytes of memory that the graph takes, not counting the Python objects used as labels."""
        return self._labels.nbytes + self._adjacency.nbytes + sum(each.nbytes for each in self._directions)

    def to_scipy(self) -> Any:
        """Return the adjacency matrix as a SciPy sparse array.

        Returns
        -------
        scipy.sparse.csr_array of bool, shape (n, n)
            It has a row for each tail and a column for each head, both in the order of `vertices`.
        """
        return scipy_csr(self._heads(Runner()), (self.num_vertices, self.num_vertices), copy=False)

    def to_undirected(self) -> Graph:
        """Return the same graph without its directions.

        Returns
        -------
        Graph
            It has an edge wherever an arc goes either way. The two graphs share their memory.
        """
        return Graph._wrap(self._labels, self._adjacency)

    def _heads(self, runner: Runner) -> Csr:
        return self._directions.successors(self._adjacency, runner)

    def _pairs(self) -> I32:
        heads = self._heads(ONE_THREAD)
        return np.stack([heads.owners(), heads.entries], axis=1)

    def _labelled_rows(self, runner: Runner) -> LabelledRows:
        return LabelledRows(
            from_lists(self._heads(runner), self.num_vertices, runner), self._labels, self._labels
        )

    def __repr__(self) -> str:
        return f"<DiGraph: {self.num_vertices:,} vertices, {self.num_edges:,} edges>"
