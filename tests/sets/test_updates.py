import os
import sys
import threading

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import wordram as wr

from oracles import all_key_pairs

keys = st.sampled_from([0, 1, 2, 3, "name"])
elements = st.integers(0, 200) | st.sampled_from([-1, 2**63, "text"])


class FamilyMachine(RuleBasedStateMachine):
    @initialize(seed=st.integers(0, 99), count=st.integers(0, 3))
    def start(self, seed, count):
        self.family = wr.PackedSetFamily([()] * count, seed=seed)
        self.sets = {key: set() for key in range(count)}

    @rule(key=keys, x=elements)
    def add(self, key, x):
        self.family.add(key, x)
        self.sets.setdefault(key, set()).add(x)

    @rule(key=keys, xs=st.lists(elements) | st.builds(range, st.integers(0, 200)))
    def update(self, key, xs):
        self.family.update(key, xs)
        self.sets.setdefault(key, set()).update(xs)

    @rule(key=keys, xs=st.lists(elements) | st.builds(range, st.integers(0, 200)))
    def discard(self, key, xs):
        for x in xs if key in self.sets else ():
            self.family.discard(key, x)
            self.sets[key].discard(x)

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
        pairs = all_key_pairs(list(self.sets))
        sizes = self.family.intersection_size_many(pairs).tolist()
        assert sizes == [len(self.sets[a] & self.sets[b]) for a, b in pairs]


TestFamilyMachine = FamilyMachine.TestCase
TestFamilyMachine.settings = settings(max_examples=60, stateful_step_count=30)


@pytest.mark.parametrize(
    ("change", "error"),
    [
        (lambda f: f.add(0, 4), ValueError),
        (lambda f: f.add(0, "text"), ValueError),
        (lambda f: f.update(1, [2**40, 5, 6]), ValueError),
        (lambda f: f.update("new", range(4)), ValueError),
        (lambda f: f.update("new", [1, 0.5]), ValueError),
        (lambda f: f.add("new", []), TypeError),
        (lambda f: f.add([], 1), TypeError),
        (lambda f: f.update("new", 5), TypeError),
        (lambda f: f.discard(2, 1), IndexError),
        (lambda f: f.__setitem__(0, [1]), TypeError),
    ],
)
def test_a_failed_change_leaves_the_family_as_it_was(change, error):
    family = wr.PackedSetFamily([[1, 2, 3], [1]], max_size=3)
    with pytest.raises(error):
        change(family)
    assert [(family[key].tolist(), family[key].dtype) for key in family] == [([1, 2, 3], "i4"), ([1], "i4")]


def test_max_size_counts_distinct_elements():
    family = wr.PackedSetFamily([[1, 1, 2, 2]], max_size=2)
    family.add(0, 1)
    family.update(0, [2, 2, 1])
    assert family[0].tolist() == [1, 2]
    with pytest.raises(ValueError, match="set 'big' would have 3 elements, more than max_size=2"):
        wr.PackedSetFamily({"small": [1], "big": [1, 2, 3]}, max_size=2)


@pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="ASan needs its address space")
def test_running_out_of_memory_leaves_the_family_as_it_was(run_python):
    process = run_python("""
        import resource, numpy as np, wordram as wr
        family, many = wr.PackedSetFamily([[1, 2]]), np.arange(10**7)
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 40_000_000, -1))
        try:
            family.update(0, many)
        except MemoryError:
            print(family[0].tolist(), family.nbytes < 200)
    """)
    assert process.stdout.strip() == "[1, 2] True"


def test_labels_that_have_left_are_forgotten():
    family = wr.PackedSetFamily([["kept"]])
    for i in range(50_000):
        family.add(0, f"passing {i}")
        family.discard(0, f"passing {i}")
    assert family[0].tolist() == ["kept"]
    assert family.nbytes < 100_000


def test_changing_a_family_from_its_own_progress_callback_is_refused():
    family = wr.PackedSetFamily([[1]])
    with pytest.raises(RuntimeError, match="inside a call"):
        family.isdisjoint_many([(0, 0)], progress=lambda *_: family.add(0, 2))
    family.add(0, 3)
    assert family[0].tolist() == [1, 3]


def test_batches_during_updates_see_whole_states(tiny_ranges):
    family = wr.PackedSetFamily([range(3000), range(500)])
    seen, finished = [], threading.Event()

    def query():
        while not finished.is_set():
            offsets, values = family.intersection_many([(0, 1)] * 8, threads=2)
            seen.append((len(set(np.diff(offsets))), set(range(500)) <= set(values.tolist())))

    readers = [threading.Thread(target=query) for _ in range(2)]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        for reader in readers:
            reader.start()
        for _ in range(3):
            family.update(1, range(500, 3000))
            for element in range(500, 3000):
                family.discard(1, element)
            family.add(len(family), "text")
    finally:
        finished.set()
        for reader in readers:
            reader.join()
        sys.setswitchinterval(interval)
    assert set(seen) == {(1, True)}


def test_a_forked_child_does_not_wait_for_its_parents_batch(run_python):
    process = run_python("""
        import os, threading, wordram as wr
        family, inside, leave = wr.PackedSetFamily([[1]]), threading.Event(), threading.Event()
        hold = lambda *_: (inside.set(), leave.wait())
        threading.Thread(target=lambda: family.isdisjoint_many([(0, 0)], progress=hold)).start()
        inside.wait()
        if os.fork() == 0:
            family.add(0, 2)
            print(family.size(0), flush=True)
            os._exit(0)
        os.wait()
        leave.set()
    """)
    assert process.stdout.strip() == "2"
