"""What the `verify` methods share."""

from typing import Any

import numpy as np

from wordram._kernels.arrays import I64


class VerificationError(ValueError):
    """A decomposition or partition breaks one of its guarantees. The message says which.

    Examples
    --------
    >>> wr.regularity.Decomposition(np.eye(2), []).verify()
    Traceback (most recent call last):
    wordram.regularity.VerificationError: the pieces do not add up to the matrix
    """

    __module__ = "wordram.regularity"


def require(holds: Any, failure: str) -> None:
    if not holds:
        raise VerificationError(failure)


def integers_below(limit: int, values: Any, name: str) -> I64:
    array = np.asarray(values)
    whole = array.ndim == 1 and (array.dtype.kind in "iu" or not array.size)
    require(whole, f"{name} must be a 1-D array of integers")
    require(((array >= 0) & (array < limit)).all(), f"{name} must be at least 0 and below {limit:,}")
    return np.ascontiguousarray(array, np.int64)


def positions_below(limit: int, values: Any, name: str) -> I64:
    positions = integers_below(limit, values, name)
    require((np.diff(positions) > 0).all(), f"{name} must ascend, without repeats")
    return positions
