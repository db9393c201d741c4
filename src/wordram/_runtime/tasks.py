"""The one task runner: it hands ranges of work to threads, reports progress and answers Ctrl-C.

Threads live only as long as one call, so a forked child inherits nothing that could hang it.
"""

import math
import mmap
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial, reduce
from itertools import pairwise
from typing import Generic, TypeAlias, TypeVar

from wordram._runtime.control_groups import cpu_quota
from wordram._runtime.memory import affordable
from wordram._runtime.options import whole_number
from wordram._runtime.progress import Progress, checked_progress, reporting
from wordram._runtime.ranges import even_cuts
from wordram._runtime.system import allowed_cpus

_Result = TypeVar("_Result")
_State = TypeVar("_State")
_TileTask: TypeAlias = Callable[[int, int, int], object]

WAVE_SECONDS = 0.05
_STEPS_OF_STAGES = 1000
_STEPS_OF_PULSE = 1_000_000
_ROOM_FOR_A_THREAD = 32 << 20
_USES_PER_PREPARATION = 30
_LONG_TILE = 100e6  # nanoseconds


def default_threads() -> int:
    setting = os.environ.get("WORDRAM_THREADS", "").strip()
    if setting:
        if not setting.isdecimal() or int(setting) < 1:
            raise ValueError(f"WORDRAM_THREADS must be a positive integer, not {setting!r}")
        return int(setting)
    cpus = allowed_cpus()
    return min(cpus, cpu_quota() or cpus)


def run_in_order(task: Callable[[int, int], _Result], cuts: Sequence[int]) -> list[_Result]:
    """Run ranges that depend on one another, on the calling thread."""
    return [task(start, stop) for start, stop in pairwise(cuts)]


def write_in_order(task: Callable[[int, int, int], int], cuts: Sequence[int]) -> None:
    """Run task(written, start, stop) on the calling thread. Each range returns the new number written."""
    reduce(lambda written, bounds: task(written, *bounds), pairwise(cuts), 0)


class Runner:
    """One call's `threads=` and `progress=`."""

    def __init__(self, threads: int | None = None, progress: Progress = None) -> None:
        self.threads = default_threads() if threads is None else whole_number("threads", threads, minimum=1)
        self._progress = checked_progress(progress)

    def at_most(self, threads: int) -> "Runner":
        return Runner(min(threads, self.threads), self._progress)

    def within_memory(self, thread_bytes: int) -> "Runner":
        """With no more threads than there is room for, if each needs this much scratch."""
        return self.at_most(max(1, affordable(thread_bytes * self.threads) // thread_bytes))

    def quiet(self) -> "Runner":
        """For a step that has a main stage of its own, but is not this call's."""
        return Runner(self.threads) if self._progress else self

    @contextmanager
    def stages(self, *weights: float) -> Iterator[list["Runner"]]:
        """Give a runner for each of several main stages, whose reports join into one that only rises."""
        if not self._progress or len(weights) == 1:
            yield [self] * len(weights)
            return
        with self.shares() as next_stage:
            yield [next_stage(weight / (sum(weights) or 1)) for weight in weights]

    @contextmanager
    def shares(self) -> Iterator[Callable[[float], "Runner"]]:
        """`stages` that are not known beforehand: give a function from the next one's share to its runner."""
        if not self._progress:
            yield lambda _: self
            return
        given = 0.0
        with reporting(self._progress, _STEPS_OF_STAGES) as show:

            def report(before: float, share: float, done: int, total: int) -> None:
                show(min(int(_STEPS_OF_STAGES * (before + share * done / total)), _STEPS_OF_STAGES))

            def next_stage(share: float) -> Runner:
                nonlocal given
                given += share
                return Runner(self.threads, partial(report, given - share, share))

            yield next_stage

    @contextmanager
    def gauge(self) -> Iterator[Callable[[float], None]]:
        """For work that knows only the share of it that is done: give a function to call with that."""
        with reporting(self._progress, _STEPS_OF_STAGES) as show:
            yield lambda share: show(min(int(_STEPS_OF_STAGES * share), _STEPS_OF_STAGES))

    @contextmanager
    def pulse(self) -> Iterator[Callable[[float], None]]:
        """A `gauge` for a search whose share may barely move. Every call reports, as a sign of life."""
        if not self._progress:
            yield lambda _: None
            return
        done = 0
        with reporting(self._progress, _STEPS_OF_PULSE) as show:

            def report(share: float) -> None:
                nonlocal done
                done = min(max(done + 1, int(_STEPS_OF_PULSE * share)), _STEPS_OF_PULSE - 1)
                show(done)

            yield report

    def report_done(self) -> None:
        """For a call that turns out to have no work."""
        if self._progress:
            with reporting(self._progress, 1):
                pass

    def run(
        self,
        task: Callable[[int, int], _Result],
        cuts: Sequence[int],
        *,
        report: bool = False,
        until: Callable[[_Result], bool] | None = None,
    ) -> list[_Result]:
        """Return task(start, stop) for each range, in order.

        A call sets `report` on its main stage only. With `until`, ranges after the first accepted result may
        be skipped; the ones before it never are. No task is still running when this returns or raises.
        """
        if len(cuts) == 2 and not (report and self._progress):
            return [task(*cuts)]
        ranges = enumerate(list(pairwise(cuts)))  # its next() is atomic
        results: dict[int, _Result] = {}
        errors: dict[int, BaseException] = {}
        stopped = False

        def work(after_each: Callable[[int], None] | None = None) -> None:
            nonlocal stopped
            index = -1
            try:
                while not stopped and (claimed := next(ranges, None)):
                    index, bounds = claimed
                    results[index] = result = task(*bounds)
                    if until is not None and until(result):
                        stopped = True
                    if after_each is not None:
                        after_each(len(results))
            except BaseException as error:
                stopped = True
                errors[index if isinstance(error, Exception) else -1] = error

        with reporting(self._progress if report else None, len(cuts) - 1) as show:
            helpers: list[_Helper] = []
            try:
                _start(helpers, work, min(self.threads, len(cuts) - 1) - 1)
                work(show)
            finally:
                stopped = True
                _join(helpers)
            if errors:
                raise errors.pop(min(errors))  # Ctrl-C, or else what one thread would have met first
        return [results[index] for index in range(len(results))]

    def run_with_scratch(
        self,
        task: Callable[[_State, int, int], object],
        cuts: Sequence[int],
        make: Callable[[], _State],
        *,
        report: bool = False,
    ) -> list[_State]:
        """Call task(scratch, start, stop), with a scratch for each thread. Return all that were made."""
        pool = ScratchPool(make)

        def run_range(start: int, stop: int) -> None:
            with pool.borrowed() as scratch:
                task(scratch, start, stop)

        self.run(run_range, cuts, report=report)
        return pool.idle

    def run_in_shards(
        self, task: Callable[[_State, int, int], object], cuts: Sequence[int], states: Sequence[_State]
    ) -> None:
        """Call task(state, start, stop), giving each state an equal run of consecutive ranges, in order.

        Such a run is a shard. Shards advance in waves, so that Ctrl-C gets through.
        """
        ranges = list(pairwise(cuts))
        ends = [len(ranges) * shard // len(states) for shard in range(len(states) + 1)]
        shards = [iter(ranges[first:last]) for first, last in pairwise(ends)]

        def advance(shard: int, _: int) -> bool:
            """Return whether the shard has finished."""
            deadline = time.monotonic() + WAVE_SECONDS
            for start, stop in shards[shard]:
                task(states[shard], start, stop)
                if time.monotonic() > deadline:
                    return False
            return True

        while not all(self.run(advance, range(len(states) + 1))):
            pass

    def run_tiles(
        self, task: _TileTask, rows: int, strips: int, work: float, *, height: int = 0, preparation: float = 0
    ) -> None:
        """As the main stage, call task(top, bottom, strip) for each block of rows and each strip of columns.

        A strip takes `work` for all rows, and `preparation` again in each tile. Unless `height` is given,
        blocks are as short as that allows.
        """
        if not height:
            tile_work = min(_USES_PER_PREPARATION * preparation, max(_LONG_TILE, preparation))
            affordable = max(math.ceil(self.threads / strips), int(work / tile_work))
            height = -(-rows // min(affordable, len(even_cuts(rows, work / rows)) - 1))
        blocks = -(-rows // height)

        def run_range(start: int, stop: int) -> None:
            for tile in range(start, stop):
                block, strip = divmod(tile, strips)
                task(block * height, min(rows, (block + 1) * height), strip)

        self.run(run_range, even_cuts(blocks * strips, preparation + work / blocks), report=True)

    def repeat(self, step: Callable[[int], int], total: int, *, report: bool = False) -> None:
        """For work that cannot be cut beforehand: set done = step(done), from 0 until it is the total."""
        done = 0
        if not (report and self._progress):
            while done < total:
                done = step(done)
            return
        with reporting(self._progress, total) as show:
            while done < total:
                done = step(done)
                show(done)

    def stream(self, task: Callable[[int, int], Iterator[_Result]], cuts: Sequence[int]) -> Iterator[_Result]:
        """Yield what each range's task yields, in order, working only while the consumer waits."""
        with reporting(self._progress, len(cuts) - 1) as show:
            for done, (start, stop) in enumerate(pairwise(cuts), 1):
                yield from task(start, stop)
                show(done)


ONE_THREAD = Runner(1)


class ScratchPool(Generic[_State]):
    """Scratch that lasts from range to range. No more is made than threads need at once."""

    def __init__(self, make: Callable[[], _State], *ready: _State) -> None:
        self._make, self.idle = make, list(ready)

    @contextmanager
    def borrowed(self) -> Iterator[_State]:
        try:
            scratch = self.idle.pop()
        except IndexError:
            scratch = self._make()
        yield scratch
        self.idle.append(scratch)  # An error skips this, since it may have left the scratch dirty.


class _Helper(threading.Thread):
    def __init__(self, work: Callable[[], None]) -> None:
        super().__init__(name="wordram")
        self._work = work
        self._working = threading.Lock()

    def run(self) -> None:
        with self._working:
            self._work()

    def wait(self) -> None:
        # join alone will not do: before Python 3.13, Ctrl-C during it marks a running thread as finished.
        with self._working:
            pass
        if self.is_alive():
            self.join()


def _start(helpers: list[_Helper], work: Callable[[], None], count: int) -> None:
    for _ in range(count):
        try:
            # Thread.start waits for ever for a thread that gets its stack and then runs out of memory.
            mmap.mmap(-1, _ROOM_FOR_A_THREAD, access=mmap.ACCESS_COPY).close()
            helpers.append(_Helper(work))
            helpers[-1].start()
        except (OSError, RuntimeError):  # no room or no more threads, or Python is exiting: the others do it
            return


def _join(helpers: list[_Helper]) -> None:
    """Wait for the helpers even through Ctrl-C: the caller may free what they are reading."""
    interruption: KeyboardInterrupt | None = None
    while helpers:
        try:
            helpers[-1].wait()
            helpers.pop()
        except KeyboardInterrupt as error:
            interruption = error
    if interruption is not None:
        raise interruption
