"""Python's sets as the oracle for every family, and every way to build a fixed one."""

import gzip
import math
import zipfile
from functools import partial

import numpy as np
from hypothesis import strategies as st

import wordram as wr

METHODS = {
    "auto": wr.SetFamily,
    "auto, no tables": partial(wr.SetFamily, memory=0),
    "packed": partial(wr.SetFamily, method="packed", seed=0),
    "heavy_light": partial(wr.SetFamily, method="heavy_light", alpha=0.3, memory=10**7, seed=0),
    "frequent_rare": partial(wr.SetFamily, method="frequent_rare", alpha=0.3, beta=0.2, memory=10**7, seed=0),
}
SHRINKING = {
    "PackedSetFamily": partial(wr.PackedSetFamily, seed=0),
    "DynamicSetFamily": partial(wr.DynamicSetFamily, seed=0),
    "DynamicSetFamily, reporting": partial(wr.DynamicSetFamily, reporting=True, seed=0),
}
CHANGING = SHRINKING | {"IncrementalSetFamily": partial(wr.IncrementalSetFamily, seed=0)}
SCORES = {
    "jaccard": lambda common, a, b: common / (a + b - common),
    "cosine": lambda common, a, b: common / math.sqrt(a * b),
    "containment": lambda common, a, b: common / min(a, b),
    "overlap": lambda common, a, b: common,
}

labels = st.one_of(
    st.integers(-20, 20),
    st.sampled_from([-(2**63), 2**31, 2**63 - 1, 2**63, 2**64 - 1, 2**64, "a", "b", (1, 2)]),
)


def check_pairs(family, sets, pairs):
    """Compare every query, single and batched, with Python's sets."""
    offsets, values = family.intersection_many(pairs, threads=3)
    sizes, disjoint = family.intersection_size_many(pairs), family.isdisjoint_many(pairs)
    witnesses, scores = family.witness_many(pairs), family.jaccard_many(pairs)
    assert (sizes.dtype, disjoint.dtype, len(offsets)) == (np.int64, bool, len(pairs) + 1)
    for i, (a, b) in enumerate(pairs):
        common = sets[a] & sets[b]
        listed = family.intersection(a, b).tolist()
        assert listed == values[offsets[i] : offsets[i + 1]].tolist()
        assert set(listed) == common
        ordered = [label for kind in (int, str) for label in sorted(x for x in common if type(x) is kind)]
        assert listed[: len(ordered)] == ordered
        assert family.intersection_size(a, b) == sizes[i] == len(listed) == len(common)
        assert family.isdisjoint(a, b) == disjoint[i] == witnesses.mask[i] == (not common)
        assert family.jaccard(a, b) == scores[i] == len(common) / max(len(sets[a] | sets[b]), 1)
        assert family.witness(a, b) in (common or {None})
        assert not common or witnesses.data[i] in common


def score(measure, a, b):
    return SCORES[measure](len(a & b), len(a), len(b)) if a & b else 0


def skewed_sets(sizes, universe, seed=0):
    """Sets of about these sizes, in which small elements are frequent and large ones rare."""
    rng = np.random.default_rng(seed)
    return [set((universe * rng.random(size) ** 3).astype(int).tolist()) for size in sizes]


def disjoint_sets(count, size):
    return np.arange(count * size).reshape(count, size)


def work_of(family, change, *arguments):
    """The lookups, entries and shortcuts that a change to a dynamic or incremental family costs."""
    before = family._store.tally
    change(*arguments)
    return sum(family._store.tally[kind] - before[kind] for kind in ("work", "shortcuts"))


def read_real_sets(path):
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            return [set(map(int, archive.read(name).split(b","))) for name in archive.namelist()]
    lines = gzip.decompress(path.read_bytes()).decode().splitlines()
    return [
        set(line.split("\t")[2:]) if ".gmt" in path.name else set(map(int, line.split())) for line in lines
    ]
