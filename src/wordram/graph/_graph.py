"""`Graph`."""

from typing import Any, Self

import numpy as np

from wordram._data.door.foreign import is_sparse, scipy_csr
from wordram._data.door.frames import frame_of_columns
from wordram._data.door.graphs import is_directed
from wordram._data.door.indicators import Indicators, adjacency_of
from wordram._data.doubts import doubt
from wordram._data.labels import Labels
from wordram._native import I64
from wordram._runtime import Runner, flag
from wordram.graph._adjacency import Adjacency, build_adjacency
from wordram.graph._inputs import NumberedEdges, from_indicators, numbered_edges, with_vertices
from wordram.graph._tripartite import TripartiteGraph
from wordram.matrix import BitMatrix
from wordram.matrix.internal import LabelledRows, from_lists


class Graph:
    """An immutable simple undirected graph. Loops are dropped; repeated and reversed edges merge.

    Parameters
    ----------
    data
        Edges as an (m, 2) array, an iterable of pairs or of weighted triples, a dict of columns, or a pandas,
        polars or Arrow table; a graph of NetworkX, igraph, rustworkx or NetworKit; a `Relation`; or an
        adjacency matrix as a SciPy sparse matrix or a `BitMatrix`. A dense array is always an edge list; see
        `from_adjacency`. Vertices are integers or other hashables. Directions and weights are dropped.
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

    _labels: Labels
    _adjacency: Adjacency

    def __init__(
        self,
        data: Any,
        *,
        columns: Any = None,
        vertices: Any = None,
        drop_missing: bool = False,
        threads: int | None = None,
    ) -> None:
        runner, drop_missing = Runner(threads), flag("drop_missing", drop_missing)
        if isinstance(data, Graph) and columns is None and vertices is None:
            self._labels, self._adjacency = data._labels, data._adjacency
        elif isinstance(data, TripartiteGraph):
            raise TypeError(
                "a TripartiteGraph is not a Graph, since its parts may share labels; only the functions that "
                "count, list, stream or find triangles take one"
            )
        else:
            if isinstance(data, Graph):
                data = NumberedEdges(data._adjacency.edges(), data._labels)
            edges = numbered_edges(data, runner, columns, drop_missing)
            if vertices is not None:
                are_positions = isinstance(data, BitMatrix) or is_sparse(data)
                edges = with_vertices(edges, vertices, runner, are_positions=are_positions)
            self._labels = edges.labels
            self._adjacency = build_adjacency(edges.pairs, len(edges.labels), runner)

    @classmethod
    def _wrap(cls, labels: Labels, adjacency: Adjacency) -> Self:
        graph = cls.__new__(cls)
        graph._labels, graph._adjacency = labels, adjacency
        return graph

    @classmethod
    def from_arrays(
        cls,
        sources: Any,
        targets: Any,
        *,
        vertices: Any = None,
        drop_missing: bool = False,
        threads: int | None = None,
    ) -> Self:
        """Build the graph with an edge from each source to its target. Each is an array, a column or a list.

        The options are those of the class.

        Examples
        --------
        >>> wr.Graph.from_arrays([0, 1, 2], [1, 2, 0], vertices=range(5))
        <Graph: 5 vertices, 3 edges>
        """
        if isinstance(sources, str | bytes) or isinstance(targets, str | bytes):
            raise TypeError(
                "sources and targets must be columns; Graph(frame, columns=...) takes their names"
            )
        frame = frame_of_columns(["sources", "targets"], [sources, targets])
        return cls(frame, vertices=vertices, drop_missing=drop_missing, threads=threads)

    @classmethod
    def from_adjacency(cls, dense: Any, *, key_column: Any = None, threads: int | None = None) -> Self:
        """Build from a square matrix: i and j are adjacent if entry (i, j) or (j, i) is non-zero.

        A data frame's labels become the vertices, and its rows and columns are matched by them. `key_column`
        is as for `SetFamily.from_matrix`.

        Examples
        --------
        >>> wr.Graph.from_adjacency([[0, 1, 0], [0, 0, 1], [0, 0, 0]]).edges.tolist()
        [[0, 1], [1, 2]]
        """
        table = Indicators(dense) if isinstance(dense, BitMatrix) else adjacency_of(dense, key_column)
        return cls(from_indicators(table, Runner(threads)), threads=threads)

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

    def _labelled_rows(self, runner: Runner) -> LabelledRows:
        return LabelledRows(
            from_lists(self._adjacency, self.num_vertices, runner), self._labels, self._labels
        )

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, "labels": self._labels, "edges": self._adjacency.edges()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Graph.__init__(self, NumberedEdges(state["edges"], state["labels"]))

    def __repr__(self) -> str:
        return f"<Graph: {self.num_vertices:,} vertices, {self.num_edges:,} edges>"


def as_undirected(g: Any, threads: int | None) -> Graph:
    """The argument of a measure that ignores direction."""
    if not isinstance(g, Graph) and is_directed(g):
        doubt(
            "this graph is directed, but gets the undirected answer, since wordram has no wr.DiGraph yet; "
            "pass wr.Graph(g) if that is meant"
        )
    return Graph(g, threads=threads)
