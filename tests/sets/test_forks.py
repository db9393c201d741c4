"""A fork copies a family, but not the other threads that were using it."""

import os

import pytest

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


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


@pytest.mark.parametrize("kind", ["PackedSetFamily", "IncrementalSetFamily", "DynamicSetFamily"])
def test_a_forked_child_never_sees_half_of_an_update(run_python, kind):
    process = run_python(f"""
        import os, threading, time, numpy as np, wordram as wr
        for attempt in range(8):
            family = wr.{kind}([range(5000)])
            fill = lambda: [family.update(key, np.arange(300_000)) for key in "ab"]
            (writer := threading.Thread(target=fill)).start()
            time.sleep(0.002 * attempt)
            if os.fork() == 0:
                family.update("child", [1, 2, 3])
                sizes = {{family.size(key) for key in family.keys()}}
                print(family.size("child"), sizes <= {{3, 5000, 300_000}}, flush=True)
                os._exit(0)
            os.wait()
            writer.join()
            assert family.size("b") == 300_000
    """)
    assert process.stdout == "3 True\n" * 8


def test_a_child_refuses_a_family_whose_writer_could_not_finish(run_python):
    process = run_python("""
        import os, threading, wordram as wr
        from wordram._runtime import gate
        gate.FORK_PATIENCE = 0.05
        inside, leave = threading.Event(), threading.Event()
        class Slow:
            __hash__ = lambda _: inside.set() or leave.wait()
        family, other = wr.PackedSetFamily({"a": [1]}), wr.PackedSetFamily({"a": [1]})
        threading.Thread(target=family.add, args=(Slow(), 2)).start()
        inside.wait()
        if os.fork() == 0:
            for each in family, other, family:
                try:
                    print(each.add("a", 3), flush=True)
                except RuntimeError as error:
                    print(error, flush=True)
            os._exit(0)
        os.wait()
        leave.set()
        family.add("a", 4)
    """)
    refusal = "this process was forked while another thread was changing the family"
    assert process.stdout.splitlines() == [refusal, "None", refusal]
