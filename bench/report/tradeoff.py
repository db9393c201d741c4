"""The plot of preprocessing against query time, as alpha varies."""

import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

import wordram as wr

from bench.inputs.public import drawn_pairs, family

FAMILY, PAIRS = "retail transposed", 20_000
ALPHAS = (0.3, 0.35, 0.4, 0.45, 0.5, 0.6)
COLORS = {"heavy_light": "#0072b2", "frequent_rare": "#d55e00", "auto": "#222222"}


def seconds(call: Callable[[], object]) -> float:
    calls, total = timeit.Timer(call).autorange()
    return total / calls


def measure(method: str, **options: float) -> tuple[float, float]:
    """Milliseconds to build, and nanoseconds for each pair."""
    matrix = family(FAMILY)
    pairs = drawn_pairs(matrix, PAIRS, by_size=True)
    build = partial(wr.SetFamily, matrix, method=method, threads=1, **options)
    query = partial(build().intersection_size_many, pairs, threads=1)
    assert np.array_equal(query(), wr.SetFamily(matrix, memory=0).intersection_size_many(pairs))
    return 1e3 * seconds(build), 1e9 * seconds(query) / PAIRS


def drawn() -> Figure:
    figure = Figure(figsize=(7, 4.2), dpi=110, layout="constrained")
    axes = figure.subplots()
    for method, color in COLORS.items():
        settings = [{}] if method == "auto" else [{"alpha": alpha} for alpha in ALPHAS]
        points = [measure(method, **options) for options in settings]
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
    return figure
