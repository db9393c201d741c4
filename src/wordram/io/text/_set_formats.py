"""Families with a set on each line, bare or named as in GMT, or with a row for each membership."""

import re
from collections.abc import Hashable
from itertools import pairwise

import numpy as np

from wordram._data.labels import Labels
from wordram._data.numbering import number_labels
from wordram._native import I64
from wordram._runtime import ONE_THREAD, Runner, offsets_of
from wordram.io.text._dialect import Dialect, TextTable, find_table
from wordram.io.text._labels import Names, read_labels, spelled_out
from wordram.io.text._layout import MOST_TITLES, NUMBER, Subject, find_layout
from wordram.io.text._rows import Fields, Line, Rows, joined, map_rows
from wordram.io.text._text import Text
from wordram.sets.internal import Contents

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


def _read_rows(table: TextTable, first_column: int, dialect: Dialect, runner: Runner) -> tuple[I64, Labels]:
    lengths: dict[int, I64] = {}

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


def _is_set_apart(table: TextTable, sample: list[Line]) -> bool:
    """Whether the first row is one cell, and the only row above a blank line."""
    gaps = [table.has_blank_between(*lines) for lines in pairwise(sample)]
    return len(gaps) > 1 and len(sample[0].filled) == 1 and gaps[0] and not any(gaps[1:])


def read_lines(text: Text, dialect: Dialect, runner: Runner) -> Contents:
    table = find_table(text, dialect, _DIVIDED_LINE)
    sample = table.sample()
    skipped = _count_word_rows(sample) if dialect.header is None else min(dialect.header, len(sample))
    if not skipped and dialect.header is None and not dialect.keep_empty and _is_set_apart(table, sample):
        text.doubt(sample[0].start, "read as a set, but may be a title; pass header=True or header=False")
    return Contents(*_read_rows(table.below(sample[:skipped]), 0, dialect, runner))


def _count_gmt_titles(table: TextTable, sample: list[Line]) -> int:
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
    return Contents(*_read_rows(table, 2, dialect, runner), list(numbers))


def read_pairs(text: Text, dialect: Dialect, runner: Runner) -> Contents:
    layout = find_layout(text, _MEMBERSHIPS, dialect)

    def column(index: int, label_type: type | None, runner: Runner) -> Labels | Names:
        def pick(rows: Rows) -> Fields:
            return layout.label_fields(rows)[index::2].copy()

        return read_labels(*layout.table, pick, label_type, runner)

    keys, elements = column(0, object, runner.quiet()), column(1, dialect.labels, runner)
    sets, names = keys if isinstance(keys, Names) else number_labels(keys, runner)
    sizes = np.bincount(sets, minlength=len(names))
    if dialect.header is None and isinstance(keys, Names) and isinstance(elements, Names):
        layout.doubt_first_row((sizes[sets] == 1) & (np.bincount(elements.ids)[elements.ids] == 1))
    return Contents(offsets_of(sizes), spelled_out(elements)[np.argsort(sets, kind="stable")], names.tolist())
