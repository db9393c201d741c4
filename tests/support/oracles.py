"""Slow, obviously right answers, and inputs that several tests share."""

import json
import os
import tracemalloc
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import networkx as nx
import wordram as wr

DATA = Path(os.environ.get("WORDRAM_DATA", Path(__file__).parents[3] / "shared" / "data"))
TRIANGLE = [(0, 1), (1, 2), (0, 2)]
TRIANGLE_METHODS = [
    *("auto", "bitset", "packed", "chiba_nishizeki"),
    *("four_russians", "heavy_light", "output_sensitive", "set_queries"),
]
each_triangle_method = pytest.mark.parametrize("method", TRIANGLE_METHODS)
needs_data = pytest.mark.skipif(
    not (DATA / "manifest.json").exists(), reason="no public data; set WORDRAM_DATA"
)


def data_files(*folders):
    """Parameters for the manifests' entries in these folders; one skipped parameter without the data."""
    manifest = DATA / "manifest.json"
    if not manifest.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="no public data; set WORDRAM_DATA"))]
    entries = json.loads(manifest.read_text())
    for own in DATA.glob("*/manifest.json"):
        entries += [
            each | {"path": f"{own.parent.name}/{each['path']}"}
            for each in json.loads(own.read_text())
            if f"{own.parent.name}/" in folders
        ]
    return [pytest.param(entry, id=entry["path"]) for entry in entries if entry["path"].startswith(folders)]


@cache
def real_graph(path):
    return wr.read_graph(DATA / path)


def traced_peak(call):
    """The call's result, and the most bytes that it had allocated at once."""
    tracemalloc.start()
    try:
        return call(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def as_networkx(graph):
    theirs = nx.empty_graph(
        graph.vertices.tolist(), nx.DiGraph if isinstance(graph, wr.DiGraph) else nx.Graph
    )
    theirs.add_edges_from(graph.edges.tolist())
    return theirs


def edge_set(edges):
    return {frozenset(edge) for edge in edges if edge[0] != edge[1]}


def triangle_set(edges):
    simple = edge_set(edges)
    around = {}
    for a, b in simple:
        around.setdefault(a, set()).add(b)
        around.setdefault(b, set()).add(a)
    return {frozenset((a, b, c)) for a, b in simple for c in around[a] & around[b]}


def three_way_join(ab, bc, ca):
    after, closing = {}, set(map(tuple, ca))
    for b, c in bc:
        after.setdefault(b, set()).add(c)
    return {(a, b, c) for a, b in set(map(tuple, ab)) for c in after.get(b, ()) if (c, a) in closing}


def random_relations(sizes, edges, skew=1, seed=0):
    """Lists of (a, b), (b, c) and (c, a), on parts of these sizes. A skew above 1 makes hubs."""
    rng = np.random.default_rng(seed)
    sides = zip(edges, sizes, [*sizes[1:], sizes[0]], strict=True)
    return [(rng.random((m, 2)) ** skew * (tails, heads)).astype(int).tolist() for m, tails, heads in sides]


def two_hubs(leaves):
    """The hubs are adjacent, and the last two vertices."""
    spokes = np.stack([np.tile(np.arange(leaves), 2), np.repeat([leaves, leaves + 1], leaves)], axis=1)
    return np.concatenate([spokes, [(leaves, leaves + 1)]])


def complete_graph(n):
    return np.stack(np.triu_indices(n, 1), axis=1)


def all_key_pairs(keys):
    return [*combinations(keys, 2), *((key, key) for key in keys)]


def boolean_product(a, b):
    return a.astype(np.float32) @ b.astype(np.float32) > 0


def path_counts(a, b):
    return (np.asarray(a, np.float32) @ np.asarray(b, np.float32)).astype(np.int64)


def first_witnesses(a, b):
    witnesses = np.full((a.shape[0], b.shape[1]), -1)
    for k in reversed(range(len(b))):
        witnesses[np.ix_(a[:, k], b[k])] = k
    return witnesses


def closure_by_squaring(edges):
    while ((wider := edges | boolean_product(edges, edges)) != edges).any():
        edges = wider
    return edges


def half_set_factors(rows, inner, columns):
    """Random factors whose product is about half set."""
    rng = np.random.default_rng([rows, inner, columns])
    density = (0.693 / max(inner, 1)) ** 0.5
    return rng.random((rows, inner)) < density, rng.random((inner, columns)) < density


def random_bits(rows, columns, density, seed=0):
    return np.random.default_rng([rows, columns, seed]).random((rows, columns), np.float32) < density


awkward_sides = st.sampled_from([0, 1, 2, 7, 31, 32, 33, 63, 64, 65, 127, 257, 383, 511, 512, 513, 1031])
