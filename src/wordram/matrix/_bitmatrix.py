"""`BitMatrix`."""

from __future__ import annotations

from collections.abc import Iterator
from numbers import Number
from typing import TYPE_CHECKING, Any, Self, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from wordram._data import bit_rows
from wordram._data.bit_rows import Words
from wordram._data.door.foreign import is_sparse, scipy_csr
from wordram._data.door.matrices import axes_of, doubt_alignment, has_weights, numeric_array
from wordram._data.doubts import doubt
from wordram._data.input_types import MatrixLike
from wordram._data.mixed.operations import AND, AND_NOT, OR, XOR
from wordram._data.mixed.rows import MixedRows
from wordram._data.mixed.stored import from_stored, stored_arrays
from wordram._native import I64, U8, padded
from wordram._runtime import ONE_THREAD, Runner, require_memory, whole_number
from wordram.matrix import _packing, _rearranging, _storage
from wordram.matrix._selection import select
from wordram.matrix._storage import DenseRows, Storage, settled
from wordram.matrix.mixed_product import multiply


class BitMatrix:
    """An immutable Boolean matrix, dense or sparse.

    It chooses its storage from the data: a row takes a bit for each column, or four bytes for each true
    entry. A true entry is also called a set entry, or a one.

    ``a @ b`` is the Boolean product. ``&``, ``|``, ``^`` and ``~`` work entry by entry, ``a - b`` has the
    entries of `a` that `b` lacks, and ``==`` compares whole matrices. Indexing follows NumPy, and gives a
    copy: a `BitMatrix` for two dimensions, an array for one, and a `bool` for a single entry.

    Parameters
    ----------
    data : 2-D array-like, data frame, SciPy sparse matrix or BitMatrix
        The entries, which are true where they are not zero. NaN is true too, with an `InputWarning`.

    Examples
    --------
    >>> a = wr.BitMatrix([[1, 1, 0], [0, 0, 1], [0, 0, 0]])
    >>> (a @ a).to_numpy().astype(int)
    array([[1, 1, 1],
           [0, 0, 0],
           [0, 0, 0]])
    >>> a[0, 1], a[0], a[:2, [2, 0]]
    (True, array([ True,  True, False]), <BitMatrix: 2 x 2, 2 set>)
    """

    __array_ufunc__ = None  # so that `ndarray @ BitMatrix` comes here and is not computed unpacked
    __hash__ = None  # type: ignore[assignment]

    ndim = 2

    if TYPE_CHECKING:  # The class is published as wordram's, where `get_type_hints` would not find this.
        _storage: Storage

    def __init__(self, data: MatrixLike) -> None:
        self._storage = data._storage if isinstance(data, BitMatrix) else settled(_packing.pack(data))

    @classmethod
    def _of(cls, storage: Storage) -> Self:
        matrix = cls.__new__(cls)
        matrix._storage = storage
        return matrix

    @classmethod
    def _wrap(cls, words: Words, columns: int) -> Self:
        return cls._of(DenseRows(words, columns))

    @property
    def _words(self) -> Words:
        """The bit rows, for what is dense by nature. Sparse rows are converted anew each time."""
        return self._storage.to_words()

    @property
    def _columns(self) -> int:
        return self._storage.columns

    @classmethod
    def zeros(cls, shape: tuple[int, int]) -> Self:
        """Return a matrix with no entry set.

        Parameters
        ----------
        shape : pair of int
            The numbers of rows and columns.

        Returns
        -------
        BitMatrix
            Every entry is false.
        """
        if not np.iterable(shape):
            raise TypeError(f"shape must be (rows, columns), not {shape!r}")
        sides = [whole_number("each side of shape", side, minimum=0) for side in shape]
        if len(sides) != 2:
            raise ValueError(f"shape must be (rows, columns), not {shape!r}")
        return cls._of(_storage.zeros((sides[0], sides[1])))

    @classmethod
    def identity(cls, n: int) -> Self:
        """Return a square matrix with only its diagonal set.

        Parameters
        ----------
        n : int
            The number of rows, and of columns.

        Returns
        -------
        BitMatrix
            The identity matrix, of shape (n, n).
        """
        return cls._of(_storage.identity(whole_number("n", n, minimum=0)))

    @classmethod
    def from_packed(cls, bytes_2d: ArrayLike, columns: int, *, bitorder: str = "big") -> Self:
        """Build a matrix from rows of packed bits, as ``numpy.packbits(..., axis=1)`` writes them.

        Parameters
        ----------
        bytes_2d : 2-D array-like of uint8
            A row of bytes for each row of the matrix, with eight entries in a byte.
        columns : int
            The number of columns. Any further bits of a row are ignored.
        bitorder : {"big", "little"}, default "big"
            Whether a byte's first column is its highest bit ("big") or its lowest ("little").

        Returns
        -------
        BitMatrix
            Its shape is ``(len(bytes_2d), columns)``.

        Examples
        --------
        >>> wr.BitMatrix.from_packed([[0b10100000]], 3).to_numpy()
        array([[ True, False,  True]])
        """
        return cls._of(
            settled(DenseRows(_packing.words_from_bytes(bytes_2d, columns, bitorder), int(columns)))
        )

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return self._storage.shape

    @property
    def nbytes(self) -> int:
        """The bytes that the entries take."""
        return self._storage.nbytes

    @property
    def T(self) -> BitMatrix:
        """The transpose, as a new matrix."""
        return BitMatrix._of(_rearranging.transposed(self._storage))

    @overload
    def count(self, axis: None = None) -> int: ...
    @overload
    def count(self, axis: int) -> I64: ...
    def count(self, axis: int | None = None) -> int | I64:
        """Count the set entries.

        Parameters
        ----------
        axis : {None, 0, 1}, optional
            0 gives an answer for each column, and 1 for each row. By default there is one for the matrix.

        Returns
        -------
        int, or ndarray of int64
            The count, or with `axis` an array of counts.
        """
        if axis is None:
            return self._storage.ones
        if whole_number("axis", axis, minimum=-2) > 1:
            raise ValueError(f"axis must be 0, 1 or None, not {axis}")
        return self._storage.row_counts() if axis % 2 else _storage.column_counts(self._storage)

    @overload
    def any(self, axis: None = None) -> bool: ...
    @overload
    def any(self, axis: int) -> NDArray[np.bool_]: ...
    def any(self, axis: int | None = None) -> bool | NDArray[np.bool_]:
        """Return whether any entry is set.

        Parameters
        ----------
        axis : {None, 0, 1}, optional
            0 gives an answer for each column, and 1 for each row. By default there is one for the matrix.

        Returns
        -------
        bool, or ndarray of bool
            One answer, or with `axis` an array of answers.

        Examples
        --------
        >>> m = wr.BitMatrix([[1, 1], [0, 0]])
        >>> m.any(), m.any(axis=1), m.all(), m.all(axis=1)
        (True, array([ True, False]), False, array([ True, False]))
        """
        if axis is not None:
            return self.count(axis) > 0
        return bool(self._storage.words.any()) if isinstance(self._storage, DenseRows) else self.count() > 0

    @overload
    def all(self, axis: None = None) -> bool: ...
    @overload
    def all(self, axis: int) -> NDArray[np.bool_]: ...
    def all(self, axis: int | None = None) -> bool | NDArray[np.bool_]:
        """Return whether every entry is set.

        Parameters
        ----------
        axis : {None, 0, 1}, optional
            0 gives an answer for each column, and 1 for each row. By default there is one for the matrix.

        Returns
        -------
        bool, or ndarray of bool
            One answer, or with `axis` an array of answers.
        """
        if axis is None:
            return self.count() == len(self) * self._columns
        return np.asarray(self.count(axis) == self.shape[axis])

    def nonzero(self) -> tuple[I64, I64]:
        """Return the positions of the set entries, as `numpy.nonzero` does.

        Returns
        -------
        rows : ndarray of int64
            The row of each set entry, ascending.
        columns : ndarray of int64
            The column of each set entry, ascending within a row.
        """
        lists = self._storage.to_lists(entry_bytes=20)
        return lists.owners(np.int64), lists.entries.astype(np.int64, copy=False)

    def to_numpy(self) -> NDArray[np.bool_]:
        """Return the matrix as a NumPy array.

        Returns
        -------
        ndarray of bool
            A new array of the same shape, which takes a byte for each entry.
        """
        if isinstance(self._storage, MixedRows):
            _packing.require_bools(*self.shape)
        return _packing.unpack(self._words, self._columns)

    def to_packed(self, *, bitorder: str = "big") -> U8:
        """Return the matrix as rows of packed bits, as ``numpy.packbits(..., axis=1)`` writes them.

        Parameters
        ----------
        bitorder : {"big", "little"}, default "big"
            Whether a byte's first column is its highest bit ("big") or its lowest ("little").

        Returns
        -------
        ndarray of uint8, shape (rows, ceil(columns / 8))
            A new array, with eight entries in a byte.

        Examples
        --------
        >>> wr.BitMatrix([[1, 0, 1]]).to_packed()
        array([[160]], dtype=uint8)
        """
        return _packing.bytes_from_words(self._words, self._columns, bitorder)

    def to_scipy(self) -> Any:
        """Return the matrix as a SciPy sparse array. This needs SciPy.

        Returns
        -------
        scipy.sparse.csr_array
            A new array of the same shape, with dtype `bool`.
        """
        return scipy_csr(self._storage.to_lists(Runner(), entry_bytes=5), self.shape, copy=False)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a BitMatrix is packed, so it cannot become an array without a copy")
        return np.asarray(self.to_numpy(), dtype)

    def __getitem__(self, key: Any) -> Any:
        """Select as NumPy does, giving a `BitMatrix` for two dimensions, a `bool` for none, else an array."""
        selected = select(self._storage, key)
        return selected if isinstance(selected, bool | np.ndarray) else BitMatrix._of(selected)

    def __len__(self) -> int:
        return self._storage.shape[0]

    def __iter__(self) -> Iterator[NDArray[np.bool_]]:
        return map(self.__getitem__, range(len(self)))

    def __bool__(self) -> bool:
        doubt("a BitMatrix is always true, whatever its entries; ask m.any() or m.all(), or `m is not None`")
        return True

    def __matmul__(self, other: Any) -> Any:
        return _product(self, other)

    def __rmatmul__(self, other: Any) -> Any:
        return _product(other, self)

    def _combine(self, other: Any, operation: int) -> BitMatrix:
        other = as_matrix(other, ONE_THREAD)
        if other.shape != self.shape:
            raise ValueError(f"cannot combine shapes {self.shape} and {other.shape} entry by entry")
        return BitMatrix._of(_storage.combined(self._storage, other._storage, operation))

    def __and__(self, other: Any) -> BitMatrix:
        return self._combine(other, AND)

    def __or__(self, other: Any) -> BitMatrix:
        return self._combine(other, OR)

    def __xor__(self, other: Any) -> BitMatrix:
        return self._combine(other, XOR)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __sub__(self, other: Any) -> BitMatrix:
        """The entries that are set here and not in the other."""
        return self._combine(other, AND_NOT)

    def __rsub__(self, other: Any) -> BitMatrix:
        return BitMatrix(other) - self

    def __invert__(self) -> BitMatrix:
        rows, columns = self.shape
        require_memory(
            _storage.dense_bytes(self.shape),
            f"the complement of a {rows:,} x {columns:,} BitMatrix",
            "write a & ~b as a - b",
        )
        words = self._words
        words = np.invert(
            words, out=words if isinstance(self._storage, MixedRows) else bit_rows.empty_words(rows, columns)
        )
        return BitMatrix._of(settled(DenseRows(bit_rows.clear_padding(words, columns), columns)))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Number | np.bool_):
            doubt(
                "a BitMatrix never equals a number, since == compares whole matrices; "
                "m == 0 entry by entry is ~m, and m.any() or m.all() gives one answer"
            )
            return False
        try:
            matrix = as_matrix(other, ONE_THREAD)
        except (TypeError, ValueError):
            return NotImplemented
        return _storage.are_equal(self._storage, matrix._storage, ONE_THREAD)

    def __getstate__(self) -> dict[str, Any]:
        if isinstance(self._storage, MixedRows):
            return {"version": 2, "columns": self._columns, **stored_arrays(self._storage)}
        return {"version": 1, "rows": self._words.view(np.uint8), "columns": self._columns}

    def __setstate__(self, state: dict[str, Any]) -> None:
        columns = state["columns"]
        if state["version"] == 1:
            self._storage = DenseRows(_packing.words_from_bytes(state["rows"], columns, "little"), columns)
        else:
            self._storage = from_stored(
                state["counts"], padded(state["values"]), state.get("row_numbers"), columns
            )

    def __repr__(self) -> str:
        return f"<BitMatrix: {len(self):,} x {self._columns:,}, {self.count():,} set>"


def as_matrix(data: Any, runner: Runner) -> BitMatrix:
    return data if isinstance(data, BitMatrix) else BitMatrix._of(_packing.pack(data, runner))


def as_factors(a: Any, b: Any, runner: Runner) -> tuple[BitMatrix, BitMatrix]:
    left = as_matrix(a, runner)
    right = left if b is a else as_matrix(b, runner)
    if left._columns != len(right):
        raise ValueError(f"cannot multiply shapes {left.shape} and {right.shape}: the inner sizes differ")
    doubt_alignment(axes_of(a)[1], axes_of(b)[0], "the first factor's columns and the second's rows")
    return left, right


def _operand(data: Any) -> Any:
    """With numbers on one side, `@` reads like a weighted sum."""
    if isinstance(data, BitMatrix):
        return data
    matrix = data if is_sparse(data) else numeric_array(data, _packing.EXPECTED)
    if matrix.ndim in (1, 2) and has_weights(matrix):
        doubt(
            "@ with a BitMatrix is the Boolean product, so the other side's values count only as zero or "
            "not; weights @ m.to_scipy() or m.to_numpy() sums them, and wr.matmul(a, b) is Boolean by name"
        )
    return matrix


def _product(a: Any, b: Any) -> Any:
    runner, left, right = Runner(), _operand(a), _operand(b)
    if right.ndim == 1:
        return _storage.meeting(left._storage, _vector(right, left.shape, 1)[0], runner)
    if left.ndim == 1:
        row = DenseRows(_vector(left, right.shape, 0), len(right))
        return BitMatrix._of(multiply(row, right._storage, runner))[0]
    left, right = as_factors(left, right, runner)
    return BitMatrix._of(multiply(left._storage, right._storage, runner))


def _vector(data: Any, shape: tuple[int, int], axis: int) -> Words:
    if data.shape != (shape[axis],):
        shapes = f"{shape} and {data.shape}" if axis else f"{data.shape} and {shape}"
        raise ValueError(f"cannot multiply shapes {shapes}: the inner sizes differ")
    return _packing.pack_vector(data.toarray() if is_sparse(data) else data)
