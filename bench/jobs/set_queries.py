"""Intersection sizes of fixed sets, and queries between updates."""

from array import array
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap
from scipy.sparse import csr_array

import wordram as wr

from bench import baselines
from bench.harness.digests import in_order
from bench.harness.job import Job, Kind, Side, ours
from bench.inputs import generated, public

FAMILIES = ["retail", "chess", "connect", "census1881", "uscensus2000", "Reactome"]
FAMILIES += ["retail transposed", "connect transposed"]
CHANGING_SETS, CHANGING_SIZE, STEPS = 100, 10_000, 2000
SCIPY_ELEMENTS = 1 << 22  # in the rows that SciPy copies at a time


class Batch(NamedTuple):
    sets: csr_array
    pairs: NDArray[np.int64]


def drawn_batch(name: str, count: int, *, by_size: bool) -> Batch:
    sets = public.family(name)
    return Batch(sets, public.drawn_pairs(sets, count, by_size=by_size))


def scattered_batch(size: int) -> Batch:
    rows = generated.overlapping_sets(64, size)
    offsets = np.arange(0, rows.size + 1, size, dtype=np.int32)
    return Batch(csr_array((np.ones(rows.size, bool), rows.ravel(), offsets)), generated.all_pairs(64))


def bitmaps_of(sets: csr_array) -> list[BitMap]:
    """An `array.array` is what pyroaring reads fastest."""
    elements = array("I", sets.indices.tobytes())
    return [BitMap(elements[start:stop]) for start, stop in pairwise(sets.indptr.tolist())]


def _roaring_inputs(batch: Batch) -> list[list[BitMap]]:
    """The left and the right bitmap of every pair."""
    bitmaps = bitmaps_of(batch.sets)
    return [list(map(bitmaps.__getitem__, keys)) for keys in batch.pairs.T.tolist()]


def _roaring_sizes(inputs: list[list[BitMap]]) -> list[int]:
    return list(map(BitMap.intersection_cardinality, *inputs))


def _scipy_sizes(batch: Batch) -> NDArray[np.int32]:
    sets, pairs = batch
    chunks = np.diff(sets.indptr)[pairs].sum(dtype=np.int64) // SCIPY_ELEMENTS + 1
    products = (sets[chunk[:, 0]].multiply(sets[chunk[:, 1]]) for chunk in np.array_split(pairs, chunks))
    return np.concatenate([np.diff(product.indptr) for product in products])


def built_sizes(name: str, kind: Kind, build: Callable[[csr_array], Any]) -> Side:
    """A batch on a family of ours that has been built beforehand, with the tables that a query asks for."""

    def prepare(batch: Batch) -> tuple[Any, NDArray[np.int64]]:
        family = build(batch.sets)
        family.isdisjoint(0, 1)
        return family, batch.pairs

    return Side(
        name,
        kind,
        lambda both: both[0].intersection_size_many(both[1]),
        in_order,
        prepare,
    )


def _our_single_calls(inputs: tuple[wr.SetFamily, list[int], list[int]]) -> list[int]:
    family, lefts, rights = inputs
    return list(map(family.intersection_size, lefts, rights))


class Changes(NamedTuple):
    """Each step is a set, an element, and the set to compare it with afterwards."""

    sets: NDArray[np.int64]
    additions: list[tuple[int, int, int]]
    removals: list[
        tuple[int, int, int]
    ]  # They undo the additions, so that every call starts from the same sets.


def _changes(draw: Callable[[np.random.Generator, int], NDArray[np.int64]]) -> Changes:
    """One addition in five is of another set's element."""
    rng, total = np.random.default_rng(0), CHANGING_SETS * CHANGING_SIZE
    values = draw(rng, total + STEPS)
    sets, keys = values[:total].reshape(CHANGING_SETS, -1), rng.integers(CHANGING_SETS, size=STEPS // 2)

    def others() -> NDArray[np.int64]:
        return (keys + rng.integers(1, CHANGING_SETS, len(keys))) % CHANGING_SETS

    added = np.where(rng.random(len(keys)) < 0.2, sets[others(), np.arange(len(keys))], values[-len(keys) :])
    steps = (list(zip(keys.tolist(), added.tolist(), others().tolist(), strict=True)) for _ in range(2))
    return Changes(sets, *steps)


def _change_objects(changes: Changes) -> list[bool]:
    sets, answers = changes.sets, []
    for key, element, other in changes.additions:
        sets[key].add(element)
        answers.append(sets[key].isdisjoint(sets[other]))
    for key, element, other in changes.removals:
        sets[key].discard(element)
        answers.append(sets[key].isdisjoint(sets[other]))
    return answers


def _change_family(changes: Changes) -> list[bool]:
    family, answers = changes.sets, []
    for key, element, other in changes.additions:
        family.add(key, element)
        answers.append(family.isdisjoint(key, other))
    for key, element, other in changes.removals:
        family.discard(key, element)
        answers.append(family.isdisjoint(key, other))
    return answers


def _changer(name: str, kind: Kind, build: Callable[[Any], Any], run: Any = _change_family) -> Side:
    return Side(name, kind, run, in_order, lambda changes: changes._replace(sets=build(changes.sets)))


BATCHES = {
    f"{name}, {draw}": partial(drawn_batch, name, 100_000, by_size=draw == "by size")
    for name in FAMILIES
    for draw in ("uniform", "by size")
}
CHANGES = {
    "random 32-bit values": partial(_changes, lambda rng, count: rng.choice(2**32, count, replace=False)),
    "shuffled consecutive ids": partial(_changes, lambda rng, count: rng.permutation(count)),
    "a run of ids in each set": partial(_changes, lambda _, count: np.arange(count)),
}
BUILDING_AND_ASKING = ours(
    lambda batch: wr.SetFamily(batch.sets).intersection_size_many(batch.pairs), in_order
)
BUILT_ROARING = Side("pyroaring", Kind.PYPI, _roaring_sizes, in_order, _roaring_inputs)
MERGE = Side("Merge", Kind.COMPILED, lambda batch: baselines.intersection_sizes(*batch), in_order)
DYNAMIC = _changer("wordram", Kind.OURS, wr.DynamicSetFamily)

JOBS = [
    Job(
        "sizes",
        "Intersection sizes of 100,000 pairs",
        "From a SciPy matrix, so building is timed on every side. Pairs are drawn uniformly, or in "
        "proportion to the sizes of the sets. A `SetFamily` builds a table of the overlaps of its largest "
        "sets where that pays for the batch, which is why it gains most on those.",
        BATCHES,
        [
            BUILDING_AND_ASKING,
            Side("pyroaring", Kind.PYPI, lambda batch: _roaring_sizes(_roaring_inputs(batch)), in_order),
            Side("SciPy", Kind.PYPI, _scipy_sizes, in_order),
            MERGE,
        ],
        headline=True,
    ),
    Job(
        "single-sizes",
        "Intersection sizes, one call each",
        "10,000 uniform pairs, on sets that each side has built. Both are bound by the cost of a Python "
        "call.",
        {name: partial(drawn_batch, name, 10_000, by_size=False) for name in ("retail", "chess", "Reactome")},
        [
            ours(_our_single_calls, in_order, prepare=lambda b: (wr.SetFamily(b.sets), *b.pairs.T.tolist())),
            BUILT_ROARING,
        ],
    ),
    Job(
        "packed",
        "Packed sets",
        "The sizes of all pairs among 64 sets in a `PackedSetFamily`, which each side has built. The "
        "elements are random 31-bit values, with 1% in common; such scattered values are pyroaring's worst "
        "case. Sets of 5,400 fill their buckets the most, and those of 5,500 the least.",
        {f"sets of {size:,}": partial(scattered_batch, size) for size in (4096, 5400, 5500, 65536)},
        [built_sizes("wordram", Kind.OURS, wr.PackedSetFamily), BUILT_ROARING, MERGE],
    ),
    Job(
        "updates",
        "Queries between updates",
        f"{STEPS:,} steps on {CHANGING_SETS} sets of {CHANGING_SIZE:,} in a `DynamicSetFamily`, which each "
        "side has built. A step adds or discards an element, and asks whether that set and another are "
        "disjoint. Over nine pairs in ten are, which is the hard case.",
        CHANGES,
        [
            DYNAMIC,
            _changer("pyroaring", Kind.PYPI, lambda sets: [*map(BitMap, sets.tolist())], _change_objects),
            _changer("Python's set", Kind.PYPI, lambda sets: [*map(set, sets.tolist())], _change_objects),
        ],
    ),
]

EXTRAS = [
    Job(
        "sizes-handicap",
        "Intersection sizes, against bitmaps that are already built",
        "wordram builds its family and answers 100,000 pairs. pyroaring only answers them.",
        BATCHES,
        [BUILDING_AND_ASKING, BUILT_ROARING],
    ),
    Job(
        "updates-options",
        "Queries between updates, with other options",
        'The steps of "Queries between updates".',
        CHANGES,
        [
            DYNAMIC,
            _changer("reporting", Kind.VARIANT, partial(wr.DynamicSetFamily, reporting=True)),
            _changer("without the index", Kind.VARIANT, lambda s: wr.DynamicSetFamily(s, memory=16 * s.size)),
            _changer("PackedSetFamily", Kind.VARIANT, wr.PackedSetFamily),
        ],
    ),
]
