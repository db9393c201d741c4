"""Turn pytest-benchmark runs into Markdown tables of ratios: `python bench/report.py RUN.json ...`.

The first run gives the times. Later runs, on other instruction levels, add a column each.
"""

import sys
from statistics import geometric_mean

from pages import markdown
from ratios import OURS, Run, ratio, read_runs, shown
from summary import losses, summary


def ratio_columns(table: str, runs: list[Run]) -> dict[str, list[float | None]]:
    rows = runs[0].times[table]
    sides = dict.fromkeys(side for row in rows.values() for side in row if side != OURS)
    columns = {side: [ratio(row.get(side), row.get(OURS)) for row in rows.values()] for side in sides}
    peers = sum(not side.startswith(OURS) for side in sides)
    for run in runs if peers > 1 else runs[1:]:
        column = list(map(run.against_peer(table).get, rows))
        if any(column):
            columns[f"fastest peer, {run.level}" if peers > 1 else f"on {run.level}"] = column
    return columns


def details(table: str, runs: list[Run]) -> str:
    columns, lines = ratio_columns(table, runs), []
    for index, (name, sides) in enumerate(runs[0].times[table].items()):
        ratios = [shown(column[index], "x") for column in columns.values()]
        lines.append([name, shown(1000 * sides[OURS] if OURS in sides else None), *ratios])
    means = [geometric_mean(column) if all(column) else None for column in columns.values()]
    lines.append(["**geometric mean**", "", *(f"**{shown(mean, 'x')}**" for mean in means)])
    return markdown(table, [f"`{runs[0].level}`", "wordram, ms", *columns], lines)


def main(paths: list[str]) -> None:
    runs = read_runs(paths)
    if not runs:
        sys.exit("no benchmark ran")
    tables = [details(table, runs) for table in list(runs[0].times)]
    print(f"{runs[0].machine}.\n", summary(runs), losses(runs), *tables, sep="\n")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1:])
