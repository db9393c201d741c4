"""How the dynamic and incremental families scale with their total size N: `python -m bench.extras.growth`.

Prints a Markdown table. Each row has its bound, and the exponent of N that fits its measurements.
"""

import math
import sys
import time
import timeit
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import wordram as wr

TOTALS = [10**4, 10**5, 10**6, 10**7]
CALLS = 200
SLICES = 20
COMMON = 4

Row = tuple[str, str, float]  # what was measured, its bound, and nanoseconds or bytes


def nanoseconds(function: Callable[..., object], calls: list[tuple[Any, ...]]) -> float:
    def run() -> None:
        for arguments in calls:
            function(*arguments)

    return 1e9 * min(timeit.repeat(run, number=1, repeat=5)) / len(calls)


def timed_build(build: Callable[[], Any], elements: int) -> tuple[Any, float]:
    times = []
    for _ in range(3 if elements < TOTALS[-1] else 1):
        started = time.perf_counter()
        built = build()
        times.append(time.perf_counter() - started)
    return built, 1e9 * min(times) / elements


def grown(family: Any, sets: NDArray[np.int64]) -> Any:
    """All sets grow together, so that each passes through every class, and every rebuild happens."""
    for columns in np.array_split(sets, SLICES, axis=1):
        for key, added in enumerate(columns):
            family.update(key, added)
    return family


def update_time(family: Any, calls: list[tuple[int, int]]) -> float:
    return nanoseconds(lambda key, x: (family.add(key, x), family.discard(key, x)), calls) / 2


def many_sets(total: int, rng: np.random.Generator) -> Iterator[Row]:
    """Disjoint sets of 3 sqrt(N) elements: large, and nearly as many as there can be."""
    size = 3 * math.isqrt(total)
    sets = rng.choice(2**40, (total // size, size), replace=False)
    count = len(sets)
    pairs = [(a, (a + 1 + b) % count) for a, b in rng.integers(count - 1, size=(CALLS, 2)).tolist()]
    fresh = [(a, -1 - i) for i, (a, _) in enumerate(pairs)]

    plain, built = timed_build(lambda: [set(row) for row in sets.tolist()], sets.size)
    yield "Python set: build, an element", "1", built
    yield (
        "Python set: update",
        "1",
        nanoseconds(lambda a, x: (plain[a].add(x), plain[a].discard(x)), fresh) / 2,
    )
    yield "Python set: isdisjoint", "√N", nanoseconds(lambda a, b: plain[a].isdisjoint(plain[b]), pairs)
    yield (
        "Python set: bytes an element",
        "1",
        sum(map(sys.getsizeof, plain)) / sets.size + sys.getsizeof(2**39),
    )
    plain.clear()

    for name, options in (("Dynamic", {}), ("Dynamic, no index", {"memory": 16 * total})):
        family, built = timed_build(partial(wr.DynamicSetFamily, sets, **options), sets.size)
        yield f"{name}: build, an element", "√N", built
        yield f"{name}: update", "√N", update_time(family, fresh)
        if not options:
            yield from dynamic_queries(family, pairs, size // 3)
        yield f"{name}: bytes an element", "1", family.nbytes / sets.size
    yield (
        "Dynamic: growing, an element",
        "√N",
        timed_build(lambda: grown(wr.DynamicSetFamily(), sets), sets.size)[1],
    )
    equal_sets = partial(wr.DynamicSetFamily, np.tile(sets[0], (count, 1)))
    yield "Dynamic: build of equal sets, an element", "√N", timed_build(equal_sets, sets.size)[1]

    family, built = timed_build(partial(wr.IncrementalSetFamily, sets), sets.size)
    yield "Incremental: build, an element", "√N", built
    for key, stashed in enumerate(-1 - np.arange(count * (size // 3)).reshape(count, -1)):
        family.update(key, stashed)
    yield "Incremental: witness, stashes half full", "√N", nanoseconds(family.witness, pairs)
    family, built = timed_build(lambda: grown(wr.IncrementalSetFamily(), sets), sets.size)
    yield "Incremental: growing, an element", "√N", built
    yield "Incremental: bytes an element", "1", family.nbytes / sets.size


def dynamic_queries(family: Any, pairs: list[tuple[int, int]], small_size: int) -> Iterator[Row]:
    count = len(family)
    yield "Dynamic: isdisjoint, two large sets", "1", nanoseconds(family.isdisjoint, pairs)
    family.update(count, np.arange(small_size) + 2**40)
    yield (
        "Dynamic: isdisjoint, a set of √N",
        "√N",
        nanoseconds(family.isdisjoint, [(a, count) for a, _ in pairs]),
    )
    for key in range(1, count):
        family.add(key, -1)
    yield "Dynamic: update of an element in every set", "√N", update_time(family, [(0, -1)] * CALLS)


def few_sets(total: int, rng: np.random.Generator) -> Iterator[Row]:
    """Four sets of N / 4 elements, with the same few in common."""
    sets = rng.choice(2**40, (4, total // 4), replace=False)
    sets[:, -COMMON:] = sets[0, -COMMON:]
    pairs = [(a, b) for a in range(4) for b in range(a)]
    plain = [set(row) for row in sets.tolist()]
    yield "Python set: listing, sets of N/4", "N", nanoseconds(lambda a, b: plain[a] & plain[b], pairs[:1])
    plain.clear()
    family = wr.DynamicSetFamily(sets)
    yield "Dynamic: listing, sets of N/4", "N", nanoseconds(family.intersection, pairs)
    family = wr.DynamicSetFamily(sets, reporting=True)
    yield "Reporting: listing, sets of N/4", "√N", nanoseconds(family.intersection, pairs)
    yield "Reporting: witness, sets of N/4", "√N", nanoseconds(family.witness, pairs)
    yield (
        "Reporting: update, sets of N/4",
        "√N",
        update_time(family, [(0, x) for x in sets[1, :CALLS].tolist()]),
    )
    yield "Reporting: bytes an element", "1", family.nbytes / sets.size


def main() -> None:
    table: dict[tuple[str, str], list[float]] = defaultdict(list)
    for total in TOTALS:
        rng = np.random.default_rng(0)
        for name, bound, value in (*many_sets(total, rng), *few_sets(total, rng)):
            table[name, bound].append(value)
    print("\n### Growth with the total size\n")
    print("| Nanoseconds, or bytes | Bound |", *(f"N = {total:,} |" for total in TOTALS), "Fitted exponent |")
    print("| --- | --- |" + " --: |" * (len(TOTALS) + 1))
    for (name, bound), values in sorted(table.items(), key=lambda row: row[0][0].partition(":")[0]):
        exponent = np.polyfit(np.log(TOTALS), np.log(values), 1)[0]
        print(f"| {name} | {bound} |", *(f"{value:,.0f} |" for value in values), f"{exponent:.2f} |")


if __name__ == "__main__":
    main()
