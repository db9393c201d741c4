"""Time wordram's side of each job on two builds, in alternation: two commits, or two instruction levels.

Two builds cannot live in one process, so each has a host process, which forks its trials. This module must
not import wordram or the jobs, since a host imports it before it has chosen its build.
"""

import multiprocessing
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from bench.harness.race import OUR_LIMIT, same
from bench.harness.trial import Failure, Trial, run_trial

ROOT = Path(__file__).parents[2]
# If the builds are alike, seven turns all favour the same one for one input in 64.
TURNS = 7
FEWEST_TURNS, ENOUGH_SECONDS = 3, 10


class Build(NamedTuple):
    name: str
    folder: Path | None = None  # where its wordram is installed; by default, this environment's is used
    level: str | None = None


class Comparison(NamedTuple):
    input: str
    old: list[Trial]
    new: list[Trial]

    @property
    def failed(self) -> bool:
        return bool(self.old[-1].failure or self.new[-1].failure)

    @property
    def is_broken(self) -> bool:
        """The old build may lack a function, and either may lack memory. Nothing else excuses the new one."""
        return self.new[-1].failure in (Failure.ERROR, Failure.CRASHED)

    @property
    def ratios(self) -> list[float]:
        """For each turn, the old build's time over the new one's."""
        return [old.seconds / new.seconds for old, new in zip(self.old, self.new, strict=True)]

    @property
    def ratio(self) -> float:
        return median(self.ratios)

    @property
    def answers_differ(self) -> bool:
        return not (
            self.old[0].failure or self.new[0].failure or same(self.old[0].digest, self.new[0].digest)
        )


def git(*arguments: str) -> str:
    done = subprocess.run(["git", "-C", ROOT, *arguments], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"git {' '.join(arguments)}: {done.stderr.strip()}")
    return done.stdout.strip()


def build_of(revision: str) -> Build:
    """Compile that commit, unless an earlier comparison has."""
    commit = git("rev-parse", "--short", "--verify", f"{revision}^{{commit}}")
    folder = ROOT / "build" / "commits" / commit
    if not folder.exists():
        print(f"Compiling {commit}, which takes a minute or two.", file=sys.stderr)
        archive, unfinished = folder.with_suffix(".tar"), folder.with_suffix(".unfinished")
        shutil.rmtree(unfinished, ignore_errors=True)
        unfinished.mkdir(parents=True)
        git("archive", "--prefix=wordram/", "--output", str(archive), commit)
        install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", unfinished, archive]
        subprocess.run(install, check=True)
        archive.unlink()
        unfinished.rename(folder)
    return Build(commit, folder)


def _adopt(build: Build) -> None:
    if build.level:
        os.environ["WORDRAM_ISA"] = build.level
    if build.folder:
        sys.path.insert(0, str(build.folder))
    import wordram

    if build.folder and not Path(wordram.__file__).is_relative_to(build.folder):
        raise ImportError(f"wordram came from {wordram.__file__}, and not from {build.folder}")


@lru_cache(1)
def _loaded(key: str, name: str) -> tuple[Any, Any]:
    from bench.jobs import ALL_JOBS

    (job,) = (job for job in ALL_JOBS if job.key == key)
    return job.sides_for(name)[0], job.inputs[name]()


def _trial(key: str, name: str, digest: bool) -> Trial:
    return run_trial(*_loaded(key, name), OUR_LIMIT, digest=digest)


def alternate(name: str, old: Callable[[bool], Trial], new: Callable[[bool], Trial]) -> Comparison:
    """Each build gives a trial when it is called, with a digest if asked. They take turns at going first."""
    found = Comparison(name, [], [])
    for turn in range(TURNS):
        for build, trials in [(old, found.old), (new, found.new)][:: -1 if turn % 2 else 1]:
            trials.append(build(turn == 0))
        spent = sum(trial.seconds for trial in found.old + found.new)
        if found.failed or (turn + 1 >= FEWEST_TURNS and spent > ENOUGH_SECONDS):
            break
    return found


def compare(old: Build, new: Build, rows: list[tuple[str, str]]) -> Iterator[Comparison]:
    """Compare the builds on each (job key, input name)."""
    context = multiprocessing.get_context("spawn")
    with (
        ProcessPoolExecutor(1, context, _adopt, (old,)) as old_host,
        ProcessPoolExecutor(1, context, _adopt, (new,)) as new_host,
    ):

        def trials_in(host: ProcessPoolExecutor, key: str, name: str) -> Callable[[bool], Trial]:
            return lambda digest: host.submit(_trial, key, name, digest).result()

        for key, name in rows:
            yield alternate(name, trials_in(old_host, key, name), trials_in(new_host, key, name))
