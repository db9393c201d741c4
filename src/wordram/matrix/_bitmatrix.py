"""`BitMatrix`."""

from collections.abc import Iterator
from numbers import Number
from typing import Any, Self, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from wordram._data import bit_rows
from wordram._data.bit_rows import Words
from wordram._data.door.foreign import is_sparse, scipy_csr
from wordram._data.door.matrices import axes_of, doubt_alignment, has_weights, numeric_array
from wordram._data.doubts import doubt
from wordram._native import I64, U8
from wordram._runtime import Runner, whole_number
from wordram.matrix import _packing
from wordram.matrix._selection import select
from wordram.matrix.product import multiply


class BitMatrix:
    """An immutable Boolean matrix that takes one bit an entry.

    Parameters
    ----------
    data : 2-D array-like, data frame, SciPy sparse matrix or BitMatrix
        An entry is true where it is non-zero. So is NaN, with a warning.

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

    _words: Words
    _columns: int

    def __init__(self, data: Any) -> None:
        if isinstance(data, BitMatrix):
            self._words, self._columns = data._words, data._columns
        else:
            self._words, self._columns = _packing.pack(data)

    @classmethod
    def _wrap(cls, words: Words, columns: int) -> Self:
        matrix = cls.__new__(cls)
        matrix._words, matrix._columns = words, columns
        return matrix

    @classmethod
    def zeros(cls, shape: tuple[int, int]) -> Self:
        """Return a matrix with no entry set."""
        if not np.iterable(shape):
            raise TypeError(f"shape must be (rows, columns), not {shape!r}")
        sides = [whole_number("each side of shape", side, minimum=0) for side in shape]
        if len(sides) != 2:
            raise ValueError(f"shape must be (rows, columns), not {shape!r}")
        return cls._wrap(bit_rows.blank_words(*sides), sides[1])

    @classmethod
    def identity(cls, n: int) -> Self:
        """Return the n x n matrix with only its diagonal set."""
        n = whole_number("n", n, minimum=0)
        return cls._wrap(bit_rows.set_diagonal(bit_rows.blank_words(n, n)), n)

    @classmethod
    def from_packed(cls, bytes_2d: Any, columns: int, *, bitorder: str = "big") -> Self:
        """Build from rows as ``numpy.packbits(..., axis=1)`` writes them. Bits past `columns` are ignored.

        Examples
        --------
        >>> wr.BitMatrix.from_packed([[0b10100000]], 3).to_numpy()
        array([[ True, False,  True]])
        """
        return cls._wrap(_packing.words_from_bytes(bytes_2d, columns, bitorder), int(columns))

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return len(self._words), self._columns

    @property
    def nbytes(self) -> int:
        """The memory that the entries take; rows are padded to 64 bits."""
        return self._words.nbytes

    @property
    def T(self) -> "BitMatrix":
        """The transpose, as a new matrix."""
        return BitMatrix._wrap(bit_rows.transposed(self._words, self._columns), len(self._words))

    @overload
    def count(self, axis: None = None) -> int: ...
    @overload
    def count(self, axis: int) -> I64: ...
    def count(self, axis: int | None = None) -> int | I64:
        """Count the set entries: all of them, those of each column (axis 0) or of each row (axis 1)."""
        if axis is None:
            return int(bit_rows.row_counts(self._words).sum())
        if whole_number("axis", axis, minimum=-2) > 1:
            raise ValueError(f"axis must be 0, 1 or None, not {axis}")
        return bit_rows.row_counts((self if axis % 2 else self.T)._words)

    @overload
    def any(self, axis: None = None) -> bool: ...
    @overload
    def any(self, axis: int) -> NDArray[np.bool_]: ...
    def any(self, axis: int | None = None) -> bool | NDArray[np.bool_]:
        """Whether any entry is set: in the matrix, in each column (axis 0) or in each row (axis 1).

        Examples
        --------
        >>> m = wr.BitMatrix([[1, 1], [0, 0]])
        >>> m.any(), m.any(axis=1), m.all(), m.all(axis=1)
        (True, array([ True, False]), False, array([ True, False]))
        """
        return bool(self._words.any()) if axis is None else self.count(axis) > 0

    @overload
    def all(self, axis: None = None) -> bool: ...
    @overload
    def all(self, axis: int) -> NDArray[np.bool_]: ...
    def all(self, axis: int | None = None) -> bool | NDArray[np.bool_]:
        """Whether every entry is set: in the matrix, in each column (axis 0) or in each row (axis 1)."""
        if axis is None:
            return self.count() == len(self) * self._columns
        return np.asarray(self.count(axis) == self.shape[axis])

    def nonzero(self) -> tuple[I64, I64]:
        """Return the rows and the columns of the set entries, row by row."""
        lists = bit_rows.csr_of(self._words)
        return lists.owners(np.int64), lists.values

    def to_numpy(self) -> NDArray[np.bool_]:
        """Return the entries as a new ``bool`` array."""
        return _packing.unpack(self._words, self._columns)

    def to_packed(self, *, bitorder: str = "big") -> U8:
        """Return new rows of bytes, as ``numpy.packbits(..., axis=1)`` writes them.

        Examples
        --------
        >>> wr.BitMatrix([[1, 0, 1]]).to_packed()
        array([[160]], dtype=uint8)
        """
        return _packing.bytes_from_words(self._words, self._columns, bitorder)

    def to_scipy(self) -> Any:
        """Return the entries as a Boolean ``scipy.sparse.csr_array``."""
        return scipy_csr(bit_rows.csr_of(self._words), self.shape)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a BitMatrix is packed, so it cannot become an array without a copy")
        return np.asarray(self.to_numpy(), dtype)

    def __getitem__(self, key: Any) -> Any:
        """Select as NumPy does, giving a `BitMatrix` for two dimensions, a `bool` for none, else an array."""
        selected = select(self._words, self._columns, key)
        return BitMatrix._wrap(*selected) if isinstance(selected, tuple) else selected

    def __len__(self) -> int:
        return len(self._words)

    def __iter__(self) -> Iterator[NDArray[np.bool_]]:
        return map(self.__getitem__, range(len(self)))

    def __bool__(self) -> bool:
        doubt("a BitMatrix is always true, whatever its entries; ask m.any() or m.all(), or `m is not None`")
        return True

    def __matmul__(self, other: Any) -> "BitMatrix":
        return _product(self, other)

    def __rmatmul__(self, other: Any) -> "BitMatrix":
        return _product(other, self)

    def _combine(self, other: Any, operation: np.ufunc) -> "BitMatrix":
        other = BitMatrix(other)
        if other.shape != self.shape:
            raise ValueError(f"cannot combine shapes {self.shape} and {other.shape} entry by entry")
        words = operation(self._words, other._words, out=bit_rows.empty_words(*self.shape))
        return BitMatrix._wrap(words, self._columns)

    def __and__(self, other: Any) -> "BitMatrix":
        return self._combine(other, np.bitwise_and)

    def __or__(self, other: Any) -> "BitMatrix":
        return self._combine(other, np.bitwise_or)

    def __xor__(self, other: Any) -> "BitMatrix":
        return self._combine(other, np.bitwise_xor)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __invert__(self) -> "BitMatrix":
        words = np.invert(self._words, out=bit_rows.empty_words(*self.shape))
        return BitMatrix._wrap(bit_rows.clear_padding(words, self._columns), self._columns)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Number | np.bool_):
            doubt(
                "a BitMatrix never equals a number, since == compares whole matrices; "
                "m == 0 entry by entry is ~m, and m.any() or m.all() gives one answer"
            )
            return False
        try:
            matrix = BitMatrix(other)
        except (TypeError, ValueError):
            return NotImplemented
        return self.shape == matrix.shape and np.array_equal(self._words, matrix._words)

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, "rows": self._words.view(np.uint8), "columns": self._columns}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._columns = state["columns"]
        self._words = _packing.words_from_bytes(state["rows"], self._columns, "little")

    def __repr__(self) -> str:
        return f"<BitMatrix: {len(self._words):,} x {self._columns:,}, {self.count():,} set>"


def as_matrix(data: Any, runner: Runner) -> BitMatrix:
    return data if isinstance(data, BitMatrix) else BitMatrix._wrap(*_packing.pack(data, runner))


def as_factors(a: Any, b: Any, runner: Runner) -> tuple[BitMatrix, BitMatrix]:
    left = as_matrix(a, runner)
    right = left if b is a else as_matrix(b, runner)
    if left._columns != len(right._words):
        raise ValueError(f"cannot multiply shapes {left.shape} and {right.shape}: the inner sizes differ")
    doubt_alignment(axes_of(a)[1], axes_of(b)[0], "the first factor's columns and the second's rows")
    return left, right


def _operand(data: Any) -> Any:
    """With numbers on one side, `@` reads like a weighted sum."""
    if isinstance(data, BitMatrix):
        return data
    matrix = data if is_sparse(data) else numeric_array(data, _packing.EXPECTED)
    if matrix.ndim == 2 and has_weights(matrix):
        doubt(
            "@ with a BitMatrix is the Boolean product, so the other side's values count only as zero or "
            "not; weights @ m.to_scipy() or m.to_numpy() sums them, and wr.matmul(a, b) is Boolean by name"
        )
    return matrix


def _product(a: Any, b: Any) -> BitMatrix:
    runner = Runner()
    left, right = as_factors(_operand(a), _operand(b), runner)
    return BitMatrix._wrap(multiply(left._words, right._words, right._columns, runner), right._columns)
