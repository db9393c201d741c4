"""Similarity joins, nearest sets, and the matrix of all overlaps."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

import wordram as wr

from bench import baselines
from bench.harness.digests import in_any_order, in_order
from bench.harness.job import Job, Kind, Side, ours
from bench.inputs import public
from bench.rivals import joins as rivals

FAMILIES = ["retail", "retail transposed", "Reactome", "chess"]
FAMILIES += ["email-Enron neighbours", "soc-Epinions1 neighbours"]
NEAREST = 10
SLOW_FOR_RIVALS, MOST_SETS = ["retail", *public.FINGERPRINTS], 15_000


class Sets(NamedTuple):
    """A family as its user has it. A side that needs the other form converts it, and is timed for that."""

    given: csr_array | NDArray[np.uint8]  # a matrix, or packed bits
    threshold: float = 0

    def rows(self) -> csr_array:
        return self.given if isinstance(self.given, csr_array) else baselines.sets_of_bits(self.words())

    def words(self) -> rivals.Words:
        return (
            rivals.words_of(self.given) if isinstance(self.given, csr_array) else self.given.view(np.uint64)
        )

    def family(self) -> wr.SetFamily:
        is_matrix = isinstance(self.given, csr_array)
        columns = self.given.shape[1] * (1 if is_matrix else 8)
        return wr.SetFamily(self.given if is_matrix else wr.BitMatrix.from_packed(self.given, columns))


def _load(name: str, threshold: float = 0) -> Sets:
    return Sets((public.fingerprints if name in public.FINGERPRINTS else public.family)(name), threshold)


def _first_sets(name: str) -> Sets:
    return Sets(_load(name).given[:MOST_SETS])


def _at(names: list[str], *thresholds: float) -> dict[str, Callable[[], Sets]]:
    return {f"{name} at {t}": partial(_load, name, t) for name in names for t in thresholds}


def _joiner(name: str, join: Callable[..., rivals.Pairs], form: Callable[[Sets], Any], **rest: Any) -> Side:
    def digest(parts: rivals.Pairs, _: Sets) -> tuple[int, int]:
        return in_any_order(np.concatenate([np.stack(part, axis=1, dtype=np.int64) for part in parts]))

    return Side(name, Kind.PYPI, lambda sets: join(form(sets), sets.threshold), digest, **rest)


def _has_published_count(name: str, digest: tuple[int, int]) -> bool:
    family, _, threshold = name.partition(" at ")
    return digest[0] == public.entry(family)["jaccard_pairs"][threshold]


OUR_JOIN = ours(
    lambda sets: sets.family().similar_pairs(sets.threshold), lambda found, _: in_any_order(found[0])
)
ALL_PAIRS = Side(
    "AllPairs",
    Kind.COMPILED,
    lambda sets: baselines.similar_pairs(sets.rows(), sets.threshold),
    lambda found, _: in_any_order(found[:, :2]),
)


def _our_nearest(sets: Sets) -> NDArray[np.int64]:
    return sets.family().nearest(NEAREST)[0]


def _rival_nearest(search: Callable[..., Any], form: Callable[[Sets], Any], sets: Sets) -> NDArray[np.int64]:
    """A rival counts a set among its own nearest, so it is asked for one more."""
    return search(form(sets), NEAREST + 1)


def _true_scores(positions: NDArray[np.int64], sets: Sets) -> NDArray[np.float64]:
    """Sides break ties differently, so they are checked by what their best other sets really score."""
    rows = sets.rows()
    owners = np.arange(len(positions)).repeat(positions.shape[1])
    pairs = np.stack([owners, np.maximum(positions, 0).ravel()], axis=1)
    common = (
        baselines.intersection_sizes(rows, pairs) * (positions.ravel() >= 0) * (positions.ravel() != owners)
    )
    either = np.maximum(np.diff(rows.indptr)[pairs].sum(axis=1) - common, 1)
    return np.sort((common / either).reshape(positions.shape))[:, -NEAREST:]


def _searcher(name: str, search: Callable[..., Any], form: Callable[[Sets], Any], **rest: Any) -> Side:
    return Side(name, Kind.PYPI, partial(_rival_nearest, search, form), _true_scores, **rest)


def _groups_by_all_pairs(sets: Sets) -> NDArray[np.int32]:
    pairs, count = baselines.similar_pairs(sets.rows(), sets.threshold), sets.given.shape[0]
    graph = coo_array((np.ones(len(pairs), bool), (pairs[:, 0], pairs[:, 1])), (count, count))
    return connected_components(graph, directed=False)[1]


def _partition(groups: NDArray[Any], _: Sets) -> Any:
    """Each set's first fellow, which does not depend on how groups are numbered."""
    return in_order(np.unique(groups, return_index=True)[1][groups])


def _scipy_scores(sets: csr_array) -> NDArray[np.float64]:
    common, sizes = _scipy_overlaps(sets), np.diff(sets.indptr)
    return common / (sizes + sizes[:, None] - common)


def _blas_scores(sets: csr_array) -> NDArray[np.float64]:
    common, sizes = _blas_overlaps(sets, symmetric=True), np.diff(sets.indptr).astype(float)
    return common / (sizes + sizes[:, None] - common)


def _row_sums(scores: NDArray[np.float64], _: csr_array) -> NDArray[np.float64]:
    return scores.sum(axis=1)


def _without_unused_columns(name: str) -> csr_array:
    sets = public.family(name)
    return sets[:, np.unique(sets.indices)]


def _scipy_overlaps(sets: csr_array) -> NDArray[np.int32]:
    ones = sets.astype(np.int32)
    return (ones @ ones.T).toarray()


def _blas_overlaps(sets: csr_array, *, symmetric: bool) -> NDArray[np.float32]:
    """NumPy computes only half of a product of an array with its own transpose, and then copies it."""
    dense = sets.astype(np.float32).toarray()
    return dense @ (dense if symmetric else dense.copy()).T


NEAREST_JOB = Job(
    "nearest",
    "Ten nearest sets",
    "The ten other sets of highest Jaccard index, for every set of the family. Building is timed on "
    "every side.",
    {
        name: partial(_first_sets if name in SLOW_FOR_RIVALS else _load, name)
        for name in FAMILIES + public.FINGERPRINTS
    },
    [
        ours(_our_nearest, _true_scores),
        _searcher(
            "FPSim2",
            rivals.fpsim2_nearest,
            Sets.words,
            inputs=["chess", "Reactome", *public.FINGERPRINTS],
        ),
        _searcher("similaripy", rivals.similaripy_nearest, Sets.rows),
        _searcher("sparse_dot_topn", rivals.sparse_dot_topn_nearest, Sets.rows),
    ],
    headline=True,
)

JOBS = [
    Job(
        "join",
        "Similarity join of sets",
        "Every pair whose Jaccard index reaches the threshold, from a SciPy matrix of the whole family. "
        "Building is timed on every side. SciPy and BLAS multiply blocks of sets of like size. "
        "SetSimilaritySearch and sparse_dot_topn are left out, since each is slower than one of those on "
        "every input. Only wordram returns its pairs in order.",
        _at(FAMILIES, 0.8, 0.5, 0.3),
        [
            OUR_JOIN,
            _joiner("SciPy", rivals.scipy_join, Sets.rows),
            _joiner("BLAS", rivals.blas_join, Sets.rows, inputs=_at(["chess"], 0.8, 0.5, 0.3)),
            _joiner("FPSim2", rivals.fpsim2_join, Sets.words, inputs=_at(["chess"], 0.8, 0.5, 0.3)),
            ALL_PAIRS,
        ],
        headline=True,
    ),
    Job(
        "fingerprint-join",
        "Similarity join of fingerprints",
        "The same for 50,000 molecules, from rows of 2,048 packed bits. Building is timed on every side.",
        _at(public.FINGERPRINTS, 0.8, 0.5),
        [
            OUR_JOIN,
            _joiner("FPSim2", rivals.fpsim2_join, Sets.words),
            _joiner("faiss", rivals.faiss_join, Sets.words),
            ALL_PAIRS,
        ],
        _has_published_count,
        headline=True,
    ),
    NEAREST_JOB,
    Job(
        "groups",
        "Groups of similar sets",
        "The connected components of the pairs whose Jaccard index reaches the threshold. Building is "
        "timed on every side. The rival gives its pairs to SciPy's `connected_components`.",
        _at(["retail", "Reactome", "email-Enron neighbours", "morgan2"], 0.8) | _at(["retail", "chess"], 0.5),
        [
            ours(lambda sets: sets.family().similar_groups(sets.threshold), _partition),
            Side("AllPairs", Kind.COMPILED, _groups_by_all_pairs, _partition),
        ],
    ),
    Job(
        "scores",
        "Matrix of all Jaccard indexes",
        "From a SciPy matrix without unused columns, to a dense array of floats. Building is timed on "
        "every side.",
        {name: partial(_without_unused_columns, name) for name in ("chess", "Reactome")},
        [
            ours(lambda sets: wr.SetFamily(sets).similarity_matrix(), _row_sums),
            Side("SciPy", Kind.PYPI, _scipy_scores, _row_sums),
            Side("BLAS", Kind.PYPI, _blas_scores, _row_sums),
        ],
    ),
    Job(
        "overlaps",
        "Matrix of all overlaps",
        "From a SciPy matrix without unused columns, to a dense array of 32-bit numbers. Building is timed "
        "on every side.",
        {
            name: partial(_without_unused_columns, name)
            for name in ("chess", "connect transposed", "census1881", "Reactome")
        },
        [
            ours(lambda sets: wr.SetFamily(sets).overlap_matrix(dtype=np.int32), in_order),
            Side("SciPy", Kind.PYPI, _scipy_overlaps, in_order),
            Side("BLAS", Kind.PYPI, partial(_blas_overlaps, symmetric=True), in_order),
            Side("BLAS", Kind.PYPI, partial(_blas_overlaps, symmetric=False), in_order),
        ],
    ),
]

EXTRAS = [
    NEAREST_JOB._replace(
        key="nearest-whole",
        title="Ten nearest sets, of the largest families",
        about='"Ten nearest sets" on all of the inputs that are cut short there.',
        inputs={name: partial(_load, name) for name in SLOW_FOR_RIVALS},
        headline=False,
        limit=120,
    )
]
