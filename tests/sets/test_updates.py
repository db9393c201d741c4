import os
import signal
import sys
import threading

import numpy as np
import pytest

import wordram as wr
from wordram.sets.dynamic import _families

from support.oracles import all_key_pairs
from support.set_invariants import check_dynamic, check_incremental
from support.set_oracles import CHANGING, SHRINKING, check_pairs


@pytest.fixture(params=CHANGING)
def build(request):
    return CHANGING[request.param]


@pytest.mark.parametrize(
    ("change", "error"),
    [
        (lambda f: f.update("new", [1, 0.5]), ValueError),
        (lambda f: f.update(0, [*range(100), None]), ValueError),
        (lambda f: f.update(0, (1 // x for x in [-1, 0])), ZeroDivisionError),
        (lambda f: f.add("new", []), TypeError),
        (lambda f: f.add([], 1), TypeError),
        (lambda f: f.update("new", 5), TypeError),
        (lambda f: f.discard(2, 1), (IndexError, AttributeError)),
        (lambda f: f.__setitem__(0, [1]), TypeError),
    ],
)
def test_a_failed_change_leaves_the_family_as_it_was(build, change, error):
    family = build([[1, 2, 3], [1]])
    with pytest.raises(error):
        change(family)
    assert [(family[key].tolist(), family[key].dtype) for key in family] == [([1, 2, 3], "i4"), ([1], "i4")]


@pytest.mark.parametrize(("key", "xs"), [(0, [4]), (0, ["text"]), (1, [2**40, 5, 6]), ("new", range(4))])
def test_passing_max_size_changes_nothing(key, xs):
    family = wr.PackedSetFamily([[1, 2, 3], [1]], max_size=3)
    with pytest.raises(ValueError, match="max_size"):
        family.add(key, *xs) if len(xs) == 1 else family.update(key, xs)
    assert [(family[key].tolist(), family[key].dtype) for key in family] == [([1, 2, 3], "i4"), ([1], "i4")]


def test_max_size_counts_distinct_elements():
    family = wr.PackedSetFamily([[1, 1, 2, 2]], max_size=2)
    family.add(0, 1)
    family.update(0, [2, 2, 1])
    assert family[0].tolist() == [1, 2]
    with pytest.raises(ValueError, match="set 'big' would have 3 elements, more than max_size=2"):
        wr.PackedSetFamily({"small": [1], "big": [1, 2, 3]}, max_size=2)


@pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="ASan needs its address space")
@pytest.mark.parametrize(
    "kind",
    ["PackedSetFamily(sets)", "DynamicSetFamily(sets, reporting=True)", "IncrementalSetFamily(sets)"],
)
@pytest.mark.one_level
def test_running_out_of_memory_at_any_point_changes_all_or_nothing(run_python, kind):
    process = run_python(
        f"""
        import resource, numpy as np, wordram as wr
        sets, many = np.arange(60_000).reshape(30, -1), np.arange(1990, 400_000)
        for room in range(0, 40_000_000, 2_500_000):
            family = wr.{kind}
            before = family.nbytes
            used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (used + room, resource.RLIM_INFINITY))
            try:
                family.update(0, many)
                added = True
            except MemoryError:
                added = False
            resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
            assert family.size(0) == (400_000 if added else 2000)
            assert added or family.nbytes < 1.5 * before
            family.add(1, 5)
            common = family.intersection_size_many([(0, key) for key in range(1, 30)]).tolist()
            assert common == ([2001] + [2000] * 28 if added else [1] + [0] * 28)
            assert (family.witness(0, 2) is None) != added
            print(added)
    """,
        MALLOC_MMAP_THRESHOLD_="16384",
    )
    assert (process.stderr, set(process.stdout.split())) == ("", {"True", "False"})


@pytest.mark.parametrize("kind", [name for name in CHANGING if name != "PackedSetFamily"])
@pytest.mark.parametrize("key", [0, "new"])
def test_ctrl_c_while_the_tables_catch_up_undoes_the_update(monkeypatch, kind, key):
    def interruptible(plan):
        def planned(scale, **options):
            if armed:
                signal.raise_signal(armed.pop())
            return plan(scale, **options)

        return planned

    armed = []
    for name in ("thresholds", "class_sizes"):
        monkeypatch.setattr(_families, name, interruptible(getattr(_families, name)))
    sets = [set(range(start, start + 300)) for start in (0, 299, 1000)]
    family = CHANGING[kind](sets)
    armed.append(signal.SIGINT)
    with pytest.raises(KeyboardInterrupt):
        family.update(key, range(5000))
    assert family.keys() == [0, 1, 2]
    check_pairs(family, sets, all_key_pairs(range(3)))
    family.add(2, -1)
    (check_incremental if isinstance(family, wr.IncrementalSetFamily) else check_dynamic)(family)


@pytest.mark.parametrize("label", [int, str])
def test_ctrl_c_undoes_a_difference_update(monkeypatch, label):
    def planned(scale, **options):
        if armed:
            signal.raise_signal(armed.pop())
        return thresholds(scale, **options)

    armed, thresholds = [], _families.thresholds
    monkeypatch.setattr(_families, "thresholds", planned)
    sets = [set(map(label, range(5000))), set(map(label, range(4900, 5200)))]
    family = wr.DynamicSetFamily(sets)
    armed.append(signal.SIGINT)
    with pytest.raises(KeyboardInterrupt):
        family.difference_update(0, map(label, range(10, 6000)))
    assert "5,300 elements" in repr(family)
    check_pairs(family, sets, all_key_pairs(range(2)))


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer's signal")
@pytest.mark.parametrize("kind", [kind for kind in SHRINKING if "packed" not in kind.lower()])
def test_ctrl_c_keeps_a_set_that_was_being_deleted(kind):
    def delete():
        del family[0]

    def interrupt(_, frame):
        """The set's key goes only once its entries have."""
        if frame.f_code is delete.__code__ and not calls:
            calls.append(family.keys())
            raise KeyboardInterrupt

    calls, family = [], SHRINKING[kind]([np.arange(start, 400_000) for start in range(4)])
    previous = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 1e-4, 1e-4)
    try:
        with pytest.raises(KeyboardInterrupt):
            delete()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert calls == [[0, 1, 2, 3]]
    assert (family.size(0), family.intersection_size(0, 3)) == (400_000, 399_997)
    family.add(1, 0)
    assert family.intersection_size(0, 1) == 400_000
    del family[0]
    assert (family.keys(), family.intersection_size(1, 2)) == ([1, 2, 3], 399_998)


@pytest.mark.parametrize("kind", SHRINKING)
def test_labels_that_have_left_are_forgotten(kind):
    family = SHRINKING[kind]([["kept"]])
    for i in range(50_000):
        family.add(0, f"passing {i}")
        family.discard(0, f"passing {i}")
    assert family[0].tolist() == ["kept"]
    assert family.nbytes < 100_000


def test_changing_a_family_from_its_own_progress_callback_is_refused(build):
    family = build([[1]])
    with pytest.raises(RuntimeError, match="inside a call"):
        family.isdisjoint_many([(0, 0)], progress=lambda *_: family.add(0, 2))
    family.add(0, 3)
    assert family[0].tolist() == [1, 3]


def test_batches_during_updates_see_whole_states(build, tiny_ranges):
    family = build([range(3000), range(500)])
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
        for start in range(500, 2900, 800):
            family.update(1, range(start, start + 800))
            for element in range(500, 3000, 2):
                family.discard(1, element) if hasattr(family, "discard") else family.add(0, -element)
            family.add(len(family), "text")
    finally:
        finished.set()
        for reader in readers:
            reader.join()
        sys.setswitchinterval(interval)
    assert set(seen) == {(1, True)}


@pytest.mark.parametrize("kind", [name for name in CHANGING if name != "PackedSetFamily"])
@pytest.mark.one_level
def test_single_queries_are_exact_in_the_middle_of_a_rebuild(kind):
    shared = np.arange(1500)
    family = CHANGING[kind](
        [[*shared[: key * 10], *range(-2000 * key - 2000, -2000 * key)] for key in range(150)]
    )
    wrong, finished = [], threading.Event()

    def query():
        while not finished.is_set():
            for key in range(1, 150, 7):
                found = family.intersection_size(key, key + 1 - 2 * (key > 1)), family.witness(0, key)
                if found != (10 * max(key - 1, 1), None):
                    wrong.append((key, found))

    reader = threading.Thread(target=query)
    reader.start()
    try:
        family.update("huge", np.arange(1_200_000))
    finally:
        finished.set()
        reader.join()
    assert not wrong
    assert family.intersection_size("huge", 149) == 1490


@pytest.mark.parametrize("build", SHRINKING.values(), ids=list(SHRINKING))
@pytest.mark.parametrize("label", [int, str])
def test_difference_update(build, label):
    family = build({"a": map(label, range(3000)), "b": map(label, range(1000, 5000))})
    family.difference_update("a", [label(x) for x in (*range(0, 4000, 2), 2, -7)])
    assert set(family["a"].tolist()) == set(map(label, range(1, 3000, 2)))
    assert family.intersection_size("a", "b") == 1000
    assert "5,500 elements" in repr(family)
    with pytest.raises(KeyError):
        family.difference_update("c", [])
    with pytest.raises(ValueError, match=r"missing|None"):
        family.difference_update("a", [label(1), None])
    with pytest.warns(wr.InputWarning, match="another type"):
        family.difference_update("a", [1 if label is str else "1"])
    assert family.size("a") == 1500
