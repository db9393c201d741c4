from functools import cache, partial

import numpy as np
import pytest
from pyroaring import BitMap

import wordram as wr

SETS, SIZE, STEPS = 100, 10_000, 2000
ELEMENTS = {
    "random 32-bit values": lambda rng, count: rng.choice(2**32, count, replace=False),
    "shuffled consecutive ids": lambda rng, count: rng.permutation(count),
    "a run of ids each": lambda rng, count: np.arange(count),
}
FAMILIES = {
    "wordram": wr.DynamicSetFamily,
    "wordram reporting": partial(wr.DynamicSetFamily, reporting=True),
    "wordram without the index": partial(wr.DynamicSetFamily, memory=16 * SETS * SIZE),
    "wordram packed": wr.PackedSetFamily,
}


@cache
def workload(elements):
    """The sets, the steps and their answers. One addition in five is of another set's element.

    The second half of the steps undoes the first, so that every round starts from the same sets.
    """
    rng = np.random.default_rng(0)
    values = ELEMENTS[elements](rng, SETS * SIZE + STEPS)
    sets = values[: SETS * SIZE].reshape(SETS, SIZE)
    keys = rng.integers(SETS, size=STEPS // 2)
    borrowed = sets[(keys + rng.integers(1, SETS, len(keys))) % SETS, np.arange(len(keys))]
    added = np.where(rng.random(len(keys)) < 0.2, borrowed, values[-len(keys) :])
    steps = []
    for _ in range(2):
        others = (keys + rng.integers(1, SETS, len(keys))) % SETS
        steps.append(list(zip(keys.tolist(), added.tolist(), others.tolist(), strict=True)))
    return sets, steps, run_on_objects([set(row) for row in sets.tolist()], *steps)


def run_on_objects(sets, additions, removals):
    answers = []
    for key, x, other in additions:
        sets[key].add(x)
        answers.append(sets[key].isdisjoint(sets[other]))
    for key, x, other in removals:
        sets[key].discard(x)
        answers.append(sets[key].isdisjoint(sets[other]))
    return answers


def run_on_family(family, additions, removals):
    answers = []
    for key, x, other in additions:
        family.add(key, x)
        answers.append(family.isdisjoint(key, other))
    for key, x, other in removals:
        family.discard(key, x)
        answers.append(family.isdisjoint(key, other))
    return answers


@pytest.mark.parametrize("elements", ELEMENTS, scope="class")
class TestUpdatesAndQueries:
    def check(self, measure, elements, side, run, build):
        sets, steps, expected = workload(elements)
        row = f"DynamicSetFamily, 2,000 updates and queries / {elements}"
        assert measure(row, side, partial(run, build(sets), *steps)) == expected
        assert 0.9 < np.mean(expected) < 1

    def test_ours(self, measure, elements):
        self.check(measure, elements, "wordram", run_on_family, FAMILIES["wordram"])

    @pytest.mark.parametrize("side", list(FAMILIES)[1:])
    def test_variant(self, measure, elements, side):
        self.check(measure, elements, side, run_on_family, FAMILIES[side])

    def test_python(self, measure, elements):
        self.check(
            measure, elements, "Python set", run_on_objects, lambda sets: list(map(set, sets.tolist()))
        )

    def test_roaring(self, measure, elements):
        def build(sets):
            return [BitMap(row, optimize=True) for row in sets.tolist()]

        self.check(measure, elements, "pyroaring", run_on_objects, build)
