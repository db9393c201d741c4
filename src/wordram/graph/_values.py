"""The steps of `edge_values`: reading the caller's column, and merging it into one value for each edge."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from wordram._data.door.columns import drop_advice, missing_error, real_column
from wordram._data.door.frames import Frame, as_frame, frame_of_columns
from wordram._data.doubts import doubt
from wordram._native import F64, I32, I64
from wordram._runtime import one_of, real_number

Repeats: TypeAlias = Literal["last", "first", "sum", "mean", "min", "max"]


@dataclass
class ValueColumn:
    values: F64
    missing: NDArray[np.bool_] | None
    dropped: NDArray[np.bool_] | None = None

    def drop(self, rows: NDArray[np.bool_]) -> None:
        """Note the rows that were left out of the pairs."""
        self.dropped = rows

    def for_pairs(self, ends: I32) -> tuple[F64, NDArray[np.bool_]]:
        """A value for each of the pairs that were kept, and whether it is to be used."""
        rows = len(ends if self.dropped is None else self.dropped)
        if rows != len(self.values):
            raise ValueError(f"there are {rows:,} pairs, but {len(self.values):,} values")
        kept: Any = slice(None) if self.dropped is None else ~self.dropped
        is_used = ends[:, 0] != ends[:, 1]
        return self.values[kept], is_used if self.missing is None else is_used & ~self.missing[kept]


def split_off_values(pairs: Any, values: Any, drop_missing: bool) -> tuple[Any, ValueColumn]:
    """The pairs come back too, since a stream can be read only once."""
    name = "values"
    if isinstance(values, str):
        is_mapping = isinstance(pairs, Mapping)
        pairs = frame_of_columns(list(pairs), list(pairs.values())) if is_mapping else as_frame(pairs)
        if not isinstance(pairs, Frame):
            raise TypeError(
                f"values={values!r} names a column, so the pairs must be a table; else pass numbers"
            )
        position = pairs.position(values)
        name, (values,) = pairs.title(position), pairs.take([position])
    column = ValueColumn(*real_column(values, name))
    if column.missing is not None and not drop_missing:
        raise missing_error(f"{name}, row {column.missing.argmax()}", drop_advice("edge_values"))
    return pairs, column


class Merging(NamedTuple):
    """Either option is None where the caller has left it open."""

    repeats: str | None
    default: float | None

    @classmethod
    def checked(cls, repeats: Any, default: Any) -> "Merging":
        is_nan = isinstance(default, float | np.floating) and np.isnan(default)
        return cls(
            None if repeats is None else one_of("repeats", repeats, get_args(Repeats)),
            default if default is None or is_nan else real_number("default", default),
        )

    def apply(self, numbers: I64, values: F64, edges: int) -> F64:
        """Give each edge the values that have its number."""
        counts, merged = np.bincount(numbers, minlength=edges), np.zeros(edges)
        if self.repeats in ("sum", "mean"):
            np.add.at(merged, numbers, values)
            merged /= np.maximum(counts, 1) if self.repeats == "mean" else 1
        else:
            order = slice(None, None, -1 if self.repeats == "first" else 1)
            merged.put(numbers[order], values[order])
        if self.repeats in ("min", "max"):
            (np.minimum if self.repeats == "min" else np.maximum).at(merged, numbers, values)
        named = np.count_nonzero(counts)
        if self.repeats is None and named < len(numbers) and (merged[numbers] != values).any():
            doubt(
                "several pairs name one edge with different values, and the last is kept; pass "
                "repeats='last' if that is meant, or 'first', 'sum', 'mean', 'min' or 'max'"
            )
        if named < edges:
            merged[counts == 0] = 1 if self.default is None else self.default
            if self.default is None:
                doubt(
                    f"no pair gives a value to {edges - named:,} of the {edges:,} edges, so those get 1; "
                    "pass default=1 if that is meant, or another number"
                )
        return merged
