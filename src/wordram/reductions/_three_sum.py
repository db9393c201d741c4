"""3SUM by hashing to triangle listing (Lemma 7.9 of Abboud, Fischer, Kelley, Lovett and Meka).

Three almost linear hashes send each integer to a point of a cube of side m. Part p of the graph is the face
of the cube whose coordinate 2 - p is zero, and an edge leads from each part to the next wherever the step
between the points is some integer's hash. So three integers with sum 0 label the edges of a triangle.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator

import numpy as np

from wordram._native import I32, I64
from wordram._runtime import Progress, offsets_of
from wordram.graph import TripartiteGraph, iter_triangles
from wordram.reductions._integers import Integers, IntegersLike, distinct_integers, places_of, two_words
from wordram.reductions._sums_kernel import first_zero_sum
from wordram.regularity.internal import DEFAULT_BUDGET, STEP, Meter, Random, generator, metered

_CHUNK = 4096
_SAMPLED_PAIRS = 1 << 16  # at a time
_HASH_BITS = 192
# Hashes round down, so those of non-zero integers with sum 0 fall short of 0 by one of these.
_CARRIES = (1, 2)


def three_sum(
    values: IntegersLike,
    *,
    seed: int = 0,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> tuple[int, int, int] | None:
    """Find three integers among some values whose sum is 0.

    One value may be used more than once. The integers are hashed to the edges of a graph, whose triangles are
    then listed (Abboud et al., Lemma 7.9).

    Parameters
    ----------
    values : iterable of int
        The integers, each of up to 120 bits.
    seed : int, default 0
        Seeds the random choices. It affects the time and which triple is found, but never whether one is.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    tuple of three int, or None
        A triple ``(a, b, c)`` with ``a <= b <= c`` and sum 0, or None if there is none.

    Examples
    --------
    >>> [wr.reductions.three_sum(values) for values in ([8, -5, 11, -3], [1, -2], [1, -3])]
    [(-5, -3, 8), (-2, 1, 1), None]
    """
    rng = generator(seed)
    with metered(budget, threads, progress, "pass fewer values") as meter:
        integers = distinct_integers(values, "values")
        if 0 in integers:
            return 0, 0, 0
        if not len(integers) or integers[0] > 0 or integers[-1] < 0:
            return None
        found = _by_sampling(integers, rng, meter) or _by_triangles(integers, rng, meter)
    if found is None:
        return None
    a, b, c = sorted(integers[[*found]].tolist())
    return a, b, c


def _by_sampling(integers: Integers, rng: Random, meter: Meter) -> tuple[int, int, int] | None:
    """Unless n log n random pairs hit a solution, there are too few to flood the graph with triangles."""
    total = len(integers) * len(integers).bit_length()
    for done in range(0, total, _SAMPLED_PAIRS):
        firsts, seconds = rng.integers(len(integers), size=(2, min(_SAMPLED_PAIRS, total - done)))
        meter.spend(50 * len(firsts))
        thirds, found = places_of(-integers[firsts] - integers[seconds], integers)
        if found.any():
            hit = found.argmax()
            return firsts[hit], seconds[hit], thirds[hit]
    return None


def _by_triangles(integers: Integers, rng: Random, meter: Meter) -> tuple[int, int, int] | None:
    # The side balances the graph's 6 g m edges against its 8 (g / m)**3 chance triangles, for g integers.
    bits = max(1, round(math.log2(min(len(integers), _CHUNK)) / 2))
    words = two_words(integers)
    factors = np.array([int.from_bytes(rng.bytes(_HASH_BITS // 8)) | 1 for _ in range(3)], object)
    for chunks in _feasible_chunks(integers, meter):
        meter.spend(100 * STEP + (200 * min(len(integers), _CHUNK) << bits))
        steps = [_steps(_hashes(integers[chunk], factors, bits), p, bits) for p, chunk in enumerate(chunks)]
        graph = TripartiteGraph(*(_edges(steps[p], p, bits) for p in range(3)), threads=meter.runner.threads)
        offsets, labels = _labels(steps, chunks, bits)
        for triangles in iter_triangles(graph, threads=meter.runner.threads):
            if found := first_zero_sum(_keys(triangles, bits), offsets, labels, words):
                return found
    return None


def _hashes(integers: Integers, factors: Integers, bits: int) -> I32:
    """Multiply by each odd factor, and keep the top bits."""
    products = integers.astype(object)[:, None] * factors % 2**_HASH_BITS
    hashes: I32 = (products >> _HASH_BITS - bits).astype(np.int32)
    return hashes


def _feasible_chunks(integers: Integers, meter: Meter) -> Iterator[list[I64]]:
    """Triples of runs of the sorted integers whose sums can reach 0. A graph for each keeps memory small."""
    chunks = np.split(np.arange(len(integers)), range(_CHUNK, len(integers), _CHUNK))
    lows, highs = (integers[[chunk[end] for chunk in chunks]].tolist() for end in (0, -1))
    negative = bisect_left(lows, 0)
    for i in range(negative):
        for j in range(i, len(chunks)):
            meter.spend(STEP // 10)
            first, last = bisect_left(highs, -highs[i] - highs[j]), bisect_right(lows, -lows[i] - lows[j])
            for k in range(max(first, j), last):
                yield [chunks[i], chunks[j], chunks[k]]
                meter.show((i + (j - i) / (len(chunks) - i)) / negative)


def _steps(hashes: I32, part: int, bits: int) -> I32:
    """Each hash with each carry. One side allows for the carries of a coordinate, where the paper has all."""
    steps = hashes.repeat(len(_CARRIES), axis=0)
    steps[:, part] += np.tile(np.array(_CARRIES, np.int32), len(hashes))
    return steps & (1 << bits) - 1


def _point(coordinates: dict[int, I32], bits: int) -> I32:
    first, *rest = ((value & (1 << bits) - 1) << bits * axis for axis, value in coordinates.items())
    return sum(rest, first)


def _edges(steps: I32, part: int, bits: int) -> I32:
    """A step leaves one coordinate's zero and reaches another's; it may start anywhere along the third."""
    leaves, reaches, free = (2 - part) % 3, (1 - part) % 3, -part % 3
    starts, step = np.arange(1 << bits, dtype=np.int32), steps.T[:, :, None]
    tails = _point({reaches: -step[reaches], free: starts}, bits)
    heads = _point({leaves: step[leaves], free: starts + step[free]}, bits)
    return np.stack([tails.ravel(), heads.ravel()], axis=1)


def _labels(steps: list[I32], chunks: list[I64], bits: int) -> tuple[I32, I32]:
    """For each side and step, the list of the integers that it stands for."""
    keys = np.concatenate([_point(dict(enumerate(steps[p].T)), bits) + (p << 3 * bits) for p in range(3)])
    labels = np.concatenate(chunks, dtype=np.int32).repeat(len(_CARRIES))
    return offsets_of(np.bincount(keys, minlength=3 << 3 * bits)).astype(np.int32), labels[keys.argsort()]


def _keys(triangles: I32, bits: int) -> I32:
    """The side and step of each edge."""
    following = np.roll(triangles, -1, axis=1)
    steps = {axis: (following >> bits * axis) - (triangles >> bits * axis) for axis in range(3)}
    return _point(steps, bits) + (np.arange(3, dtype=np.int32) << 3 * bits)
