"""Where the data of a table of pairs starts, past titles and headers, and which columns hold its labels."""

import re
from collections import Counter
from typing import NamedTuple

from wordram._data.door.ends import Choice, choose_ends, has_row_names, names_both_axes
from wordram._data.door.headers import Ends, Subject
from wordram.io.text._dialect import (
    Dialect,
    TextTable,
    columns_of,
    find_table,
    has_colons,
    with_attributes_joined,
)
from wordram.io.text._rows import Line
from wordram.io.text._text import ANY_ROW, Text
from wordram.io.text._titles import (
    MOST_TITLES,
    count_numbers,
    count_titles,
    is_header,
    is_underline,
    resembles_its_rows,
)

_FIRST_TWO = Choice()
_QUOTED_NUMBER = re.compile(rb'[ \t]*"\d+"')


class Layout(NamedTuple):
    subject: Subject
    table: TextTable  # from the first row of data, or from comments above it
    sample: list[Line]  # of the data
    choice: Choice = _FIRST_TWO
    header: Line | None = None
    names: list[str] | None = None  # of the columns, from the header or from a comment
    repeated_header: bytes = b""  # in a file that was joined from several

    @property
    def first_row(self) -> int:
        return self.sample[0].start if self.sample else self.table.start

    @property
    def width(self) -> int:
        """That of the header, or of most rows."""
        widths = Counter(len(with_attributes_joined(line.fields)) for line in self.sample)
        return max(len(self.names or ()), min(widths, key=lambda width: (-widths[width], width), default=2))


def find_layout(text: Text, subject: Subject, dialect: Dialect) -> Layout:
    layout = _find_layout(find_table(text, dialect, ANY_ROW, has_unused_cells=True), subject, dialect)
    if layout.choice.doubt:
        position = layout.header.start if layout.header else layout.first_row
        layout.table.text.doubt(position, f"{layout.choice.doubt}; {layout.choice.advice()}")
    if layout.header and dialect.header is None and not layout.choice.layout:
        _refuse_second_header(layout)
    return layout


def _find_layout(table: TextTable, subject: Subject, dialect: Dialect) -> Layout:
    lines, columns = table.sample(), dialect.columns
    if not lines:
        return Layout(subject, table, [])
    if columns and isinstance(columns[0], str):
        titles, (first, second) = _find_names(table.text, lines, columns)
        table.text.reading.note_skipped(titles)
        layout = _below_header(
            table, subject, lines[titles:], _labels_first(lines[titles:], (first, second)), True
        )
        shift = len(layout.names or ()) - len(lines[titles].fields)
        return layout._replace(choice=Choice((first + shift, second + shift)))
    moved = _labels_first(lines, columns) if columns else lines
    if dialect.header is not False and (titles := count_titles(table, subject, moved, bool(dialect.header))):
        table, lines, moved = table.below(lines[:titles]), lines[titles:], moved[titles:]
        table.text.reading.note_skipped(titles)
    recognized = is_header(subject, moved)
    if recognized if dialect.header is None else dialect.header:
        layout = _below_header(table, subject, lines, moved, recognized, doubts=not columns)
    else:
        layout = Layout(subject, table, lines)
    if columns:
        return layout._replace(choice=Choice(columns))
    if not layout.header and (commented := _commented_header(layout)):
        return commented
    if dialect.is_layout_stated and not layout.header:
        return layout
    if subject.is_one_kind and has_colons(lines):
        return layout._replace(choice=Choice(doubt="each first label ends in a colon", layout="adjlist"))
    if layout.header and dialect.header is None and resembles_its_rows(subject, layout.header, layout.sample):
        problem = "skipped as a header, but it looks like the rows below; pass header=True or header=False"
        table.text.doubt(layout.header.start, problem)
    widest = max(len(line.fields) for line in lines)
    choice = choose_ends(subject, layout.names, widest, lambda: columns_of(layout.table.long_sample()))
    if dialect.is_layout_stated and choice.layout:
        choice = Choice(choice.ends)
    return layout._replace(choice=choice)


def _refuse_second_header(layout: Layout) -> None:
    below = _labels_first(layout.sample, layout.choice.ends)
    numbers = [count_numbers(line) for line in below]
    if len(below) > 1 and all(below[0].fields[:2]) and numbers[0] == 0 < min(numbers[1:]):
        raise layout.table.text.error(
            below[0].start,
            f"a second header row; begin it with #, or pass header=True if it is {layout.subject.noun}",
        )


def _commented_header(layout: Layout) -> Layout | None:
    """A header such as #,source,target is skipped as a comment, though it says where the labels are."""
    text, first = layout.table.text, layout.sample[0]
    start = text.data.rfind(b"\n", 0, max(first.start - 1, 0)) + 1
    above = text.data[start : first.start].decode(errors="replace").rstrip("\n")
    names = above[1:].lstrip(" ").split(layout.table.syntax.separator or None)
    if not above.startswith(("#", "%")) or len(names) != len(first.fields):
        return None
    if not (named := layout.subject.named_columns(names)):
        return None
    if layout.subject.is_ordered and named == (1, 0):
        text.doubt(
            start, "the first column is read as the source, but this says otherwise; pass columns=(1, 0)"
        )
    elif max(named) > 1:
        text.doubt(start, f"the first two columns are read, but this names others; pass columns={named}")
    return layout._replace(names=names)


def _labels_first(lines: list[Line], columns: Ends) -> list[Line]:
    def moved(fields: list[str]) -> list[str]:
        others = [field for column, field in enumerate(fields) if column not in columns]
        return [fields[columns[0]], fields[columns[1]], *others] if len(fields) > max(columns) else fields

    return [line._replace(fields=moved(line.fields)) for line in lines]


def _find_names(text: Text, lines: list[Line], names: tuple[str, str]) -> tuple[int, Ends]:
    """The header's place among the lines, and the places of these names in it."""
    for titles, line in enumerate(lines[: MOST_TITLES + 1]):
        if set(names) <= set(line.fields):
            return titles, (line.fields.index(names[0]), line.fields.index(names[1]))
    raise text.error(lines[0].start, f"no header has the columns {names[0]!r} and {names[1]!r}")


def _below_header(
    table: TextTable,
    subject: Subject,
    lines: list[Line],
    moved: list[Line],
    recognized: bool,
    *,
    doubts: bool = False,
) -> Layout:
    """The lines start with the header, and `moved` has them with their labels first."""
    header, skipped = lines[0], 2 if recognized and is_underline(moved[1:]) else 1
    table.text.reading.note_skipped(skipped - 1)
    table = table.below(lines[:skipped])
    rows = [line for line in lines[skipped:] if not (recognized and line.fields == header.fields)]
    names = header.fields
    if rows and len(names) > 1 and all(len(row.fields) == len(names) + 1 and row.fields[-1] for row in rows):
        columns = columns_of(table.long_sample())
        is_quoted = columns[0].never_repeats and all(
            _QUOTED_NUMBER.match(table.text.data, row.start) for row in rows
        )
        verdict = is_quoted or names_both_axes(["", *names], columns) or has_row_names(subject, columns)
        if verdict is None and doubts:
            problem = "the header is one name short, and the first column may number the rows"
            table.text.doubt(header.start, f"{problem}; {Choice(other_ends=(1, 2)).advice()}")
        names = ["", *names] if verdict else names
    # A row like a header that was not recognized is data.
    again = table.text.data[header.start : header.end] if recognized else b""
    return Layout(subject, table, rows, header=header, names=names, repeated_header=again)
