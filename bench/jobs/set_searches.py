"""One query at a time against a family that is built, and the algebra of its sets."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap
from scipy.sparse import csr_array

import wordram as wr

from bench.harness.digests import in_order
from bench.harness.job import Job, Kind, Side, ours
from bench.inputs import public
from bench.jobs.set_queries import bitmaps_of

QUERIES, BEST = 200, 10
RARE = 100  # sets that hold an element, at the most


class Queries(NamedTuple):
    sets: Any  # a SciPy matrix, until a side has built its own
    queries: list[Any]


def _of_rare_items(name: str) -> Queries:
    sets, rng = public.family(name), np.random.default_rng(0)
    frequencies = np.bincount(sets.indices)
    rare = np.flatnonzero((frequencies >= BEST) & (frequencies <= RARE)).astype(np.int32)
    return Queries(sets, [np.sort(rng.choice(rare, 5, replace=False)) for _ in range(QUERIES)])


def _of_own_sets(name: str, most: int | None = None) -> Queries:
    """Sets of the family, or a few elements of each."""
    sets, rng = public.family(name), np.random.default_rng(0)
    rows = (
        sets.indices[sets.indptr[row] : sets.indptr[row + 1]]
        for row in rng.integers(sets.shape[0], size=QUERIES)
    )
    return Queries(sets, [np.sort(rng.permutation(row)[:most]) for row in rows])


def _of_keys(name: str) -> Queries:
    sets = public.family(name)
    return Queries(sets, np.random.default_rng(0).integers(sets.shape[0], size=(QUERIES, 3)).tolist())


def _asking(ask: Callable[[Any, Any], Any]) -> Callable[[Queries], list[Any]]:
    """Only the last answers are kept, since holding them all would time the allocator."""

    def run(built: Queries) -> list[Any]:
        for query in built.queries[:-BEST]:
            ask(built.sets, query)
        return [ask(built.sets, query) for query in built.queries[-BEST:]]

    return run


def _joined(answers: list[Any], _: Queries) -> Any:
    found = np.concatenate([np.asarray(answer).ravel() for answer in answers])
    return found if found.dtype == float else in_order(found.astype(np.int64))


def _our(ask: Callable[[wr.SetFamily, Any], Any]) -> Side:
    def prepare(given: Queries) -> Queries:
        """A first search and a first pair build the index and the tables."""
        family = wr.SetFamily(given.sets)
        family.overlaps([]), family.isdisjoint(0, 1)
        return given._replace(sets=family)

    return ours(_asking(ask), _joined, prepare=prepare)


def _scipy_index(given: Queries) -> Queries:
    """The transpose and the sizes; and each query as a matrix of one row."""
    shape = 1, given.sets.shape[1]
    rows = [
        csr_array((np.ones(len(q), np.int32), q, np.array([0, len(q)], np.int32)), shape)
        for q in given.queries
    ]
    return Queries((given.sets.T.tocsr().astype(np.int32), np.diff(given.sets.indptr)), rows)


def _scipy(ask: Callable[[csr_array, NDArray[np.int32], int], Any]) -> Side:
    return Side(
        "SciPy",
        Kind.PYPI,
        _asking(lambda index, row: ask(row @ index[0], index[1], row.nnz)),
        _joined,
        _scipy_index,
    )


def _scipy_best(common: csr_array, sizes: NDArray[np.int32], size: int) -> NDArray[np.float64]:
    scores = common.data / (size + sizes[common.indices] - common.data)
    return np.sort(np.partition(scores, -BEST)[-BEST:] if len(scores) > BEST else scores)[::-1]


def _our_best(family: wr.SetFamily, query: Any) -> NDArray[np.float64]:
    return family.top_k(query, BEST)[1]


def _positive(answers: list[Any], given: Queries) -> Any:
    return _joined([scores[scores > 0] for scores in answers], given)


def _roaring(ask: Callable[[list[BitMap], Any], Any], *, inverted: bool = False) -> Side:
    def prepare(given: Queries) -> Queries:
        bitmaps = bitmaps_of(given.sets.T.tocsr() if inverted else given.sets)
        return Queries(bitmaps, [np.asarray(query).tolist() for query in given.queries])

    return Side(
        "pyroaring",
        Kind.PYPI,
        _asking(lambda sets, keys: ask(*map(sets.__getitem__, keys)).to_array()),
        _joined,
        prepare,
    )


def _in_two(a: BitMap, b: BitMap, c: BitMap) -> BitMap:
    return a & b | c & (a | b)


SEARCHED = {
    "retail, 5 rare items": partial(_of_rare_items, "retail"),
    **{f"{name}, its own sets": partial(_of_own_sets, name) for name in ("retail", "Reactome")},
}
COMBINED = {name: partial(_of_keys, name) for name in ("retail", "Reactome", "census1881")}
BUILT = f"{QUERIES} calls, on an index that each side has built."

JOBS = [
    Job(
        "top-k",
        "The ten best sets for one query",
        f"{BUILT} SciPy's queries are rows already. It multiplies one, and NumPy picks the best.",
        SEARCHED,
        [side._replace(digest=_positive) for side in (_our(_our_best), _scipy(_scipy_best))],
    ),
    Job(
        "query-overlaps",
        "Every set's overlap with one query",
        f"{BUILT} The answer is a dense array.",
        SEARCHED,
        [_our(lambda family, query: family.overlaps(query)), _scipy(lambda common, *_: common.toarray())],
    ),
    Job(
        "supersets",
        "The sets that hold a query",
        f"{BUILT} A query is up to three elements of one of the sets. pyroaring intersects their posting "
        "lists.",
        {name: partial(_of_own_sets, name, 3) for name in ("retail", "Reactome", "chess")},
        [
            _our(lambda family, query: family.supersets(query)),
            _roaring(BitMap.intersection, inverted=True),
            _scipy(lambda common, _, size: np.sort(common.indices[common.data == size])),
        ],
    ),
    Job(
        "subsets",
        "The sets within a query",
        f"{BUILT} A query is one of the sets.",
        {name: partial(_of_own_sets, name) for name in ("retail", "Reactome")},
        [
            _our(lambda family, query: family.subsets(query)),
            _scipy(lambda common, sizes, _: np.sort(common.indices[common.data == sizes[common.indices]])),
        ],
    ),
    *(
        Job(
            key,
            f"{title} of three sets",
            f"{BUILT} The answer is an array.",
            COMBINED,
            [_our(ask), _roaring(rival)],
        )
        for key, title, ask, rival in [
            ("union", "The union", lambda family, keys: family.union(*keys), BitMap.union),
            (
                "difference",
                "The difference",
                lambda family, keys: family.difference(*keys),
                lambda a, b, c: a - b - c,
            ),
            ("at-least", "The elements of two", lambda family, keys: family.at_least(2, *keys), _in_two),
        ]
    ),
]
