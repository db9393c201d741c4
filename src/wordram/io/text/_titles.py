"""Telling titles, headers and underlines from data. The labels are taken to be a line's first two fields."""

import re

from wordram._data.door.ends import names_both_axes
from wordram._data.door.headers import Subject, is_attribute
from wordram._data.door.samples import GAP, NUMBER, Kind, is_quantity
from wordram.io.text._dialect import TextTable, columns_of
from wordram.io.text._rows import Line

MOST_TITLES = 10
_RULE = re.compile(r"[-=+:|\u2013\u2014]+")
_UNIT = re.compile(r"\(.*\)|\[.*\]")


def count_numbers(line: Line) -> int:
    return sum(bool(NUMBER.fullmatch(field)) for field in line.fields[:2])


def _are_numeric(lines: list[Line]) -> bool:
    return bool(lines) and all(count_numbers(line) == 2 for line in lines)


def _recurs(line: Line, later: list[Line]) -> bool:
    return not {field for each in later for field in each.fields[:2] if field}.isdisjoint(line.fields[:2])


def is_header(subject: Subject, lines: list[Line]) -> bool:
    """A header starts with two new words, and names the subject's columns or a column of numbers."""
    first, *rest = (line for line in lines if line is lines[0] or line.fields != lines[0].fields)
    if len(first.fields) > 2 and rest and _heads_named_rows(first.fields, [line.fields for line in rest]):
        return True
    if count_numbers(first) or len(first.fields) < 2 or _recurs(first, rest):
        return False
    columns = zip(first.fields, *(line.fields for line in rest if len(line.fields) > 1), strict=False)
    above_numbers = any(
        below and _could_be_a_name(top, place) and all(map(NUMBER.fullmatch, below))
        for place, (top, *below) in enumerate(columns)
    )
    return above_numbers or subject.is_header(first.fields)


def _could_be_a_name(cell: str, column: int) -> bool:
    """Past the labels, NA or <0.01 above numbers is one more value."""
    return not NUMBER.fullmatch(cell) and (column < 2 or not (GAP.fullmatch(cell) or is_quantity(cell)))


def _heads_named_rows(names: list[str], rows: list[list[str]]) -> bool:
    """As pandas heads an index, with an empty cell; or as the rows' own names head a matrix."""
    columns = columns_of(rows)
    if names[0]:
        corner = [""] * (len(rows[0]) > len(names))
        return not NUMBER.fullmatch(names[0]) and names_both_axes(corner + names, columns)
    # A row of data that lacks its first label starts with an empty cell too, so that alone is not enough.
    titles = names[1 : max(len(columns), 3)]
    if not all(titles) or not columns[0].never_repeats:
        return False
    are_defaults = titles == list(map(str, range(len(titles))))
    name_numbers = not any(map(is_quantity, titles)) and all(
        each.kind is not Kind.WORD for each in columns[1:3]
    )
    return are_defaults or name_numbers or names_both_axes(names, columns)


def resembles_its_rows(subject: Subject, header: Line, rows: list[Line]) -> bool:
    """Whether a row that is a header only for one word above numbers has labels shaped like those below."""
    names = header.fields
    if subject.is_header(names) or len(names) != 3 or len(names[2]) < 2 or is_attribute(names[2]) or not rows:
        return False
    shapes = {
        re.sub(r"\d+", "0", re.sub(r"^[a-z]$", "a", label))
        for line in [header, *rows]
        for label in line.fields[:2]
    }
    return len(shapes) == 1 and names[:2] != ["u", "v"]


def count_titles(table: TextTable, subject: Subject, lines: list[Line], needs_header: bool) -> int:
    """Titles stand above a header or above rows of numbers, and do not look like those rows."""
    for count in range(min(len(lines), MOST_TITLES + 1)):
        titles, below = lines[:count], lines[count:]
        if not (is_header(subject, below) or (not needs_header and _are_numeric(below))):
            continue
        if any(count_numbers(title) or _recurs(title, lines[row + 1 :]) for row, title in enumerate(titles)):
            return 0
        named, widths = subject.named_columns(below[0].fields), {len(title.filled) for title in titles}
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
