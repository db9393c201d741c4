"""Pictures of decompositions and partitions. They need matplotlib, from the `plot` extra."""

from typing import Any, NamedTuple

import numpy as np

from wordram._data.mixed.rows import MixedRows
from wordram._native import F64, I64
from wordram._runtime import Runner, offsets_of
from wordram.matrix import BitMatrix
from wordram.regularity import Biclusters, Decomposition, Partition, ProductDecomposition, SzemerediPartition
from wordram.regularity.grid import placed
from wordram.regularity.internal import Block

__all__ = ["decomposition", "partition"]

_MOST_PIXELS = 512  # along a side
_MOST_MARKS = 64  # outlines, or lines along a side
_NAMED_PIECES = 9
_GREY = np.array([0.35, 0.35, 0.35])
_IRREGULAR = (0.85, 0.1, 0.1, 0.25)  # a translucent red
_COLORS = ["#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b", "#e377c2", "#bcbd22", "#17becf"]


def __dir__() -> list[str]:
    """Without this module's imports."""
    return list(__all__)


class _Axis(NamedTuple):
    """Rows or columns, sorted by their groups."""

    pixels: I64  # of each
    bounds: I64  # where each group starts, and the last ends

    @classmethod
    def of(cls, groups: I64, count: int) -> "_Axis":
        ranks = np.argsort(np.argsort(groups, kind="stable"))
        bounds = offsets_of(np.bincount(groups, minlength=count))
        return cls(ranks * min(len(groups), _MOST_PIXELS) // len(groups), bounds)

    @classmethod
    def by_owner(cls, size: int, pieces: list[Block]) -> "_Axis":
        """Each row joins the piece in which it has the most ones; rows in none come last."""
        owners, most = np.full(size, len(pieces)), np.zeros(size, np.int64)
        for number, piece in enumerate(pieces):
            better = piece.degrees > most[piece.rows]
            owners[piece.rows[better]], most[piece.rows[better]] = number, piece.degrees[better]
        return cls.of(owners, len(pieces) + 1)


def decomposition(d: Biclusters | Decomposition | ProductDecomposition, *, ax: Any = None) -> Any:
    """Draw the matrix of a decomposition, with each regular piece in a colour.

    Rows and columns are sorted by the piece in which they have the most ones, so that pieces show as outlined
    blocks. The piece with the most ones comes first. Ones in no regular piece are grey. For a product, the
    transpose of `a` stands left of `b`, so that the two share their rows. For biclusters, only the rows and
    columns that are in a piece are drawn.

    Parameters
    ----------
    d : Biclusters, Decomposition or ProductDecomposition
        The result of `regularity.biclusters`, `regularity.decompose` or `regularity.decompose_product`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> wr.plot.decomposition(wr.regularity.decompose(np.tri(99)), ax=Figure().gca()).get_xlabel()
    'columns, by piece'
    """
    panels: list[tuple[BitMatrix, dict[int, Block]]]
    if isinstance(d, Biclusters | Decomposition):
        good = {n: p for n, p in enumerate(d) if p.kind == "regular"}
        shape = d.matrix.shape
        panels = [
            (d.matrix, {n: placed(p.matrix, p.rows, p.cols, shape, f"piece {n}") for n, p in good.items()})
        ]
        if isinstance(d, Biclusters) and good:
            panels = [_cropped(*panels[0])]
        labels = "columns, by piece", "rows, by piece"
    elif isinstance(d, ProductDecomposition):
        both = {n: p for n, p in enumerate(d) if p.kind == "regular"}
        panels = [
            (d.a.T, {n: placed(p.a, p.x, p.y, d.a.shape, f"piece {n}").T for n, p in both.items()}),
            (d.b, {n: placed(p.b, p.y, p.z, d.b.shape, f"piece {n}") for n, p in both.items()}),
        ]
        labels = "left: x, the rows of a; right: z, the columns of b", "y, by piece"
    else:
        raise TypeError(
            f"expected the result of decompose, decompose_product or biclusters, not {type(d).__name__}"
        )
    ax, last, is_search = _axes(ax), panels[-1][1], isinstance(d, Biclusters)
    numbers = sorted(last, key=lambda number: -sum(pieces[number].ones for _, pieces in panels))
    if all(min(matrix.shape) for matrix, _ in panels):
        _draw_pieces(ax, [(matrix, [pieces[number] for number in numbers]) for matrix, pieces in panels])
    names = [f"piece {number}" for number in numbers[:_NAMED_PIECES]]
    _legend(ax, [*zip(names, _COLORS, strict=False), ("in no piece" if is_search else "sparse", _GREY)])
    sparse = "" if is_search else f" and {len(d) - len(numbers):,} sparse"
    title = f"{len(numbers):,} regular{sparse} pieces, eps={d.eps:g}, d={d.d}"
    ax.set(xlabel=labels[0], ylabel=labels[1], title=title)
    return ax


def _cropped(matrix: BitMatrix, pieces: dict[int, Block]) -> tuple[BitMatrix, dict[int, Block]]:
    """In a large, sparse matrix the pieces would otherwise be a few pixels in a corner."""
    rows = np.unique(np.concatenate([piece.rows for piece in pieces.values()]))
    cols = np.unique(np.concatenate([piece.cols for piece in pieces.values()]))
    return matrix[np.ix_(rows, cols)], {
        number: Block(piece.words, rows.searchsorted(piece.rows), cols.searchsorted(piece.cols))
        for number, piece in pieces.items()
    }


def _draw_pieces(ax: Any, panels: list[tuple[BitMatrix, list[Block]]]) -> None:
    from matplotlib.patches import Rectangle

    rows, left = _Axis.by_owner(len(panels[-1][0]), panels[-1][1]), 0
    for matrix, pieces in panels:
        cols = _Axis.by_owner(matrix.shape[1], [piece.T for piece in pieces])
        _draw(ax, matrix, rows, cols, pieces, left)
        for number in range(min(len(pieces), _MOST_MARKS)):
            (top, bottom), (start, stop) = rows.bounds[number : number + 2], cols.bounds[number : number + 2]
            if top < bottom and start < stop:
                style: dict[str, Any] = {
                    "fill": False,
                    "linewidth": 0.8,
                    "edgecolor": _COLORS[number % len(_COLORS)],
                }
                ax.add_patch(Rectangle((left + start, top), stop - start, bottom - top, **style))
        if left:
            ax.axvline(left, color="black", linewidth=1.5)
        left += matrix.shape[1]


def partition(p: Partition, *, ax: Any = None) -> Any:
    """Draw the matrix of a partition, with its rows and columns sorted by part.

    Lines divide the parts, unless a side has more than 64. Irregular pairs of parts are tinted red.

    Parameters
    ----------
    p : Partition
        The result of `regularity.weak_partition` or `regularity.szemeredi_partition`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> wr.plot.partition(wr.regularity.weak_partition(np.ones((9, 9)), 0.1), ax=Figure().gca()).get_title()
    '1 x 1 parts, error at most 0'
    """
    if not isinstance(p, Partition):
        raise TypeError(
            f"expected the result of weak_partition or szemeredi_partition, not {type(p).__name__}"
        )
    ax, (row_count, col_count) = _axes(ax), p.densities.shape
    if p.densities.size:
        rows, cols = _Axis.of(p.row_parts, row_count), _Axis.of(p.col_parts, col_count)
        _draw(ax, p.matrix, rows, cols, [], 0)
        for lines, along, across in ((ax.hlines, rows, cols), (ax.vlines, cols, rows)):
            if len(along.bounds) <= _MOST_MARKS + 1:
                lines(along.bounds[1:-1], 0, across.bounds[-1], color=_COLORS[0], linewidth=0.8)
        if isinstance(p, SzemerediPartition) and p.irregular.any():
            ax.pcolormesh(cols.bounds, rows.bounds, p.irregular[..., None] * np.array(_IRREGULAR))
            _legend(ax, [("irregular", _IRREGULAR)])
    title = f"{row_count:,} x {col_count:,} parts, error at most {p.error_bound:.2g}"
    ax.set(xlabel="columns, by part", ylabel="rows, by part", title=title)
    return ax


def _axes(ax: Any) -> Any:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("wordram.plot needs matplotlib: install it, or wordram's plot extra") from error
    return pyplot.subplots(layout="constrained")[1]


def _legend(ax: Any, entries: list[tuple[str, Any]]) -> None:
    from matplotlib.patches import Patch

    handles = [Patch(label=label, facecolor=color) for label, color in entries]
    ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


def _ones_by_pixels(matrix: BitMatrix, rows: I64, cols: I64) -> I64:
    if not isinstance(matrix._storage, MixedRows):
        return Block.of(matrix, Runner()).ones_by_parts(rows, cols)
    (ys, xs), height, width = matrix.nonzero(), rows.max() + 1, cols.max() + 1
    return np.bincount(rows[ys] * width + cols[xs], minlength=height * width).reshape(height, width)


def _draw(ax: Any, matrix: BitMatrix, rows: _Axis, cols: _Axis, pieces: list[Block], left: int) -> None:
    """A pixel's colour is the mean of its ones' colours. Its depth is the root of their density."""
    from matplotlib.colors import to_rgb

    ones = _ones_by_pixels(matrix, rows.pixels, cols.pixels)
    colors: F64 = np.zeros((*ones.shape, 3))
    colored = np.zeros_like(ones)
    for number, piece in enumerate(pieces):
        ys, row_parts = np.unique(rows.pixels[piece.rows], return_inverse=True)
        xs, col_parts = np.unique(cols.pixels[piece.cols], return_inverse=True)
        counts = piece.ones_by_parts(row_parts, col_parts)
        colors[np.ix_(ys, xs)] += counts[..., None] * to_rgb(_COLORS[number % len(_COLORS)])
        colored[np.ix_(ys, xs)] += counts
    colors += (ones - colored).clip(0)[..., None] * _GREY
    colors /= np.maximum(ones, colored).clip(1)[..., None]
    depth = np.sqrt(ones / np.outer(np.bincount(rows.pixels), np.bincount(cols.pixels)))[..., None]
    height, right = len(matrix), left + matrix.shape[1]
    aspect = "equal" if 1 / 4 <= right / height <= 4 else "auto"
    ax.imshow((1 - depth * (1 - colors)).clip(0, 1), extent=(left, right, height, 0), aspect=aspect)
    ax.set_xlim(0, right)
