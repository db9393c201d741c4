"""Boolean products by regularity: Theorems 1.1 and 4.2 of Bansal and Williams, and 1.2 of Abboud et al."""

import math
from fractions import Fraction
from functools import partial
from typing import Any, Literal

import numpy as np

from wordram._runtime import Progress, one_of
from wordram.matrix import BitMatrix, Relation
from wordram.matrix import matmul as packed_matmul
from wordram.matrix.internal import LabelledRows
from wordram.regularity._blocks import Block
from wordram.regularity._inputs import Labelled
from wordram.regularity._meter import DEFAULT_BUDGET, FEWER_PIECES, Meter, metered
from wordram.regularity._parameters import BLOCK_SIZE, Goal, Random, generator
from wordram.regularity.grid import grid_witnesses, product_by_detection
from wordram.regularity.partitions import MAX_PARTS, Bigraph, DensePairs, kept_pairs, split_by_density

_DEFAULT_EPS = {"triangle_removal": 0.25, "weak_regularity": 0.05, "grid": 0.25}


def matmul(
    a: Any,
    b: Any,
    *,
    method: Literal["triangle_removal", "weak_regularity", "grid"],
    eps: float | None = None,
    d: int = 3,
    seed: int = 0,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> BitMatrix | Relation:
    """Return ``wordram.matmul(a, b)``, by one of the papers' far slower algorithms.

    Parameters
    ----------
    a, b : anything `BitMatrix` takes, or two graphs, set families or relations
        The latter are joined by label, and give a `Relation`.
    method : {"triangle_removal", "weak_regularity", "grid"}
        Theorem 1.1 or 4.2 of Bansal and Williams, or Theorem 1.2 of Abboud et al.
    eps : float, optional
        For the partition or decomposition: by default 0.05 for "weak_regularity", and else 0.25.
    d : int
        For the decomposition of "grid".
    seed : int
        For the sample and the partition of the other two. It never affects the product.
    budget, threads, progress
        As for `decompose`.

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
