import ctypes
import os
import random
import subprocess
import time
from pathlib import Path
from statistics import median

import pytest
import threadpoolctl

import wordram as wr

SECONDS_EACH = 0.5
LONG_CALL = 2  # seconds; such a call needs no warming up, and is not repeated within a turn


@pytest.fixture(scope="session", params=range(3), autouse=True)
def turn(request):
    """Everything runs three times, minutes apart, so that a slow spell of the machine decides nothing."""
    return request.param


@pytest.fixture
def measure_once(request, turn):
    """`measure` for a workload on which some side takes minutes: every side gets a single call."""
    if turn:
        pytest.skip("measured in the first turn")
    benchmark = request.getfixturevalue("benchmark")

    def run(workload, side, function):
        benchmark.group = workload
        benchmark.extra_info["side"] = side
        return benchmark.pedantic(function)

    return run


@pytest.fixture
def measure(benchmark):
    """Time one side of a workload, and return its last answer.

    Sides are "wordram", our variants such as "wordram packed", and peers. Routes of one peer are named
    "peer:route", and the report takes the fastest.
    """

    def run(workload, side, function, *, setup=None):
        benchmark.group = workload
        benchmark.extra_info["side"] = side
        arguments = (lambda: ((setup(),), {})) if setup else None
        warm_up = [setup()] if setup else []
        started = time.perf_counter()
        answer = function(*warm_up)
        seconds = time.perf_counter() - started
        if seconds > LONG_CALL:
            benchmark.extra_info["medians"] = {side.split(":")[0]: seconds}
            return benchmark.pedantic(lambda: answer)
        answer = None  # frees it
        rounds = int(SECONDS_EACH / seconds)
        return benchmark.pedantic(function, setup=arguments, rounds=min(max(rounds, 1), 50))

    with threadpoolctl.threadpool_limits(1):
        yield run


@pytest.fixture
def race(benchmark):
    """Time sides in alternation, for ratios so near 1 that the machine's drift would decide them."""

    def run(workload, sides):
        times, answers = {side: [] for side in sides}, {}
        shuffler = random.Random(0)  # so that no side always inherits the same one's heap

        def lap():
            for side, function in shuffler.sample(list(sides.items()), len(sides)):
                answers[side] = function()  # also brings its data back into cache
                started = time.perf_counter()
                function()
                times[side].append(time.perf_counter() - started)

        lap()
        rounds = int(SECONDS_EACH / sum(seconds for (seconds,) in times.values()))
        benchmark.group = workload
        benchmark.pedantic(lap, rounds=min(max(rounds, 4), 200))
        benchmark.extra_info["medians"] = {side: median(seconds) for side, seconds in times.items()}
        return answers

    return run


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    """Build one of the C yardsticks in this folder, and load it."""

    def build(name, *flags):
        library = tmp_path_factory.mktemp("compiled") / "library.so"
        command = [
            os.environ.get("CC", "cc"),
            "-O3",
            *flags,
            "-shared",
            "-fPIC",
            Path(__file__).with_name(name),
        ]
        subprocess.run([*command, "-o", library], check=True)
        return ctypes.CDLL(str(library))

    return build


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.originalname == "test_ours":
            item.add_marker("ours")


def pytest_benchmark_update_machine_info(machine_info):
    blas = [pool for pool in threadpoolctl.threadpool_info() if "numpy" in pool["filepath"]]
    machine_info["isa"] = wr.info()["isa"]
    machine_info["blas"] = ", ".join(
        f"{pool['internal_api']} {pool['version']} ({pool.get('architecture')} kernel)" for pool in blas
    )
