"""Similarity measures and thresholds, checked, and the best scores against one set."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._data.labels import Labels
from wordram._native import F64, I32, I64, padded
from wordram._runtime import one_of, real_number
from wordram.sets.joins._measures_kernel import least_overlaps, scores_against

MEASURES = ("jaccard", "cosine", "containment", "overlap")  # in the order of _similarity.pxd


def measure_kind(measure: Any) -> int:
    return MEASURES.index(one_of("measure", measure, MEASURES))


def typed_scores(kind: int, scores: F64) -> NDArray[Any]:
    """Overlaps become integers, in place."""
    if MEASURES[kind] != "overlap":
        return scores
    counts = scores.view(np.int64)
    counts[:] = scores
    return counts


class Needs(NamedTuple):
    """The overlaps that some sets need. The last two arrays end in PADDING."""

    sizes: I32
    least: I32  # to match any set
    like: I32  # to match one of the same size; the smaller set of any match has this much


class Rule(NamedTuple):
    kind: int
    threshold: float

    def least(self, sizes: I32) -> I32:
        return least_overlaps(self.kind, self.threshold, sizes, False)

    def needs(self, sizes: I32) -> Needs:
        longer = padded(sizes)
        return Needs(sizes, self.least(longer), least_overlaps(self.kind, self.threshold, longer, True))


def checked_rule(threshold: Any, measure: Any) -> Rule:
    kind, value = measure_kind(measure), real_number("threshold", threshold)
    if value <= 0:
        raise ValueError(f"threshold must be above 0, not {threshold}; overlap_matrix gives every pair")
    if value > 1 and measure != "overlap":
        raise ValueError(f"a {measure} threshold must be at most 1, not {threshold}")
    return Rule(kind, value)


def distinct_items(labels: Labels) -> Labels:
    if labels.dtype == object:
        distinct = set(labels.tolist())
        return np.fromiter(distinct, object, len(distinct))
    labels = np.sort(labels)
    return np.concatenate([labels[:1], labels[1:][labels[1:] != labels[:-1]]])


def best_scores(overlaps: I64, sizes: I32, size: int, kind: int, k: int) -> tuple[I64, NDArray[Any]]:
    """The k best positions and their scores, for a set of this size. Ties go to the earlier position."""
    positions = np.flatnonzero(overlaps != 0)
    scores = scores_against(kind, size, overlaps[positions], sizes[positions])
    if len(scores) > k > 0:
        last = np.partition(scores, -k)[-k]
        chosen = np.r_[np.flatnonzero(scores > last), np.flatnonzero(scores == last)][:k]
        positions, scores = positions[chosen], scores[chosen]
    elif len(scores) < k:
        disjoint = np.flatnonzero(overlaps[:k] == 0)
        positions, scores = np.r_[positions, disjoint], np.r_[scores, np.zeros(len(disjoint))]
    order = np.argsort(-scores, kind="stable")[:k]
    return positions[order], typed_scores(kind, scores[order])
