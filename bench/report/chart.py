"""The README's chart. Wins go to the right and losses to the left, on one scale."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from bench.report.tables import CLASSES, Table, verdict

COLOURS = ["#9ecae1", "#08519c"]
BAR = 0.38


def drawn(tables: Sequence[Table]) -> Figure:
    figure = Figure(figsize=(8.5, 1 + 0.45 * len(tables)), dpi=110, layout="constrained")
    axes, widest = figure.subplots(), 10.0
    for place, (name, kinds) in enumerate(CLASSES.items()):
        means = {row: mean for row, table in enumerate(tables) if (mean := table.mean(kinds))}
        lengths = [mean.value - 1 for mean in means.values()]
        rows = [row + (place - 0.5) * BAR for row in means]
        bars = axes.barh(rows, lengths, BAR, 1, color=COLOURS[place], label=f"Against {name}")
        axes.bar_label(bars, list(map(verdict, means.values())), padding=3, fontsize=8)
        widest = max(widest, *(max(mean.value, 1 / mean.value) for mean in means.values()))
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_yticks(range(len(tables)), [table.job.title for table in tables], fontsize=9)
    axes.set(
        xscale="log",
        xlim=(0.1 / widest, 10 * widest),
        xlabel="The rival's time over wordram's, on one thread",
    )
    axes.xaxis.set_major_formatter("{x:g}")
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(frameon=False, loc="outside upper center", ncols=2)
    return figure
