"""Searching a fixed family with a set from outside it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._kernels.arrays import I32, I64
from wordram._kernels.scoring import scores_against
from wordram._runtime.labels import Labels, as_labels
from wordram.sets._measures import typed_scores


def distinct_items(items: Any) -> Labels:
    labels = as_labels(items, "items")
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
