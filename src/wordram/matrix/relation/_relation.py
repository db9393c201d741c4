"""`Relation`."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from wordram._data.door.columns import labels_of
from wordram._data.door.headers import ARCS
from wordram._data.door.indicators import adjacency_of
from wordram._data.door.label_types import twins_of
from wordram._data.door.pairs import PairReading
from wordram._data.labels import Labels, join_labels, narrowed
from wordram._data.mixed.operations import AND, AND_NOT, OR, XOR
from wordram._data.numbering import number_labels
from wordram._runtime import (
    ONE_THREAD,
    Progress,
    Runner,
    flag,
    offsets_of,
    rebatch,
    require_memory,
    whole_number,
)
from wordram.matrix import _rearranging, _storage
from wordram.matrix._bitmatrix import BitMatrix
from wordram.matrix._rearranging import moved
from wordram.matrix._storage import Storage
from wordram.matrix.mixed_product import multiply
from wordram.matrix.relation._axis import Axis
from wordram.matrix.relation._inputs import LabelledRows, is_table, labelled_rows

_PIECE_PAIRS = 1 << 16


class Relation:
    """An immutable set of (source, target) pairs of labels: a `BitMatrix` whose rows and columns have names.

    ``r @ s`` joins the targets of r with the sources of s and keeps the outer labels. ``|``, ``&``, ``-``,
    ``^`` and ``==`` treat relations as sets of pairs. All of them match by label, not by position.

    Parameters
    ----------
    data
        Pairs, as an (m, 2) array, an iterable, a dict of columns, or a pandas, polars or Arrow table; a
        graph, which gives its arcs, and an undirected edge both ways; a set family, which gives (key,
        element); or a SciPy sparse matrix or `BitMatrix`, whose labels are positions.
    columns : two names or positions, optional
        The sources and the targets, in a table. By default they are found as in a file.
    drop_missing : bool, default False
        Leave out a pair with a missing label, where that is otherwise a ValueError.
    threads : int, optional
        For building. By default ``WORDRAM_THREADS``, or else the CPUs this process may use.

    Examples
    --------
    >>> bought = wr.Relation([("ann", "tea"), ("ann", "jam"), ("bo", "tea")])
    >>> made_in = wr.Relation([("tea", "India"), ("jam", "Kent")])
    >>> (bought @ made_in)["ann"].tolist(), bought.T["tea"].tolist(), ("bo", "jam") in bought
    (['India', 'Kent'], ['ann', 'bo'], False)
    """

    __array_ufunc__ = None
    __hash__ = None  # type: ignore[assignment]

    _storage: Storage
    _sources: Axis
    _targets: Axis
    _transpose: "Relation | None" = None

    def __init__(
        self, data: Any, *, columns: Any = None, drop_missing: bool = False, threads: int | None = None
    ) -> None:
        runner, drop_missing = Runner(threads), flag("drop_missing", drop_missing)
        if isinstance(data, Relation) and columns is None:
            self._storage, self._sources, self._targets = data._storage, data._sources, data._targets
            return
        self._storage, sources, targets = labelled_rows(data, columns, drop_missing, runner)
        self._sources = Axis(sources)
        self._targets = self._sources if targets is sources else Axis(targets)

    @classmethod
    def _of(cls, storage: Storage, sources: Axis, targets: Axis) -> Self:
        relation = cls.__new__(cls)
        relation._storage, relation._sources, relation._targets = storage, sources, targets
        return relation

    def _labelled_rows(self, runner: Runner) -> LabelledRows:
        return LabelledRows(self._storage, self.sources, self.targets)

    @classmethod
    def from_matrix(cls, m: Any, sources: Any = None, targets: Any = None) -> Self:
        """Name the rows and the columns of anything `BitMatrix` takes. The names keep their order.

        By default they are a data frame's own labels, or else positions.

        Examples
        --------
        >>> wr.Relation.from_matrix([[0, 1], [1, 1]], ["a", "b"], [20, 10]).pairs().tolist()
        [['a', 10], ['b', 20], ['b', 10]]
        """
        matrix, rows, columns = (m, None, None) if isinstance(m, BitMatrix) else adjacency_of(m, None)
        storage = BitMatrix(matrix)._storage
        first = _checked_labels(rows if sources is None else sources, "sources", storage.shape[0], "rows")
        second = _checked_labels(
            columns if targets is None else targets, "targets", storage.columns, "columns"
        )
        return cls(LabelledRows(storage, first, second))

    @property
    def sources(self) -> Labels:
        """The labels of the rows, read-only. Some may be in no pair."""
        return self._sources.labels.view()

    @property
    def targets(self) -> Labels:
        """The labels of the columns, read-only. Some may be in no pair."""
        return self._targets.labels.view()

    @property
    def matrix(self) -> BitMatrix:
        """The matrix with a row for each of `sources` and a column for each of `targets`."""
        return BitMatrix._of(self._storage)

    @property
    def T(self) -> "Relation":
        """The relation with every pair reversed. It is kept, so ``r.T[b]`` is fast in a loop."""
        if self._transpose is None:
            self._transpose = Relation._of(
                _rearranging.transposed(self._storage), self._targets, self._sources
            )
        return self._transpose

    @property
    def nbytes(self) -> int:
        """The memory of the matrix and the label arrays, not counting Python's objects, or `T`."""
        return self._storage.nbytes + sum(axis.labels.nbytes for axis in {self._sources, self._targets})

    def __len__(self) -> int:
        return self._storage.ones

    def __getitem__(self, source: Any) -> Labels:
        """The targets of a source, in the order of `targets`. A label that is only a target has none."""
        row = self._sources.position(source)
        if row >= 0:
            return self._targets.labels.take(self._storage.columns_of(row))
        if self._targets.position(source) >= 0:
            return self._targets.labels[:0].copy()
        for twin in twins_of(source):
            if self._sources.position(twin) >= 0:
                raise KeyError(f"{source!r}; there is {twin!r}, of another type")
        raise KeyError(source)

    def __contains__(self, pair: Any) -> bool:
        if isinstance(pair, str | bytes) or not np.iterable(pair) or len(pair := tuple(pair)) != 2:
            raise TypeError(
                f"a relation holds (source, target) pairs, not {pair!r}; ask `label in r.sources`"
            )
        row, column = self._sources.position(pair[0]), self._targets.position(pair[1])
        return min(row, column) >= 0 and self._storage.has_entry(row, column)

    def contains_many(self, pairs: Any, *, threads: int | None = None) -> NDArray[np.bool_]:
        """Return whether each pair is in the relation. They come as an array, an iterable or a table.

        Examples
        --------
        >>> wr.Relation([(1, 2), (2, 3)]).contains_many([(1, 2), (2, 1), (7, 8)])
        array([ True, False, False])
        """
        runner = Runner(threads)
        sources, targets = PairReading("pairs", ARCS, fractions=True, runner=runner).sides(pairs)
        rows, columns = self._sources.positions(sources, runner), self._targets.positions(targets, runner)
        return self._storage.has_entries(rows, columns, runner)

    def pairs(self) -> Labels:
        """Return a new (n, 2) array of labels, in the order of `sources` and then of `targets`."""
        sources, targets = self._alike_labels()
        require_memory((8 + 3 * sources.itemsize) * len(self), f"{len(self):,} pairs", "use iter_pairs")
        return _labelled_pairs(self._storage, sources, targets)

    def iter_pairs(self, *, batch_size: int = 65536, progress: Progress = None) -> Iterator[Labels]:
        """Yield the rows of `pairs` in arrays of `batch_size`; the last may be shorter.

        Memory does not grow with the number of pairs. `progress` is as for `matmul`.

        Examples
        --------
        >>> [len(batch) for batch in wr.Relation([(1, 2), (2, 3), (3, 1)]).iter_pairs(batch_size=2)]
        [2, 1]
        """
        batch_size = whole_number("batch_size", batch_size, minimum=1)
        return (batch for (batch,) in rebatch(zip(self._pieces(Runner(1, progress))), batch_size))

    def _pieces(self, runner: Runner) -> Iterator[Labels]:
        """The pairs of one range of rows after another."""
        (sources, targets), rows = self._alike_labels(), self._storage.to_mixed()
        before = offsets_of(rows.counts)
        cuts = np.unique(before.searchsorted(np.arange(0, before[-1], _PIECE_PAIRS), "right") - 1).tolist()

        def piece(start: int, stop: int) -> Iterator[Labels]:
            yield _labelled_pairs(rows.select(slice(start, stop)), sources[start:stop], targets)

        return runner.stream(piece, [*cuts, len(sources)])

    def _alike_labels(self) -> tuple[Labels, Labels]:
        """The labels of both axes, in one dtype."""
        if self.sources.dtype == self.targets.dtype:
            return self.sources, self.targets
        both = join_labels([self.sources, self.targets])
        return both[: len(self._sources)], both[len(self._sources) :]

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return chain.from_iterable(zip(*batch.T.tolist(), strict=True) for batch in self.iter_pairs())

    def __matmul__(self, other: "Relation") -> "Relation":
        if not isinstance(other, Relation):
            raise _not_a_relation(other)
        runner = Runner()
        left, right, _ = aligned_factors(self, other, None, runner)
        return Relation._of(multiply(left, right, runner), self._sources, other._targets)

    def _onto(self, sources: Axis, targets: Axis, runner: Runner) -> Storage:
        """The pairs that these axes have labels for."""
        rows, columns = self._sources.places_in(sources, runner), self._targets.places_in(targets, runner)
        return moved(self._storage, rows, columns, (len(sources), len(targets)), runner)

    def _combine(self, other: "Relation", operation: int) -> "Relation":
        if not isinstance(other, Relation):
            raise _not_a_relation(other)
        runner, sources, targets = Runner(), self._sources, self._targets
        if operation in (AND, AND_NOT):
            left, right = self._storage, other._onto(sources, targets, runner)
        else:
            sources, our_rows, their_rows = sources.union(other._sources, runner)
            targets, our_columns, their_columns = targets.union(other._targets, runner)
            left = moved(self._storage, our_rows, our_columns, (len(sources), len(targets)), runner)
            right = moved(other._storage, their_rows, their_columns, left.shape, runner)
        return Relation._of(_storage.combined(left, right, operation), sources, targets)

    def __or__(self, other: "Relation") -> "Relation":
        return self._combine(other, OR)

    def __and__(self, other: "Relation") -> "Relation":
        return self._combine(other, AND)

    def __sub__(self, other: "Relation") -> "Relation":
        return self._combine(other, AND_NOT)

    def __xor__(self, other: "Relation") -> "Relation":
        return self._combine(other, XOR)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Relation):
            return NotImplemented
        runner = Runner()
        return len(self) == len(other) and _storage.are_equal(
            self._storage, other._onto(self._sources, self._targets, runner), runner
        )

    def __getstate__(self) -> dict[str, Any]:
        targets = None if self._targets is self._sources else self.targets
        return {"version": 1, "matrix": self.matrix, "sources": self.sources, "targets": targets}

    def __setstate__(self, state: dict[str, Any]) -> None:
        sources, targets = state["sources"], state["targets"]
        Relation.__init__(
            self, LabelledRows(state["matrix"]._storage, sources, sources if targets is None else targets)
        )

    def __repr__(self) -> str:
        return (
            f"<Relation: {len(self):,} pairs, {len(self._sources):,} sources, {len(self._targets):,} targets>"
        )


def aligned_factors(a: Any, b: Any, mask: Any, runner: Runner) -> tuple[Storage, Storage, Storage | None]:
    """The matrices of a join, in which b's rows follow a's targets; and the mask, on the result's axes."""
    for operand in (a, b) if mask is None else (a, b, mask):
        if not isinstance(operand, Relation):
            raise _not_a_relation(operand)
    runner = runner.quiet()
    wanted = None if mask is None else mask._onto(a._sources, b._targets, runner)
    return a._storage, b._onto(a._targets, b._targets, runner), wanted


def as_pairs(data: Any) -> Any:
    """The pairs of a graph, a family or a matrix. A table stays as it is."""
    return data if is_table(data) else Relation(data).pairs()


def _not_a_relation(other: Any) -> TypeError:
    return TypeError(
        f"a Relation goes with another, matched by label, and not with a {type(other).__name__}; "
        "wrap that in Relation, or use r.matrix to go by position"
    )


def _checked_labels(given: Any, name: str, count: int, side: str) -> Labels:
    if given is None:
        return np.arange(count, dtype=np.int32)
    if isinstance(given, str | bytes):
        raise TypeError(f"{name} must be a collection of labels, not {given!r}")
    labels = narrowed(labels_of(given, name, fractions=True)).copy()
    if len(labels) != count:
        raise ValueError(f"the matrix has {count:,} {side}, but there are {len(labels):,} {name}")
    ids, distinct = number_labels(labels, ONE_THREAD)
    if len(distinct) < count:
        raise ValueError(
            f"two of the {name} have the same label, {distinct.item(np.bincount(ids).argmax())!r}"
        )
    return labels


def _labelled_pairs(storage: Storage, sources: Labels, targets: Labels) -> Labels:
    lists = storage.to_lists()
    pairs = np.empty((len(lists.entries), 2), sources.dtype)
    pairs[:, 0], pairs[:, 1] = sources.repeat(lists.lengths), targets.take(lists.entries)
    return pairs
