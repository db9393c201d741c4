"""Reading fields as labels: integers if every one is a whole number, and otherwise strings."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._kernels.tokenizer import Number
from wordram._runtime.labels import Labels, as_labels, join_labels
from wordram._runtime.tasks import Runner
from wordram.io._rows import Fields, Rows, Syntax, joined, map_rows
from wordram.io._text import Text


class Names(NamedTuple):
    ids: NDArray[np.int32]
    distinct: Labels  # in order of first appearance


class _NotIntegers(Exception):
    """Some label is text, so all are."""


def _integers(rows: Rows, fields: Fields) -> Labels:
    kinds, values = rows.numbers(fields)
    widest = kinds.max(initial=Number.SIGNED)
    if widest == Number.SIGNED:
        return values
    if widest > Number.UNSIGNED:
        raise _NotIntegers
    return as_labels(
        np.where(kinds == Number.SIGNED, values.astype(object), values.view(np.uint64)), "labels"
    )


def read_labels(
    text: Text, start: int, syntax: Syntax, pick: Callable[[Rows], Fields], runner: Runner
) -> Labels | Names:
    """Read the fields that `pick` chooses from each chunk of rows. It may see a chunk twice."""
    try:
        return join_labels(map_rows(text, start, syntax, lambda rows: _integers(rows, pick(rows)), runner))
    except _NotIntegers:
        pass
    numbers: dict[str, int] = {}
    ids = map_rows(text, start, syntax, lambda rows: rows.names(pick(rows), numbers), runner.at_most(1))
    return Names(joined(ids, np.int32), np.fromiter(numbers, object, len(numbers)))
