"""What the caller says about a table of text, and working out the rest: how it divides its fields."""

import re
from itertools import islice
from typing import Any, NamedTuple

from wordram._runtime import one_of, optional_flag, whole_number
from wordram.io.text._rows import Line, Syntax, leading_lines
from wordram.io.text._text import Text
from wordram.io.text._tokenizer import hide_quoted_line_feeds

TAG_ADVICE = "this could be a comment or a label; pass comments=True or comments=False"

_SEPARATORS = {" ": "", "\t": "\t", ",": ",", ";": ";", "|": "|"}
_MOST_COLUMNS = 1 << 31
_SAMPLE_LINES = 50
_NOT_STRUCTURE = re.compile(rb'"[^"]*"|\s[{#].*')  # quoted text; NetworkX's attributes; a comment
_SEPARATOR_LINE = re.compile(rb"sep=([\t,;|])\n")  # as spreadsheets write it
_SEPARATOR_EVIDENCE = {  # strongest first
    "": re.compile(rb"^[+-]?\d+\s+[+-]?\d+(\s|$)"),
    "\t": re.compile(rb"\t"),
    ";": re.compile(rb";"),
    ",": re.compile(rb","),
    "|": re.compile(rb"^[^\s|]*+\|\S*+$"),  # beside blanks, bars are part of names such as sp|P69905
}
_BLANK_LINE = re.compile(rb'^[ \t,;|"]*\n', re.MULTILINE)


class Dialect(NamedTuple):
    separator: str | None = None  # empty for runs of blanks
    header: bool | None = None
    columns: tuple[Any, Any] | None = None
    comments: bool | None = None
    labels: type | None = None
    skip_rows: int = 0
    keep_empty: bool = False

    def stated(self) -> list[str]:
        """The choices that were made, among those that only a table has."""
        names = ("separator", "header", "columns", "comments", "labels")
        return [name for name in names if getattr(self, name) is not None]


def checked_dialect(
    separator: Any, header: Any, columns: Any, skip_rows: Any, comments: Any, labels: Any
) -> Dialect:
    optional_flag("header", header)
    optional_flag("comments", comments)
    if not any(labels is known for known in (None, int, str)):
        raise TypeError(f"labels must be the type int or str, not {labels!r}")
    return Dialect(
        None if separator is None else _SEPARATORS[one_of("separator", separator, _SEPARATORS)],
        header,
        None if columns is None else _checked_columns(columns, header),
        comments,
        labels,
        whole_number("skip_rows", skip_rows, minimum=0),
    )


def _checked_columns(columns: Any, header: bool | None) -> tuple[Any, Any]:
    if not isinstance(columns, tuple | list):
        raise TypeError(f"columns must be a pair of positions or of names, not {columns!r}")
    if len(columns) != 2 or columns[0] == columns[1]:
        raise ValueError(f"columns must be two different positions or names, not {columns!r}")
    if all(isinstance(column, str) for column in columns):
        if header is False:
            raise ValueError("columns cannot be named with header=False; give their positions")
        return columns[0], columns[1]
    first, second = (min(whole_number("a column", column, minimum=0), _MOST_COLUMNS) for column in columns)
    return first, second


class TextTable(NamedTuple):
    text: Text
    start: int
    syntax: Syntax

    def sample(self) -> list[Line]:
        """The first rows that are not blank."""
        return list(islice(leading_lines(self.text, self.syntax, self.start), _SAMPLE_LINES))

    def below(self, lines: list[Line]) -> "TextTable":
        """Without these first rows, if there are any."""
        return self._replace(start=lines[-1].end) if lines else self

    def has_blank_between(self, above: Line, below: Line) -> bool:
        return bool(_BLANK_LINE.search(self.text.data, above.end, below.start))


def find_table(
    text: Text, dialect: Dialect, telling_line: re.Pattern[bytes], fallback: str = ""
) -> TextTable:
    """`telling_line` matches the lines that show the separator, and `fallback` stands in for blanks."""
    declared = _SEPARATOR_LINE.match(text.data)
    separator, start = (declared[1].decode(), declared.end()) if declared else (dialect.separator, 0)
    separator = (_guess_separator(text, telling_line) if separator is None else separator) or fallback
    comments = dialect.comments is not False
    if separator and b'"' in text.data:
        joined = bytearray(text.data)
        if hide_quoted_line_feeds(joined, start, ord(separator), comments):
            text = text._replace(data=bytes(joined))
    return TextTable(text, start, Syntax(separator, comments=comments))


def _guess_separator(text: Text, telling_line: re.Pattern[bytes]) -> str:
    lines = [
        _NOT_STRUCTURE.sub(b"x", line[0]) for line in islice(telling_line.finditer(text.data), _SAMPLE_LINES)
    ]
    # Most lines, not all: a damaged line should be reported, not change how the others are read.
    for guess, evidence in _SEPARATOR_EVIDENCE.items():
        if 2 * sum(bool(evidence.search(line.strip())) for line in lines) >= len(lines):
            return guess
    return ""
