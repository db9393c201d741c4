"""The work that the public calls really do, as instructions counted by Valgrind. The counts do not vary."""

import os
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import wordram as wr

from support.oracles import TRIANGLE_METHODS, two_hubs

pytestmark = [
    pytest.mark.one_level,
    pytest.mark.skipif(not shutil.which("valgrind"), reason="needs Valgrind"),
    pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="Valgrind cannot run ASan's code"),
]

LEAVES = 10, 4000, 40_000  # The first size only loads what is loaded on first use.
# Callgrind writes a file of counts whenever the program calls getppid, which nothing else here does.
PROGRAM = f"""
    import gc, os, pathlib, pickle
    import numpy as np
    import wordram as wr
    gc.disable()

    def count(name, call, answer):
        os.getppid()
        assert call() == answer
        os.getppid()
        print(name)

    for leaves, graphs in pickle.loads(pathlib.Path(os.environ["GRAPHS"]).read_bytes()).items():
        count("quadratic", lambda: np.ones((leaves // 40,) * 2).sum(), (leaves // 40) ** 2)
        for kind, graph in graphs.items():
            for method in {TRIANGLE_METHODS}:
                count(f"{{method}},{{kind}}", lambda: wr.count_triangles(graph, method=method), leaves)
        book = graphs["book"]
        arcs, weights = wr.DiGraph(book), np.ones(book.num_edges)
        spokes = book.edges[:-1]
        count("triads", lambda: wr.triad_census(arcs)["300"], leaves)
        count("weights", lambda: wr.clustering(book, weights=weights)[:-2].sum(), leaves)
        count("links", lambda: wr.link_scores(book, spokes, measure="common_neighbors").sum(), 2 * leaves)
"""


def graphs_with_hubs(leaves):
    """A book's triangles all share an edge, and a windmill's all share a vertex."""
    spokes = np.stack([np.arange(leaves), np.zeros(leaves, int)], axis=1)
    windmill = [
        np.add(spokes, (1, 0)),
        np.add(spokes, (1 + leaves, 0)),
        np.add(spokes[:, :1], (1, 1 + leaves)),
    ]
    return {
        "book": wr.Graph(two_hubs(leaves)),
        "tripartite-book": wr.TripartiteGraph(spokes, [(0, 0)], spokes[:, ::-1]),
        "windmill": wr.Graph(np.concatenate(windmill)),
    }


def test_triangles_around_hubs_take_linear_work(run_python, monkeypatch, tmp_path):
    monkeypatch.delenv("WORDRAM_ISA", raising=False)  # Valgrind has no AVX-512.
    graphs = tmp_path / "graphs.pickle"
    graphs.write_bytes(pickle.dumps({leaves: graphs_with_hubs(leaves) for leaves in LEAVES}))
    monkeypatch.setenv("GRAPHS", str(graphs))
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
    assert len(growth) == 4 + 3 * len(TRIANGLE_METHODS)
    assert growth.pop("quadratic") > 20
    assert {name: factor for name, factor in growth.items() if not 2 < factor < 13} == {}
