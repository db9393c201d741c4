import os
from pathlib import Path

import pytest

import wordram as wr
from wordram import _native
from wordram._data import components
from wordram.matrix.product import _four_russians_kernel
from wordram.sets import _split_kernel
from wordram.sets.dynamic import _tracked_store


def test_the_chosen_level_is_the_one_loaded():
    expected = os.environ.get("WORDRAM_ISA") or _native.AVAILABLE_LEVELS[-1]
    assert wr.info()["isa"] == expected
    # The last one uses the SIMD vocabulary only through another file.
    for kernel in _four_russians_kernel, components, _tracked_store:
        assert Path(kernel.__file__).is_relative_to(Path(*_native.__path__, expected))
    assert not Path(_split_kernel.__file__).is_relative_to(*_native.__path__)


def test_the_best_level_is_the_default():
    assert _native.choose_level("", ["portable", "avx2"]) == "avx2"


def test_a_level_the_cpu_lacks_is_an_import_error():
    with pytest.raises(ImportError, match="lacks avx512; available: portable, avx2"):
        _native.choose_level("avx512", ["portable", "avx2"])


def test_an_unknown_level_is_an_import_error(run_python):
    process = run_python("import wordram", status=1, WORDRAM_ISA="sse9")
    assert "ImportError: WORDRAM_ISA='sse9'" in process.stderr


def test_detection_agrees_with_the_kernel():
    if not Path("/proc/cpuinfo").exists():
        pytest.skip("no /proc/cpuinfo")
    flags = set(Path("/proc/cpuinfo").read_text().split())
    levels = _native.supported_levels()
    assert ("avx2" in levels) == ({"avx2", "bmi1", "bmi2", "popcnt"} <= flags)
    assert ("avx512" in levels) == ({"avx512f", "avx512bw", "avx512vl", "avx512_vpopcntdq"} <= flags)


@pytest.mark.one_level
def test_results_and_their_order_depend_on_neither_level_nor_threads(run_python):
    tests = str(Path(__file__).parents[1])
    program = f"import sys; sys.path.append({tests!r}); from support import answers; answers.main()"
    first, *others = (
        run_python(program, WORDRAM_ISA=level, WORDRAM_THREADS=threads)
        for level in _native.AVAILABLE_LEVELS
        for threads in "13"
    )
    assert first.stderr == ""
    assert first.stdout
    for other in others:
        assert other.stdout == first.stdout
