"""Describe the machine and the software that a run was measured on."""

import ctypes.util
import os
import platform
import re
import subprocess
from datetime import date
from importlib.metadata import version
from pathlib import Path

from threadpoolctl import threadpool_info

from bench.baselines import COMPILER
from bench.harness.trial import MEMORY_LIMIT
from bench.report import tables

RIVAL_PACKAGES = [
    *("numpy", "scipy", "python-graphblas", "igraph", "networkit", "networkx", "pyroaring"),
    *("similaripy", "sparse_dot_topn", "FPSim2", "faiss-cpu", "pandas", "polars", "pyarrow"),
    *("duckdb", "rustworkx"),
]


def processor() -> str:
    fields = dict(re.findall(r"^(.+?)\s*: (.+)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE))
    if "model name" not in fields:
        return platform.machine()
    return f"{fields['model name']} (family {fields['cpu family']}, model {fields['model']})"


def provenance(commit: str, level: str, minutes: float) -> str:
    """Say what was measured, where, and beside which versions."""
    compiler = subprocess.check_output([COMPILER[0], "--version"], text=True).splitlines()[0]
    libraries = [pool for pool in threadpool_info() if "numpy" in pool["filepath"]]
    blas = ", ".join(
        f"{pool['internal_api']} {pool['version']} ({pool.get('architecture')})" for pool in libraries
    )
    m4ri = ctypes.util.find_library("m4ri")
    rows = [
        ["Run", f"Commit {commit}, on {date.today()}, in {minutes:.0f} minutes"],
        ["Machine", f"{processor()}, {os.cpu_count()} cores, {platform.system()}"],
        ["Instruction level", f"`{level}`"],
        ["Memory for each side", f"{MEMORY_LIMIT / 2**30:.0f} GB"],
        ["Tools", f"Python {platform.python_version()}; {compiler}"],
        ["Rivals", ", ".join([*(f"{name} {version(name)}" for name in RIVAL_PACKAGES), blas, m4ri])],
    ]
    return tables.markdown(["What", "Which"], rows, labels=2)
