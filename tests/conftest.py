import gc
import math
import os
import subprocess
import sys
import textwrap

import pytest
from hypothesis import HealthCheck, settings

import wordram as wr
from wordram._runtime import ranges
from wordram.graph.triangles._search import Search

gc.set_threshold(200_000)  # the oracles make millions of small sets, which collections would keep visiting

settings.register_profile(
    "wordram",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("brief", settings.get_profile("wordram"), max_examples=40)
settings.load_profile("wordram")


@pytest.fixture
def tiny_ranges(monkeypatch):
    """Cut even small inputs into many ranges, as large ones are."""
    monkeypatch.setattr(ranges, "RANGE_WORK", 50)
    monkeypatch.setattr(ranges, "_ENOUGH_RANGES", 20)


@pytest.fixture
def plans_of(monkeypatch):
    """Call a public triangle function with a method's name, and return the plans that it ran."""
    ran, plans = [], Search.plans

    def recorded(search):
        for plan in plans(search):
            ran.append(plan)
            yield plan

    monkeypatch.setattr(Search, "plans", recorded)

    def call(graph, method, function=wr.count_triangles):
        ran.clear()
        function(graph, method=method, threads=1)
        return list(ran)

    return call


@pytest.fixture
def run_python():
    """Run a program in a new interpreter, and return the finished process. It must exit with `status`."""

    def run(program, *, status=0, under=(), **environment):
        process = subprocess.run(
            [*under, sys.executable, "-c", textwrap.dedent(program)],
            env=os.environ | environment,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert process.returncode == status, process.stdout[-5000:] + process.stderr[-5000:]
        return process

    return run


@pytest.fixture
def small_may_be_sparse(monkeypatch):
    """Let even small matrices have mixed rows, as large ones do."""
    monkeypatch.setattr("wordram.matrix._storage.ALWAYS_DENSE", 0)


@pytest.fixture(params=["shortcuts", "no shortcuts"])
def either_way(request, monkeypatch):
    """Run once with the shortcuts for small graphs, and once by the routes that large ones take."""
    if request.param == "no shortcuts":
        monkeypatch.setattr(ranges, "_SLIGHT_JOBS", math.inf)
        monkeypatch.setattr("wordram.graph._adjacency._SPARE_WORDS", -math.inf)
