"""Grid norms and regularity (Abboud, Fischer, Kelley, Lovett and Meka, section 2.3).

The (k, l)-grid norm to the power k l is the mean, over all k rows, of the l-th power of the share of columns
that they have in common. A histogram of those counts gives it as an exact fraction.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations_with_replacement

import numpy as np

from wordram._data.bit_rows import Words, row_counts, taken_rows, width_of
from wordram._native import I64
from wordram._runtime import Progress, weighted_cuts, whole_number
from wordram.regularity._blocks import Block
from wordram.regularity._inputs import MatrixOrLabelled
from wordram.regularity._meter import DEFAULT_BUDGET, STEP, Meter, metered
from wordram.regularity._parameters import Random, as_written, generator, grid_shape
from wordram.regularity._row_intersections import tally_gram

SMALLER_GRID = "lower k or l"
_SAMPLED_WORDS = 1 << 18  # at a time
_FIRST_SAMPLES = 1024
_SAMPLING_SHARE = 1 / 8  # of the exact norm's work, that the largest sample may take
_SURE = 48  # nats. Sixteen samples together then err with a chance of under 2**-64.


def grid_norm(
    a: MatrixOrLabelled,
    k: int,
    l: int,
    *,
    samples: int | None = None,
    seed: int = 0,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> float:
    """Return the (k, l)-grid norm of a Boolean matrix, which measures how clustered its ones are.

    Draw `k` rows and `l` columns at random, with repeats. The norm is the chance that they meet only in ones,
    to the power ``1 / (k * l)``. In a large random matrix it is near the density.

    Parameters
    ----------
    a : matrix, graph, set family or Relation
        The matrix, in any form that `decompose` takes.
    k, l : int
        The numbers of rows and of columns in a grid. Each is at least 1.
    samples : int, optional
        Estimate the norm from this many random draws. By default it is exact, which tries every `k` rows or
        every `l` columns, whichever is cheaper.
    seed : int, default 0
        Seeds the draws of `samples`.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    float
        The norm. The exact one lies between the matrix's density and 1.

    Examples
    --------
    >>> wr.regularity.grid_norm(np.eye(4), 1, 1), round(wr.regularity.grid_norm(np.eye(4), 2, 2), 4)
    (0.25, 0.3536)
    """
    k, l = grid_shape(k, l)
    rng = generator(seed)
    count = None if samples is None else whole_number("samples", samples, minimum=1)
    advice = "lower samples" if count else f"{SMALLER_GRID}, pass samples= for an estimate"
    with metered(budget, threads, progress, advice) as meter:
        block = Block.of(a, meter.runner)
        if not block.ones:
            return 0.0
        power = _sampled_power(block, k, l, count, rng, meter) if count else grid_power(block, k, l, meter)
    if power > 2.0**-1000 or not power:
        return math.pow(power, 1 / (k * l))
    return math.exp((math.log(power.numerator) - math.log(power.denominator)) / (k * l))


def is_regular(
    a: MatrixOrLabelled,
    eps: float,
    k: int,
    l: int,
    *,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> bool:
    """Return whether a matrix is (eps, k, l)-regular, which means that its ones are spread evenly.

    Parameters
    ----------
    a : matrix, graph, set family or Relation
        The matrix, in any form that `decompose` takes.
    eps : float
        How far the norm may exceed the density, as a share of the density. It is above 0.
    k, l : int
        The numbers of rows and of columns in a grid. Each is at least 1.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    bool
        True if ``grid_norm(a, k, l)`` is at most ``1 + eps`` times the density. The comparison is exact.

    Examples
    --------
    >>> wr.regularity.is_regular(np.ones((4, 4)), 0.1, 2, 2), wr.regularity.is_regular(np.eye(4), 0.1, 2, 2)
    (True, False)
    """
    slack, (k, l) = as_written("eps", eps), grid_shape(k, l)
    if slack <= 0:
        raise ValueError(f"eps must be above 0, not {eps}")
    with metered(budget, threads, progress, SMALLER_GRID) as meter:
        return regular(Block.of(a, meter.runner), slack, k, l, meter)


def regular(block: Block, eps: Fraction, k: int, l: int, meter: Meter, *, may_sample: bool = False) -> bool:
    """Exactly, or else by samples where they are cheaper and leave a chance of under 2**-64 of erring."""
    bound = (1 + eps) * block.density
    if bound >= 1 or not bound:
        return True
    # The norm grows with k and with l, so uneven degrees refute regularity at the cost of a scan.
    for rows, cols in ((1, l), (k, 1)):
        if grid_power(block, rows, cols, meter.quiet()) > bound ** (rows * cols):
            return False
    if may_sample and (verdict := _sampled_verdict(block, k, l, bound ** (k * l), meter.quiet())) is not None:
        return verdict
    return grid_power(block, k, l, meter, beyond=bound ** (k * l)) <= bound ** (k * l)


def grid_power(block: Block, k: int, l: int, meter: Meter, beyond: Fraction = Fraction(1)) -> Fraction:
    """The norm to the power k l, or a lower bound on it that exceeds `beyond`. The block is not empty."""
    if _tuples_work(block.width, block.height, l) < _tuples_work(block.height, block.width, k):
        block, k, l = block.T, l, k
    meter.spend(min(_tuples_work(block.height, block.width, k), 10**300) + 5 * (k * l) ** 2)
    total, scale = 0, block.height**k * block.width**l
    for histogram, orders in _histograms(block, k, meter):
        total += orders * _power_sum(histogram, l)
        if total * beyond.denominator > beyond.numerator * scale:
            break
    return Fraction(total, scale)


def _histograms(block: Block, k: int, meter: Meter) -> Iterator[tuple[I64, int]]:
    """Count all k-tuples of rows by their common ones, some at a time. Each stands for several orders."""
    if k == 1:
        yield np.bincount(block.degrees), 1
        return
    firsts = math.comb(block.height + k - 3, k - 2)
    for done, first_rows in enumerate(combinations_with_replacement(range(block.height), k - 2)):
        words = block.words & np.bitwise_and.reduce(block.words[[*first_rows]]) if k > 2 else block.words
        for histogram in _gram_histograms(words, meter.step(done, firsts)):
            yield histogram, _orders(first_rows)


def _tuples_work(rows: int, columns: int, k: int) -> int:
    if k == 1:
        return 2 * STEP + rows * width_of(columns)
    return math.comb(rows + k - 3, k - 2) * (
        4 * STEP + rows * (rows + 1) // 2 * _pair_work(width_of(columns))
    )


def _pair_work(words: int) -> int:
    return 2 + words // 3


def _orders(rows: tuple[int, ...]) -> int:
    return math.factorial(len(rows)) // math.prod(map(math.factorial, Counter(rows).values()))


def _gram_histograms(words: Words, meter: Meter) -> Iterator[I64]:
    def tally(start: int, stop: int) -> I64:
        histogram = np.zeros(64 * words.shape[1] + 1, np.int64)
        tally_gram(words, histogram, start, stop)
        return histogram

    cuts = weighted_cuts(np.arange(1, len(words) + 1), _pair_work(words.shape[1]))
    wave = 8 * meter.runner.threads
    for first in range(0, len(cuts) - 1, wave):
        yield np.sum(meter.runner.run(tally, cuts[first : first + wave + 1]), axis=0)
        meter.show((first + wave) / max(len(cuts) - 1, first + wave))


def _power_sum(histogram: I64, l: int) -> int:
    counts = histogram.nonzero()[0]
    return int(histogram[counts].astype(object) @ counts.astype(object) ** l)


def _sampled_power(block: Block, k: int, l: int, samples: int, rng: Random, meter: Meter) -> Fraction:
    if l < k:  # a shorter tuple has more in common, and so varies less
        block, k, l = block.T, l, k
    meter.spend(_sampling_work(block, k, samples))
    histogram = np.zeros(block.width + 1, np.int64)
    batch = 1 + _SAMPLED_WORDS // block.words.shape[1]
    for done in range(0, samples, batch):
        size = min(batch, samples - done)
        common = taken_rows(block.words, rng.integers(block.height, size=size))
        for _ in range(k - 1):
            common &= taken_rows(block.words, rng.integers(block.height, size=size))
        np.add.at(histogram, row_counts(common), 1)
        meter.show(done / samples)
    return Fraction(_power_sum(histogram, l), samples * block.width**l)


def _sampling_work(block: Block, k: int, samples: int) -> int:
    return samples * k * (20 + width_of(block.width))


def _sampled_verdict(block: Block, k: int, l: int, limit: Fraction, meter: Meter) -> bool | None:
    """Whether the norm's power is within the limit, or None if it is too near to tell (Lemmas 4.3 to 4.6).

    The samples that this takes depend on the density and the gap, but not on the block's size.
    """
    exact = min(_tuples_work(block.height, block.width, k), _tuples_work(block.width, block.height, l))
    if l < k:
        block, k, l = block.T, l, k
    largest = Fraction(int(block.degrees.max()), block.width) ** l  # that one tuple can give
    if largest <= limit:
        return True
    samples, rng = _FIRST_SAMPLES, generator(None)
    while 4 * STEP + _sampling_work(block, k, samples) <= _SAMPLING_SHARE * min(exact, 10**12):
        mean = _sampled_power(block, k, l, samples, rng, meter)
        if samples * _divergence(float(mean / largest), float(limit / largest)) >= _SURE:
            return mean < limit
        samples *= 4
    return None


def _divergence(seen: float, true: float) -> float:
    """Chernoff's exponent: how unlikely each sample makes a mean between 0 and 1 that is so far off."""
    if not 0 < true < 1:
        return 0
    return sum(a * math.log(a / b) for a, b in ((seen, true), (1 - seen, 1 - true)) if a)
