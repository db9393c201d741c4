"""Similarity measures and thresholds, checked."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._kernels.arrays import I32, padded
from wordram._kernels.scoring import least_overlaps
from wordram._runtime.options import one_of, real_number

MEASURES = ("jaccard", "cosine", "containment", "overlap")  # in the order of similarity.pxd


def measure_kind(measure: Any) -> int:
    return MEASURES.index(one_of("measure", measure, MEASURES))


def typed_scores(kind: int, scores: NDArray[np.float64]) -> NDArray[Any]:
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
