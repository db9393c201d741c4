"""Working out the separator, header and label columns of a table of pairs from its first lines."""

import re
import warnings
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram.io._rows import Fields, Line, Rows, Syntax, leading_lines
from wordram.io._text import Text

SAMPLE_LINES = 50
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_NOT_STRUCTURE = re.compile(rb'"[^"]*"|\s[{#].*')  # quoted text; NetworkX's attributes; a comment
_SEPARATOR_LINE = re.compile(rb"sep=([\t,;|])\n")  # as spreadsheets write it
_SEPARATOR_EVIDENCE = {  # strongest first
    "": re.compile(rb"^[+-]?\d+\s+[+-]?\d+(\s|$)"),
    "\t": re.compile(rb"\t"),
    ";": re.compile(rb";"),
    ",": re.compile(rb","),
    "|": re.compile(rb"^\S*\|\S*$"),  # beside blanks, bars are part of names such as sp|P69905
}


class Subject(NamedTuple):
    """What the rows of a table are."""

    noun: str
    column_names: tuple[re.Pattern[str], re.Pattern[str]]  # in lower case, without punctuation
    telling_line: re.Pattern[bytes] = re.compile(rb"^[ \t]*[^#%\s].*", re.MULTILINE)  # shows the separator


class Layout(NamedTuple):
    subject: Subject
    syntax: Syntax
    start: int  # of the first row of data
    columns: tuple[int, int] = (0, 1)
    has_header: bool = False

    def label_fields(self, rows: Rows) -> Fields:
        """Both labels of each row."""
        rows.drop_blank()
        rows.reject_rows(rows.lengths <= max(self.columns), f"{self.subject.noun} needs two labels")
        fields = rows.columns(*self.columns)
        rows.reject_fields(fields, rows.is_empty(fields), "a label is empty")
        return fields


def find_separator(text: Text, separator: str | None, telling_line: re.Pattern[bytes]) -> tuple[str, int]:
    """Return the separator, and where the text goes on after any line that declares it."""
    if declared := _SEPARATOR_LINE.match(text.data):
        return declared[1].decode(), declared.end()
    if separator is not None:
        return separator, 0
    lines = [
        _NOT_STRUCTURE.sub(b"x", line[0]) for line in islice(telling_line.finditer(text.data), SAMPLE_LINES)
    ]
    # Most lines, not all: a damaged line should be reported, not change how the others are read.
    for guess, evidence in _SEPARATOR_EVIDENCE.items():
        if 2 * sum(bool(evidence.search(line.strip())) for line in lines) >= len(lines):
            return guess, 0
    return "", 0


def find_layout(
    text: Text, subject: Subject, separator: str | None, header: bool | None, *, comments: bool = True
) -> Layout:
    separator, start = find_separator(text, separator, subject.telling_line)
    syntax = Syntax(separator, comments=comments)
    sample = list(islice(leading_lines(text, syntax, start), SAMPLE_LINES))
    if not sample or not (_is_header(text, subject, sample) if header is None else header):
        return Layout(subject, syntax, start)
    if (
        header is None
        and len(sample) > 2
        and _count_numbers(sample[1]) == 0 < min(map(_count_numbers, sample[2:]))
    ):
        raise text.error(
            sample[1].start,
            f"a second header row; begin it with #, or pass header=True if it is {subject.noun}",
        )
    names = sample[0].fields
    has_index = len(names) > 2 and not names[0]  # pandas and R write row numbers under an empty name
    columns = _named_columns(subject, sample[0]) or ((1, 2) if has_index else (0, 1))
    return Layout(subject, syntax, sample[0].end, columns, True)


def _named_columns(subject: Subject, line: Line) -> tuple[int, int] | None:
    names = [re.sub(r"[\W_]", "", field.lower()) for field in line.fields]
    firsts, seconds = (
        [column for column, name in enumerate(names) if pattern.fullmatch(name)]
        for pattern in subject.column_names
    )
    return (firsts[0], seconds[0]) if firsts and seconds else None


def _count_numbers(line: Line) -> int:
    """Among the first two fields."""
    return sum(bool(NUMBER.fullmatch(field)) for field in line.fields[:2])


def _is_header(text: Text, subject: Subject, sample: list[Line]) -> bool:
    """A header starts with two new words, and names the subject's columns or a column of numbers."""
    first, *rest = sample
    if _count_numbers(first):
        return False
    if len(first.fields) < 2:
        raise text.error(first.start, f"{subject.noun} needs two labels (pass header=True to skip this line)")
    later_labels = {field for line in rest for field in line.fields[:2]}
    if later_labels.intersection(first.fields[:2]):
        return False
    columns = zip(first.fields, *(line.fields for line in rest if len(line.fields) > 1), strict=False)
    above_numbers = any(
        below and not NUMBER.fullmatch(top) and all(map(NUMBER.fullmatch, below)) for top, *below in columns
    )
    return above_numbers or _named_columns(subject, first) is not None


def warn_if_header_was_read(text: Text, layout: Layout, alone: NDArray[np.bool_], stacklevel: int) -> None:
    """An unrecognized header becomes the only row whose labels are in no other, which is rare otherwise."""
    if not layout.has_header and len(alone) >= 3 and alone[0] and np.count_nonzero(alone) == 1:
        first, second = next(leading_lines(text, layout.syntax, layout.start)).fields[:2]
        warnings.warn(
            f"{text.name}: the first row ({first!r}, {second!r}) was read as {layout.subject.noun}, "
            "but may be a header; pass header=True or header=False",
            stacklevel=stacklevel + 1,
        )
