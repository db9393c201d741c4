"""Families in text: a set on each line, GMT, and (set, element) rows."""

import re
from collections.abc import Hashable
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._runtime.labels import Labels
from wordram._runtime.numbering import number_labels
from wordram._runtime.ranges import offsets_of
from wordram._runtime.tasks import Runner
from wordram.io._labels import Names, read_labels
from wordram.io._layout import (
    NUMBER,
    SAMPLE_LINES,
    Subject,
    find_layout,
    find_separator,
    warn_if_header_was_read,
)
from wordram.io._rows import Fields, Rows, Syntax, joined, leading_lines, map_rows
from wordram.io._text import Text
from wordram.sets._contents import Contents

# A set of one element says nothing about the separator.
_DIVIDED_LINE = re.compile(rb"^[ \t]*+(?![#%] )[^\s,;|]*+(?:[,;|]|[ \t]++\S).*", re.MULTILINE)
_SET_NOUNS = "set|geneset|group|basket|transaction|order|invoice|user|customer|doc|document|pathway|key"
_ELEMENT_NOUNS = "element|item|member|gene|product|token|word|tag|value"
_MEMBERSHIPS = Subject(
    "a (set, element) row",
    (
        re.compile(rf"(?:{_SET_NOUNS})s?(?:id|name|no)?"),
        re.compile(rf"(?:{_ELEMENT_NOUNS})s?(?:id|name|no|symbol)?"),
    ),
)


class Dialect(NamedTuple):
    separator: str | None
    header: bool | None
    comments: bool
    keep_empty: bool


def _flat(labels: Labels | Names) -> Labels:
    return labels.distinct[labels.ids] if isinstance(labels, Names) else labels


def _read_rows(
    text: Text, start: int, syntax: Syntax, first_column: int, keep_empty: bool, runner: Runner
) -> tuple[NDArray[np.int64], Labels]:
    lengths: dict[int, NDArray[np.int64]] = {}

    def pick(rows: Rows) -> Fields:
        if not keep_empty:
            rows.drop_blank()
        fields, lengths[rows.start] = rows.filled_from(first_column)
        return fields

    labels = _flat(read_labels(text, start, syntax, pick, runner))
    return offsets_of(joined([lengths[chunk] for chunk in sorted(lengths)], np.int64)), labels


def read_lines(text: Text, dialect: Dialect, runner: Runner) -> Contents:
    separator, start = find_separator(text, dialect.separator, _DIVIDED_LINE)
    syntax = Syntax(separator, comments=dialect.comments)
    sample = list(islice(leading_lines(text, syntax, start), SAMPLE_LINES))
    numeric = [[bool(NUMBER.fullmatch(field)) for field in line.fields if field] for line in sample]
    words_above_numbers = len(sample) > 2 and not any(numeric[0]) and all(map(all, numeric[1:]))
    if sample and (words_above_numbers if dialect.header is None else dialect.header):
        start = sample[0].end
    return Contents(None, *_read_rows(text, start, syntax, 0, dialect.keep_empty, runner))


def read_gmt(text: Text, dialect: Dialect, runner: Runner) -> Contents:
    separator, start = find_separator(text, dialect.separator, _DIVIDED_LINE)
    if dialect.separator is None and b"\t" in text.data:
        separator = "\t"
    syntax = Syntax(separator or "\t", comments=dialect.comments)
    if dialect.header:
        start = next((line.end for line in leading_lines(text, syntax, start)), start)
    numbers: dict[Hashable, int] = {}

    def number_names(rows: Rows) -> None:
        rows.drop_blank()
        rows.reject_rows(rows.lengths < 2, "a GMT row needs a name and a description, divided by tabs")
        rows.reject_rows(rows.is_empty(rows.firsts), "a set has no name")
        expected = len(numbers) + np.arange(len(rows.firsts))
        rows.reject_rows(rows.names(rows.firsts, numbers) != expected, "an earlier set has the same name")

    map_rows(text, start, syntax, number_names, Runner(1))
    return Contents(list(numbers), *_read_rows(text, start, syntax, 2, False, runner))


def read_pairs(text: Text, dialect: Dialect, runner: Runner) -> Contents:
    layout = find_layout(text, _MEMBERSHIPS, dialect.separator, dialect.header, comments=dialect.comments)

    def column(index: int, runner: Runner) -> Labels | Names:
        def pick(rows: Rows) -> Fields:
            return layout.label_fields(rows)[index::2].copy()

        return read_labels(text, layout.start, layout.syntax, pick, runner)

    keys, elements = column(0, Runner(runner.threads)), column(1, runner)
    sets, names = keys if isinstance(keys, Names) else number_labels(keys, runner)
    sizes = np.bincount(sets, minlength=len(names))
    if dialect.header is None and isinstance(keys, Names) and isinstance(elements, Names):
        alone = (sizes[sets] == 1) & (np.bincount(elements.ids)[elements.ids] == 1)
        warn_if_header_was_read(text, layout, alone, stacklevel=3)
    return Contents(names.tolist(), offsets_of(sizes), _flat(elements)[np.argsort(sets, kind="stable")])
