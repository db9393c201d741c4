"""Noticing labels that fail to match only because of their type, such as 101 and "101"."""

import re
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._data.doubts import doubt
from wordram._data.labels import Labels
from wordram._data.numbering import Coded, spelled_out

_WHOLE = re.compile(r"\s*[+-]?[0-9]{1,20}(\.0*)?\s*")
_SAMPLE = 200


def twins_of(label: Any) -> tuple[Hashable, ...]:
    """The labels of other types that are written as this one is."""
    if type(label) is int:
        return (str(label),) if label.bit_length() < 128 else ()
    if isinstance(label, bytes):
        return (label.decode(errors="replace"),)
    if not isinstance(label, str):
        return ()
    encoded = label.encode(errors="replace")
    return (int(label.partition(".")[0]), encoded) if _WHOLE.fullmatch(label) else (encoded,)


def doubt_type(label: Hashable, twin: Hashable) -> None:
    doubt(
        f"the label {label!r} does not match {twin!r}, which is of another type; if they are one, convert "
        f"labels with {type(twin).__name__}, or read files with labels=int or labels=str"
    )


def doubt_twins(absent: Labels, are_known: Callable[[Labels], NDArray[np.bool_]]) -> bool:
    """Warn if one of the first of these labels is known under another type, and say whether one is."""
    spelled = {twin: label for label in absent[:_SAMPLE].tolist() for twin in twins_of(label)}
    twins = np.fromiter(spelled, object, len(spelled))
    for twin in twins[are_known(twins)][:1]:
        doubt_type(spelled[twin], twin)
        return True
    return False


def types_of(labels: Labels) -> set[type]:
    if labels.dtype != object:
        return {int} if len(labels) else set()
    return plain_types(set(map(type, labels.tolist())))


def plain_types(types: set[type]) -> set[type]:
    """A subclass, such as a named tuple, matches its base."""
    return {next((base for base in (str, bytes, tuple) if issubclass(kind, base)), kind) for kind in types}


def doubt_unlike_types(ours: set[type], theirs: set[type], what: str) -> None:
    if ours and theirs and ours.isdisjoint(theirs):
        mine, others = (" and ".join(sorted(kind.__name__ for kind in kinds)) for kinds in (ours, theirs))
        doubt(
            f"{what} are of type {others} and those they are compared with of type {mine}, so none can "
            "match; convert one side, or read files with labels=int or labels=str"
        )


def doubt_mixed_columns(first: Labels | Coded, second: Labels | Coded) -> None:
    """Warn if one column of a kind of thing has integers, and another the same numbers as strings."""
    for integers, words in (first, second), (second, first):
        if isinstance(integers, Coded) or integers.dtype == object:
            continue
        if isinstance(words, Coded):
            words = spelled_out(words._replace(codes=words.codes[:_SAMPLE]))
        if words.dtype == object:
            spelled = {twin: word for word in words[:_SAMPLE] for twin in twins_of(word) if type(twin) is int}
            limits = np.iinfo(integers.dtype)
            possible = np.array(
                [twin for twin in spelled if limits.min <= twin <= limits.max], integers.dtype
            )
            if len(possible) and len(found := possible[np.isin(possible, integers)]):
                doubt_type(spelled[int(found[0])], int(found[0]))
