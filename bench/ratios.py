"""Reading pytest-benchmark's runs, one for each instruction level.

A side's time is the least of its medians, over its routes and turns. A ratio is the other side's time over
ours, so above 1 we are faster. Peers run only beside the first level, and the others borrow their times.
"""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

OURS = "wordram"
LEVELS = ["avx512", "avx2", "portable"]
Times = dict[str, dict[str, dict[str, float]]]  # table -> row -> side -> seconds


class Run(NamedTuple):
    level: str
    machine: str
    times: Times

    def against_peer(self, table: str, peer: str | None = None, ours: str = OURS) -> dict[str, float | None]:
        """The ratio of each row, by default against its fastest peer."""
        rows = self.times.get(table, {})
        return {
            name: ratio(row.get(peer) if peer else fastest_peer(row), row.get(ours))
            for name, row in rows.items()
        }


def read_runs(paths: list[str]) -> list[Run]:
    runs: list[Run] = []
    for path in paths:
        saved = json.loads(Path(path).read_text() or "{}")  # empty if the level had nothing to run
        if not saved:
            continue
        info, times = saved["machine_info"], median_times(saved["benchmarks"])
        for table, rows in times.items() if runs else ():
            for name, row in rows.items():
                first = runs[0].times[table][name]
                if fastest_peer(row) is None:
                    row |= {side: seconds for side, seconds in first.items() if not side.startswith(OURS)}
        machine = f"{info['cpu']['brand_raw']}, Python {info['python_version']}, {info['blas']}"
        runs.append(Run(info["isa"], machine, times))
    return runs


def median_times(benchmarks: list[dict[str, Any]]) -> Times:
    times: Times = defaultdict(lambda: defaultdict(dict))
    for benchmark in benchmarks:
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
