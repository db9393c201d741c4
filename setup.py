"""Builds the extension modules. A SIMD kernel is translated once, and compiled once for each level."""

import multiprocessing
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from Cython.Build.Dependencies import create_dependency_tree
from Cython.Compiler.Main import CompilationOptions, Context
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE = Path("src")
NATIVE = SOURCE / "wordram" / "_native"
PLATFORM = sysconfig.get_platform()  # the target, also in a cross build
CYTHON_RUNTIME = "wordram._native.cython_runtime"  # memoryview support, compiled once for all modules

# Keep in step with the features that _native/cpu.pyx asks the CPU for.
AVX2 = ["-mavx2", "-mbmi", "-mbmi2", "-mpopcnt"]
AVX512 = [*AVX2, "-mavx512f", "-mavx512bw", "-mavx512vl", "-mavx512vpopcntdq"]
LEVELS: dict[str, list[str]] = {"portable": []}
if PLATFORM.endswith(("x86_64", "amd64")):
    LEVELS |= {"avx2": [*AVX2, "-DWR_AVX2"], "avx512": [*AVX512, "-DWR_AVX512"]}

BUILD = os.environ.get("WORDRAM_BUILD", "release")
if BUILD not in {"release", "sanitize", "emulate-avx512"}:
    raise SystemExit(f"WORDRAM_BUILD={BUILD!r}: use release, sanitize or emulate-avx512")
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if BUILD == "sanitize" else []
FLAGS = ["-O1", "-g", *SANITIZERS] if SANITIZERS else ["-O3", "-g0"]
FLAGS += ["-ffp-contract=off"]  # AVX-512 and ARM would fuse a * b + c, and so break ties differently
FLAGS += ["-fno-strict-aliasing"]  # bitmaps are read at two widths
if BUILD == "emulate-avx512":
    # For tests: nothing but the avx512 kernels over SIMDe, under the name of the level that runs anywhere.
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


def windows_command(source: str, library: str, flags: list[str], python_libraries: list[str]) -> list[str]:
    """Compile and link with the Clang in the ziglang package. MSVC lacks the vector types of the kernels."""
    target = {"win-amd64": "x86_64-windows-gnu", "win-arm64": "aarch64-windows-gnu"}.get(PLATFORM)
    if target is None:
        raise SystemExit(f"wordram needs a 64-bit Python, and this one is {PLATFORM}")
    clang = [sys.executable, "-m", "ziglang", "cc", "-target", target, "-shared", "-s"]
    defines = ["-DNDEBUG", "-DMS_WIN64="]  # Before 3.12, Python's headers define the second for MSVC alone.
    python = [*(f"-L{folder}" for folder in python_libraries), "-lpython{}{}".format(*sys.version_info)]
    return [*clang, *defines, "-fwrapv", *flags, source, *python, "-o", library]


def uses_simd(path: Path) -> bool:
    """Whether a kernel cimports the SIMD vocabulary, directly or not."""
    tree = create_dependency_tree(Context.from_options(CompilationOptions(include_path=[str(SOURCE)])))
    return any(Path(file).name == "simd.pxd" for file in tree.all_dependencies(str(path)))


def module_name(path: Path) -> str:
    return ".".join(path.relative_to(SOURCE).with_suffix("").parts)


def extension(name: str, sources: list[str], level_flags: list[str]) -> Extension:
    return Extension(
        name,
        sources,
        include_dirs=[str(NATIVE)],
        depends=[str(header) for header in NATIVE.glob("*.h")],
        extra_compile_args=[*FLAGS, *level_flags],
        extra_link_args=SANITIZERS,
    )


def extensions() -> list[Extension]:
    found = [extension(CYTHON_RUNTIME, [], [])]
    for path in sorted(SOURCE.rglob("*.pyx")):
        name = module_name(path)
        if uses_simd(path):
            for level, flags in LEVELS.items():
                found.append(extension(name.replace(".", f"._native.{level}.", 1), [str(path)], flags))
        elif BUILD != "emulate-avx512":
            found.append(extension(name, [str(path)], []))
    return found


class BuildLevels(build_ext):
    def run(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        generated = Path("build", f"cython-{BUILD}")
        names = [module_name(Path(*each.sources)) if each.sources else each.name for each in self.extensions]
        sources = {name: target.sources for name, target in zip(names, self.extensions, strict=True)}
        translated = cythonize(
            [Extension(*module) for module in sources.items()],
            build_dir=str(generated),
            include_path=[str(SOURCE)],
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=CYTHON_RUNTIME,
            nthreads=self.parallel if multiprocessing.get_start_method() == "fork" else 0,
        )
        c_files = {module.name: module.sources[0] for module in translated}
        for name, target in zip(names, self.extensions, strict=True):
            # A copy for each target, or the levels would write to one object file.
            target.sources = [str(shutil.copy2(c_files[name], generated / f"{target.name}.c"))]
            if name != target.name:  # A build from before the kernel used SIMD would hide this one.
                for folder in SOURCE, Path(self.build_lib):
                    (folder / self.get_ext_filename(name)).unlink(missing_ok=True)
            if self.inplace:
                SOURCE.joinpath(*target.name.split(".")[:-1]).mkdir(parents=True, exist_ok=True)
        super().run()

    def build_extensions(self) -> None:
        if PLATFORM.startswith("linux"):
            self.precompile_headers()
        super().build_extensions()

    def build_extension(self, target: Extension) -> None:
        if not PLATFORM.startswith("win"):
            super().build_extension(target)
            return
        library = Path(self.get_ext_fullpath(target.name))
        # The linker writes an import library beside its output, which must stay out of the wheel.
        linked = Path(self.build_temp, f"{target.name}.pyd")
        for folder in library.parent, linked.parent:
            folder.mkdir(parents=True, exist_ok=True)
        flags = [*(f"-I{folder}" for folder in [NATIVE, *self.include_dirs]), *target.extra_compile_args]
        subprocess.run(windows_command(*target.sources, str(linked), flags, self.library_dirs), check=True)
        shutil.copy(linked, library)

    def precompile_headers(self) -> None:
        """Parse the large headers once for each level: they are a quarter of a small module's time."""
        preludes: dict[tuple[str, ...], Path] = {}
        for target in self.extensions:
            flags = tuple(target.extra_compile_args)
            if flags not in preludes:
                prelude = preludes[flags] = Path(self.build_temp, f"prelude{len(preludes)}.h")
                prelude.parent.mkdir(parents=True, exist_ok=True)
                prelude.write_text('#define PY_SSIZE_T_CLEAN\n#include "Python.h"\n#include "simd.h"\n')
                folders = [f"-I{folder}" for folder in [NATIVE, *self.include_dirs]]
                self.spawn(
                    [*self.compiler.compiler_so, *folders, *flags, str(prelude), "-o", f"{prelude}.gch"]
                )
            target.extra_compile_args += ["-include", str(preludes[flags])]


if __name__ == "__main__":  # The tests read the flags above, to build a kernel of their own.
    setup(
        ext_modules=extensions(),
        cmdclass={"build_ext": BuildLevels},
        options={"build": {"build_base": f"build/{BUILD}"}},
    )
