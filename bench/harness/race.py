"""Race the sides of a job on one input, and work out the ratios."""

from collections.abc import Collection
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from bench.harness.job import Job, Kind, Side
from bench.harness.trial import Failure, Trial, run_trial

RIVALS = (Kind.PYPI, Kind.COMPILED)
BEHIND = 1.25  # A rival that takes so many times as long as another cannot decide a ratio.
# The rest are seconds.
OUR_LIMIT = 120
LEAST_LIMIT = 1  # No rival is stopped sooner, so that most get a time to show.
ENOUGH = 1.5  # A side whose trials have taken this long gets no more turns.


class Result(NamedTuple):
    name: str
    kind: Kind
    seconds: float
    peak: int
    failure: Failure | None = None


class Ratio(NamedTuple):
    """The other side's time over ours, so above 1 we are faster."""

    value: float
    rival: str
    at_least: bool  # whether the other side was stopped before it finished


class Row(NamedTuple):
    input: str
    results: list[Result]  # ours first; one for each name, by its fastest route
    faults: list[str]  # wrong answers, errors, and crashes of ours

    @property
    def ours(self) -> Result:
        return self.results[0]

    def against(self, kinds: Collection[Kind], name: str | None = None) -> Ratio | None:
        """The ratio against the fastest side of these kinds, or None if it or we have no time."""
        timed = [
            result
            for result in self.results
            if result.kind in kinds and result.failure in (None, Failure.STOPPED)
            if name in (None, result.name)
        ]
        if self.ours.failure or not timed:
            return None
        best = min(timed, key=lambda result: result.seconds)
        return Ratio(best.seconds / self.ours.seconds, best.name, best.failure is not None)

    @property
    def is_lost(self) -> bool:
        ratio = self.against(RIVALS)
        return bool(self.ours.failure or (ratio and ratio.value < 1 and not ratio.at_least))


def race(job: Job, name: str, data: Any) -> Row:
    sides = job.sides_for(name)
    firsts: list[Trial] = []
    for side in sides:
        to_beat = _time_to_beat(side, sides, firsts)
        limit = min(max(BEHIND * to_beat, LEAST_LIMIT), job.limit) if side.kind in RIVALS else OUR_LIMIT
        firsts.append(run_trial(side, data, limit))

    trials = [[first] for first in firsts]
    for _ in range(job.turns - 1):
        for side, own in zip(sides, trials, strict=True):
            matters = own[0].seconds <= BEHIND * _time_to_beat(side, sides, firsts)
            if matters and not own[-1].failure and sum(trial.cost for trial in own) < ENOUGH:
                own.append(run_trial(side, data, OUR_LIMIT, digest=False))

    routes: dict[str, list[Result]] = {}
    for side, own in zip(sides, trials, strict=True):
        seconds = own[-1].seconds if own[-1].failure else median(trial.seconds for trial in own)
        result = Result(side.name, side.kind, seconds / side.share, own[0].peak, own[-1].failure)
        routes.setdefault(side.name, []).append(result)
    return Row(
        name, [min(results, key=_merit) for results in routes.values()], _faults(job, name, sides, trials)
    )


def _time_to_beat(side: Side, sides: list[Side], trials: list[Trial]) -> float:
    """The least time so far of the rivals that this side must beat to appear in a ratio."""
    kinds = {Kind.PYPI: [Kind.PYPI], Kind.COMPILED: RIVALS}.get(side.kind, [])
    finished = [trial for other, trial in zip(sides, trials, strict=False) if other.kind in kinds]
    return min((trial.seconds for trial in finished if not trial.failure), default=np.inf)


def _merit(result: Result) -> tuple[bool, float]:
    """A route with no time at all comes last. One that was stopped might have finished a moment later."""
    return result.failure not in (None, Failure.STOPPED), result.seconds


def same(first: Any, second: Any) -> bool:
    """Digests must be equal, except that arrays of floats may differ by a single-precision rounding."""
    if isinstance(first, np.ndarray):
        return first.shape == np.shape(second) and np.allclose(first, second, rtol=1e-6, atol=0)
    return first == second


def _faults(job: Job, name: str, sides: list[Side], trials: list[list[Trial]]) -> list[str]:
    faults, answers = [], []
    for side, own in zip(sides, trials, strict=True):
        failure = own[-1].failure
        if failure == Failure.ERROR or (failure == Failure.CRASHED and side.kind == Kind.OURS):
            faults.append(f"{side.name}: {failure}: {own[-1].detail}")
        if own[0].digest is not None:
            answers.append((side.name, own[0].digest))
    for side_name, digest in answers:
        if not same(answers[0][1], digest):
            faults.append(f"{answers[0][0]} answered {answers[0][1]!r}, and {side_name} {digest!r}")
        elif job.is_known_answer and not job.is_known_answer(name, digest):
            faults.append(f"{side_name} answered {digest!r}, which is not the published answer")
    return faults
