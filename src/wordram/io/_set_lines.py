"""Families with a set on each line: bare, or named as in GMT."""

import re
from collections.abc import Hashable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from wordram._runtime.labels import Labels
from wordram._runtime.ranges import offsets_of
from wordram._runtime.tasks import ONE_THREAD, Runner
from wordram.io._dialect import Dialect
from wordram.io._headers import MOST_TITLES, NUMBER
from wordram.io._labels import read_labels, spelled_out
from wordram.io._rows import Fields, Line, Rows, joined, map_rows
from wordram.io._tables import Table, find_table
from wordram.io._text import Text
from wordram.sets._contents import Contents

# A set of one element says nothing about the separator.
_DIVIDED_LINE = re.compile(rb"^[ \t]*+(?![#%] )[^\s,;|]*+(?:[,;|]|[ \t]++\S).*", re.MULTILINE)


def _read_rows(
    table: Table, first_column: int, dialect: Dialect, runner: Runner
) -> tuple[NDArray[np.int64], Labels]:
    lengths: dict[int, NDArray[np.int64]] = {}

    def pick(rows: Rows) -> Fields:
        if not dialect.keep_empty:
            rows.drop_blank()
        fields, lengths[rows.start] = rows.filled_from(first_column)
        return fields

    labels = spelled_out(read_labels(*table, pick, dialect.labels, runner))
    return offsets_of(joined([lengths[chunk] for chunk in sorted(lengths)], np.int64)), labels


def _count_word_rows(sample: list[Line]) -> int:
    """Of the titles and headers that stand above two or more rows of numbers."""
    numbers = [sum(bool(NUMBER.fullmatch(field)) for field in line.filled) for line in sample]
    rows = [found == len(line.filled) for found, line in zip(numbers, sample, strict=True)]
    count = rows.index(True) if any(rows) else 0
    if count > min(MOST_TITLES, len(rows) - 2) or not all(rows[count:]):
        return 0
    titles = [line.filled for line in sample[:count]]
    if count == 1 and not numbers[0]:
        return 1
    words = [word for title in titles for word in title]
    like_titles = all(
        2 * numbers[row] < len(title) and title[0][0].isalpha() for row, title in enumerate(titles)
    )
    return count if like_titles and len(set(words)) == len(words) else 0


def _is_set_apart(table: Table, sample: list[Line]) -> bool:
    """Whether the first row is one cell, and the only row above a blank line."""
    gaps = [table.has_blank_between(*lines) for lines in pairwise(sample)]
    return len(gaps) > 1 and len(sample[0].filled) == 1 and gaps[0] and not any(gaps[1:])


def read_lines(text: Text, dialect: Dialect, runner: Runner) -> Contents:
    table = find_table(text, dialect, _DIVIDED_LINE)
    sample = table.sample()
    skipped = _count_word_rows(sample) if dialect.header is None else min(dialect.header, len(sample))
    if not skipped and dialect.header is None and not dialect.keep_empty and _is_set_apart(table, sample):
        text.doubt(sample[0].start, "read as a set, but may be a title; pass header=True or header=False")
    return Contents(None, *_read_rows(table.below(sample[:skipped]), 0, dialect, runner))


def _count_gmt_titles(table: Table, sample: list[Line]) -> int:
    count = next((row for row, line in enumerate(sample) if len(line.fields) > 1), 0)
    if not 0 < count <= MOST_TITLES:
        return _is_set_apart(table, sample)
    last = sample[count - 1]
    if len(last.fields[0].split()) > 2 and not table.has_blank_between(last, sample[count]):
        table.text.doubt(last.start, "skipped as a title, but may be a set that lacks tabs; pass skip_rows=")
    return count


def read_gmt(text: Text, dialect: Dialect, runner: Runner) -> Contents:
    if dialect.separator is None and b"\t" in text.data:
        dialect = dialect._replace(separator="\t")
    table = find_table(text, dialect, _DIVIDED_LINE, fallback="\t")
    sample = table.sample()
    skipped = min(bool(dialect.header), len(sample))
    if dialect.header is None and len(sample) > 1:
        skipped = _count_gmt_titles(table, sample)
    table = table.below(sample[:skipped])
    numbers: dict[Hashable, int] = {}

    def number_names(rows: Rows) -> None:
        rows.drop_blank()
        rows.reject_rows(rows.lengths < 2, "a GMT row needs a name and a description, divided by tabs")
        rows.reject_rows(rows.is_empty(rows.firsts), "a set has no name")
        expected = len(numbers) + np.arange(len(rows.firsts))
        rows.reject_rows(rows.names(rows.firsts, numbers) != expected, "an earlier set has the same name")

    map_rows(*table, number_names, ONE_THREAD)
    return Contents(list(numbers), *_read_rows(table, 2, dialect, runner))
