"""Run the benchmarks. Patterns choose rows: a job's key, or key/input, with shell wildcards."""

import argparse
import os
import sys
import time
from collections.abc import Iterable
from fnmatch import fnmatchcase
from itertools import groupby

# Libraries read these when they are loaded. The last two would keep OpenBLAS from its best kernels.
os.environ.update(dict.fromkeys(["WORDRAM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1"))
os.environ["POLARS_MAX_THREADS"] = "1"
os.environ.pop("OPENBLAS_CORETYPE", None)
os.environ.pop("OPENBLAS_L2_SIZE", None)

import wordram as wr

from bench.harness.compare import ROOT, Build, build_of, compare, git
from bench.harness.job import Job
from bench.harness.race import race
from bench.inputs import public
from bench.jobs import ALL_JOBS, EXTRAS, JOBS
from bench.report import blocks, chart, machine, pages, tables, tradeoff
from bench.report.tables import Table
from bench.rivals.products import m4ri

LEVELS = ["portable", "avx2", "avx512"]
PUBLISHED = ["README.md", "docs"]

Rows = list[tuple[Job, str]]


def chosen_rows(patterns: list[str], default: Iterable[Job]) -> Rows:
    def matches(job: Job, name: str, pattern: str) -> bool:
        return fnmatchcase(job.key, pattern) or fnmatchcase(f"{job.key}/{name}", pattern)

    rows = [(job, name) for job in (ALL_JOBS if patterns else default) for name in job.inputs]
    for pattern in patterns:
        if not any(matches(*row, pattern) for row in rows):
            sys.exit(f"nothing matches {pattern!r}; the jobs are {', '.join(job.key for job in ALL_JOBS)}")
    return [row for row in rows if not patterns or any(matches(*row, pattern) for pattern in patterns)]


def raced(rows: Rows) -> list[Table]:
    """Print each job's table as it is finished, and the summary. A fault ends the program, after those."""
    measured, faults = [], []
    for job, own in groupby(rows, lambda row: row[0]):
        table = Table(job, [])
        for _, name in own:
            started = time.perf_counter()
            table.rows.append(row := race(job, name, job.inputs[name]()))
            faults += [f"{job.key}/{name}: {fault}" for fault in row.faults]
            print(
                f"{job.key}/{name}: {time.perf_counter() - started:.0f} s{', faulty' * bool(row.faults)}",
                file=sys.stderr,
            )
        print(tables.details(table), flush=True)
        measured.append(table)
    print(tables.summary(measured, worst=True))
    if faults:
        sys.exit("\n".join(["These rows cannot be trusted:", *faults]))
    return measured


def compared(old: Build, new: Build, rows: Rows) -> None:
    found, differing = compare(old, new, [(job.key, name) for job, name in rows]), []
    for job, own in groupby(rows, lambda row: row[0]):
        results = [next(found) for _ in own]
        print(tables.comparison(job, old.name, new.name, results), flush=True)
        differing += [f"{job.key}/{row.input}: the answers differ" for row in results if row.answers_differ]
        differing += [f"{job.key}/{row.input}: {row.new[-1].detail}" for row in results if row.is_broken]
    if differing:
        sys.exit("\n".join(differing))


def publish() -> None:
    """Every published figure comes from this one run, so all that it needs is checked before it starts."""
    for name in *public.GRAPHS, *public.DIGRAPHS, *public.FINGERPRINTS:
        public.entry(name)
    public.labelled_entry("leela.alias")
    m4ri()
    if changed := git("status", "--porcelain", "--", ".", *(f":!{path}" for path in PUBLISHED)):
        sys.exit(f"The figures name their commit, so commit these first, or choose some jobs:\n{changed}")
    commit, level, started = git("rev-parse", "--short", "HEAD"), wr.info()["isa"], time.perf_counter()
    measured = raced(chosen_rows([], JOBS))
    print(found := blocks.report())
    tradeoff.drawn().savefig(ROOT / "docs" / "tradeoff.png")
    pages.publish(
        ROOT,
        measured,
        machine.provenance(commit, level, (time.perf_counter() - started) / 60),
        f"Measured on one thread, at the `{level}` instruction level. The CPU is {machine.processor()}.",
        found,
    )
    chart.drawn([table for table in measured if table.job.headline]).savefig(ROOT / "docs" / "speed.png")


def main() -> None:
    parser = argparse.ArgumentParser("python -m bench", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("publish", help="run the main jobs, and rewrite the manual's figures")
    commands.add_parser("extras", help="run the slow jobs that are not published")
    run = commands.add_parser("run", help="run some jobs, and only print their tables")
    against = commands.add_parser("compare", help="time the working tree against a commit, in alternation")
    against.add_argument("commit")
    levels = commands.add_parser("levels", help="time the best instruction level against the lower ones")
    for command in run, against, levels:
        command.add_argument("patterns", nargs="*", help="such as closure, 'square*' or 'join/retail at*'")
    arguments = parser.parse_args()

    if arguments.command == "publish":
        publish()
    elif arguments.command == "extras":
        raced(chosen_rows([], EXTRAS))
    elif arguments.command == "run":
        raced(chosen_rows(arguments.patterns, JOBS))
    elif arguments.command == "compare":
        rows = chosen_rows(arguments.patterns, JOBS)
        compared(build_of(arguments.commit), Build("working tree"), rows)
    else:
        best, rows = wr.info()["isa"], chosen_rows(arguments.patterns, [job for job in JOBS if job.headline])
        for level in LEVELS[: LEVELS.index(best)]:
            compared(Build(level, level=level), Build(best, level=best), rows)


if __name__ == "__main__":
    try:
        main()
    except (public.MissingDataError, FileNotFoundError) as error:
        sys.exit(f"error: {error}")
