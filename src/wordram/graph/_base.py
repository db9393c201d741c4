"""What `Graph` and `DiGraph` share: their input, their labels, and the values of their edges."""

from __future__ import annotations

from functools import cached_property
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np

from wordram._data.csr import Csr
from wordram._data.door.foreign import is_sparse
from wordram._data.door.frames import frame_of_columns
from wordram._data.door.headers import ARCS, EDGES, Subject
from wordram._data.door.indicators import Indicators, adjacency_of
from wordram._data.door.pairs import PairReading
from wordram._data.input_types import (
    ColumnPair,
    Label,
    LabelsLike,
    MatrixLike,
    OtherGraph,
    PairsLike,
    ValuesLike,
)
from wordram._data.labels import Labels
from wordram._data.numbering import spelled_out
from wordram._native import F64, I32, I64
from wordram._runtime import Runner, flag, require_memory
from wordram.graph._adjacency import Adjacency, build_adjacency, places_of
from wordram.graph._inputs import EdgesLike, NumberedEdges, from_indicators, numbered_edges, with_vertices
from wordram.graph._tripartite import TripartiteGraph
from wordram.graph._values import Merging, Repeats, split_off_values
from wordram.matrix import BitMatrix
from wordram.matrix.internal import Axis

_ALIGNING_BYTES = 32  # for each pair and each edge


class BaseGraph:
    _is_directed: ClassVar[bool]
    _labels: Labels
    _adjacency: Adjacency  # without directions

    def __init__(
        self,
        data: GraphLike,
        *,
        columns: ColumnPair | None = None,
        vertices: LabelsLike | None = None,
        drop_missing: bool = False,
        threads: int | None = None,
    ) -> None:
        runner, drop_missing = Runner(threads), flag("drop_missing", drop_missing)
        if isinstance(data, BaseGraph) and columns is None and vertices is None:
            self._share(data)
        elif isinstance(data, TripartiteGraph):
            raise TypeError(
                f"a TripartiteGraph is not a {type(self).__name__}, since its parts may share labels; only "
                "the functions that count, list, stream or find triangles take one"
            )
        else:
            if isinstance(data, BaseGraph):
                data = NumberedEdges(data._pairs(), data._labels, both_ways=not data._is_directed)
            edges = numbered_edges(data, runner, columns, drop_missing, self._subject)
            if vertices is not None:
                are_positions = isinstance(data, BitMatrix) or is_sparse(data)
                edges = with_vertices(edges, vertices, runner, are_positions=are_positions)
            self._build(edges, runner)

    @property
    def _subject(self) -> Subject:
        return ARCS if self._is_directed else EDGES

    def _share(self, other: BaseGraph) -> None:
        self._labels, self._adjacency = other._labels, other._adjacency

    def _build(self, edges: NumberedEdges, runner: Runner) -> None:
        self._labels = edges.labels
        self._adjacency = build_adjacency(edges.pairs, len(edges.labels), runner)

    def _pairs(self) -> I32:
        """`edges`, as positions."""
        raise NotImplementedError

    def _heads(self, runner: Runner) -> Csr:
        """The second ends of `edges`, listed by their first."""
        raise NotImplementedError

    @classmethod
    def from_arrays(
        cls,
        sources: LabelsLike,
        targets: LabelsLike,
        *,
        vertices: LabelsLike | None = None,
        drop_missing: bool = False,
        threads: int | None = None,
    ) -> Self:
        """Build a graph from two columns, with an edge from each source to its target.

        Parameters
        ----------
        sources, targets : array, column or list of labels
            The two ends of each edge. They must have the same length.
        vertices : iterable of labels, optional
            Vertices to include even if they are on no edge. They come first, unless all labels are integers.
        drop_missing : bool, default False
            Leave out an edge that has a missing end, instead of raising a `ValueError`.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.

        Returns
        -------
        Graph or DiGraph
            A graph of the class on which this method is called.

        Examples
        --------
        >>> wr.Graph.from_arrays([0, 1, 2], [1, 2, 0], vertices=range(5))
        <Graph: 5 vertices, 3 edges>
        """
        if isinstance(sources, str | bytes) or isinstance(targets, str | bytes):
            raise TypeError(
                f"sources and targets must be columns; {cls.__name__}(frame, columns=...) takes their names"
            )
        frame: Any = frame_of_columns(["sources", "targets"], [sources, targets])
        return cls(frame, vertices=vertices, drop_missing=drop_missing, threads=threads)

    @classmethod
    def from_adjacency(
        cls, dense: BitMatrix | MatrixLike, *, key_column: Label | None = None, threads: int | None = None
    ) -> Self:
        """Build a graph from an adjacency matrix.

        There is an edge from i to j wherever the entry in row i and column j is not zero. The vertices are 0
        to n - 1, unless the matrix is a data frame with labels. Those labels then become the vertices, and
        rows are matched with columns by label.

        Parameters
        ----------
        dense : 2-D array, nested lists, data frame, SciPy sparse matrix or BitMatrix
            The matrix. It must be square, unless both of its axes have labels.
        key_column : name, position or False, optional
            The column of a data frame that names the rows. False says that there is none. By default the
            frame's index names them, or else its only column of strings.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.

        Returns
        -------
        Graph or DiGraph
            A graph of the class on which this method is called.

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
        raise NotImplementedError

    @property
    def vertices(self) -> Labels:
        """The labels of the vertices, as a read-only array.

        They ascend if all are integers, and otherwise come in order of first appearance. Every result with a
        value for each vertex is in this order.
        """
        labels = self._labels.view()
        labels.flags.writeable = False
        return labels

    @cached_property
    def _axis(self) -> Axis:
        return Axis(self._labels)

    def _positions(self, pairs: Any, reading: PairReading) -> I32:
        """The caller's pairs of vertices, as an (n, 2) array of positions."""
        labels = reading.interleaved(pairs)
        positions = self._axis.positions(labels, reading.runner)
        if len(positions) and positions.min() < 0:
            place = int(positions.argmin())
            raise KeyError(f"{spelled_out(labels).item(place)!r}, in pair {place // 2}, is not a vertex")
        return positions.reshape(-1, 2)

    def _edge_numbers(self, pairs: I32, runner: Runner) -> I64:
        """The row of `edges` for each pair of positions, or -1."""
        if not self._is_directed:
            pairs = np.stack([np.minimum(*pairs.T), np.maximum(*pairs.T)], axis=1)
        return places_of(self._heads(runner), pairs, runner)

    def edge_values(
        self,
        pairs: PairsLike,
        values: ValuesLike | str,
        *,
        repeats: Repeats | None = None,
        default: float | None = None,
        columns: ColumnPair | None = None,
        drop_missing: bool = False,
        threads: int | None = None,
    ) -> F64:
        """Put a column of numbers, such as weights, in the order of `edges`.

        A graph holds no weights, and it sorts and merges the edges that it is given. This method lines your
        numbers up with those edges, as `clustering(g, weights=...)` needs them.

        Parameters
        ----------
        pairs : (n, 2) array, iterable of pairs, or table
            Edges of this graph, in any order. In a `Graph` either end may come first. Loops are skipped.
        values : column of n numbers, or str
            A number for each pair, or the name of the table's column that holds them.
        repeats : str, optional
            What an edge gets if several pairs name it: the "last" or the "first" of their values, or their
            "sum", "mean", "min" or "max". By default it gets the last, as in NetworkX, with an `InputWarning`
            if the values differ.
        default : float, optional
            What an edge gets if no pair names it. By default it is 1, as in NetworkX, with an `InputWarning`.
        columns : two names or positions, optional
            The columns of the table that hold the ends. By default they are found as in the constructor.
        drop_missing : bool, default False
            Leave out a row that has a missing end or value, instead of raising a `ValueError`.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.

        Returns
        -------
        ndarray of float64, shape (m,)
            The value of each row of `edges`.

        Raises
        ------
        KeyError
            If a label is not a vertex.
        ValueError
            If a pair is not an edge.

        Examples
        --------
        >>> calls = {"source": ["b", "a", "b"], "target": ["c", "b", "a"], "minutes": [5, 1, 2]}
        >>> g = wr.Graph(calls)
        >>> g.edges.tolist(), g.edge_values(calls, "minutes", repeats="sum").tolist()
        ([['b', 'c'], ['b', 'a']], [5.0, 3.0])
        """
        merging, runner = Merging.checked(repeats, default), Runner(threads)
        pairs, column = split_off_values(pairs, values, flag("drop_missing", drop_missing))
        reading = PairReading(
            "pairs", self._subject, "edge_values", "", columns, drop_missing, True, runner, column.drop
        )
        ends = self._positions(pairs, reading)
        values, is_used = column.for_pairs(ends)
        rows = len(ends) + self.num_edges
        require_memory(_ALIGNING_BYTES * rows, f"aligning {len(ends):,} values with {self.num_edges:,} edges")
        numbers = self._edge_numbers(ends, runner)
        if (is_absent := is_used & (numbers < 0)).any():
            first, second = self._labels[ends[is_absent.argmax()]].tolist()
            raise ValueError(f"pair {is_absent.argmax()}, ({first!r}, {second!r}), is not an edge")
        return merging.apply(numbers[is_used], values[is_used], self.num_edges)

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, "labels": self._labels, "edges": self._pairs()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._build(NumberedEdges(state["edges"], state["labels"]), Runner())


# What the constructors take, and so every measure. Only wordram's own readers pass `NumberedEdges`.
GraphLike: TypeAlias = BaseGraph | EdgesLike | OtherGraph | NumberedEdges
