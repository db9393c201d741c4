"""Where the data of a table of pairs starts, past titles and headers, and which columns hold its labels.

The tests for titles and headers take the labels to be a line's first two fields.
"""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram.io.text._dialect import Dialect, TextTable, find_table
from wordram.io.text._rows import Fields, Line, Rows
from wordram.io.text._text import Text

_ANY_ROW = re.compile(rb"^[ \t]*+[^#%\s].*", re.MULTILINE)
_COUNTER_NAME = re.compile(r"#|(edge|row|link|record)?[ _]?(id|index|idx|no|nr|number)?\.?", re.IGNORECASE)
_FEWEST_COUNTED_ROWS = 5
MOST_TITLES = 10
NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_RULE = re.compile(r"[-=+:|\u2013\u2014]+")
_UNIT = re.compile(r"\(.*\)|\[.*\]")


class Subject(NamedTuple):
    """What the rows of a table are."""

    noun: str
    column_names: tuple[re.Pattern[str], re.Pattern[str]]  # in lower case, without punctuation

    def named_columns(self, line: Line) -> tuple[int, int] | None:
        names = [re.sub(r"[\W_]", "", field.lower()) for field in line.fields]
        firsts, seconds = (
            [column for column, name in enumerate(names) if pattern.fullmatch(name)]
            for pattern in self.column_names
        )
        return (firsts[0], seconds[0]) if firsts and seconds else None


def count_numbers(line: Line) -> int:
    return sum(bool(NUMBER.fullmatch(field)) for field in line.fields[:2])


def _are_numeric(lines: list[Line]) -> bool:
    return bool(lines) and all(count_numbers(line) == 2 for line in lines)


def _recurs(line: Line, later: list[Line]) -> bool:
    return not {field for each in later for field in each.fields[:2] if field}.isdisjoint(line.fields[:2])


def is_header(subject: Subject, lines: list[Line]) -> bool:
    """A header starts with two new words, and names the subject's columns or a column of numbers."""
    first, *rest = (line for line in lines if line is lines[0] or line.fields != lines[0].fields)
    if count_numbers(first) or len(first.fields) < 2 or _recurs(first, rest):
        return False
    columns = zip(first.fields, *(line.fields for line in rest if len(line.fields) > 1), strict=False)
    above_numbers = any(
        below and not NUMBER.fullmatch(top) and all(map(NUMBER.fullmatch, below)) for top, *below in columns
    )
    return above_numbers or subject.named_columns(first) is not None


def count_titles(table: TextTable, subject: Subject, lines: list[Line], needs_header: bool) -> int:
    """Titles stand above a header or above rows of numbers, and do not look like those rows."""
    for count in range(min(len(lines), MOST_TITLES + 1)):
        titles, below = lines[:count], lines[count:]
        if not (is_header(subject, below) or (not needs_header and _are_numeric(below))):
            continue
        if any(count_numbers(title) or _recurs(title, lines[row + 1 :]) for row, title in enumerate(titles)):
            return 0
        named, widths = subject.named_columns(below[0]), {len(title.filled) for title in titles}
        if needs_header and not named and widths - {1}:  # the first row is then the header that was promised
            return 0
        if widths.isdisjoint(len(line.filled) for line in below[len(below) > 1 :]):
            return count
        if not named:
            return 0
        if _are_numeric(below[1:]) or table.has_blank_between(titles[-1], below[0]):
            return count
        table.text.doubt(
            below[0].start, f"read as {subject.noun}, but may be a header; pass skip_rows= or header=False"
        )
        break
    return 0


def is_underline(lines: list[Line]) -> bool:
    """Whether the first of the lines below a header is a row of dashes, or of units above numbers."""
    if not lines or _recurs(lines[0], lines[1:]):
        return False
    cells = lines[0].filled
    return all(_RULE.fullmatch(cell) or (_UNIT.fullmatch(cell) and _are_numeric(lines[1:])) for cell in cells)


class Layout(NamedTuple):
    subject: Subject
    table: TextTable  # from the first row of data, or from comments above it
    first_row: int
    columns: tuple[int, int] = (0, 1)
    has_header: bool = False
    repeated_headers: tuple[int, ...] = ()  # where each ends, in a file that was joined from several

    def label_fields(self, rows: Rows) -> Fields:
        """Both labels of each row."""
        if ends := [end for end in self.repeated_headers if rows.start <= end < rows.stop]:
            rows.keep(
                ~np.isin(np.arange(len(rows.positions)), rows.positions.searchsorted(ends, "right") - 1)
            )
        rows.drop_blank()
        short = rows.lengths <= max(self.columns)
        if not self.has_header and short[:1].any() and rows.start <= self.first_row:
            raise rows.text.error(
                int(rows.positions[0]),
                f"{self.subject.noun} needs two labels (pass header=True or skip_rows= to skip this line)",
            )
        rows.reject_rows(short, f"{self.subject.noun} needs two labels")
        fields = rows.columns(*self.columns)
        rows.reject_fields(fields, rows.is_empty(fields), "a label is empty")
        return fields

    def doubt_first_row(self, alone: NDArray[np.bool_]) -> None:
        """An unrecognized header is the only row whose labels are in no other, which is rare otherwise."""
        if not self.has_header and len(alone) >= 3 and alone[0] and np.count_nonzero(alone) == 1:
            self.table.text.doubt(
                self.first_row,
                f"read as {self.subject.noun}, but may be a header; pass header=True or header=False",
            )


def find_layout(text: Text, subject: Subject, dialect: Dialect) -> Layout:
    table = find_table(text, dialect, _ANY_ROW)
    lines, columns = table.sample(), dialect.columns
    if not lines:
        return Layout(subject, table, table.start)
    if columns and isinstance(columns[0], str):
        titles, columns = _find_names(table.text, lines, columns)
        return _below_header(table, subject, _labels_first(lines[titles:], columns), columns, True)
    if columns:
        lines = _labels_first(lines, columns)
    if dialect.header is not False and (titles := count_titles(table, subject, lines, bool(dialect.header))):
        table, lines = table.below(lines[:titles]), lines[titles:]
    recognized = is_header(subject, lines)
    if not (recognized if dialect.header is None else dialect.header):
        if not columns:
            _doubt_commented_header(table, subject, lines[0])
        return Layout(subject, table, lines[0].start, columns or (0, 1))
    layout = _below_header(
        table, subject, lines, columns or _label_columns(table, subject, lines), recognized
    )
    if dialect.header is None:
        _refuse_second_header(layout, lines)
    return layout


def _refuse_second_header(layout: Layout, lines: list[Line]) -> None:
    below = _labels_first([line for line in lines if line.start >= layout.first_row], layout.columns)
    numbers = [count_numbers(line) for line in below]
    if len(below) > 1 and all(below[0].fields[:2]) and numbers[0] == 0 < min(numbers[1:]):
        raise layout.table.text.error(
            below[0].start,
            f"a second header row; begin it with #, or pass header=True if it is {layout.subject.noun}",
        )


def _doubt_commented_header(table: TextTable, subject: Subject, first: Line) -> None:
    """A header such as #,source,target is skipped as a comment, though it says where the labels are."""
    start = table.text.data.rfind(b"\n", 0, max(first.start - 1, 0)) + 1
    above = table.text.data[start : first.start].decode(errors="replace")
    names = above[1:].lstrip(" ").split(table.syntax.separator or None)
    named = subject.named_columns(Line(start, first.start, names))
    if above.startswith(("#", "%")) and len(names) == len(first.fields) and named and max(named) > 1:
        table.text.doubt(
            start, f"the first two columns are read, but this names others; pass columns={named}"
        )


def _labels_first(lines: list[Line], columns: tuple[int, int]) -> list[Line]:
    def moved(fields: list[str]) -> list[str]:
        others = [field for column, field in enumerate(fields) if column not in columns]
        return [fields[columns[0]], fields[columns[1]], *others] if len(fields) > max(columns) else fields

    return [line._replace(fields=moved(line.fields)) for line in lines]


def _find_names(text: Text, lines: list[Line], names: tuple[str, str]) -> tuple[int, tuple[int, int]]:
    """The header's place among the lines, and the places of these names in it."""
    for titles, line in enumerate(lines[: MOST_TITLES + 1]):
        if set(names) <= set(line.fields):
            return titles, (line.fields.index(names[0]), line.fields.index(names[1]))
    raise text.error(lines[0].start, f"no header has the columns {names[0]!r} and {names[1]!r}")


def _label_columns(table: TextTable, subject: Subject, lines: list[Line]) -> tuple[int, int]:
    header, *rows = lines
    if named := subject.named_columns(header):
        return named
    if len(header.fields) <= 2:
        return 0, 1
    if not header.fields[0]:  # pandas and R write row numbers under an empty name
        return 1, 2
    firsts = [int(row.fields[0]) for row in rows if re.fullmatch("[0-9]{1,18}", row.fields[0])]
    counts_rows = len(firsts) >= _FEWEST_COUNTED_ROWS and all(b == a + 1 for a, b in pairwise(firsts))
    if counts_rows and _COUNTER_NAME.fullmatch(header.fields[0]):
        table.text.doubt(
            header.start, "the first column is read as a label, but may number the rows; pass columns="
        )
    return 0, 1


def _below_header(
    table: TextTable, subject: Subject, lines: list[Line], columns: tuple[int, int], recognized: bool
) -> Layout:
    header, data = lines[0], table.text.data
    start = lines[1].end if recognized and is_underline(lines[1:]) else header.end
    first_row = next((line.start for line in lines if line.start >= start), start)
    layout = Layout(subject, table._replace(start=start), first_row, columns, True)
    if not recognized:  # then a row like it is data
        return layout
    again = re.compile(b"\n" + re.escape(data[header.start : header.end - 1]) + b"(?=\n)")
    return layout._replace(repeated_headers=tuple(line.end() for line in again.finditer(data, start - 1)))
