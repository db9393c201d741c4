import gc
import os
import subprocess
import sys
import textwrap

import pytest
from hypothesis import HealthCheck, settings

from wordram._runtime import ranges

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
def run_python():
    """Run a program in a new interpreter, and return the finished process."""

    def run(program, **environment):
        return subprocess.run(
            [sys.executable, "-c", textwrap.dedent(program)],
            env=os.environ | environment,
            capture_output=True,
            text=True,
            timeout=300,
        )

    return run
