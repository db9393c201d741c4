"""The Boolean product from any triangle detector (Lemma 6.1 of Abboud, Fischer, Kelley, Lovett and Meka)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from wordram._data.input_types import MatrixLike
from wordram._native import I64
from wordram._runtime import Progress, whole_number
from wordram.graph import Graph, find_triangle
from wordram.graph.internal import NumberedEdges
from wordram.matrix import BitMatrix
from wordram.regularity.grid import product_by_detection
from wordram.regularity.internal import BLOCK_SIZE, DEFAULT_BUDGET, STEP, Block, Meter, metered, places_in


def matmul_via_triangles(
    a: MatrixLike,
    b: MatrixLike,
    *,
    detect: Callable[[Graph], Any] = find_triangle,
    block_size: int = BLOCK_SIZE,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> BitMatrix:
    """Multiply two Boolean matrices by asking a detector for triangles in many small graphs.

    This shows that any way to detect a triangle gives a way to multiply (Abboud et al., Lemma 6.1).
    `wordram.matmul` gives the same product, and is far faster. The budget pays for building the graphs, and
    not for the detector's work.

    Parameters
    ----------
    a, b : BitMatrix or anything that it takes
        The factors, of shapes (m, n) and (n, p).
    detect : callable, default wordram.find_triangle
        It takes a `Graph`, and returns the three vertices of a triangle, or None. It may instead return a
        bool or a count, and is then called several times for each triangle.
    block_size : int, default 128
        The side of the blocks that the factors are cut into. A graph has up to three times as many vertices.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    BitMatrix
        The Boolean product, of shape (m, p).

    Raises
    ------
    ValueError
        If `detect` reports a triangle that its graph does not have.

    Examples
    --------
    >>> wr.reductions.matmul_via_triangles([[1, 0]], [[0, 1], [1, 0]], detect=wr.count_triangles).to_numpy()
    array([[False,  True]])
    """
    if not callable(detect):
        raise TypeError(f"detect must be a callable that takes a Graph, not {detect!r}")
    size = min(whole_number("block_size", block_size, minimum=1), 2**31)
    with metered(budget, threads, progress, "raise block_size") as meter:
        left, right = Block.factors(a, b, meter.runner)
        return product_by_detection(left, right, partial(_witnesses, detect), size, meter).matrix


def _witnesses(
    detect: Callable[[Graph], Any], a: Block, b: Block, unknown: Block, meter: Meter
) -> Iterator[int]:
    """The vertices are X, then Y, then Z. A y that is used up, or has no triangle, is left out."""
    first_y, first_z = a.height, a.height + a.width
    vertices = np.arange(first_z + b.width, dtype=np.int32)
    spokes = np.concatenate([a.T.edges(first_y, 0), b.edges(first_y, first_z)])
    ys = first_y + np.flatnonzero(a.T.degrees * b.degrees)

    def ask(some: I64) -> Any:
        wanted = np.zeros(len(vertices), bool)
        wanted[some] = True
        edges = np.concatenate([spokes[wanted[spokes[:, 0]]], closing])
        meter.spend(8 * STEP + 5 * len(edges))
        return _checked(detect(Graph(NumberedEdges(edges, vertices), threads=1)))

    while len(ys):
        closing = unknown.edges(0, first_z)
        if not (answer := ask(ys)):
            return
        suspects = ys
        while answer is True and len(suspects) > 1:
            half, suspects = np.array_split(suspects, 2)
            if found := ask(half):
                answer, suspects = found, half
            else:
                ys = np.setdiff1d(ys, half, assume_unique=True)
        y = int(suspects[0]) if answer is True else answer[1]
        if y not in ys or not _closes(a, b, unknown, y - first_y, answer):
            raise ValueError("detect reported a triangle that its graph does not have")
        yield int(a.cols[y - first_y])
        ys = ys[ys != y]


def _checked(answer: Any) -> bool | list[int]:
    """Three ascending vertices, or else whether there is a triangle."""
    if answer is None or isinstance(answer, int | np.integer | np.bool_):
        return bool(answer)
    vertices = list(answer) if np.iterable(answer) else []
    if len(vertices) != 3 or not all(isinstance(vertex, int | np.integer) for vertex in vertices):
        raise TypeError(f"detect must return three vertices, None, a bool or a count, not {answer!r}")
    return sorted(map(int, vertices))


def _closes(a: Block, b: Block, unknown: Block, y: int, answer: Any) -> bool:
    """Whether y lies in a triangle, and in the one answered if there is one."""
    if answer is True:
        return bool((unknown.words[places_in(a.T.words[y])] & b.words[y]).any())
    x, z = answer[0], answer[2] - a.height - a.width
    inside = 0 <= x < a.height and 0 <= z < b.width
    return inside and bool(a.matrix[x, y] and b.matrix[y, z] and unknown.matrix[x, z])
