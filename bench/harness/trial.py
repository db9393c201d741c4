"""Time one side on one input, in a forked process that may be stopped or die."""

import gc
import multiprocessing
import os
import resource
import signal
import time
import traceback
from enum import StrEnum
from multiprocessing.connection import Connection
from statistics import median
from typing import Any, NamedTuple

from bench.harness.job import Side
from bench.harness.memory import PeakMeter

MEMORY_LIMIT = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
# A first call only warms up, unless it is long and the kernel's share of it is small. That share goes to new
# pages, and on a virtual machine a page's first use can cost ten times as much as its next.
LONG_CALL, KERNEL_SHARE = 1, 0.15
TIMED = 0.08  # seconds for which a call is repeated once it is warm
PATIENCE = 600  # seconds past a side's limit, after which it is taken to hang


class Failure(StrEnum):
    REFUSED = "out of memory"
    STOPPED = "stopped"
    CRASHED = "crashed"
    ERROR = "error"


class Trial(NamedTuple):
    seconds: float  # If the side was stopped, this is how long it had been given.
    peak: int = 0  # bytes that the first call added
    digest: Any = None
    failure: Failure | None = None
    detail: str = ""
    cost: float = 0  # seconds that the whole trial took, without its digest


def run_trial(side: Side, data: Any, limit: float, *, digest: bool = True) -> Trial:
    """`limit` is on the first call's seconds outside the kernel, which a warm call would need too."""
    reader, writer = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(
        target=_serve, args=(side, data, limit, digest, writer)
    )
    child.start()
    writer.close()
    try:
        return (
            reader.recv()
            if reader.poll(limit + PATIENCE)
            else Trial(0, failure=Failure.ERROR, detail="it hung")
        )
    except EOFError:
        child.join()
        if child.exitcode == -signal.SIGVTALRM:
            return Trial(limit, failure=Failure.STOPPED)
        cause = signal.Signals(-child.exitcode).name if child.exitcode < 0 else f"exit {child.exitcode}"
        return Trial(0, failure=Failure.CRASHED, detail=cause)
    finally:
        child.kill()
        child.join()
        reader.close()


def _serve(side: Side, data: Any, limit: float, digest: bool, parent: Connection) -> None:
    try:
        trial = _measure(side, data, limit, digest)
    except Exception as error:
        # GraphBLAS has an exception of its own for this.
        if isinstance(error, MemoryError) or type(error).__name__ == "OutOfMemory":
            trial = Trial(0, failure=Failure.REFUSED, detail=str(error))
        else:
            trial = Trial(0, failure=Failure.ERROR, detail=traceback.format_exc())
    parent.send(trial)


def _measure(side: Side, data: Any, limit: float, digest: bool) -> Trial:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_LIMIT, resource.getrlimit(resource.RLIMIT_AS)[1]))
    gc.disable()  # Collections would slow the sides that make many Python objects.
    began = time.perf_counter()
    prepared = side.prepare(data)
    gc.freeze()

    def timed() -> tuple[Any, float]:
        started = time.perf_counter()
        answer = side.run(prepared)
        return answer, time.perf_counter() - started

    meter, kernel_seconds = PeakMeter(), os.times().system
    signal.setitimer(signal.ITIMER_VIRTUAL, limit)  # Its signal ends the process, even inside compiled code.
    answer, seconds = timed()
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    peak = meter.added()
    if seconds < LONG_CALL or os.times().system - kernel_seconds > KERNEL_SHARE * seconds:
        times, until = [], time.perf_counter() + TIMED
        while not times or time.perf_counter() < until:
            answer = None
            gc.collect(0)
            answer, seconds = timed()
            times.append(seconds)
        seconds = median(times)
    cost = time.perf_counter() - began
    return Trial(seconds, peak, side.digest(answer, data) if digest else None, cost=cost)
