"""The results of the two decompositions, and their verification."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, overload

import numpy as np

from wordram._data.labels import Labels
from wordram._native import I64
from wordram._runtime import Progress, Runner
from wordram.matrix import BitMatrix, count_matmul
from wordram.regularity._blocks import Block
from wordram.regularity._inputs import Labelled, MatrixOrLabelled, bytes_of, labels_at
from wordram.regularity._meter import Meter, metered
from wordram.regularity._parameters import Goal, positions_below, require
from wordram.regularity.grid._increments import has_min_degree
from wordram.regularity.grid._norms import regular
from wordram.regularity.grid._rectangles import Kind, is_sparse

_BAND_ENTRIES = 1 << 22  # of a product that is being checked
_LISTED_PIECES = 10
_NOT_SPARSE = "is not sparse: its density is over 2**-d"


@dataclass(eq=False, repr=False)
class Piece:
    """One piece of a `Decomposition` or of `Biclusters`: some rows and columns, and entries in them.

    Attributes
    ----------
    rows, cols : ndarray of int64
        The positions of its rows and columns in the whole matrix, ascending.
    matrix : BitMatrix
        Its own entries, of shape ``(len(rows), len(cols))``.
    kind : {"regular", "sparse"}
        Which of the two conditions of `decompose` it meets.
    row_labels, col_labels : ndarray or None
        The labels of its rows and columns in a graph, a set family, a relation or a data frame. For a plain
        matrix they are None.

    Examples
    --------
    >>> wr.regularity.decompose(np.ones((2, 3)))[0]
    <Piece: regular, 2 x 3, density 1>
    """

    rows: I64
    cols: I64
    matrix: BitMatrix
    kind: Kind
    row_labels: Labels | None = None
    col_labels: Labels | None = None

    @classmethod
    def _within(cls, whole: Labelled, rows: I64, cols: I64, matrix: BitMatrix, kind: Kind) -> "Piece":
        labels = labels_at(whole.row_labels, rows), labels_at(whole.col_labels, cols)
        return cls(rows.copy(), cols.copy(), matrix, kind, *labels)

    @property
    def nbytes(self) -> int:
        """The bytes that its entries, positions and labels take."""
        return bytes_of(*vars(self).values())

    def _size(self) -> int:
        return len(self.rows) * len(self.cols)

    def _described(self) -> str:
        return f"{self.kind}, {len(self.rows):,} x {len(self.cols):,}, density {_density(self.matrix)}"

    def __repr__(self) -> str:
        return f"<Piece: {self._described()}>"


@dataclass(eq=False, repr=False)
class ProductPiece:
    """One piece of a `ProductDecomposition`: the product ``a @ b`` of two small factors.

    Attributes
    ----------
    x, y, z : ndarray of int64
        Ascending positions. `x` has rows of the whole left factor, and `z` has columns of the whole right
        one. `y` has columns of the left factor, which are also rows of the right one.
    a : BitMatrix
        The piece's left factor, of shape ``(len(x), len(y))``.
    b : BitMatrix
        The piece's right factor, of shape ``(len(y), len(z))``.
    kind : {"regular", "sparse"}
        Which of the two conditions of `decompose_product` it meets.
    x_labels, y_labels, z_labels : ndarray or None
        The labels at those positions, or None if the factors were plain matrices.

    Examples
    --------
    >>> wr.regularity.decompose_product(np.ones((2, 3)), np.ones((3, 4)))[0]
    <ProductPiece: regular, 2 x 3 x 4, densities 1 and 1>
    """

    x: I64
    y: I64
    z: I64
    a: BitMatrix
    b: BitMatrix
    kind: Kind
    x_labels: Labels | None = None
    y_labels: Labels | None = None
    z_labels: Labels | None = None

    def _named(self, left: Labelled, right: Labelled) -> "ProductPiece":
        self.x_labels, self.y_labels = labels_at(left.row_labels, self.x), labels_at(left.col_labels, self.y)
        self.z_labels = labels_at(right.col_labels, self.z)
        return self

    @property
    def nbytes(self) -> int:
        """The bytes that its entries, positions and labels take."""
        return bytes_of(*vars(self).values())

    def _size(self) -> int:
        return len(self.x) * len(self.y) * len(self.z)

    def _described(self) -> str:
        sides = " x ".join(f"{len(side):,}" for side in (self.x, self.y, self.z))
        return f"{self.kind}, {sides}, densities {_density(self.a)} and {_density(self.b)}"

    def __repr__(self) -> str:
        return f"<ProductPiece: {self._described()}>"


_Piece = TypeVar("_Piece", Piece, ProductPiece)


class Pieces(Sequence[_Piece]):
    _pieces: list[_Piece]

    def __init__(self, pieces: Iterable[_Piece], eps: float, d: int) -> None:
        goal = Goal.checked(eps, d)
        self._pieces, self.eps, self.d = list(pieces), float(goal.eps), goal.d

    def __len__(self) -> int:
        return len(self._pieces)

    @overload
    def __getitem__(self, index: int) -> _Piece: ...
    @overload
    def __getitem__(self, index: slice) -> list[_Piece]: ...
    def __getitem__(self, index: int | slice) -> _Piece | list[_Piece]:
        return self._pieces[index]

    @property
    def nbytes(self) -> int:
        """The bytes that the pieces take, with the whole that they came from."""
        return bytes_of(*(part for owner in (self, *self) for part in vars(owner).values()))

    def _summary(self, shape: str, measure: str, whole: int, bound: int) -> str:
        sizes = [piece._size() for piece in self]
        good = sum(piece.kind == "regular" for piece in self)
        lines = [
            f"{shape}, eps={self.eps:g}, d={self.d}: {good:,} regular and {len(self) - good:,} sparse pieces",
            f"their {measure} is {sum(sizes) / (whole or 1):.2f} times the whole; the bound is {bound:,}",
        ]
        return "\n".join(lines + self._listed())

    def _listed(self) -> list[str]:
        largest = sorted(range(len(self)), key=lambda number: -self[number]._size())[:_LISTED_PIECES]
        lines = [f"{number:>4}  {self[number]._described()}" for number in sorted(largest)]
        if len(self) > len(largest):
            lines.append(f"      and {len(self) - len(largest):,} smaller")
        return lines

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self):,} pieces, eps={self.eps:g}, d={self.d}>"


class Decomposition(Pieces[Piece]):
    """The result of `decompose`: a sequence of `Piece` that add up to a matrix.

    Build one yourself to verify or plot pieces of your own.

    Parameters
    ----------
    a : matrix, graph, set family or Relation
        The matrix, in any form that `decompose` takes.
    pieces : iterable of Piece
        The pieces. They are not checked until you call `verify`.
    eps : float, default 0.25
        The `eps` that the pieces are meant to meet, as in `decompose`.
    d : int, default 3
        The `d` that the pieces are meant to meet.

    Attributes
    ----------
    matrix : BitMatrix
        The whole matrix.
    row_labels, col_labels : ndarray or None
        The labels of the matrix's rows and columns, or None if the input had none.
    eps : float
        As given.
    d : int
        As given.

    Examples
    --------
    >>> print(wr.regularity.decompose(np.kron(np.eye(2), np.ones((3, 3)))).summary())
    6 x 6, eps=0.25, d=3: 2 regular and 0 sparse pieces
    their area is 0.50 times the whole; the bound is 5
       0  regular, 3 x 3, density 1
       1  regular, 3 x 3, density 1
    """

    row_labels: Labels | None = None
    col_labels: Labels | None = None

    def __init__(
        self, a: "MatrixOrLabelled", pieces: Iterable[Piece], *, eps: float = 0.25, d: int = 3
    ) -> None:
        super().__init__(pieces, eps, d)
        self.matrix, self.row_labels, self.col_labels = Labelled.of(a, Runner())

    def summary(self) -> str:
        """Describe the decomposition, and list its largest pieces.

        Returns
        -------
        str
            A few lines of text, to print.
        """
        rows, cols = self.matrix.shape
        text = self._summary(f"{rows:,} x {cols:,}", "area", rows * cols, self.d + 2)
        return text + self._why_whole() if self._is_whole() and self.matrix.count() else text

    def _is_whole(self) -> bool:
        return len(self) == 1 and (len(self[0].rows), len(self[0].cols)) == self.matrix.shape

    def _why_whole(self) -> str:
        advice = "biclusters finds the dense blocks without tuning"
        if self[0].kind == "regular":
            return f"\nit is one piece because it is regular as it is, at this eps and d;\n{advice}"
        least_d = (self[0]._size() // self.matrix.count()).bit_length()
        return (
            f"\nit is one piece because its density is at most 2**-{self.d}, and stays so below d={least_d};"
            f"\n{advice}"
        )

    def verify(self, *, threads: int | None = None, progress: Progress = None) -> None:
        """Check every guarantee of `decompose`, exactly.

        The pieces must add up to the matrix, each must be sparse or regular as its `kind` says, and their
        total area must be within the bound.

        Parameters
        ----------
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Raises
        ------
        VerificationError
            If a check fails. The message says which.
        """
        goal = Goal.checked(self.eps, self.d)
        with metered(None, threads, progress, "") as meter:
            if self._is_whole() and self[0].kind == "sparse":
                self._verify_whole(goal)
                return
            whole = Block.of(self.matrix, meter.runner)
            rest, ones = whole.copy(), 0
            for number, piece in enumerate(self):
                name = f"piece {number}"
                block = placed(piece.matrix, piece.rows, piece.cols, self.matrix.shape, name)
                check_condition([block], piece.kind, goal, name, meter.step(number, len(self)))
                rest, ones = rest.toggled(block), ones + block.ones
            # Each one is covered an odd number of times; with no ones to spare, that is once.
            require(not rest.ones and ones == whole.ones, "the pieces do not add up to the matrix")
            area = sum(piece._size() for piece in self)
            require(area <= (goal.d + 2) * whole.area, "the pieces' area is over d + 2 times the matrix's")

    def _verify_whole(self, goal: Goal) -> None:
        """Without bit rows, which a large sparse matrix has no room for."""
        (piece,), shape = self, self.matrix.shape
        matrix = placement(piece.matrix, piece.rows, piece.cols, shape, "piece 0")[0]
        require(matrix.count() <= goal.most_sparse_ones(piece._size()), f"piece 0 {_NOT_SPARSE}")
        require(matrix == self.matrix, "the pieces do not add up to the matrix")


class ProductDecomposition(Pieces[ProductPiece]):
    """The result of `decompose_product`: a sequence of `ProductPiece` that add up to a product.

    Build one yourself to verify or plot pieces of your own.

    Parameters
    ----------
    a, b : matrices, or graphs, set families or relations
        The factors, in any form that `decompose` takes. Two matrices are multiplied by position. Graphs,
        families and relations are joined by label, and cannot be mixed with a matrix.
    pieces : iterable of ProductPiece
        The pieces. They are not checked until you call `verify`.
    eps : float, default 0.25
        The `eps` that the pieces are meant to meet, as in `decompose`.
    d : int, default 3
        The `d` that the pieces are meant to meet.

    Attributes
    ----------
    a, b : BitMatrix
        The whole factors.
    x_labels, y_labels, z_labels : ndarray or None
        The labels of the rows of `a`, of its columns, and of the columns of `b`. For plain matrices they are
        None.
    eps : float
        As given.
    d : int
        As given.

    Examples
    --------
    >>> pieces = wr.regularity.decompose_product(np.tri(50), np.tri(50))
    >>> pieces.verify()
    >>> pieces.summary().startswith("50 x 50 x 50, eps=0.25, d=3")
    True
    """

    x_labels: Labels | None = None
    y_labels: Labels | None = None
    z_labels: Labels | None = None

    def __init__(
        self,
        a: "MatrixOrLabelled",
        b: "MatrixOrLabelled",
        pieces: Iterable[ProductPiece],
        *,
        eps: float = 0.25,
        d: int = 3,
    ) -> None:
        super().__init__(pieces, eps, d)
        (self.a, self.x_labels, self.y_labels), (self.b, _, self.z_labels) = Labelled.factors(a, b, Runner())

    def summary(self) -> str:
        """Describe the decomposition, and list its largest pieces.

        Returns
        -------
        str
            A few lines of text, to print.
        """
        (x, y), z = self.a.shape, self.b.shape[1]
        return self._summary(f"{x:,} x {y:,} x {z:,}", "volume", x * y * z, 2 * (self.d + 2) ** 2)

    def verify(self, *, threads: int | None = None, progress: Progress = None) -> None:
        """Check every guarantee of `decompose_product`, exactly.

        The pieces' products must add up to the integer product ``a @ b``, each piece must be sparse or
        regular as its `kind` says, and their total volume must be within the bound.

        Parameters
        ----------
        threads : int, optional
            How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
        progress : bool or callable, optional
            True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

        Raises
        ------
        VerificationError
            If a check fails. The message says which.
        """
        goal, factors = Goal.checked(self.eps, self.d), []
        with metered(None, threads, progress, "") as meter:
            for number, piece in enumerate(self):
                name, stage = f"piece {number}", meter.step(number, 2 * len(self))
                a = placed(piece.a, piece.x, piece.y, self.a.shape, f"a of {name}")
                b = placed(piece.b, piece.y, piece.z, self.b.shape, f"b of {name}")
                check_condition([a, b.T], piece.kind, goal, name, stage)
                factors.append((a, b))
            self._check_sum(factors, meter.between(0.5, 1))
            (x, y), z = self.a.shape, self.b.shape[1]
            within = sum(piece._size() for piece in self) <= 2 * (goal.d + 2) ** 2 * x * y * z
            require(within, "the pieces' volume is over 2 (d + 2)**2 times the product's")

    def _check_sum(self, factors: list[tuple[Block, Block]], meter: Meter) -> None:
        band, threads = 1 + _BAND_ENTRIES // (1 + self.b.shape[1]), meter.runner.threads
        for top in range(0, len(self.a), band):
            rest = count_matmul(self.a[top : top + band], self.b, threads=threads).astype(np.int64)
            for a, b in factors:
                inside = slice(*a.rows.searchsorted([top, top + band]))
                counts = count_matmul(a.matrix[inside], b.matrix, threads=threads)
                rest[np.ix_(a.rows[inside] - top, b.cols)] -= counts
            require(not rest.any(), "the pieces' products do not add up to a @ b")
            meter.show(top / len(self.a))


def _density(matrix: BitMatrix) -> str:
    return f"{matrix.count() / (matrix.shape[0] * matrix.shape[1] or 1):.3g}"


def placement(
    entries: Any, rows: Any, cols: Any, shape: tuple[int, int], name: str
) -> tuple[BitMatrix, I64, I64]:
    """A piece's fields, checked."""
    rows = positions_below(shape[0], rows, f"the rows of {name}")
    cols = positions_below(shape[1], cols, f"the columns of {name}")
    matrix = BitMatrix(entries)
    fits = matrix.shape == (len(rows), len(cols))
    require(fits, f"{name} has shape {matrix.shape}, but {len(rows):,} rows and {len(cols):,} columns")
    return matrix, rows, cols


def placed(entries: Any, rows: Any, cols: Any, shape: tuple[int, int], name: str) -> Block:
    matrix, rows, cols = placement(entries, rows, cols, shape, name)
    return Block(matrix._words, rows, cols)


def check_condition(sides: list[Block], kind: str, goal: Goal, name: str, meter: Meter) -> None:
    require(kind in ("regular", "sparse"), f"{name} has the unknown kind {kind!r}")
    if kind == "sparse":
        require(any(is_sparse(side, goal) for side in sides), f"{name} {_NOT_SPARSE}")
        return
    for side in sides:
        require(has_min_degree(side, goal.eps), f"{name} has a degree below 1 - eps times the mean")
        require(regular(side, goal.eps, 2, goal.d, meter), f"{name} is not (eps, 2, d)-regular")
