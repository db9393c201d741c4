"""The papers' parameters, and the checks on them and on the results that `verify` is given."""

from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from wordram._native import I64
from wordram._runtime import real_number, seed_word, whole_number

Random: TypeAlias = np.random.Generator

BLOCK_SIZE = 128  # of tiles, in place of the papers' roots of n

_MOST_GRID_CELLS = 2000  # norms are compared as exact powers, with this exponent


def as_written(name: str, value: Any) -> Fraction:
    """0.1 is exactly a tenth."""
    return Fraction(repr(real_number(name, value)))


def proper_fraction(name: str, value: Any) -> Fraction:
    fraction = as_written(name, value)
    if not 0 < fraction < 1:
        raise ValueError(f"{name} must be between 0 and 1, not {value}")
    return fraction


def generator(seed: Any) -> Random:
    """None is a fixed seed too, so that a call can be repeated."""
    return np.random.default_rng(seed_word(0 if seed is None else seed))


def grid_shape(k: Any, l: Any) -> tuple[int, int]:
    k, l = whole_number("k", k, minimum=1), whole_number("l", l, minimum=1)
    if k * l > _MOST_GRID_CELLS:
        raise ValueError(f"k * l must be at most {_MOST_GRID_CELLS:,}, not {k * l:,}")
    return k, l


class Goal(NamedTuple):
    """A piece must have a density of at most 2**-d, or be (eps, 2, d)-regular and eps-min-degree."""

    eps: Fraction
    d: int

    @classmethod
    def checked(cls, eps: Any, d: Any) -> "Goal":
        goal = cls(proper_fraction("eps", eps), whole_number("d", d, minimum=1))
        if 2 * goal.d > _MOST_GRID_CELLS:
            raise ValueError(f"d must be at most {_MOST_GRID_CELLS // 2:,}, not {d:,}")
        return goal

    def most_sparse_ones(self, area: int) -> int:
        return area >> self.d


class VerificationError(ValueError):
    """The error that `verify` raises when a result breaks one of its guarantees. The message says which.

    Examples
    --------
    >>> wr.regularity.Decomposition(np.eye(2), []).verify()
    Traceback (most recent call last):
    wordram.regularity.VerificationError: the pieces do not add up to the matrix
    """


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
