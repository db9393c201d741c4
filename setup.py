"""Builds the extension modules. A vector kernel is translated once and compiled once per level."""

import multiprocessing
import os
import shutil
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE = Path("src")
KERNELS = SOURCE / "wordram" / "_kernels"
VECTOR_KERNELS = {
    *("bit_rows", "segments", "word_checks"),
    *("four_russians", "row_unions", "subset_tables", "closure", "bicliques"),
    *("count_product", "count_tables", "witnesses", "row_meetings"),
    *("orientation", "bitset_walk", "join_walk", "truss"),
    *("packed_store", "adaptive_store", "overlap_rows", "prefix_join"),
}
CYTHON_RUNTIME = "wordram._kernels.cython_runtime"  # memoryview support, compiled once for all modules

# Keep in step with the features that _kernels/cpu.pyx asks the CPU for.
AVX2 = ["-mavx2", "-mbmi", "-mbmi2", "-mpopcnt"]
AVX512 = [*AVX2, "-mavx512f", "-mavx512bw", "-mavx512vl", "-mavx512vpopcntdq"]
LEVELS: dict[str, list[str]] = {"portable": []}
if sysconfig.get_platform().endswith(("x86_64", "amd64")):  # the target, also in a cross build
    LEVELS |= {"avx2": [*AVX2, "-DWR_AVX2"], "avx512": [*AVX512, "-DWR_AVX512"]}

BUILD = os.environ.get("WORDRAM_BUILD", "release")
if BUILD not in {"release", "sanitize", "emulate-avx512"}:
    raise SystemExit(f"WORDRAM_BUILD={BUILD!r}: use release, sanitize or emulate-avx512")
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if BUILD == "sanitize" else []
FLAGS = ["-O1", "-g", *SANITIZERS] if SANITIZERS else ["-O3", "-g0"]
FLAGS += ["-ffp-contract=off"]  # AVX-512 and ARM would fuse a * b + c, and so break ties differently
MODULES = sorted(SOURCE.rglob("*.pyx"))
if BUILD == "emulate-avx512":
    # For tests: nothing but the avx512 kernels over SIMDe, under the name of the level that runs anywhere.
    MODULES = [path for path in MODULES if path.stem in VECTOR_KERNELS]
    LEVELS = {"portable": ["-DWR_AVX512", "-DWR_EMULATED", "-Wno-psabi", "-O1"]}

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": bool(SANITIZERS),
    "initializedcheck": bool(SANITIZERS),
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "annotation_typing": False,
}


def module_name(path: Path) -> str:
    return ".".join(path.relative_to(SOURCE).with_suffix("").parts)


def extension(name: str, sources: list[str], level_flags: list[str]) -> Extension:
    return Extension(
        name,
        sources,
        include_dirs=[str(KERNELS)],
        depends=[str(header) for header in KERNELS.glob("*.h")],
        extra_compile_args=[*FLAGS, "-fno-strict-aliasing", *level_flags],  # bitmaps are read at two widths
        extra_link_args=SANITIZERS,
    )


def extensions() -> list[Extension]:
    found = [extension(CYTHON_RUNTIME, [], [])]
    for path in MODULES:
        if path.stem in VECTOR_KERNELS:
            for level, flags in LEVELS.items():
                found.append(extension(f"wordram._kernels.{level}.{path.stem}", [str(path)], flags))
        else:
            found.append(extension(module_name(path), [str(path)], []))
    return found


class BuildLevels(build_ext):
    def run(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        generated = Path("build", f"cython-{BUILD}")
        modules = [Extension(module_name(path), [str(path)]) for path in MODULES]
        translated = cythonize(
            [*modules, Extension(CYTHON_RUNTIME, [])],
            build_dir=str(generated),
            include_path=[str(SOURCE)],
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=CYTHON_RUNTIME,
            nthreads=self.parallel if multiprocessing.get_start_method() == "fork" else 0,
        )
        c_files = {module.name.rpartition(".")[2]: module.sources[0] for module in translated}
        for target in self.extensions:
            # A copy for each target, or the levels would write to one object file.
            copy = shutil.copy2(c_files[target.name.rpartition(".")[2]], generated / f"{target.name}.c")
            target.sources = [str(copy)]
        if self.inplace:
            for level in LEVELS:
                (KERNELS / level).mkdir(exist_ok=True)
        super().run()


setup(
    ext_modules=extensions(),
    cmdclass={"build_ext": BuildLevels},
    options={"build": {"build_base": f"build/{BUILD}"}},
)
