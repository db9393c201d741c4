"""One call's work budget, threads and progress."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from wordram._runtime import Progress, Runner, real_number

DEFAULT_BUDGET = 2e10
STEP = 10_000  # units for the Python around a kernel call

FEWER_PIECES = "raise eps, lower d"
FEWER_PARTS = "raise eps, lower max_parts"


class BudgetError(RuntimeError, ValueError):
    """The error that a call raises when it would do more work than its `budget` allows.

    Work is counted from sizes, in units of a few nanoseconds, and not by a clock, so the same call always
    stops at the same point. The message names the parameters to relax.

    Examples
    --------
    >>> wr.regularity.decompose(np.tri(99), budget=1000)
    Traceback (most recent call last):
    wordram.regularity.BudgetError: this needs more work than budget=1000; raise eps, lower d, or raise budget
    """


@dataclass
class _Account:
    limit: float
    advice: str
    spent: float = 0


@dataclass(frozen=True)
class Meter:
    """Work is counted in units of a few nanoseconds, from sizes alone, so a call always stops alike."""

    runner: Runner
    account: _Account
    show: Callable[[float], None] = lambda share: None

    @classmethod
    def unwatched(cls, runner: Runner, limit: float = math.inf, advice: str = "") -> "Meter":
        return cls(runner.quiet(), _Account(limit, advice))

    def spend(self, units: float) -> None:
        """Call this before the work."""
        account = self.account
        if units > account.limit - account.spent:
            raise BudgetError(
                f"this needs more work than budget={account.limit:g}; {account.advice}, or raise budget"
            )
        account.spent += units

    def between(self, start: float, stop: float) -> "Meter":
        """For a stage that takes the progress from one share to another."""
        return Meter(self.runner, self.account, lambda share: self.show(start + (stop - start) * share))

    def report(self, done: int, total: int) -> None:
        """A `progress=` for another function."""
        self.show(done / total)

    def reporting_runner(self) -> Runner:
        return Runner(self.runner.threads, self.report)

    def step(self, number: int, steps: int) -> "Meter":
        """For one of several equal stages."""
        self.show(number / steps)
        return self.between(number / steps, (number + 1) / steps)

    def quiet(self) -> "Meter":
        return Meter(self.runner, self.account)

    def renewed(self) -> "Meter":
        return Meter.unwatched(self.runner, self.account.limit, self.account.advice)


@contextmanager
def metered(budget: float | None, threads: int | None, progress: Progress, advice: str) -> Iterator[Meter]:
    limit = math.inf if budget is None or budget == math.inf else real_number("budget", budget)
    if limit <= 0:
        raise ValueError(f"budget must be above 0, or None for no limit, not {budget}")
    runner = Runner(threads, progress)
    with runner.gauge() as show:
        yield Meter(runner.quiet(), _Account(limit, advice), show)
