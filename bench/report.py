"""Turn pytest-benchmark runs into Markdown tables of ratios: `python bench/report.py RUN.json ...`.

A side's time is the least of its medians, over its routes and turns. A ratio is the other side's time over
ours, so above 1 we are faster. The first run gives the times.
Later runs, on other instruction levels, add a column each and use the first run's peers if they have none.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean
from typing import Any

OURS = "wordram"
Times = dict[str, dict[str, dict[str, float]]]  # table -> row -> side -> seconds


def median_times(run: dict[str, Any]) -> Times:
    times: Times = defaultdict(lambda: defaultdict(dict))
    for benchmark in run["benchmarks"]:
        table, row = benchmark["group"].split(" / ")
        info = benchmark["extra_info"]
        medians = info.get("medians") or {info["side"].split(":")[0]: benchmark["stats"]["median"]}
        for side, seconds in medians.items():
            times[table][row][side] = min(seconds, times[table][row].get(side, seconds))
    return times


def fastest_peer(sides: dict[str, float]) -> float | None:
    return min((seconds for side, seconds in sides.items() if not side.startswith(OURS)), default=None)


def ratio(theirs: float | None, ours: float | None) -> float | None:
    return theirs / ours if theirs and ours else None


def shown(value: float | None, unit: str = "") -> str:
    if value is None:
        return "-"
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}{unit}"


def ratio_columns(table: str, levels: list[tuple[str, Times]]) -> dict[str, list[float | None]]:
    rows = levels[0][1][table]
    sides = dict.fromkeys(side for row in rows.values() for side in row if side != OURS)
    columns = {side: [ratio(row.get(side), row.get(OURS)) for row in rows.values()] for side in sides}
    peers = sum(not side.startswith(OURS) for side in sides)
    for level, times in levels if peers > 1 else levels[1:]:
        column = [
            ratio(fastest_peer(times[table][name]) or fastest_peer(row), times[table][name].get(OURS))
            for name, row in rows.items()
        ]
        if any(column):
            columns[f"fastest peer, {level}" if peers > 1 else f"on {level}"] = column
    return columns


def markdown(table: str, levels: list[tuple[str, Times]]) -> str:
    rows, columns = levels[0][1][table], ratio_columns(table, levels)
    lines = [["", "wordram, ms", *columns], ["---", *["--:"] * (1 + len(columns))]]
    for index, (name, sides) in enumerate(rows.items()):
        ratios = [shown(column[index], "x") for column in columns.values()]
        lines.append([name, shown(1000 * sides[OURS] if OURS in sides else None), *ratios])
    means = [geometric_mean(column) if all(column) else None for column in columns.values()]
    lines.append(["**geometric mean**", "", *(f"**{shown(mean, 'x')}**" for mean in means)])
    return f"### {table}\n\n" + "\n".join(f"| {' | '.join(line)} |" for line in lines)


def main(paths: list[str]) -> None:
    runs = [json.loads(Path(path).read_text()) for path in paths]
    levels = [(run["machine_info"]["isa"], median_times(run)) for run in runs]
    machine = runs[0]["machine_info"]
    print(
        f"{machine['cpu']['brand_raw']}, level {machine['isa']}, Python {machine['python_version']}, ", end=""
    )
    print(f"{machine['blas']}.")
    for table in list(levels[0][1]):
        print(f"\n{markdown(table, levels)}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1:])
