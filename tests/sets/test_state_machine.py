"""Every family that changes, against Python's sets, with thresholds so low that sets keep changing class."""

import math
from collections import Counter
from functools import partial

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import wordram as wr
from wordram.sets.dynamic import _families

from support.oracles import all_key_pairs
from support.set_invariants import check_dynamic, check_incremental

keys = st.sampled_from([0, 1, 2, 3, "name"])
elements = st.integers(0, 200) | st.integers(0, 30) | st.sampled_from([-1, 2**63, "text"])
runs = st.builds(range, st.integers(0, 100), st.integers(0, 200), st.integers(1, 7))
groups = st.lists(elements) | runs


def low_thresholds(scale, table_bytes, reporting):
    return [math.ceil(math.sqrt(scale / 16 * 2**level)) for level in range(5 if reporting else 1)]


def low_class_sizes(scale):
    return math.isqrt(scale // 16) + 1, math.isqrt(scale // 2) + 2


class FamilyMachine(RuleBasedStateMachine):
    def __init__(self, build, check, events):
        super().__init__()
        self.build, self.check, self.events = build, check, events
        self.family = None

    @initialize(seed=st.integers(0, 99), contents=st.lists(runs, max_size=3))
    def start(self, seed, contents):
        self.family = self.build(contents, seed=seed)
        self.sets = dict(enumerate(map(set, contents)))
        self.at_start = self.family._store, Counter(getattr(self.family._store, "tally", {}))

    def teardown(self):
        if self.family is not None:
            store, built = self.at_start
            self.events += Counter(getattr(store, "tally", {})) - built
            self.events["without the index"] += not getattr(store, "indexed", True)

    @rule(key=keys, xs=groups)
    def add(self, key, xs):
        for x in xs:
            self.family.add(key, x)
            self.sets.setdefault(key, set()).add(x)

    @rule(key=keys, xs=groups)
    def update(self, key, xs):
        self.family.update(key, xs)
        self.sets.setdefault(key, set()).update(xs)

    @precondition(lambda self: hasattr(self.family, "discard"))
    @rule(key=keys, xs=groups)
    def discard(self, key, xs):
        for x in xs if key in self.sets else ():
            self.family.discard(key, x)
            self.sets[key].discard(x)

    @precondition(lambda self: hasattr(self.family, "discard"))
    @rule(key=keys, kept=st.integers(0, 20))
    def shrink(self, key, kept):
        self.discard(key, sorted(self.sets.get(key, ()), key=str)[kept:])

    @precondition(lambda self: hasattr(self.family, "discard"))
    @rule(key=keys)
    def delete(self, key):
        if self.sets.pop(key, None) is None:
            with pytest.raises(LookupError):
                del self.family[key]
        else:
            del self.family[key]

    @invariant()
    def agrees_with_python(self):
        assert self.family.keys() == list(self.sets)
        assert {key: set(self.family[key].tolist()) for key in self.sets} == self.sets
        assert f" {sum(map(len, self.sets.values())):,} elements" in repr(self.family)
        for a, b in all_key_pairs(list(self.sets)):
            common = self.sets[a] & self.sets[b]
            listed = self.family.intersection(a, b).tolist()
            assert (set(listed), len(listed)) == (common, self.family.intersection_size(a, b))
            assert self.family.isdisjoint(a, b) == (not common)
            assert self.family.witness(a, b) in (common or {None})

    @invariant()
    def keeps_the_papers_invariants(self):
        if self.check:
            self.check(self.family)


DYNAMIC_EVENTS = ["promotions", "demotions", "rebuilds"]
KINDS = {
    "packed": (wr.PackedSetFamily, None, []),
    "dynamic": (wr.DynamicSetFamily, check_dynamic, DYNAMIC_EVENTS),
    "reporting": (
        partial(wr.DynamicSetFamily, reporting=True),
        check_dynamic,
        [*DYNAMIC_EVENTS, "shortcuts"],
    ),
    "little memory": (
        partial(wr.DynamicSetFamily, reporting=True, memory=4000),
        check_dynamic,
        [*DYNAMIC_EVENTS, "shortcuts", "without the index"],
    ),
    "incremental": (wr.IncrementalSetFamily, check_incremental, ["promotions", "dumps", "rebuilds"]),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.one_level
def test_any_sequence_of_changes(monkeypatch, kind):
    monkeypatch.setattr(_families, "thresholds", low_thresholds)
    monkeypatch.setattr(_families, "_LEAF_COST", 0)
    monkeypatch.setattr(_families, "class_sizes", low_class_sizes)
    build, check, expected_events = KINDS[kind]
    events = Counter()
    run_state_machine_as_test(
        lambda: FamilyMachine(build, check, events),
        settings=settings(max_examples=40, stateful_step_count=25),
    )
    assert [event for event in expected_events if events[event] < 3] == []
