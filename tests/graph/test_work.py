"""The work that the public calls really do, as instructions counted by Valgrind. The counts do not vary."""

import os
import re
import shutil
from pathlib import Path

import pytest

from oracles import TRIANGLE_METHODS

pytestmark = [
    pytest.mark.one_level,
    pytest.mark.skipif(not shutil.which("valgrind"), reason="needs Valgrind"),
    pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="Valgrind cannot run ASan's code"),
]

LEAVES = 4000
# Callgrind writes a file of counts whenever the program calls getppid, which nothing else here does.
PROGRAM = f"""
    import gc, os
    import numpy as np
    import wordram as wr
    gc.disable()

    def graphs_with_hubs(leaves):
        # A book's triangles all share an edge, and a windmill's all share a vertex.
        spokes = np.stack([np.arange(leaves), np.zeros(leaves, int)], axis=1)
        blades = spokes[:, [0, 0]]
        book = [spokes + (0, leaves), spokes + (0, leaves + 1), [(leaves, leaves + 1)]]
        windmill = [spokes + (1, 0), spokes + (1 + leaves, 0), blades + (1, 1 + leaves)]
        return {{
            "book": wr.Graph(np.concatenate(book)),
            "tripartite-book": wr.TripartiteGraph(spokes, [(0, 0)], spokes[:, ::-1]),
            "windmill": wr.Graph(np.concatenate(windmill)),
        }}

    def count(name, call, answer):
        os.getppid()
        assert call() == answer
        os.getppid()
        print(name)

    for leaves in 10, {LEAVES}, {10 * LEAVES}:  # The first size only loads what is loaded on first use.
        count("quadratic", lambda: np.ones((leaves // 40,) * 2).sum(), (leaves // 40) ** 2)
        for kind, graph in graphs_with_hubs(leaves).items():
            for method in {TRIANGLE_METHODS}:
                count(f"{{method}},{{kind}}", lambda: wr.count_triangles(graph, method=method), leaves)
"""


def test_triangles_around_hubs_take_linear_work(run_python, monkeypatch, tmp_path):
    monkeypatch.delenv("WORDRAM_ISA", raising=False)  # Valgrind has no AVX-512.
    callgrind = [
        "valgrind",
        "--tool=callgrind",
        "--dump-before=getppid",
        f"--callgrind-out-file={tmp_path}/n",
    ]
    names = run_python(PROGRAM, under=callgrind, WORDRAM_THREADS="1", OPENBLAS_NUM_THREADS="1").stdout.split()
    counts = {name: [] for name in names}
    for call, name in enumerate(names, 1):
        counts[name] += map(
            int, re.findall(r"^totals: (\d+)", Path(tmp_path, f"n.{2 * call}").read_text(), re.M)
        )
    growth = {name: large / small for name, (_, small, large) in counts.items()}
    assert len(growth) == 1 + 3 * len(TRIANGLE_METHODS)
    assert growth.pop("quadratic") > 20
    assert {name: factor for name, factor in growth.items() if not 2 < factor < 13} == {}
