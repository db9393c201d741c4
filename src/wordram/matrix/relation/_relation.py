"""`Relation`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from wordram._data.door.columns import labels_of
from wordram._data.door.headers import ARCS
from wordram._data.door.indicators import adjacency_of
from wordram._data.door.label_types import twins_of
from wordram._data.door.pairs import PairReading
from wordram._data.input_types import ColumnPair, LabelsLike, MatrixLike, PairsLike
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
from wordram.matrix.relation._inputs import LabelledRows, RelationLike, is_table, labelled_rows

_PIECE_PAIRS = 1 << 16


class Relation:
    """An immutable set of (source, target) pairs of labels: a `BitMatrix` whose rows and columns have names.

    ``r[a]`` gives the targets of the source `a`. `len`, `in` and iteration go by the pairs. ``r @ s`` is a
    join: it has (a, c) if some b has (a, b) in `r` and (b, c) in `s`. ``|``, ``&``, ``-``, ``^`` and ``==``
    treat relations as sets of pairs. All of them match by label, not by position.

    Parameters
    ----------
    data : pairs, table, graph, set family, or sparse matrix
        The pairs, as an array of shape (m, 2), an iterable, a dict of columns, or a table of pandas, polars
        or Arrow. Repeats count once. A graph gives its arcs, and an undirected edge goes both ways. A set
        family gives its (key, element) pairs. A SciPy sparse matrix or a `BitMatrix` gives the (row, column)
        positions of its ones.
    columns : pair of names or positions, optional
        The columns of a table that have the sources and the targets. By default, well-known names such as
        "source" and "target" decide, and otherwise the first two columns are read.
    drop_missing : bool, default False
        Leave out a pair with a missing label. Otherwise it is a `ValueError`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.

    Examples
    --------
    >>> bought = wr.Relation([("ann", "tea"), ("ann", "jam"), ("bo", "tea")])
    >>> made_in = wr.Relation([("tea", "India"), ("jam", "Kent")])
    >>> (bought @ made_in)["ann"].tolist(), bought.T["tea"].tolist(), ("bo", "jam") in bought
    (['India', 'Kent'], ['ann', 'bo'], False)
    """

    __array_ufunc__ = None
    __hash__ = None  # type: ignore[assignment]

    if TYPE_CHECKING:  # The class is published as wordram's, where `get_type_hints` would not find these.
        _storage: Storage
        _sources: Axis
        _targets: Axis
    _transpose: Relation | None = None

    def __init__(
        self,
        data: RelationLike,
        *,
        columns: ColumnPair | None = None,
        drop_missing: bool = False,
        threads: int | None = None,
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
    def from_matrix(
        cls, m: MatrixLike, sources: LabelsLike | None = None, targets: LabelsLike | None = None
    ) -> Self:
        """Build a relation from a Boolean matrix and the names of its rows and columns.

        Parameters
        ----------
        m : BitMatrix or anything that it takes
            The matrix. Each entry that is not zero gives a pair.
        sources, targets : iterable of hashable, optional
            A distinct label for each row, and for each column. By default they are a data frame's own labels,
            or else positions.

        Returns
        -------
        Relation
            Its `sources` and `targets` keep the order that they were given in.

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
        """The labels of the rows, as a read-only array. A label may be in no pair."""
        return self._sources.labels.view()

    @property
    def targets(self) -> Labels:
        """The labels of the columns, as a read-only array. A label may be in no pair."""
        return self._targets.labels.view()

    @property
    def matrix(self) -> BitMatrix:
        """The matrix with a row for each of `sources` and a column for each of `targets`."""
        return BitMatrix._of(self._storage)

    @property
    def T(self) -> Relation:
        """The relation with every pair reversed. It is kept, so ``r.T[b]`` is fast in a loop."""
        if self._transpose is None:
            self._transpose = Relation._of(
                _rearranging.transposed(self._storage), self._targets, self._sources
            )
        return self._transpose

    @property
    def nbytes(self) -> int:
        """The bytes that the matrix and the label arrays take, not counting `T` or Python objects."""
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

    def contains_many(self, pairs: PairsLike, *, threads: int | None = None) -> NDArray[np.bool_]:
        """Return, for each of many pairs, whether it is in the relation.

        Parameters
        ----------
        pairs : array of shape (n, 2), iterable of pairs, or table
            The (source, target) pairs to look for.
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.

        Returns
        -------
        ndarray of bool, shape (n,)
            The answers, in the order of `pairs`. A pair with an unknown label gives False.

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
        """Return all the pairs as one array.

        Returns
        -------
        ndarray, shape (len(self), 2)
            A new array of (source, target) labels, in the order of `sources` and then of `targets`.

        Raises
        ------
        MemoryError
            If the array would not fit. `iter_pairs` gives it in batches.
        """
        sources, targets = self._alike_labels()
        require_memory((8 + 3 * sources.itemsize) * len(self), f"{len(self):,} pairs", "use iter_pairs")
        return _labelled_pairs(self._storage, sources, targets)

    def iter_pairs(self, *, batch_size: int = 65536, progress: Progress = None) -> Iterator[Labels]:
        """Yield the pairs in batches, so that memory does not grow with their number.

        Parameters
        ----------
        batch_size : int, default 65536
            The number of pairs in a batch. The last batch may be shorter.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Yields
        ------
        ndarray, shape (batch_size, 2)
            The (source, target) labels, in the order of `pairs`.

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

    def __matmul__(self, other: Relation) -> Relation:
        if not isinstance(other, Relation):
            raise _not_a_relation(other)
        runner = Runner()
        left, right, _ = aligned_factors(self, other, None, runner)
        return Relation._of(multiply(left, right, runner), self._sources, other._targets)

    def _onto(self, sources: Axis, targets: Axis, runner: Runner) -> Storage:
        """The pairs that these axes have labels for."""
        rows, columns = self._sources.places_in(sources, runner), self._targets.places_in(targets, runner)
        return moved(self._storage, rows, columns, (len(sources), len(targets)), runner)

    def _combine(self, other: Relation, operation: int) -> Relation:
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

    def __or__(self, other: Relation) -> Relation:
        return self._combine(other, OR)

    def __and__(self, other: Relation) -> Relation:
        return self._combine(other, AND)

    def __sub__(self, other: Relation) -> Relation:
        return self._combine(other, AND_NOT)

    def __xor__(self, other: Relation) -> Relation:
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
