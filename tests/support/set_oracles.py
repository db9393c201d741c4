"""Python's sets as the oracle for every family, and every way to build a fixed one."""

import gzip
import math
import operator
import zipfile
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from hypothesis import strategies as st
from scipy import sparse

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
    "dice": lambda common, a, b: 2 * common / (a + b),
    "coverage": lambda common, a, b: common / a,
    "tversky": lambda common, a, b: float(
        common / (common + Fraction("0.7") * (a - common) + Fraction(b - common, 3))
    ),
}
ASYMMETRIC = {"coverage", "tversky"}

labels = st.one_of(
    st.integers(-20, 20),
    st.sampled_from([-(2**63), 2**31, 2**63 - 1, 2**63, 2**64 - 1, 2**64, "a", "b", (1, 2)]),
)


families = st.lists(st.sets(labels | st.integers(0, 6), max_size=12), max_size=7)
measures = st.sampled_from(list(SCORES))
methods = st.sampled_from(list(METHODS))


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
    common = len(a & b)
    return SCORES[measure](common, len(a), len(b)) if common else 0


def by(measure):
    """The options that name one of SCORES."""
    return {"measure": measure, "weights": (0.7, 1 / 3) if measure == "tversky" else None}


def score_table(measure, sets, others):
    """A row of scores for each set. Every route asks for the same tables, so they are remembered."""
    right = sets if others is None else others
    return _score_table(measure, tuple(map(frozenset, sets)), tuple(map(frozenset, right)))


@lru_cache(128)
def _score_table(measure, sets, others):
    return tuple(tuple(score(measure, a, b) for b in others) for a in sets)


def all_scores(measure, sets, others):
    """Every pair that a join considers, in order, with its score."""
    is_wanted = (
        (lambda i, j: True) if others is not None else operator.ne if measure in ASYMMETRIC else operator.lt
    )
    rows = enumerate(score_table(measure, sets, others))
    return [([i, j], value) for i, row in rows for j, value in enumerate(row) if is_wanted(i, j)]


def listed(pairs, scores):
    return list(zip(pairs.tolist(), scores.tolist(), strict=True))


def overlaps_by_scipy(sets, others):
    numbers = {x: number for number, x in enumerate(set().union(*sets, *others))}
    a, b = (
        sparse.csr_array(
            (
                np.ones(sum(map(len, side)), np.int32),
                [numbers[x] for members in side for x in members],
                np.cumsum([0, *map(len, side)]),
            ),
            shape=(len(side), len(numbers)),
        )
        for side in (sets, others)
    )
    return (a @ b.T).toarray()


def near_copies(count, size, universe, seed=0):
    """Sets in clusters, with every degree of likeness within one, and sizes from a tenth of this up."""
    rng = np.random.default_rng(seed)
    centres = skewed_sets(rng.integers(size // 10 + 1, size + 1, count // 6 + 1), universe, seed)
    return [
        {x for x in centres[centre] if rng.random() >= loss}
        | set(rng.integers(universe, size=int(loss * size / 3)).tolist())
        for centre, loss in zip(
            rng.integers(len(centres), size=count), rng.choice([0, 0, 0.05, 0.2, 0.5], count), strict=True
        )
    ]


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
