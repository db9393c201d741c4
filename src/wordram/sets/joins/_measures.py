"""Similarity measures, their weights and thresholds, checked."""

import math
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from wordram._runtime import one_of, real_number

Measure: TypeAlias = Literal["jaccard", "cosine", "containment", "overlap", "dice", "coverage", "tversky"]
Weights: TypeAlias = tuple[float, float] | None
MEASURES: tuple[str, ...] = get_args(Measure)

_RATIO, _COSINE, _CONTAINMENT, _OVERLAP = range(4)  # in the order of _similarity.pxd
_LARGEST_FACTOR = 2**20  # Times any size, and summed, such integers are still exact as floats.
_LARGEST_WEIGHT = 1e15


class Rule(NamedTuple):
    """A measure and a threshold. A ratio is both * c / (both * c + left * (a - c) + right * (b - c))."""

    kind: int
    both: float = 1
    left: float = 1
    right: float = 1
    threshold: float = 0

    @property
    def is_symmetric(self) -> bool:
        return self.left == self.right

    @property
    def dtype(self) -> type:
        """That of the scores."""
        return np.int64 if self.kind == _OVERLAP else np.float64

    def flipped(self) -> "Rule":
        """With the two sides exchanged."""
        return self._replace(left=self.right, right=self.left)

    def typed(self, scores: NDArray[np.float64]) -> NDArray[Any]:
        """Overlaps become integers, in place."""
        if self.kind != _OVERLAP:
            return scores
        counts, flat = scores.view(np.int64), scores.reshape(-1)
        counts.reshape(-1)[:] = flat  # NumPy converts one dimension without a copy.
        return counts


_RULES = {
    "jaccard": Rule(_RATIO),
    "cosine": Rule(_COSINE),
    "containment": Rule(_CONTAINMENT),
    "overlap": Rule(_OVERLAP),
    "dice": Rule(_RATIO, both=2),
    "coverage": Rule(_RATIO, right=0),
}
WITHIN_LEFT = Rule(_RATIO, left=0, threshold=1)  # The right set is a subset of the left one.


def checked_measure(measure: Any, weights: Any) -> Rule:
    """The rule that any overlap passes."""
    if one_of("measure", measure, MEASURES) == "tversky":
        return _tversky(weights)
    if weights is not None:
        raise ValueError(f"weights apply to measure 'tversky', not {measure!r}")
    return _RULES[measure]


def checked_rule(threshold: Any, measure: Any, weights: Any, *, may_be_zero: bool = False) -> Rule:
    rule, value = checked_measure(measure, weights), real_number("threshold", threshold)
    if value < 0 and may_be_zero:
        raise ValueError(f"threshold must be at least 0, not {threshold}")
    if value <= 0 and not may_be_zero:
        raise ValueError(f"threshold must be above 0, not {threshold}; similarity_matrix gives every pair")
    if value > 1 and measure != "overlap":
        raise ValueError(f"a {measure} threshold must be at most 1, not {threshold}")
    return rule._replace(threshold=value)


def _tversky(weights: Any) -> Rule:
    """Weights such as 0.7 and 1 / 3 are taken as fractions, so that a score is rounded only once."""
    if weights is None:
        raise ValueError(
            "measure 'tversky' needs weights= with two numbers, for what only the left and only the right "
            "set holds"
        )
    if not isinstance(weights, tuple | list | np.ndarray) or np.shape(weights) != (2,):
        raise TypeError(f"weights must be two numbers, not {weights!r}")
    values = [real_number("a weight", weight) for weight in weights]
    if not all(0 <= value <= _LARGEST_WEIGHT for value in values):
        raise ValueError(f"weights must be from 0 to {_LARGEST_WEIGHT:g}, not {tuple(values)}")
    fractions = [Fraction(value).limit_denominator(_LARGEST_FACTOR) for value in values]
    both = math.lcm(*(fraction.denominator for fraction in fractions))
    if [*map(float, fractions)] != values or both * max(1, *values) > _LARGEST_FACTOR:
        return Rule(_RATIO, 1, *values)
    return Rule(_RATIO, both, *(float(both * fraction) for fraction in fractions))
