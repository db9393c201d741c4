"""Slow, obviously right answers, and inputs that several tests share."""

import json
import os
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

DATA = Path(os.environ.get("WORDRAM_DATA", Path(__file__).parents[2] / "shared" / "data"))
TRIANGLE = [(0, 1), (1, 2), (0, 2)]


def data_files(*folders):
    """Parameters for the manifest's entries in these folders; one skipped parameter without the data."""
    manifest = DATA / "manifest.json"
    if not manifest.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="no public data; set WORDRAM_DATA"))]
    entries = json.loads(manifest.read_text())
    return [pytest.param(entry, id=entry["path"]) for entry in entries if entry["path"].startswith(folders)]


def edge_set(edges):
    return {frozenset(edge) for edge in edges if edge[0] != edge[1]}


def triangle_set(edges):
    simple = edge_set(edges)
    around = {}
    for a, b in simple:
        around.setdefault(a, set()).add(b)
        around.setdefault(b, set()).add(a)
    return {frozenset((a, b, c)) for a, b in simple for c in around[a] & around[b]}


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
