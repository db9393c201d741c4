"""The public forms of the two partitions."""

from __future__ import annotations

import math

from wordram._native import F64, I64
from wordram._runtime import Progress, whole_number
from wordram.matrix import BitMatrix
from wordram.regularity._blocks import Block
from wordram.regularity._inputs import Labelled, MatrixOrLabelled
from wordram.regularity._meter import DEFAULT_BUDGET, FEWER_PARTS, metered
from wordram.regularity._parameters import generator, proper_fraction
from wordram.regularity.partitions._residuals import Residual
from wordram.regularity.partitions._results import Partition, SzemerediPartition
from wordram.regularity.partitions._szemeredi import MAX_PARTS, Bigraph, szemeredi
from wordram.regularity.partitions._weak import Certified, certified, weakly_regular

_DEFAULT_PARTS = 32


def weak_partition(
    a: MatrixOrLabelled,
    eps: float | None = None,
    *,
    max_parts: int | None = None,
    seed: int = 0,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> Partition:
    """Group the rows and the columns of a matrix into parts whose densities summarize it.

    For any set of rows and any set of columns, the densities of the pairs of parts predict how many ones they
    share, to within `eps` times the matrix's area. This is the weak regularity partition of Frieze and
    Kannan.

    Parameters
    ----------
    a : matrix, graph, set family or Relation
        The matrix, in any form that `decompose` takes.
    eps : float, optional
        Between 0 and 1. Parts are split until the result's `error_bound` is at most this. From about 0.1 up,
        one part will do for most matrices; near 0.01, a small matrix falls into single rows. For a matrix of
        density p, the default is ``p * (1 - p) / 8``, or a little more where random noise would exceed that.
    max_parts : int, optional
        The most parts of the rows, and of the columns. If it is reached, `error_bound` still holds, but may
        exceed `eps`. By default there is no cap if `eps` is given, and otherwise it is 32.
    seed : int, default 0
        Seeds the random search for ways to split the parts.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    Partition
        The part of each row and column, the densities, and the proven bounds on the error.

    Examples
    --------
    >>> wr.regularity.weak_partition([[1, 0, 1], [0, 1, 0], [1, 0, 1]], 0.05).row_parts
    array([0, 1, 0])
    """
    slack, rng = None if eps is None else float(proper_fraction("eps", eps)), generator(seed)
    cap = None if max_parts is None else whole_number("max_parts", max_parts, minimum=1)
    with metered(budget, threads, progress, FEWER_PARTS) as meter:
        whole = Labelled.of(a, meter.runner)
        block = Block.of(whole, meter.runner)
        if slack is None:
            variance, noise = _variance_and_noise(block)
            slack, cap = _rounded(min(max(variance / 8, 0.6 * noise), variance / 3)), cap or _DEFAULT_PARTS
        fields = _fields(whole, weakly_regular(block, slack, cap, rng, meter), slack, cap)
    return Partition(*fields, row_labels=whole.row_labels, col_labels=whole.col_labels)


def szemeredi_partition(
    a: MatrixOrLabelled,
    eps: float | None = None,
    *,
    max_parts: int = MAX_PARTS,
    seed: int = 0,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> SzemerediPartition:
    """Group the rows and the columns of a matrix into parts, so that most pairs of parts look random.

    A pair of a row part and a column part is eps-regular if every rectangle with at least a share `eps` of
    both parts has a density within `eps` of the pair's. Parts are split until the other pairs cover at most a
    share `eps` of the matrix, or until there are `max_parts`. The cap is needed because Szemerédi's lemma may
    ask for astronomically many parts.

    Parameters
    ----------
    a : matrix, graph, set family or Relation
        The matrix, in any form that `decompose` takes.
    eps : float, optional
        Between 0 and 1. For a matrix of density p, the default is ``0.4 * (p * (1 - p)) ** (1 / 3)``, or a
        little more where random noise would exceed that.
    max_parts : int, default 16
        The most parts of the rows, and of the columns.
    seed : int, default 0
        Seeds the random search for ways to split the parts.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    SzemerediPartition
        The parts and their densities, and which pairs could not be proven regular.

    Examples
    --------
    >>> wr.regularity.szemeredi_partition(np.kron(np.eye(2), np.ones((3, 3))), 0.1).irregular
    array([[False, False],
           [False, False]])
    """
    slack, rng = None if eps is None else proper_fraction("eps", eps), generator(seed)
    cap = whole_number("max_parts", max_parts, minimum=1)
    with metered(budget, threads, progress, FEWER_PARTS) as meter:
        whole = Labelled.of(a, meter.runner)
        relation = Bigraph(Block.of(whole, meter.runner), 0, 1)
        if slack is None:
            # A rectangle that strays has eps**3 of the area in ones, or in zeros.
            variance, noise = _variance_and_noise(relation.block)
            scale = variance ** (1 / 3)
            slack = proper_fraction("eps", _rounded(min(max(0.4 * scale, 1.2 * noise**0.5), scale / 2)))
        found = szemeredi([relation], slack, cap, rng, meter)
        residual = Residual.of(relation.block, found.parts[0], found.parts[1], meter)
        fields = _fields(whole, certified(residual, float(slack), meter), float(slack), cap)
    witnesses = {numbers: pair.witness for numbers, pair in found.irregular[0].items() if pair.witness}
    return SzemerediPartition(
        *fields, found.flags(0, relation), witnesses, row_labels=whole.row_labels, col_labels=whole.col_labels
    )


def _variance_and_noise(block: Block) -> tuple[float, float]:
    """That of an entry, and the spectral norm of a random matrix like it, over the root of the area."""
    if not (variance := float(block.density * (1 - block.density))):
        return 1 / 4, 0  # Any eps will do.
    return variance, math.sqrt(variance / block.height) + math.sqrt(variance / block.width)


def _rounded(eps: float) -> float:
    return float(f"{eps:.2g}")


def _fields(
    whole: Labelled, result: Certified, eps: float, max_parts: int | None
) -> tuple[BitMatrix, float, int | None, I64, I64, F64, float, float]:
    residual, error, spectral = result
    parts = residual.row_parts, residual.col_parts
    return whole.matrix, eps, max_parts, *parts, residual.densities, error, spectral
