"""`SetFamily`."""

from __future__ import annotations

import copyreg
import weakref
from collections.abc import Hashable
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wordram._data.csr import Csr
from wordram._data.door.indicators import Indicators, indicators_of
from wordram._data.input_types import ColumnPair, LabelsLike, MatrixLike, PairsLike
from wordram._data.labels import Labels, as_labels
from wordram._native import I64
from wordram._runtime import Progress, Runner, flag
from wordram.matrix import BitMatrix
from wordram.matrix.internal import from_lists
from wordram.sets._contents import (
    Contents,
    FamilyLike,
    coded_contents,
    contents_of,
    contents_of_csr,
    contents_of_indicators,
    contents_of_pairs,
    named_contents,
)
from wordram.sets._keys import SetKeys
from wordram.sets._lists import Indexed, index_contents, translated
from wordram.sets.static._index import SetIndex
from wordram.sets.static._joins import Joins
from wordram.sets.static._methods import Method, Options, build_store, checked_options, spare_bytes
from wordram.sets.static._searches import Searches
from wordram.sets.store import SetStore


class SetFamily(Joins, Searches):
    """A collection of fixed sets, prepared for exact intersection queries and for finding similar sets.

    Each set has a key, which is its name or else its position. Queries take keys. ``f[key]`` gives a set's
    elements as an array, and `len`, `in` and iteration go by the keys. For sets that change, use
    `DynamicSetFamily`.

    Parameters
    ----------
    sets : iterable of iterables, mapping, column of lists, or sparse matrix
        The sets, whose elements are integers or other hashables. An iterable gives them the keys 0, 1, 2 and
        so on, and a mapping gives its own keys. A column of lists may be of pandas, polars or Arrow. A SciPy
        sparse matrix or a `BitMatrix` has a set in each row. Another family or a `Relation` works too. For a
        table, use `from_pairs` or `from_matrix`.
    drop_missing : bool, default False
        Leave out missing elements, and read a missing set as empty. Otherwise either is a `ValueError`.
    method : {"auto", "packed", "heavy_light", "frequent_rare"}, default "auto"
        How two sets are intersected. The last three are the papers' structures, and are there to study.

        - "auto" chooses a way for each pair, and is the fastest.
        - "packed" uses the hashed buckets of `PackedSetFamily`.
        - "heavy_light" stores the intersection of every two heavy sets (see `alpha`).
        - "frequent_rare" stores only the sizes of those intersections, and builds faster.
    memory : int, optional
        A cap on precomputed tables, in bytes. By default, "auto" keeps the whole family within 16 bytes for
        each element, plus 48 for each set, plus 1 MB, and builds its tables when a query first needs them.
        The other methods have no cap by default.
    alpha : float, optional
        From 0 to 1, for "heavy_light" and "frequent_rare"; by default 0.5. If the sets have N elements in
        all, those larger than ``N ** alpha`` are heavy. A lower value builds longer and answers sooner.
    beta : float, optional
        From 0 to 1, for "frequent_rare". Elements that are in more than ``N ** beta`` heavy sets are counted
        by a matrix product. By default, the product takes the elements for which it is faster.
    seed : int, optional
        Seeds the hash of the methods other than "auto". It affects only time and which witness is found.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Examples
    --------
    >>> f = wr.SetFamily({"even": range(0, 20, 2), "square": [0, 1, 4, 9, 16], "odd": range(1, 20, 2)})
    >>> f.intersection("even", "square").tolist()
    [0, 4, 16]
    >>> f.find_disjoint_pair()
    ('even', 'odd')
    """

    def __init__(
        self,
        sets: FamilyLike,
        *,
        drop_missing: bool = False,
        method: Method = "auto",
        memory: int | None = None,
        alpha: float | None = None,
        beta: float | None = None,
        seed: int | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        options, runner = checked_options(method, memory, alpha, beta, seed), Runner(threads, progress)
        contents = coded_contents(sets, flag("drop_missing", drop_missing), runner.quiet())
        keys = SetKeys(contents.count, contents.names)
        indexed = index_contents(contents, runner, report=not options.has_heavy_sets)
        del contents
        self._prepare(indexed, keys, options, runner)

    def _prepare(self, indexed: Indexed, keys: SetKeys, options: Options, runner: Runner) -> None:
        index = SetIndex(*indexed)
        self._adopt(index.holder, index.codes, keys)
        self._index, self._options, self._threads, self._has_counted = index, options, runner.threads, False
        self._use(index.holder, True)
        if options.asks_for_tables:
            self._store_for(None, runner)

    def _store_for(self, counted: I64 | None, runner: Runner) -> SetStore:
        """A first batch of counts gets only what pays for it. Any other query shows that more will come."""
        store = self._store
        if store is not self._index.holder:
            return store
        if self._has_counted:
            counted = None
        store = build_store(
            self._index, self._options, self._codes.nbytes + self._keys.nbytes, runner, counted
        )
        self._has_counted = True
        if counted is None:
            self._use(store, False)
            if self._options.method == "auto" and self._options.memory is None:
                self._index.after_postings = partial(_make_room, weakref.ref(self))
        return store

    def _finish_draft(self) -> None:
        self._store_for(None, Runner(self._threads))

    def _as_family(self, sets: Any, runner: Runner) -> SetFamily:
        return sets if isinstance(sets, SetFamily) else SetFamily(sets, threads=runner.threads)

    @classmethod
    def from_csr(cls, offsets: LabelsLike, values: LabelsLike, **options: Any) -> Self:
        """Build a family from one flat array of elements and the offsets at which the sets start.

        Set i is ``values[offsets[i]:offsets[i + 1]]``, as in a compressed sparse row (CSR) matrix.

        Parameters
        ----------
        offsets : array-like of int
            One more number than there are sets. They run from 0 to ``len(values)``, and never fall.
        values : array-like
            The elements of all the sets, one set after another.
        **options
            Any keyword arguments of `SetFamily`, such as `method` and `threads`.

        Returns
        -------
        SetFamily
            Its keys are 0, 1, 2 and so on.

        Examples
        --------
        >>> wr.SetFamily.from_csr([0, 2, 5], [7, 3, 3, 4, 5]).witness(0, 1)
        3
        """
        return cls(contents_of_csr(offsets, values), **options)

    @classmethod
    def from_pairs(
        cls, data: PairsLike, *, columns: ColumnPair | None = None, drop_missing: bool = False, **options: Any
    ) -> Self:
        """Build a family from a table that has a row for each (set, element) pair.

        Parameters
        ----------
        data : table, array of shape (m, 2), or iterable of pairs
            The pairs. A table is a frame of pandas or polars, an Arrow table or a dict of columns.
        columns : pair of names or positions, optional
            The column of the sets' keys and that of the elements. By default, well-known names such as
            "basket" and "item" decide, and otherwise the first two columns are read.
        drop_missing : bool, default False
            Leave out a row with a missing value. Otherwise it is a `ValueError`.
        **options
            Any keyword arguments of `SetFamily`, such as `method` and `threads`.

        Returns
        -------
        SetFamily
            Its keys ascend if they are integers, and otherwise come as they first appear.

        Examples
        --------
        >>> f = wr.SetFamily.from_pairs({"item": ["milk", "jam", "milk"], "basket": [7, 7, 3]})
        >>> f.keys(), f.jaccard(3, 7)
        ([3, 7], 0.5)
        """
        runner = Runner(options.get("threads"))
        return cls(contents_of_pairs(data, columns, flag("drop_missing", drop_missing), runner), **options)

    @classmethod
    def from_matrix(
        cls,
        data: MatrixLike,
        *,
        key_column: Hashable | None = None,
        drop_missing: bool = False,
        **options: Any,
    ) -> Self:
        """Build a family from a table of zeros and ones, such as a one-hot frame.

        Each row is a set. Its elements are the columns in which the row is not zero.

        Parameters
        ----------
        data : 2-D array-like, data frame, sparse matrix or BitMatrix
            The table. A data frame's index gives the keys, and its column names give the elements. Otherwise
            both are positions.
        key_column : name, position or False, optional
            The column of a data frame that has the keys, or False if none has. By default, a frame without an
            index takes them from its column of strings, if it has exactly one.
        drop_missing : bool, default False
            Read a missing entry, such as a pivot leaves, as zero. Otherwise it is a `ValueError`.
        **options
            Any keyword arguments of `SetFamily`, such as `method` and `threads`.

        Returns
        -------
        SetFamily
            It has a set for each row, in the order of the rows.

        Examples
        --------
        >>> wr.SetFamily.from_matrix([[1, 1, 0, 0], [0, 0, 1, 1]])[1].tolist()
        [2, 3]
        """
        drop_missing = flag("drop_missing", drop_missing)
        table = (
            Indicators(data) if isinstance(data, BitMatrix) else indicators_of(data, key_column, drop_missing)
        )
        return cls(contents_of_indicators(table), **options)

    def keys_at(self, positions: ArrayLike) -> NDArray[Any]:
        """Return the keys of the sets at some positions.

        Searches and joins name a set by its position in `keys`. This turns their results into keys.

        Parameters
        ----------
        positions : array-like of int
            The positions, in any shape. They may include the -1 with which `nearest` fills its rows.

        Returns
        -------
        ndarray
            The keys, in the shape of `positions`. A -1 gives None, and makes the dtype `object`.

        Examples
        --------
        >>> f = wr.SetFamily({"a": [1, 2], "b": [2, 3], "c": [9]})
        >>> f.keys_at(f.nearest(1)[0]).tolist()
        [['b'], ['a'], [None]]
        """
        places = np.asarray(positions)
        if places.dtype.kind not in "iu" and places.size:
            raise TypeError(f"positions must be integers, not {places.dtype} values")
        for place in (int(places.min()), int(places.max())) if places.size else ():
            if not -1 <= place < len(self):
                raise IndexError(f"no set at position {place}: the family has {len(self):,} sets")
        flat = places.astype(np.int64).ravel()
        is_set = flat >= 0
        keys = self._keys.keys_at(flat[is_set])
        if len(keys) < len(flat):
            found, keys = keys, np.full(len(flat), None)
            keys[is_set] = found
        return keys.reshape(places.shape)

    @property
    def elements(self) -> Labels:
        """An array of all distinct elements. Integers ascend; other labels come as they first appeared."""
        return self._index.elements()

    def to_matrix(self, *, threads: int | None = None) -> BitMatrix:
        """Return the family as a Boolean matrix, in which an entry says whether a set holds an element.

        Parameters
        ----------
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.

        Returns
        -------
        BitMatrix
            It has a row for each of `keys` and a column for each of `elements`, in their order.

        Examples
        --------
        >>> f = wr.SetFamily([["jam", "milk"], ["milk"]])
        >>> f.elements.tolist(), f.to_matrix().to_numpy().tolist()
        (['jam', 'milk'], [[True, True], [False, True]])
        """
        runner = Runner(threads)
        return BitMatrix._of(from_lists(self._columns(runner), len(self._index.vocabulary.codes), runner))

    @property
    def T(self) -> SetFamily:
        """The transposed family, which maps each of `elements` to the keys of the sets that hold it.

        Examples
        --------
        >>> wr.SetFamily({"a": ["jam", "milk"], "b": ["milk"]}).T["milk"].tolist()
        ['a', 'b']
        """
        elements, runner = self.elements, Runner(self._threads)
        holders = self._columns(runner).transposed(len(elements))
        keys = None if (names := self._keys.names()) is None else as_labels(names, "keys", fractions=True)
        are_positions = elements.dtype != object and np.array_equal(elements, np.arange(len(elements)))
        contents = named_contents(
            Csr(holders.offsets, holders.entries), None if are_positions else elements, keys
        )
        return SetFamily(contents, threads=self._threads)

    def _columns(self, runner: Runner) -> Csr:
        """Each set's places in `elements`."""
        lists, (first_own, _, by_code) = self._index.lists, self._index.vocabulary
        places = np.empty(len(by_code), np.int32)
        places[by_code] = np.arange(len(by_code), dtype=np.int32)
        return translated(lists, first_own, places, len(places), lists.at_least, runner)

    @property
    def nbytes(self) -> int:
        """The bytes that the family takes now, not counting the Python objects used as keys or elements."""
        return super().nbytes + self._index.nbytes

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"version": 1, "contents": contents_of(self).state(), "options": self._options._asdict()}
        return copyreg.__newobj__, (type(self),), state  # type: ignore[attr-defined]

    def __setstate__(self, state: dict[str, Any]) -> None:
        SetFamily.__init__(self, Contents.of_state(state["contents"]), **state["options"])

    def __repr__(self) -> str:
        elements = self._index.lists.total
        return f"<SetFamily: {len(self):,} sets, {elements:,} elements, method {self._options.method!r}>"


def _make_room(reference: weakref.ref[SetFamily]) -> None:
    """The tables may have taken the room that posting lists now need. If so, build smaller ones."""
    if (family := reference()) is not None:
        index, labels = family._index, family._codes.nbytes + family._keys.nbytes
        if spare_bytes(index, family.nbytes - index.nbytes) < 0:
            family._use(build_store(index, family._options, labels, Runner(family._threads)), False)
