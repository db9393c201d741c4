"""Plot preprocessing against query time as alpha varies: `python bench/tradeoff.py OUT.png`."""

import sys
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib import pyplot, ticker

import wordram as wr

from public_sets import drawn_pairs, real_family

FAMILY, PAIRS = "retail transposed", 20_000
ALPHAS = (0.3, 0.35, 0.4, 0.45, 0.5, 0.6)
TURNS = 5  # each point is the least of these, to outlast slow spells of the machine
COLORS = {"heavy_light": "#0072b2", "frequent_rare": "#d55e00", "auto": "#222222"}


def least_seconds(call: Callable[[], object]) -> float:
    return min(timeit.repeat(call, number=1, repeat=2))


def measure(method: str, **options: float) -> tuple[float, float]:
    """Milliseconds to build, and nanoseconds for each pair."""
    matrix = real_family(FAMILY)
    pairs = drawn_pairs(matrix, PAIRS, by_size=True)
    build = partial(wr.SetFamily, matrix, method=method, threads=1, **options)
    query = partial(build().intersection_size_many, pairs, threads=1)
    assert np.array_equal(query(), wr.SetFamily(matrix, memory=0).intersection_size_many(pairs))
    return 1e3 * least_seconds(build), 1e9 * least_seconds(query) / PAIRS


def main(path: str) -> None:
    figure, axes = pyplot.subplots(figsize=(7, 4.2), layout="constrained")
    for method, color in COLORS.items():
        settings = [{}] if method == "auto" else [{"alpha": alpha} for alpha in ALPHAS]
        points = np.min([[measure(method, **options) for options in settings] for _ in range(TURNS)], axis=0)
        print(method, *(f"{build:.0f} ms, {query:.0f} ns;" for build, query in points))
        axes.loglog(*zip(*points, strict=True), "*" if method == "auto" else "o-", color=color, label=method)
        side = {"heavy_light": ((6, 3), "left"), "frequent_rare": ((-6, -7), "right")}.get(method)
        for alpha, point in zip(ALPHAS, points, strict=True) if side else ():
            axes.annotate(
                f"{alpha:g}", point, side[0], textcoords="offset points", ha=side[1], color=color, fontsize=8
            )
    axes.set(xlabel="Preprocessing, ms", ylabel="Query, ns for each pair")
    axes.set_title("Inverted index of retail; points are marked with alpha", fontsize=10)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(ticker.LogLocator(subs=(1, 3)))
        axis.set_major_formatter("{x:,.0f}")
        axis.set_minor_formatter(ticker.NullFormatter())
    axes.margins(0.1)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
