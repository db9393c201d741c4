"""The text formats of families: a set on each line, bare or after its name; memberships; or a matrix."""

import re
from collections.abc import Hashable
from itertools import pairwise

import numpy as np

from wordram._data.door.headers import MEMBERSHIPS
from wordram._data.door.samples import NUMBER
from wordram._data.door.sets import require_sets
from wordram._data.labels import Labels
from wordram._data.numbering import Coded, spelled_out
from wordram._native import I64
from wordram._runtime import Runner, offsets_of
from wordram.io.text._dialect import DIVIDED_LINE, TABLE_OPTIONS, Dialect, TextTable, find_table, has_colons
from wordram.io.text._findings import TAG, Findings
from wordram.io.text._labels import LabelReader, Piece
from wordram.io.text._layout import find_layout
from wordram.io.text._lists import keyed_table, read_matrix_table
from wordram.io.text._markup import MARKUP_NAMES, markup_format
from wordram.io.text._matrix_market import BANNER, read_entries
from wordram.io.text._pairs import PairTable
from wordram.io.text._rows import Line, Rows, joined, map_rows
from wordram.io.text._set_doubts import doubt_lines
from wordram.io.text._text import Text
from wordram.io.text._titles import MOST_TITLES
from wordram.io.text._tokenizer import Comments
from wordram.sets.internal import Contents, grouped, named_contents

_SUFFIXES = {".gmt": "gmt", ".mtx": "mtx"}
_OPTIONS = {
    "lines": (*TABLE_OPTIONS, "keep_empty"),
    "pairs": (*TABLE_OPTIONS, "columns", "drop_missing"),
    "mtx": ("skip_rows",),
}
# For a format that has comments only on lines of their own.
_LINE_TAG = re.compile(rb"^[#%][^\s#%]", re.MULTILINE)
_COMMENTED_SET = re.compile(rb"^[#%][^\t\n]*+\t[^\t\n]*+\t\S", re.MULTILINE)


def parse_sets(text: Text, format: str | None, dialect: Dialect, runner: Runner) -> Contents:
    if format is None and (markup := markup_format(text)):
        raise ValueError(f"{text.name} is a graph in the {MARKUP_NAMES[markup]} format; read_graph reads it")
    dialect = dialect._replace(is_layout_stated=format == "lines")
    format = format or ("mtx" if BANNER.match(text.data) else _SUFFIXES.get(text.suffix, "lines"))
    text.reading.note(format=format)
    dialect.refuse_all_but(_OPTIONS.get(format, TABLE_OPTIONS), text.name, format)
    readers = {"lines": _read_lines, "gmt": _read_gmt, "pairs": _read_pairs, "adjlist": _read_keyed}
    return (readers | {"matrix": _read_matrix, "mtx": _read_matrix_market})[format](text, dialect, runner)


class _Tags:
    """Among words, a label such as #tag would be lost as a comment, so one is refused."""

    def __init__(self, table: TextTable, dialect: Dialect) -> None:
        self._findings, self._is_wanted = Findings(), dialect.comments is None
        self._pattern = _LINE_TAG if table.syntax.comments == Comments.WHOLE_LINES else TAG

    def watch(self, rows: Rows) -> None:
        if self._is_wanted:
            self._findings.watch_comments("tag", rows, self._pattern)

    def refuse(self, elements: Labels | Coded) -> None:
        if (isinstance(elements, Coded) or not len(elements)) and (error := self._findings.first("tag")):
            raise ValueError(error)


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


def _read_lines(text: Text, dialect: Dialect, runner: Runner) -> Contents:
    table = find_table(text, dialect, DIVIDED_LINE)
    sample = table.sample()
    skipped = _count_word_rows(sample) if dialect.header is None else min(dialect.header, len(sample))
    if not skipped and dialect.header is None and not dialect.keep_empty and _is_set_apart(table, sample):
        table.text.doubt(
            sample[0].start, "read as a set, but may be a title; pass header=True or header=False"
        )
    header, table = sample[skipped - 1] if skipped else None, table.below(sample[:skipped])
    text.reading.note(header=header and header.fields)
    text.reading.note_skipped(max(skipped - 1, 0))
    if not dialect.is_layout_stated:
        doubt_lines(table, header, may_have_header=dialect.header is None)
    reader, tags = LabelReader(text, dialect.labels), _Tags(table, dialect)

    def read(rows: Rows) -> tuple[I64, Piece]:
        if not dialect.keep_empty:
            rows.drop_blank()
        tags.watch(rows)
        fields, sizes = rows.filled_from(0)
        return sizes, reader.read(rows, fields)

    parts = map_rows(*table, read, runner)
    tags.refuse(elements := reader.finish([piece for _, piece in parts], runner))
    return Contents.of_labels(offsets_of(joined([sizes for sizes, _ in parts], np.int64)), elements)


def _count_gmt_titles(table: TextTable, sample: list[Line]) -> int:
    count = next((row for row, line in enumerate(sample) if len(line.fields) > 1), 0)
    if not 0 < count <= MOST_TITLES:
        return _is_set_apart(table, sample)
    last = sample[count - 1]
    if len(last.fields[0].split()) > 2 and not table.has_blank_between(last, sample[count]):
        table.text.doubt(last.start, "skipped as a title, but may be a set that lacks tabs; pass skip_rows=")
    return count


def _read_gmt(text: Text, dialect: Dialect, runner: Runner) -> Contents:
    if dialect.separator is None and b"\t" in text.data:
        dialect = dialect._replace(separator="\t")
    table = find_table(text, dialect, DIVIDED_LINE, fallback="\t", is_bare=True)
    sample = table.sample()
    skipped = min(bool(dialect.header), len(sample))
    if dialect.header is None and len(sample) > 1:
        skipped = _count_gmt_titles(table, sample)
    text.reading.note_skipped(skipped)
    return _read_named(table.below(sample[:skipped]), 2, dialect, runner)


def _read_keyed(text: Text, dialect: Dialect, runner: Runner) -> Contents:
    return _read_named(keyed_table(text, dialect), 1, dialect, runner)


def _read_named(table: TextTable, first_element: int, dialect: Dialect, runner: Runner) -> Contents:
    """GMT has a description between the name and the elements, and its names are always strings."""
    is_gmt, text = first_element == 2, table.text
    names, reader = LabelReader(text, str if is_gmt else object), LabelReader(text, dialect.labels)
    tags, findings, trims = _Tags(table, dialect), Findings(), not is_gmt and has_colons(table.sample())

    def read(rows: Rows) -> tuple[I64, Piece, Piece, I64]:
        rows.drop_blank()
        tags.watch(rows)
        rows.reject_rows(
            rows.lengths < first_element, "a GMT row needs a name and a description, divided by tabs"
        )
        rows.reject_rows(rows.is_empty(rows.firsts), "a set has no name")
        if trims:
            rows.trim(rows.firsts, b":")
        if is_gmt and dialect.comments is None:  # A first line may be a commented header.
            findings.watch_comments("set", rows, _COMMENTED_SET, int(rows.text.first_line == 1))
        fields, sizes = rows.filled_from(first_element)
        return sizes, reader.read(rows, fields), names.read(rows, rows.firsts), rows.line_numbers()

    parts = map_rows(*table, read, runner)
    keys = _distinct_keys(
        names.finish([part[2] for part in parts], runner), [part[3] for part in parts], text
    )
    tags.refuse(elements := reader.finish([part[1] for part in parts], runner))
    text.reading.doubts += filter(None, [findings.first("set")])
    return Contents.of_labels(offsets_of(joined([part[0] for part in parts], np.int64)), elements, keys)


def _distinct_keys(names: Labels | Coded, lines: list[I64], text: Text) -> list[Hashable]:
    keys: list[Hashable] = spelled_out(names).tolist()
    if len(set(keys)) < len(keys):
        firsts: dict[Hashable, int] = {}
        row = next(row for row, key in enumerate(keys) if firsts.setdefault(key, row) != row)
        place = f", line {joined(lines, np.int64)[row]}" if lines else ""
        raise ValueError(f"{text.name}{place}: an earlier set has the same name: {keys[row]!r}")
    return keys


def _read_pairs(text: Text, dialect: Dialect, runner: Runner) -> Contents:
    layout = find_layout(text, MEMBERSHIPS, dialect)
    table, tags = PairTable(layout, dialect), _Tags(layout.table, dialect)
    readers = LabelReader(text, object), LabelReader(text, dialect.labels)

    def read(rows: Rows) -> tuple[Piece, Piece]:
        tags.watch(rows)
        fields = table.fields(rows)
        return readers[0].read(rows, fields[0::2]), readers[1].read(rows, fields[1::2])

    parts = map_rows(*layout.table, read, runner)
    keys, elements = (
        reader.finish([part[side] for part in parts], runner) for side, reader in enumerate(readers)
    )
    del parts
    tags.refuse(elements)
    table.doubt_unused([keys, elements])
    if isinstance(keys, Coded) and isinstance(elements, Coded):
        table.doubt_first_row(keys.codes, elements.codes)
    return grouped(keys, elements, runner.quiet())


def _read_matrix(text: Text, dialect: Dialect, runner: Runner) -> Contents:
    readers = LabelReader(text, object), LabelReader(text, dialect.labels)
    matrix = read_matrix_table(find_table(text, dialect, DIVIDED_LINE), dialect.header, readers, runner)
    keys = None if matrix.row_names is None else readers[0].finish(matrix.row_names, runner)
    names = None if keys is None else _distinct_keys(keys, [], text)
    columns = matrix.column_names and spelled_out(readers[1].finish([matrix.column_names], runner))
    try:
        contents = named_contents(matrix.rows, None, columns)
    except ValueError as error:
        raise ValueError(f"{text.name}: {error}") from None
    contents.names = None if names == list(range(contents.count)) else names
    return contents


def _read_matrix_market(text: Text, _: Dialect, runner: Runner) -> Contents:
    """As `SetFamily(read_matrix(path))`, but in memory that follows the entries."""
    entries = read_entries(text, runner)
    require_sets(entries.shape[0])
    rows, columns = entries.all_positions().T
    sizes = np.bincount(rows, minlength=entries.shape[0])
    return Contents(offsets_of(sizes), columns[np.argsort(rows, kind="stable")])
