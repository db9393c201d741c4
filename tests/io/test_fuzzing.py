"""A short seeded run of the fuzzer's targets, and the inputs on which they once failed."""

import random
from pathlib import Path

import pytest

from support.fuzz_targets import TARGETS

FOUND = sorted(Path(__file__).with_name("fuzzed").glob("*"))


@pytest.mark.parametrize("target", TARGETS)
def test_changed_inputs_are_read_or_refused(target):
    rng, (make, run) = random.Random(0), TARGETS[target]
    assert {run(make(rng)) for _ in range(1500)} >= {"read", "refused"}


@pytest.mark.parametrize("path", FOUND, ids=lambda path: path.name)
def test_inputs_that_the_fuzzer_found(path):
    _, run = TARGETS[path.name.partition("-")[0]]
    assert run(path.read_bytes()) in {"read", "refused"}
