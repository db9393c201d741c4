"""Reading fields as labels: integers if every one is a whole number, and otherwise strings."""

import re
from collections.abc import Callable
from itertools import filterfalse, islice
from typing import NamedTuple

import numpy as np

from wordram._data.labels import Labels, as_labels, join_labels
from wordram._native import I32
from wordram._runtime import Runner
from wordram.io.text._rows import Fields, Rows, Syntax, joined, map_rows
from wordram.io.text._text import Text
from wordram.io.text._tokenizer import Number

_WHOLE = re.compile(r"[+-]?(0|[1-9][0-9]{0,18})(\.0*)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,' \xa0\u202f])[0-9]{3}(\1[0-9]{3})?")
_LABELS_PER_STRAY = 10


class Names(NamedTuple):
    ids: I32
    distinct: Labels  # in order of first appearance


def spelled_out(labels: Labels | Names) -> Labels:
    return labels.distinct[labels.ids] if isinstance(labels, Names) else labels


class _NotIntegers(Exception):
    """Some label is text, so all are. The argument is its position."""


def _integers(rows: Rows, fields: Fields, label_type: type | None) -> Labels:
    kinds, values = rows.numbers(fields)
    if label_type is int:
        rows.reject_fields(fields, kinds > Number.PADDED, "a label is not a whole number within 64 bits")
        kinds[kinds == Number.PADDED] = Number.SIGNED
    widest = kinds.max(initial=Number.SIGNED)
    if widest == Number.SIGNED:
        return values
    if widest > Number.UNSIGNED:
        raise _NotIntegers(rows.position(fields[np.argmax(kinds > Number.UNSIGNED)]))
    return as_labels(
        np.where(kinds == Number.SIGNED, values.astype(object), values.view(np.uint64)), "labels"
    )


def read_labels(
    text: Text,
    start: int,
    syntax: Syntax,
    pick: Callable[[Rows], Fields],
    label_type: type | None,
    runner: Runner,
) -> Labels | Names:
    """Read the fields that `pick` chooses from each chunk of rows. It may see a chunk twice.

    `label_type` is int, str, None to tell from the fields, or object to do so without a warning.
    """
    first_text = -1
    if label_type is not str:
        try:
            return join_labels(
                map_rows(text, start, syntax, lambda rows: _integers(rows, pick(rows), label_type), runner)
            )
        except _NotIntegers as error:
            (first_text,) = error.args
    numbers: dict[str, int] = {}
    ids = map_rows(text, start, syntax, lambda rows: rows.names(pick(rows), numbers), runner.at_most(1))
    if not numbers:
        return join_labels([])
    if label_type is None and _meant_as_integers(numbers):
        text.doubt(
            first_text,
            "all labels are read as strings because one here is no plain integer; "
            "pass labels=str if that is right, or skip_rows= for a title",
        )
    return Names(joined(ids, np.int32), np.fromiter(numbers, object, len(numbers)))


def _meant_as_integers(distinct: dict[str, int]) -> bool:
    """Whether the labels that are not integers are few, such as NA or Total, or are written like 12,345."""
    few = len(distinct) // _LABELS_PER_STRAY
    if few and len(list(islice(filterfalse(_WHOLE.fullmatch, distinct), few + 1))) <= few:
        return True
    return all(map(_GROUPED.fullmatch, filterfalse(_WHOLE.fullmatch, distinct))) and any(
        map(_GROUPED.fullmatch, distinct)
    )
