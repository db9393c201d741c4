"""Allocations that fail, and memory that is not given back. Each test runs in a process of its own."""

import os
import platform
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs glibc's allocator")
not_under_asan = pytest.mark.skipif(
    "asan" in os.environ.get("LD_PRELOAD", ""), reason="ASan owns the allocator"
)

PRELUDE = f"""
        import ctypes, gc, resource, sys
        sys.path.append({str(Path(__file__).parents[1])!r})
        from support.every_call import calls

        libc = ctypes.CDLL(None)
        class Usage(ctypes.Structure):
            _fields_ = [("counts", ctypes.c_size_t * 10)]
        libc.mallinfo2.restype = Usage

        def bytes_in_use():
            gc.collect()
            # The cache of types holds on to the names that were looked up.
            (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
            if hasattr(libc, "__sanitizer_get_current_allocated_bytes"):
                return libc.__sanitizer_get_current_allocated_bytes()
            counts = libc.mallinfo2().counts
            return counts[4] + counts[7]  # in mappings and in the heap

        def leaks(call):
            "Caches fill up, but a leak grows every time, unless the interpreter frees something of its own."
            # glibc may give this loop's numbers 16 bytes more in one round. A leak takes 32 in each call.
            noise, steady = 0 if hasattr(libc, "__sanitizer_get_current_allocated_bytes") else 16, 0
            for _ in range(30):
                before = bytes_in_use()
                call(), call()
                steady += bytes_in_use() <= before + noise
                if steady == 2:
                    return False
            return True

        def right_or_refused(call, answer):
            try:
                assert call() == answer
            except MemoryError:
                return "refused"
            return "right"
"""
EXACT_HEAP = {
    "PYTHONMALLOC": "malloc",
    "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0",
    "WORDRAM_THREADS": "1",
}


def test_repeated_calls_do_not_leak(run_python):
    program = """
        control, made = lambda: libc.malloc(1), calls(1)
        gc.freeze()
        print([name for name, call in {"control": control, **made}.items() if leaks(call)])
    """
    process = run_python(PRELUDE + program, **EXACT_HEAP)
    assert (process.stdout, process.stderr) == ("['control']\n", "")


@not_under_asan
def test_any_allocation_in_a_kernel_may_fail(run_python, tmp_path):
    source, library = (
        Path(__file__).parents[1] / "support" / "failing_malloc.c",
        tmp_path / "failing_malloc.so",
    )
    subprocess.run([os.environ.get("CC", "cc"), "-shared", "-fPIC", source, "-o", library], check=True)
    program = """
        countdown, made = ctypes.c_long.in_dll(libc, "countdown"), calls(4)
        gc.freeze()

        def failing(place):
            countdown.value = place
            outcome = right_or_refused(call, answer)
            reached, countdown.value = not countdown.value, 0
            return outcome if reached else None

        for name, call in made.items():
            answer, place = call(), 1
            while outcome := failing(place):
                assert not leaks(lambda: failing(place)), (name, place)
                print(outcome, name)
                place += 1 + place // 3
    """
    process = run_python(PRELUDE + program, LD_PRELOAD=str(library), **EXACT_HEAP)
    assert process.stderr == ""
    assert {"refused product, four_russians", "refused changes, 2"} <= set(process.stdout.splitlines())


@not_under_asan
def test_memory_may_run_out_anywhere(run_python):
    program = """
        import numpy
        libc.malloc.restype = ctypes.c_void_p
        # NumPy 2.4 crashes if it cannot allocate a ufunc's buffer, since it raises without holding the GIL.
        # Buffers this small fit in the scraps of the heap.
        numpy.setbufsize(16)

        def leave(room):
            used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (used + room, resource.RLIM_INFINITY))

        def use_up_the_heap():
            "Compiling modules that have no .pyc leaves megabytes free in it, and those escape the limit."
            leave(0)
            while libc.malloc(16_000):
                pass
            resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)

        for name, call in calls(40).items():
            answer = call()
            use_up_the_heap()
            for room in [0, *(int(30_000 * 1.7**step) for step in range(14))]:
                leave(room)
                outcome = right_or_refused(call, answer)
                resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
                print(outcome, name)
                if outcome == "right":
                    break
    """
    process = run_python(PRELUDE + program, MALLOC_MMAP_THRESHOLD_="16384", WORDRAM_THREADS="1")
    assert process.stderr == ""
    assert len({line for line in process.stdout.splitlines() if line.startswith("refused")}) >= 20


@not_under_asan
def test_a_thread_is_not_started_without_room_to_run(run_python):
    program = """
        from wordram._runtime.tasks import Runner
        count = lambda: len(Runner(3).run(max, range(10)))
        for room in range(0, 20_000_000, 4096):
            used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (used + room, resource.RLIM_INFINITY))
            outcome = right_or_refused(count, 9)
            resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
        print(outcome)
    """
    process = run_python(PRELUDE + program)
    assert (process.stdout, process.stderr) == ("right\n", "")


def test_any_allocation_of_python_objects_may_fail(run_python):
    pytest.importorskip("_testcapi")
    program = """
        import _testcapi
        from wordram._data.label_objects import labels_from_objects
        from wordram.sets._codes import ElementCodes
        words = tuple(f"word {number}" for number in range(200))
        labels, references = labels_from_objects(words), list(map(sys.getrefcount, words))
        for place in range(300):
            codes = ElementCodes(True)
            _testcapi.set_nomemory(place, place + 1)
            try:
                codes.decode(codes.encode(labels_from_objects(words)))
            except (MemoryError, SystemError):  # NumPy does not always say why it failed
                print("refused")
            _testcapi.remove_mem_hooks()
            assert codes.decode(codes.encode(labels[::-1])).tolist() == list(words[::-1])
            del codes
            assert list(map(sys.getrefcount, words)) == references
    """
    process = run_python(PRELUDE + program)
    assert (process.stderr, set(process.stdout.split())) == ("", {"refused"})
