"""`biclusters` and its result."""

from collections.abc import Iterable
from fractions import Fraction
from functools import partial

import numpy as np

from wordram._data.labels import Labels
from wordram._data.mixed.remainder import Search
from wordram._runtime import Progress, Runner, whole_number
from wordram.matrix.internal import Lines
from wordram.regularity._blocks import Block
from wordram.regularity._inputs import Labelled, MatrixOrLabelled
from wordram.regularity._meter import DEFAULT_BUDGET, Meter, metered
from wordram.regularity._parameters import Goal, proper_fraction, require
from wordram.regularity.clusters._certificates import LEAST_D, largest_d, regular_part, without_repeats
from wordram.regularity.clusters._search import RectangleSearch
from wordram.regularity.grid import Piece, Pieces, check_condition, placed

_SEARCH_SHARE = 0.9  # of the progress


class Biclusters(Pieces[Piece]):
    """The result of `biclusters`: a sequence of `Piece`, each a dense block of the matrix.

    Each piece has all of the matrix's entries at its rows and columns, so two pieces may share ones. Build
    one yourself only to verify or plot blocks of your own.

    Parameters
    ----------
    a : matrix, graph, set family or Relation
        The matrix, in any form that `decompose` takes.
    pieces : iterable of Piece
        The blocks. They are not checked until you call `verify`.
    eps : float, default 0.25
        The `eps` for which every piece is regular, as `decompose` defines it.
    d : int, default 2
        The `d` for which every piece is regular.

    Attributes
    ----------
    matrix : BitMatrix
        The whole matrix.
    row_labels, col_labels : ndarray or None
        The labels of the matrix's rows and columns, or None if the input had none.
    eps : float
        As given.
    d : int
        As given. `biclusters` chooses the largest that all pieces meet.

    Examples
    --------
    >>> found = wr.regularity.biclusters(np.kron(np.eye(2), np.ones((20, 30))))
    >>> found.verify()
    >>> print(found.summary())
    40 x 60, eps=0.25, d=2: 2 regular pieces
    they hold 100.0% of the 1,200 ones; their density is 1, and the matrix's 0.5
       0  regular, 20 x 30, density 1
       1  regular, 20 x 30, density 1
    """

    row_labels: Labels | None
    col_labels: Labels | None

    def __init__(
        self, a: "MatrixOrLabelled", pieces: Iterable[Piece], *, eps: float = 0.25, d: int = LEAST_D
    ) -> None:
        super().__init__(pieces, eps, d)
        self.matrix, self.row_labels, self.col_labels = Labelled.of(a, Runner())

    @property
    def covered(self) -> int:
        """The number of the matrix's ones that are in some piece."""
        if not (self and self.matrix.count()):
            return 0
        lines = Lines.of(self.matrix._storage, runner := Runner())
        search = Search(rest := lines.remainder(runner))
        for piece in self:
            search.remove(*lines.places(piece.rows, piece.cols))
        return self.matrix.count() - rest.ones

    def summary(self) -> str:
        """Describe how much of the matrix the pieces cover, and list the largest ones.

        Returns
        -------
        str
            A few lines of text, to print.
        """
        (rows, cols), ones = self.matrix.shape, self.matrix.count()
        title = f"{rows:,} x {cols:,}, eps={self.eps:g}, d={self.d}: {len(self):,} regular pieces"
        if not self:
            return f"{title}\nno block was found that is denser than chance would make it"
        density = sum(piece.matrix.count() for piece in self) / (sum(piece._size() for piece in self) or 1)
        cover = (
            f"they hold {self.covered / (ones or 1):.1%} of the {ones:,} ones; "
            f"their density is {density:.3g}, and the matrix's {ones / (rows * cols or 1):.3g}"
        )
        return "\n".join([title, cover, *self._listed()])

    def verify(self, *, threads: int | None = None, progress: Progress = None) -> None:
        """Check that each piece is a submatrix of the matrix, and prove that it is regular.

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
            for number, piece in enumerate(self):
                name = f"piece {number}"
                block = placed(piece.matrix, piece.rows, piece.cols, self.matrix.shape, name)
                inside = self.matrix[np.ix_(block.rows, block.cols)]
                require(block.matrix == inside, f"{name} differs from the matrix at its rows and columns")
                require(piece.kind == "regular", f"{name} is of the kind {piece.kind!r}, not 'regular'")
                check_condition([block], piece.kind, goal, name, meter.step(number, len(self)))


def biclusters(
    a: "MatrixOrLabelled",
    *,
    eps: float = 0.25,
    min_size: int = 3,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> Biclusters:
    """Find the dense blocks of a matrix: groups of rows and columns that have many ones in common.

    A block may be a circle of friends, or some customers and the goods that they all buy. It is kept if it
    has more ones than chance would give its rows and columns, or a large share of all ones. Blocks may
    overlap, and need not cover the matrix. Each is proven regular, as `decompose` defines it, which means
    that its ones are spread evenly.

    The search is a heuristic, so it may miss a block. It always gives the same answer, and its time grows
    with the number of ones, so it suits large sparse data.

    Parameters
    ----------
    a : matrix, graph, set family or Relation
        The data, in any form that `decompose` takes. For a table of pairs, pass ``Relation(table)``.
    eps : float, default 0.25
        Between 0 and 1. A smaller value asks for more even blocks, which are smaller and denser.
    min_size : int, default 3
        The fewest rows, and the fewest columns, that a block may have.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    Biclusters
        A sequence of `Piece`, the largest first. If the input has labels, the pieces carry them.

    Examples
    --------
    >>> tea = [(name, item) for name in ["ann", "bo", "cy", "di"] for item in ["cup", "pot", "tea"]]
    >>> others = [(f"guest {number}", f"item {number}") for number in range(50)]
    >>> (piece,) = wr.regularity.biclusters(wr.Relation(tea + others))
    >>> piece.row_labels.tolist(), piece.col_labels.tolist()
    (['ann', 'bo', 'cy', 'di'], ['cup', 'pot', 'tea'])
    """
    slack, least = proper_fraction("eps", eps), whole_number("min_size", min_size, minimum=1)
    with metered(budget, threads, progress, "raise min_size") as meter:
        whole = Labelled.of(a, meter.runner)
        if not (ones := whole.matrix.count()):
            return Biclusters(whole, [], eps=eps)
        lines = Lines.of(whole.matrix._storage, meter.runner)
        blocks = _regular_blocks(lines, slack, least, meter.between(0, _SEARCH_SHARE))
        # At this d, `decompose` would no longer call the matrix sparse.
        most = (len(whole.matrix) * whole.matrix.shape[1] // ones).bit_length()
        d = largest_d(blocks, slack, most, meter.quiet())
    pieces = [
        Piece._within(whole, lines.rows[block.rows], lines.cols[block.cols], block.matrix, "regular")
        for block in blocks
    ]
    return Biclusters(whole, pieces, eps=eps, d=d)


def _regular_blocks(lines: Lines, eps: Fraction, min_size: int, meter: Meter) -> list[Block]:
    certified = partial(regular_part, Search(lines.whole()), eps, min_size, meter.quiet())
    found = RectangleSearch(lines, float(eps), min_size, meter).rectangles()
    blocks = [block for rows, cols, _ in found if (block := certified(rows, cols))]
    # A block that is all there is has no background to stand out from.
    if not blocks and 2 * lines.by_row.ones > len(lines.rows) * len(lines.cols):
        blocks = [block] if (block := certified(*lines.places(lines.rows, lines.cols))) else []
    return without_repeats(blocks, lines, meter)
