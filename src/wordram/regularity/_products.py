"""Boolean products by regularity: Theorems 1.1 and 4.2 of Bansal and Williams, and 1.2 of Abboud et al."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial
from typing import Literal

import numpy as np

from wordram._runtime import Progress, one_of
from wordram.matrix import BitMatrix, Relation
from wordram.matrix import matmul as packed_matmul
from wordram.matrix.internal import LabelledRows
from wordram.regularity._blocks import Block
from wordram.regularity._inputs import Labelled, MatrixOrLabelled
from wordram.regularity._meter import DEFAULT_BUDGET, FEWER_PIECES, Meter, metered
from wordram.regularity._parameters import BLOCK_SIZE, Goal, Random, generator
from wordram.regularity.grid import grid_witnesses, product_by_detection
from wordram.regularity.partitions import MAX_PARTS, Bigraph, DensePairs, kept_pairs, split_by_density

_DEFAULT_EPS = {"triangle_removal": 0.25, "weak_regularity": 0.05, "grid": 0.25}


def matmul(
    a: MatrixOrLabelled,
    b: MatrixOrLabelled,
    *,
    method: Literal["triangle_removal", "weak_regularity", "grid"],
    eps: float | None = None,
    d: int = 3,
    seed: int = 0,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> BitMatrix | Relation:
    """Multiply two Boolean matrices by one of the papers' regularity algorithms.

    This is there to study. `wordram.matmul` gives the same product, and is far faster.

    Parameters
    ----------
    a, b : matrices, or graphs, set families or relations
        The factors, in any form that `decompose` takes. Two matrices are multiplied by position. Graphs,
        families and relations are joined by label, and cannot be mixed with a matrix.
    method : {"triangle_removal", "weak_regularity", "grid"}
        The algorithm:

        - "triangle_removal" uses a Szemerédi partition (Bansal and Williams, Theorem 1.1).
        - "weak_regularity" uses a weak partition (Bansal and Williams, Theorem 4.2).
        - "grid" uses the decomposition of `decompose_product` (Abboud et al., Theorem 1.2).
    eps : float, optional
        The `eps` of that partition or decomposition, between 0 and 1. The default is 0.05 for
        "weak_regularity", and otherwise 0.25.
    d : int, default 3
        The `d` of the decomposition, for "grid".
    seed : int, default 0
        Seeds the random choices of the other two methods. It never affects the product.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    BitMatrix or Relation
        The Boolean product. Graphs, families and relations give a `Relation`.

    Examples
    --------
    >>> wr.regularity.matmul([[1, 0]], [[0, 1, 1], [1, 0, 0]], method="grid").to_numpy()
    array([[False,  True,  True]])
    """
    one_of("method", method, _DEFAULT_EPS)
    goal, rng = Goal.checked(_DEFAULT_EPS[method] if eps is None else eps, d), generator(seed)
    with metered(budget, threads, progress, FEWER_PIECES if method == "grid" else "raise eps") as meter:
        first, second = Labelled.factors(a, b, meter.runner)
        left, right = Block.factors(first.matrix, second.matrix, meter.runner)
        if method == "grid" or not (left.area and right.area):
            product = product_by_detection(
                left, right, partial(grid_witnesses, goal), BLOCK_SIZE, meter
            ).matrix
        else:
            known = _sampled_product(left, right, rng, meter)
            rest = _by_triangle_removal if method == "triangle_removal" else _by_weak_regularity
            product = known | rest(left, right, Block.of(~known, meter.runner), goal.eps, rng, meter)
    if first.row_labels is None or second.col_labels is None:
        return product
    return Relation(LabelledRows(product._storage, first.row_labels, second.col_labels))


def _sampled_product(a: Block, b: Block, rng: Random, meter: Meter) -> BitMatrix:
    """The entries that a few random y witness, which are likely to include all that have many witnesses."""
    sample = np.sort(rng.choice(a.width, math.isqrt(a.width), replace=False))
    return packed_matmul(a.take(cols=sample).matrix, b.take(sample).matrix, threads=meter.runner.threads)


def _product(a: Block, b: Block, method: str, meter: Meter, mask: BitMatrix | None = None) -> BitMatrix:
    return packed_matmul(
        a.matrix, b.matrix, method=method, mask=mask, threads=meter.runner.threads, progress=meter.report
    )


def _by_triangle_removal(
    a: Block, b: Block, unknown: Block, eps: Fraction, rng: Random, meter: Meter
) -> BitMatrix:
    """Every triangle on an unknown entry has a removed edge, so three sparse products find them all."""
    relations = [Bigraph(a, 0, 1), Bigraph(b, 1, 2), Bigraph(unknown, 0, 2)]
    parts, kept = kept_pairs(relations, eps, MAX_PARTS, rng, meter.between(0, 0.4))
    a_f, b_f, c_f = (
        block.within(parts[tails], parts[heads], ~pairs)
        for (block, tails, heads), pairs in zip(relations, kept, strict=True)
    )
    found = _product(a_f, b, "biclique", meter.between(0.4, 0.6))
    found |= _product(b_f.T, a.T, "biclique", meter.between(0.6, 0.8)).T
    return found | _product(a, b, "subset_tables", meter.between(0.8, 1), c_f.matrix & ~found)


def _by_weak_regularity(
    a: Block, b: Block, unknown: Block, eps: Fraction, rng: Random, meter: Meter
) -> BitMatrix:
    """Unknown entries in sparse pairs are tried one by one; each y asks the dense pairs for its own."""
    _, dense, sparse = split_by_density(unknown, float(eps), rng, meter.between(0, 0.4))
    found = _product(a, b, "subset_tables", meter.between(0.4, 0.7), sparse.matrix)
    witnessing = a.T.holding(
        DensePairs(dense, a.width, meter).intersecting_rows(a.T.words, b.words, meter.runner)
    )
    return found | _product(witnessing.T, b, "sparse", meter.between(0.9, 1))
