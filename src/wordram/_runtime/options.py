"""Checks on keyword options."""

import math
import operator
import os
from collections.abc import Collection
from numbers import Number
from typing import Any

import numpy as np


def whole_number(name: str, value: Any, *, minimum: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    number = operator.index(value)
    if number < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {number}")
    return number


def real_number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Number) or isinstance(value, complex):
        raise TypeError(f"{name} must be a number, not {value!r}")
    try:
        # As written: float32's 0.28 is a little more than 0.28.
        number = float(str(value) if isinstance(value, np.floating) else value)  # type: ignore[arg-type]
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, not {number}")
    return number


def byte_count(name: str, value: Any) -> int | None:
    if isinstance(value, float | np.floating):  # such as 2e9
        value = int(real_number(name, value) // 1)
    return None if value is None else whole_number(name, value, minimum=0)


def one_of(name: str, value: Any, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        error = ValueError if isinstance(value, str) else TypeError
        raise error(f"unknown {name} {value!r}; the known ones are {', '.join(map(repr, known))}")
    return value


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def optional_flag(name: str, value: Any) -> None:
    if value is not None and not isinstance(value, bool):
        raise TypeError(f"{name} must be True, False or None, not {value!r}")


def seed_word(seed: int | None) -> int:
    """A 64-bit hash seed: a fresh random one for None."""
    if seed is None:
        return int.from_bytes(os.urandom(8))
    return whole_number("seed", seed, minimum=0) * 0x9E3779B97F4A7C15 % 2**64
