"""The public forms of GoodRect, GoodCube and the two decompositions."""

from typing import Any

from wordram._native import I64
from wordram._runtime import Progress
from wordram.regularity._blocks import Block, all_positions
from wordram.regularity._inputs import Labelled
from wordram.regularity._meter import DEFAULT_BUDGET, FEWER_PIECES, metered
from wordram.regularity._parameters import Goal, as_written
from wordram.regularity.grid._cubes import Factors, cubes, default_gamma, find_cube
from wordram.regularity.grid._pieces import Decomposition, Piece, ProductDecomposition, ProductPiece
from wordram.regularity.grid._rectangles import HALF, good_block, rectangles


def decompose(
    a: Any,
    *,
    eps: float = 0.25,
    d: int = 3,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> Decomposition:
    """Write a matrix as a sum of pieces, each sparse or regular (Abboud et al., Theorem 3.3).

    A sparse piece has a density of at most ``2**-d``. A regular one is (eps, 2, d)-regular, and each of its
    rows has at least ``1 - eps`` times their mean number of ones. The pieces' rectangles may overlap; their
    areas add up to at most ``d + 2`` times the matrix's. Large pieces are judged by sampled norms, each with
    a chance of under ``2**-64`` of erring, and `verify` proves them exactly.

    Parameters
    ----------
    a : Graph, DiGraph, a set family, Relation, or anything `BitMatrix` takes
    eps : float
        Between 0 and 1. Smaller values give more pieces.
    d : int
        At least 1. A matrix of density up to ``2**-d`` is one sparse piece, so a sparse matrix needs more.
        To look for blocks in real data, use `biclusters`.
    budget : float or None
        The most work to do, in units of a few nanoseconds. The default lasts minutes; None is no limit.
    threads : int, optional
        By default ``WORDRAM_THREADS``, or else the CPUs this process may use.
    progress : bool or callable, optional
        True for a tqdm bar, or a callable ``(done, total)``.

    Raises
    ------
    BudgetError
        Where the matrix falls into too many pieces for the budget.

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
    a: Any,
    b: Any,
    *,
    eps: float = 0.25,
    d: int = 3,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> ProductDecomposition:
    """Write the integer product ``a @ b`` as a sum of products of pieces (Abboud et al., Theorem 3.1).

    In a sparse piece, one factor has a density of at most ``2**-d``. In a regular one, both `a` and the
    transpose of `b` are regular as in `decompose`, whose parameters these are. The volumes add up to at most
    ``2 * (d + 2)**2`` times the product's. Two labelled factors are joined by label.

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
    a: Any,
    eps: float = 0.25,
    d: int = 3,
    *,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> tuple[I64, I64]:
    """Return the rows and columns of a regular submatrix that is no sparser than the matrix (Lemma 5.2).

    The matrix must have a density of at least ``2**-d``. The parameters are those of `decompose`.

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
    a: Any,
    b: Any,
    eps: float = 0.25,
    gamma: float | None = None,
    d: int = 3,
    *,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> tuple[I64, I64, list[ProductPiece]]:
    """Return rows y and columns z of `b`, and pieces whose left factors add up to ``a[:, y]`` (Lemma 5.3).

    `b` must have a density of at least ``2**-d``, and is no sparser on y and z. Each piece is sparse or
    regular, and leaves out less than a share `gamma` of z. `gamma` is below a half, by default
    ``1 / (2 * (d + 2)**2)``. The other parameters are those of `decompose`.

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
