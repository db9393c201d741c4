"""Working out how a table of text divides its fields."""

import re
from itertools import islice
from typing import NamedTuple

from wordram._kernels.tokenizer import hide_quoted_line_feeds
from wordram.io._dialect import Dialect
from wordram.io._rows import Line, Syntax, leading_lines
from wordram.io._text import Text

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


class Table(NamedTuple):
    text: Text
    start: int
    syntax: Syntax

    def sample(self) -> list[Line]:
        """The first rows that are not blank."""
        return list(islice(leading_lines(self.text, self.syntax, self.start), _SAMPLE_LINES))

    def below(self, lines: list[Line]) -> "Table":
        """Without these first rows, if there are any."""
        return self._replace(start=lines[-1].end) if lines else self

    def has_blank_between(self, above: Line, below: Line) -> bool:
        return bool(_BLANK_LINE.search(self.text.data, above.end, below.start))


def find_table(text: Text, dialect: Dialect, telling_line: re.Pattern[bytes], fallback: str = "") -> Table:
    """`telling_line` matches the lines that show the separator, and `fallback` stands in for blanks."""
    declared = _SEPARATOR_LINE.match(text.data)
    separator, start = (declared[1].decode(), declared.end()) if declared else (dialect.separator, 0)
    separator = (_guess_separator(text, telling_line) if separator is None else separator) or fallback
    comments = dialect.comments is not False
    if separator and b'"' in text.data:
        joined = bytearray(text.data)
        if hide_quoted_line_feeds(joined, start, ord(separator), comments):
            text = text._replace(data=bytes(joined))
    return Table(text, start, Syntax(separator, comments=comments))


def _guess_separator(text: Text, telling_line: re.Pattern[bytes]) -> str:
    lines = [
        _NOT_STRUCTURE.sub(b"x", line[0]) for line in islice(telling_line.finditer(text.data), _SAMPLE_LINES)
    ]
    # Most lines, not all: a damaged line should be reported, not change how the others are read.
    for guess, evidence in _SEPARATOR_EVIDENCE.items():
        if 2 * sum(bool(evidence.search(line.strip())) for line in lines) >= len(lines):
            return guess
    return ""
