"""That the harness reports what happened to each side. No test here depends on how long a call takes."""

import os
import re
import signal
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import wordram as wr

from bench.harness import compare, race, trial
from bench.harness.digests import in_any_order, in_order, of_bit_matrix, of_dense
from bench.harness.job import Job, Kind, Side, ours
from bench.harness.race import RIVALS
from bench.harness.trial import Failure, Trial, run_trial

forks = pytest.mark.skipif(
    sys.platform != "linux" or "asan" in os.environ.get("LD_PRELOAD", ""),
    reason="needs Linux's own allocator",
)
# Newer Pythons warn of forking beside xdist's thread, which the trials never touch.
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")


@forks
def test_a_trial_has_the_digest_and_the_peak_of_the_call_alone():
    def run(prepared):
        return np.ones(10**7).sum() + len(prepared)

    found = run_trial(ours(run, lambda answer, data: (answer, data), prepare=np.ones), 3 * 10**7, 60)
    assert (found.digest, found.failure) == ((4 * 10**7, 3 * 10**7), None)
    assert 75e6 < found.peak < 90e6


@forks
@pytest.mark.parametrize(
    ("run", "failure", "detail"),
    [
        (lambda _: sum(range(10**15)), Failure.STOPPED, ""),
        (lambda _: np.empty(trial.MEMORY_LIMIT, np.uint8), Failure.REFUSED, "allocate"),
        (lambda _: os.kill(os.getpid(), signal.SIGKILL), Failure.CRASHED, "SIGKILL"),
        (lambda _: 1 / 0, Failure.ERROR, "ZeroDivisionError"),
    ],
)
def test_a_side_that_fails_is_a_result(run, failure, detail):
    found = run_trial(ours(run), None, 0.2)
    assert found.failure == failure
    assert detail in found.detail


@forks
def test_a_side_that_waits_forever_is_an_error(monkeypatch):
    monkeypatch.setattr(trial, "PATIENCE", 0)
    assert run_trial(ours(time.sleep), 10**6, 0.1).failure == Failure.ERROR


@pytest.fixture
def scripted(monkeypatch):
    """Race sides whose `run` is the trial that they give. Returns the row, and each (side, limit) tried."""

    def run(*sides, **options):
        tried = []

        def run_trial(side, data, limit, digest=True):
            tried.append((side.name, limit))
            return side.run if side.run.seconds <= limit else Trial(limit, failure=Failure.STOPPED)

        monkeypatch.setattr(race, "run_trial", run_trial)
        return race.race(Job("key", "Title", "", {}, sides, **options), "input", None), tried

    return run


def rival(name, seconds, digest=7, kind=Kind.PYPI, **rest):
    return Side(name, kind, Trial(seconds, digest=digest, **rest))


OURS = ours(Trial(0.1, digest=7))


def test_each_rival_gets_its_best_route_and_each_class_its_best_rival(scripted):
    sides = rival("A", 0.9), rival("A", 0.4), rival("B", 0.45), rival("C", 0.05, kind=Kind.COMPILED)
    row, tried = scripted(OURS, *sides, rival("named", 0.01, kind=Kind.VARIANT))
    assert row.against([Kind.PYPI]) == (4, "A", False)
    assert row.against(RIVALS) == (0.5, "C", False)
    assert (row.is_lost, row.faults) == (True, [])
    one_turn = ["wordram", "A", "B", "C", "named"]
    assert [name for name, _ in tried] == ["wordram", "A", *one_turn[1:], *one_turn, *one_turn]


def test_a_rival_is_stopped_only_once_it_cannot_matter(scripted):
    row, tried = scripted(OURS, rival("C", 1, kind=Kind.COMPILED), rival("A", 10), rival("B", 50))
    assert tried[2:4] == [("A", 60), ("B", 12.5)]
    assert row.against([Kind.PYPI]) == (100, "A", False)


def test_a_stopped_rival_gives_a_bound_and_one_without_memory_nothing(scripted):
    row, _ = scripted(OURS, rival("A", 0, None, failure=Failure.REFUSED), rival("B", 50), limit=5)
    assert (row.against(RIVALS), row.is_lost, row.faults) == ((50, "B", True), False, [])


def test_our_refusal_is_a_loss(scripted):
    row, _ = scripted(ours(Trial(0, failure=Failure.REFUSED)), rival("A", 1))
    assert (row.against(RIVALS), row.is_lost, row.faults) == (None, True, [])


@pytest.mark.parametrize(
    ("sides", "options", "fault"),
    [
        ([OURS, rival("A", 1, digest=8)], {}, "wordram answered 7, and A 8"),
        ([OURS], {"is_known_answer": lambda name, digest: digest == 8}, "not the published answer"),
        ([OURS, rival("A", 0, None, failure=Failure.ERROR, detail="why")], {}, "A: error: why"),
        ([ours(Trial(0, failure=Failure.CRASHED, detail="SIGSEGV"))], {}, "wordram: crashed: SIGSEGV"),
        ([ours(Trial(1, digest=np.ones(2))), rival("A", 1, np.array([1, 1.0001]))], {}, "answered"),
    ],
)
def test_faults(scripted, sides, options, fault):
    (found,) = scripted(*sides, **options)[0].faults
    assert fault in found


def test_builds_take_turns_at_going_first():
    order = []

    def build(name, seconds, digest):
        order.append(name)
        return Trial(seconds, digest=name if digest else None)

    found = compare.alternate("input", partial(build, "old", 0.4), partial(build, "new", 0.1))
    assert order == ["old", "new", "new", "old"] * 3 + ["old", "new"]
    assert (found.ratio, found.answers_differ, found.is_broken) == (4, True, False)


def test_a_function_that_only_the_old_build_lacks_is_no_fault():
    lacking, having = lambda _: Trial(0, failure=Failure.ERROR), lambda _: Trial(1, digest=7)
    found = compare.alternate("input", lacking, having)
    assert (found.failed, found.answers_differ, found.is_broken) == (True, False, False)
    assert compare.alternate("input", having, lacking).is_broken


def test_digests_tell_answers_apart():
    assert in_any_order([[0, 1], [2, 3]]) == in_any_order([[3, 2], [1, 0]]) != in_any_order([[0, 2], [1, 3]])
    assert in_order(np.array([1, 2], np.float32)) == in_order([1, 2]) != in_order([2, 1])
    assert of_bit_matrix(wr.BitMatrix(np.tri(300))) == of_dense(np.tri(300)) != of_dense(np.tri(300).T)


def test_benchmarks_use_no_private_name_so_that_they_run_on_any_release():
    sources = list(Path(compare.ROOT, "bench").rglob("*.py"))
    private = [
        path.name for path in sources if re.search(r"\b(wordram|wr)(\.\w+)*\._[a-z]", path.read_text())
    ]
    assert private == ["refit.py"]  # It is no benchmark, and serves only the code beside it.
