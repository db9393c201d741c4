"""The public forms of the two partitions."""

from typing import Any

from wordram._native import F64, I64
from wordram._runtime import Progress, whole_number
from wordram.matrix import BitMatrix
from wordram.regularity._blocks import Block
from wordram.regularity._meter import DEFAULT_BUDGET, FEWER_PARTS, metered
from wordram.regularity._parameters import generator, proper_fraction
from wordram.regularity.partitions._residuals import Residual
from wordram.regularity.partitions._results import Partition, SzemerediPartition
from wordram.regularity.partitions._szemeredi import MAX_PARTS, Bigraph, szemeredi
from wordram.regularity.partitions._weak import Certified, certified, weakly_regular


def weak_partition(
    a: Any,
    eps: float,
    *,
    max_parts: int | None = None,
    seed: int = 0,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> Partition:
    """Partition rows and columns so that the parts' densities predict every rectangle (Frieze and Kannan).

    Parameters
    ----------
    a : anything `BitMatrix` takes
    eps : float
        Between 0 and 1. Parts are split until `error_bound` is at most this. From about 0.1 up, one part
        will do for most matrices; near 0.01, a small one falls into single rows.
    max_parts : int, optional
        A cap on the parts of each side. If it is reached, `error_bound` still holds, but may exceed eps.
    seed : int
        For the search for cuts.
    budget, threads, progress
        As for `decompose`.

    Examples
    --------
    >>> wr.regularity.weak_partition([[1, 0, 1], [0, 1, 0], [1, 0, 1]], 0.05).row_parts
    array([0, 1, 0])
    """
    slack, rng = float(proper_fraction("eps", eps)), generator(seed)
    cap = None if max_parts is None else whole_number("max_parts", max_parts, minimum=1)
    with metered(budget, threads, progress, FEWER_PARTS) as meter:
        return Partition(
            *_fields(weakly_regular(Block.of(a, meter.runner), slack, cap, rng, meter), slack, cap)
        )


def szemeredi_partition(
    a: Any,
    eps: float,
    *,
    max_parts: int = MAX_PARTS,
    seed: int = 0,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> SzemerediPartition:
    """Partition rows and columns so that most pairs of parts are eps-regular, and report the others.

    A pair is eps-regular if every rectangle with at least a share eps of both parts has a density within eps
    of the pair's. Parts are split until the other pairs cover at most eps of the area, or until `max_parts`
    stops it: the lemma itself may need a tower of parts. The parameters are those of `weak_partition`.

    Examples
    --------
    >>> wr.regularity.szemeredi_partition(np.kron(np.eye(2), np.ones((3, 3))), 0.1).irregular
    array([[False, False],
           [False, False]])
    """
    slack, rng = proper_fraction("eps", eps), generator(seed)
    cap = whole_number("max_parts", max_parts, minimum=1)
    with metered(budget, threads, progress, FEWER_PARTS) as meter:
        relation = Bigraph(Block.of(a, meter.runner), 0, 1)
        found = szemeredi([relation], slack, cap, rng, meter)
        residual = Residual.of(relation.block, found.parts[0], found.parts[1], meter)
        fields = _fields(certified(residual, float(slack), meter), float(slack), cap)
    witnesses = {numbers: pair.witness for numbers, pair in found.irregular[0].items() if pair.witness}
    return SzemerediPartition(*fields, found.flags(0, relation), witnesses)


def _fields(
    result: Certified, eps: float, max_parts: int | None
) -> tuple[BitMatrix, float, int | None, I64, I64, F64, float, float]:
    residual, error, spectral = result
    parts = residual.row_parts, residual.col_parts
    return residual.block.matrix, eps, max_parts, *parts, residual.densities, error, spectral
