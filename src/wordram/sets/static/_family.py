"""`SetFamily`."""

import copyreg
import weakref
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from wordram._data.csr import Csr
from wordram._data.door.indicators import Indicators, indicators_of
from wordram._data.labels import Labels, as_labels
from wordram._native import I64
from wordram._runtime import Progress, Runner, flag
from wordram.matrix import BitMatrix
from wordram.matrix.internal import from_lists
from wordram.sets._contents import (
    Contents,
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
    """Fixed sets, prepared for many exact intersection queries and for joins.

    Parameters
    ----------
    sets
        An iterable of iterables (keys 0, 1, ...), a mapping from name to iterable, a pandas, polars or Arrow
        column of lists, another family, or a SciPy sparse matrix or `BitMatrix` with a set in each row.
        Elements are integers or other hashables. For tables, see `from_pairs` and `from_matrix`.
    drop_missing : bool, default False
        Leave out missing elements, and read a missing set as empty, where either is otherwise a ValueError.
    method : {"auto", "packed", "heavy_light", "frequent_rare"}
        How pairs of sets are intersected. "auto" is the fastest; the others are the papers' structures.
    memory : int, optional
        A cap on precomputed tables, in bytes. By default "auto" keeps the whole family within 16 bytes an
        element, 48 a set and 1 MB, and builds its tables when pairs are first asked for. The other methods
        have no cap by default.
    alpha : float, default 0.5
        For "heavy_light" and "frequent_rare". With N elements in all, pairs of sets larger than
        ``N ** alpha`` are answered beforehand, so a lower alpha builds longer and answers sooner.
    beta : float, optional
        For "frequent_rare". Elements of more than ``N ** beta`` heavy sets go through a matrix product.
        By default, those for which that is faster.
    seed : int, optional
        Seeds the named methods' hash. It affects time and which witness is found, never what is correct.
    threads : int, optional
        By default ``WORDRAM_THREADS``, or else the CPUs this process may use.
    progress : bool or callable, optional
        True for a tqdm bar, or a callable ``(done, total)``.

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
        sets: Any,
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

    def _as_family(self, sets: Any, runner: Runner) -> "SetFamily":
        return sets if isinstance(sets, SetFamily) else SetFamily(sets, threads=runner.threads)

    @classmethod
    def from_csr(cls, offsets: Any, values: Any, **options: Any) -> Self:
        """Build the family whose set i is ``values[offsets[i]:offsets[i + 1]]``, with the class's options.

        Examples
        --------
        >>> wr.SetFamily.from_csr([0, 2, 5], [7, 3, 3, 4, 5]).witness(0, 1)
        3
        """
        return cls(contents_of_csr(offsets, values), **options)

    @classmethod
    def from_pairs(
        cls, data: Any, *, columns: Any = None, drop_missing: bool = False, **options: Any
    ) -> Self:
        """Build from a long table, with a row for each (set, element).

        Parameters
        ----------
        data
            A pandas, polars or Arrow table, a dict of columns, an (m, 2) array or an iterable of pairs.
        columns : two names or positions, optional
            Those of the set and of the element. By default they are found as in a file.
        drop_missing : bool, default False
            Leave out a row with a missing value, where that is otherwise a ValueError.
        **options
            Those of the class.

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
        cls, data: Any, *, key_column: Any = None, drop_missing: bool = False, **options: Any
    ) -> Self:
        """Build from an indicator table: each row is a set, which holds the columns where it is not zero.

        Parameters
        ----------
        data : anything `BitMatrix` takes
            A data frame's index gives the keys, and its columns' names the elements. Otherwise both are
            positions.
        key_column : name, position or False, optional
            The column that has the keys, or False if none has. By default it is the one column of strings, in
            a frame without an index.
        drop_missing : bool, default False
            Read a missing entry as zero, where it is otherwise a ValueError. A pivot leaves such gaps.
        **options
            Those of the class.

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

    def keys_at(self, positions: Any) -> NDArray[Any]:
        """Return the keys of the sets at these positions, in the shape of `positions`.

        The -1 with which `nearest` fills its rows gives None, and then an array of objects.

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
        """Every element of any set. Integers ascend; other labels come as they first appeared."""
        return self._index.elements()

    def to_matrix(self, *, threads: int | None = None) -> BitMatrix:
        """Return the matrix with a row for each set and a column for each of `elements`.

        Examples
        --------
        >>> f = wr.SetFamily([["jam", "milk"], ["milk"]])
        >>> f.elements.tolist(), f.to_matrix().to_numpy().tolist()
        (['jam', 'milk'], [[True, True], [False, True]])
        """
        runner = Runner(threads)
        return BitMatrix._of(from_lists(self._columns(runner), len(self._index.vocabulary.codes), runner))

    @property
    def T(self) -> "SetFamily":
        """The transposed family: for each of `elements`, the keys of the sets that hold it.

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
        """The memory that the family takes now, not counting the Python objects used as keys or elements."""
        return super().nbytes + self._index.nbytes

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"version": 1, "contents": contents_of(self).state(), "options": self._options._asdict()}
        return copyreg.__newobj__, (type(self),), state  # type: ignore[attr-defined]

    def __setstate__(self, state: dict[str, Any]) -> None:
        SetFamily.__init__(self, Contents.of_state(state["contents"]), **state["options"])

    def __repr__(self) -> str:
        elements = self._index.lists.total
        return f"<SetFamily: {len(self):,} sets, {elements:,} elements, method {self._options.method!r}>"


def _make_room(reference: "weakref.ref[SetFamily]") -> None:
    """The tables may have taken the room that posting lists now need. If so, build smaller ones."""
    if (family := reference()) is not None:
        index, labels = family._index, family._codes.nbytes + family._keys.nbytes
        if spare_bytes(index, family.nbytes - index.nbytes) < 0:
            family._use(build_store(index, family._options, labels, Runner(family._threads)), False)
