"""Markdown for races and comparisons."""

from collections import Counter
from collections.abc import Collection, Sequence
from statistics import geometric_mean, median
from typing import NamedTuple

from bench.harness.compare import Comparison
from bench.harness.job import Job, Kind
from bench.harness.race import RIVALS, Ratio, Result, Row
from bench.harness.trial import Failure, Trial

# The second takes in the first: a package from PyPI counts as compiled, and is often the best there is.
CLASSES = {"the fastest on PyPI": (Kind.PYPI,), "the best compiled rival": RIVALS}
MB = 1 << 20


class Table(NamedTuple):
    job: Job
    rows: list[Row]

    def ratios(self, kinds: Collection[Kind], name: str | None = None) -> list[Ratio]:
        return [ratio for row in self.rows if (ratio := row.against(kinds, name))]

    def mean(self, kinds: Collection[Kind], name: str | None = None) -> Ratio | None:
        """The geometric mean over the inputs that have a ratio. It names each rival that won on one."""
        if not (ratios := self.ratios(kinds, name)):
            return None
        rivals = ", ".join(rival for rival, _ in Counter(ratio.rival for ratio in ratios).most_common())
        return Ratio(geometric_mean(r.value for r in ratios), rivals, any(r.at_least for r in ratios))


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]], *, labels: int = 1) -> str:
    """The first `labels` columns are text, and the others numbers."""
    rule = ["---"] * labels + ["--:"] * (len(header) - labels)
    return "".join(f"| {' | '.join(line)} |\n" for line in [header, rule, *rows])


def figure(value: float, digits: int = 2) -> str:
    """Round to so many significant digits, but never to the left of the point."""
    magnitude = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return f"{value:,.{max(digits - 1 - magnitude, 0)}f}"


def duration(seconds: float) -> str:
    return f"{figure(seconds, 3)} s" if seconds >= 1 else f"{figure(1000 * seconds, 3)} ms"


def verdict(ratio: Ratio) -> str:
    if ratio.value >= 1:
        return f"{'over ' * ratio.at_least}{figure(ratio.value)}× faster"
    return f"{'at most ' * ratio.at_least}{figure(1 / ratio.value)}× slower"


def _ratio_cell(ratio: Ratio | None) -> str:
    if ratio is None:
        return ""
    text = f"{'> ' * ratio.at_least}{figure(ratio.value)}"
    return f"**{text}**" if ratio.value < 1 and not ratio.at_least else text


def result_cell(result: Result | Trial) -> str:
    if result.failure == Failure.STOPPED:
        return f"> {duration(result.seconds)}"
    return result.failure or f"{duration(result.seconds)} ({result.peak / MB:,.0f})"


def _losses(table: Table) -> str:
    failures = Counter(row.ours.failure for row in table.rows if row.ours.failure)
    lost = f"{sum(row.is_lost for row in table.rows)} of {len(table.rows)}"
    return ", ".join([lost, *(f"{count} {failure}" for failure, count in failures.items())])


def summary(tables: Sequence[Table], *, worst: bool = False) -> str:
    """A line for each job that has rivals."""
    lines = []
    for table in tables:
        if any(side.kind in RIVALS for side in table.job.sides):
            means = [table.mean(kinds) for kinds in CLASSES.values()]
            cells = [f"**{verdict(mean)}** than {mean.rival}" if mean else "no ratio" for mean in means]
            lowest = min(table.ratios(RIVALS), default=None)
            cells += [verdict(lowest) if lowest else "no ratio"] * worst
            lines.append([table.job.title, *cells, _losses(table)])
    header = ["Job", *(f"Against {name}" for name in CLASSES), *["Worst input"] * worst, "Inputs lost"]
    return markdown(header, lines, labels=len(header))


def details(table: Table) -> str:
    """Every side's time and peak on every input."""
    ran = {result.name for row in table.rows for result in row.results}
    kinds_of = {side.name: side.kind for side in table.job.sides if side.name in ran}
    present = set(kinds_of.values())
    columns = {"PyPI ratio": (Kind.PYPI,)} if Kind.PYPI in present else {}
    if Kind.COMPILED in present:
        columns["Compiled ratio"] = RIVALS
    columns = columns or {"Ratio": (Kind.VARIANT,)}

    lines = []
    for row in table.rows:
        cells = {result.name: result_cell(result) for result in row.results}
        ratios = [_ratio_cell(row.against(kinds)) or "**lost**" * row.is_lost for kinds in columns.values()]
        lines.append([row.input, *(cells.get(name, "not run") for name in kinds_of), *ratios])
    means = [None if kind == Kind.OURS else table.mean([kind], name) for name, kind in kinds_of.items()]
    lines.append(["Mean ratio", *map(_ratio_cell, [*means, *map(table.mean, columns.values())])])
    return f"### {table.job.title}\n\n{table.job.about}\n\n" + markdown(["Input", *kinds_of, *columns], lines)


def comparison(job: Job, old: str, new: str, rows: Sequence[Comparison]) -> str:
    def cell(trials: list[Trial]) -> str:
        if trials[-1].failure:
            return result_cell(trials[-1])
        return result_cell(trials[0]._replace(seconds=median(trial.seconds for trial in trials)))

    def judged(row: Comparison) -> list[str]:
        if row.failed:
            return ["", "", ""]
        low, high = min(row.ratios), max(row.ratios)
        every_turn = "faster" if low > 1 else "slower" if high < 1 else ""
        change = "**other answer**" if row.answers_differ else every_turn
        return [f"{row.ratio:.2f}", f"{low:.2f} to {high:.2f}", change]

    lines = [[row.input, cell(row.old), cell(row.new), *judged(row)] for row in rows]
    if ratios := [row.ratio for row in rows if not row.failed]:
        lines.append(["Mean ratio", "", "", f"{geometric_mean(ratios):.2f}", "", ""])
    return f"### {job.title}\n\n" + markdown(["Input", old, new, "Speed-up", "Range", "In every turn"], lines)
