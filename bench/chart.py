"""Draw the README's chart from the manual's headline table: `python bench/chart.py OUT.png`."""

import sys

import numpy as np
from matplotlib.figure import Figure

from pages import published
from ratios import LEVELS
from summary import SUMMARY

CHARTED = [
    ("Counting triangles", "igraph, NetworKit, GraphBLAS"),
    ("Listing triangles", "igraph"),
    ("Batches of intersection sizes", "pyroaring"),
    ("Packed sets", "a compiled merge"),
    ("Similarity join", "SetSimilaritySearch"),
    ("Dense Boolean product", "float32 BLAS"),
    ("Sparse Boolean product", "SciPy, GraphBLAS"),
    ("Transitive closure", "NetworkX, SciPy, GraphBLAS"),
]
COLOURS = {"avx512": "#08306b", "avx2": "#3182bd", "portable": "#9ecae1"}


def main(path: str) -> None:
    rows = {(row["Job"], row["Against"]): row for row in published(SUMMARY)}
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes = figure.subplots()
    for place, level in enumerate(LEVELS):
        means = [rows[job][level].split()[0].replace(",", "") for job in CHARTED]
        measured = np.flatnonzero([mean != "-" for mean in means])
        ratios = np.array([float(means[row]) for row in measured])
        bars = axes.barh(
            measured + (place - 1) * 0.28, ratios - 1, 0.27, 1, color=COLOURS[level], label=level
        )
        axes.bar_label(bars, [means[row] for row in measured], padding=2, fontsize=7)
    axes.set_yticks(range(len(CHARTED)), [f"{job}\nagainst {peers}" for job, peers in CHARTED], fontsize=8)
    axes.set(xscale="log", xlim=(1, None), xlabel="Times faster than the fastest peer, on one thread")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper right")
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
