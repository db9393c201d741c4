"""The public forms of GoodRect, GoodCube and the two decompositions."""

from __future__ import annotations

from wordram._native import I64
from wordram._runtime import Progress
from wordram.regularity._blocks import Block, all_positions
from wordram.regularity._inputs import Labelled, MatrixOrLabelled
from wordram.regularity._meter import DEFAULT_BUDGET, FEWER_PIECES, metered
from wordram.regularity._parameters import Goal, as_written
from wordram.regularity.grid._cubes import Factors, cubes, default_gamma, find_cube
from wordram.regularity.grid._pieces import Decomposition, Piece, ProductDecomposition, ProductPiece
from wordram.regularity.grid._rectangles import HALF, good_block, rectangles


def decompose(
    a: MatrixOrLabelled,
    *,
    eps: float = 0.25,
    d: int = 3,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> Decomposition:
    """Write a Boolean matrix as a sum of pieces, each of which is sparse or looks random.

    A piece is a rectangle of rows and columns, with some of the ones in it. A sparse piece has a density of
    at most ``2**-d``. A regular piece passes ``is_regular(piece.matrix, eps, 2, d)``, and each of its rows
    has at least ``1 - eps`` times the mean number of ones. The rectangles may overlap, but their areas add up
    to at most ``d + 2`` times the matrix's (Abboud et al., Theorem 3.3).

    A large piece is judged by a sample of its rows, with a chance of under ``2**-64`` of a wrong judgement.
    The result's `verify` proves every piece exactly. To look for blocks in real data, use `biclusters`.

    Parameters
    ----------
    a : matrix, graph, set family or Relation
        A matrix is anything that `BitMatrix` takes. A graph stands for its adjacency matrix, and a family has
        a row for each set and a column for each element. For a table of pairs, pass ``Relation(table)``.
    eps : float, default 0.25
        How far from even a regular piece may be, between 0 and 1. A smaller value gives more pieces.
    d : int, default 3
        At least 1. A matrix of density up to ``2**-d`` is one sparse piece, so a sparse one needs a larger
        `d`.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    Decomposition
        A sequence of `Piece`. If the input has labels, the pieces carry them.

    Raises
    ------
    BudgetError
        If the matrix falls into too many pieces for the budget. Raise `eps`, or lower `d`.

    Examples
    --------
    >>> pieces = wr.regularity.decompose([[1, 0, 1], [0, 1, 0], [1, 0, 1]], eps=0.1)
    >>> pieces[0].rows, pieces[0].cols, pieces[0].kind
    (array([0, 2]), array([0, 2]), 'regular')
    """
    goal = Goal.checked(eps, d)
    with metered(budget, threads, progress, FEWER_PIECES) as meter:
        whole = Labelled.of(a, meter.runner)
        rows, cols = whole.matrix.shape
        if whole.matrix.count() <= goal.most_sparse_ones(rows * cols):  # It need not become bit rows.
            pieces = [Piece._within(whole, *all_positions(whole.matrix), whole.matrix, "sparse")]
        else:
            found = rectangles(Block.of(whole, meter.runner), goal, meter)
            pieces = [
                Piece._within(whole, block.rows, block.cols, block.matrix, kind) for block, kind in found
            ]
    return Decomposition(whole, pieces, eps=eps, d=d)


def decompose_product(
    a: MatrixOrLabelled,
    b: MatrixOrLabelled,
    *,
    eps: float = 0.25,
    d: int = 3,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> ProductDecomposition:
    """Write the integer product ``a @ b`` as a sum of products of sparse or regular pieces.

    Each piece has a left and a right factor. In a sparse piece, one of them has a density of at most
    ``2**-d``. In a regular piece, the left factor and the transpose of the right one are both regular, as
    `decompose` defines it. A piece's volume is the product of its three sides, and the volumes add up to at
    most ``2 * (d + 2)**2`` times that of the whole product (Abboud et al., Theorem 3.1).

    Parameters
    ----------
    a, b : matrices, or graphs, set families or relations
        The factors, in any form that `decompose` takes. Two matrices are multiplied by position. Graphs,
        families and relations are joined by label, and cannot be mixed with a matrix.
    eps : float, default 0.25
        How far from even a regular piece may be, between 0 and 1, as in `decompose`.
    d : int, default 3
        A piece is sparse if its density is at most ``2**-d``, as in `decompose`.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ProductDecomposition
        A sequence of `ProductPiece`. If the factors were joined by label, the pieces carry the labels.

    Examples
    --------
    >>> blocks = np.kron(np.eye(2), np.ones((2, 2)))
    >>> [piece.y.tolist() for piece in wr.regularity.decompose_product(blocks, blocks)]
    [[0, 1], [2, 3]]
    """
    goal = Goal.checked(eps, d)
    with metered(budget, threads, progress, FEWER_PIECES) as meter:
        first, second = Labelled.factors(a, b, meter.runner)
        left, right = Block.factors(first.matrix, second.matrix, meter.runner)
        pieces = [_product_piece(found)._named(first, second) for found in cubes(left, right.T, goal, meter)]
    return ProductDecomposition(first, second, pieces, eps=eps, d=d)


def good_rectangle(
    a: MatrixOrLabelled,
    eps: float = 0.25,
    d: int = 3,
    *,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> tuple[I64, I64]:
    """Find one regular submatrix that is at least as dense as the whole matrix.

    This is the step that `decompose` repeats (Abboud et al., Lemma 5.2).

    Parameters
    ----------
    a : matrix, graph, set family or Relation
        The matrix, in any form that `decompose` takes.
    eps : float, default 0.25
        How far from even a regular piece may be, between 0 and 1, as in `decompose`.
    d : int, default 3
        A piece is sparse if its density is at most ``2**-d``, as in `decompose`.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    rows, cols : ndarray of int64
        The positions of the submatrix's rows and columns, ascending.

    Raises
    ------
    ValueError
        If the matrix has a density below ``2**-d``.

    Examples
    --------
    >>> wr.regularity.good_rectangle([[1, 0, 1], [0, 1, 0], [1, 0, 1]], 0.1, 3)
    (array([0, 2]), array([0, 2]))
    """
    goal = Goal.checked(eps, d)
    with metered(budget, threads, progress, FEWER_PIECES) as meter:
        good = good_block(_dense_enough("a", Block.of(a, meter.runner), goal), goal, meter)
    return good.rows, good.cols


def good_cube(
    a: MatrixOrLabelled,
    b: MatrixOrLabelled,
    eps: float = 0.25,
    gamma: float | None = None,
    d: int = 3,
    *,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> tuple[I64, I64, list[ProductPiece]]:
    """Find a dense submatrix of `b`, and split its product with `a` into sparse or regular pieces.

    This is the step that `decompose_product` repeats (Abboud et al., Lemma 5.3). The submatrix has the rows
    `y` and the columns `z`, and is at least as dense as `b`.

    Parameters
    ----------
    a, b : matrices, or graphs, set families or relations
        The factors, in any form that `decompose` takes. Two matrices are multiplied by position. Graphs,
        families and relations are joined by label, and cannot be mixed with a matrix.
    eps : float, default 0.25
        How far from even a regular piece may be, between 0 and 1, as in `decompose`.
    gamma : float, optional
        Each piece leaves out less than this share of `z`. It is between 0 and 0.5, and by default
        ``1 / (2 * (d + 2)**2)``.
    d : int, default 3
        A piece is sparse if its density is at most ``2**-d``, as in `decompose`.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    y, z : ndarray of int64
        The positions of the submatrix's rows and columns in `b`, ascending.
    pieces : list of ProductPiece
        Their left factors add up to ``a[:, y]``.

    Raises
    ------
    ValueError
        If `b` has a density below ``2**-d``.

    Examples
    --------
    >>> wr.regularity.good_cube(np.ones((2, 3)), [[1, 1], [0, 0], [1, 1]], 0.1)
    (array([0, 2]), array([0, 1]), [<ProductPiece: regular, 2 x 2 x 2, densities 1 and 1>])
    """
    goal = Goal.checked(eps, d)
    share = default_gamma(goal) if gamma is None else as_written("gamma", gamma)
    if not 0 < share < HALF:
        raise ValueError(f"gamma must be between 0 and 0.5, not {gamma}")
    with metered(budget, threads, progress, FEWER_PIECES) as meter:
        first, second = Labelled.factors(a, b, meter.runner)
        left, right = Block.factors(first.matrix, second.matrix, meter.runner)
        cube = find_cube(left, _dense_enough("b", right, goal).T, goal, share, meter.quiet())
    return cube.bt.cols, cube.bt.rows, [_product_piece(piece)._named(first, second) for piece in cube.pieces]


def _dense_enough(name: str, block: Block, goal: Goal) -> Block:
    if block.density * 2**goal.d < 1:
        advice = "raise d" if block.ones else "it has no ones"
        raise ValueError(f"{name} has density {float(block.density):.3g}, below 2**-{goal.d}; {advice}")
    return block


def _product_piece(factors: Factors) -> ProductPiece:
    a, bt, kind = factors
    return ProductPiece(a.rows.copy(), a.cols.copy(), bt.rows.copy(), a.matrix, bt.T.matrix, kind)
