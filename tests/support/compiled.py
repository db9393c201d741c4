"""Builds `inspection.pyx` as setup.py would build a kernel of the level in use. The result is cached."""

import hashlib
import os
import runpy
import subprocess
import sys
import sysconfig
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from tempfile import TemporaryDirectory

import wordram as wr

ROOT = Path(__file__).parents[2]
SOURCE, NATIVE = ROOT / "src", ROOT / "src" / "wordram" / "_native"
KERNEL = Path(__file__).with_name("inspection.pyx")


def _built():
    setup = runpy.run_path(str(ROOT / "setup.py"))
    flags = [*setup["FLAGS"], *setup["LEVELS"][wr.info()["isa"]], "-O1"]
    inputs = [KERNEL, *sorted(SOURCE.rglob("*.pxd")), *NATIVE.glob("*.h")]
    digest = hashlib.sha256(repr([sys.version, flags, *map(Path.read_bytes, inputs)]).encode()).hexdigest()
    library = ROOT / "build" / "inspection" / f"{digest[:16]}.so"
    if not library.exists():
        library.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=library.parent) as folder:  # Several test processes may get here at once.
            c_file, made = Path(folder, "inspection.c"), Path(folder, "inspection.so")
            directives = ",".join(f"{name}={value}" for name, value in setup["DIRECTIVES"].items())
            cython = sys.executable, "-m", "cython", "-X", directives, "-I", SOURCE
            subprocess.run([*cython, KERNEL, "-o", c_file], check=True)
            headers = f"-I{NATIVE}", f"-I{sysconfig.get_path('include')}"
            compiler = os.environ.get("CC", "cc")
            subprocess.run([compiler, "-shared", "-fPIC", *flags, *headers, c_file, "-o", made], check=True)
            made.replace(library)
    return library


_spec = spec_from_file_location("inspection", _built())
inspection = module_from_spec(_spec)
_spec.loader.exec_module(inspection)
