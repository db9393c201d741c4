"""Working out an edge list's separator, header and label columns from its first lines."""

import re
import warnings
from itertools import islice
from typing import NamedTuple

import numpy as np

from wordram.graph._inputs import NumberedEdges
from wordram.io._rows import Line, Syntax, leading_lines
from wordram.io._text import Text

_SAMPLE_LINES = 50
_DATA_LINE = re.compile(rb"^[ \t]*[^#%\s].*", re.MULTILINE)
_NOT_STRUCTURE = re.compile(rb'"[^"]*"|\s[{#].*')  # quoted text; NetworkX's attributes; a comment
_SEPARATOR_LINE = re.compile(rb"sep=([\t,;|])\n")  # as spreadsheets write it
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SEPARATOR_EVIDENCE = {  # strongest first
    "": re.compile(rb"^[+-]?\d+\s+[+-]?\d+(\s|$)"),
    "\t": re.compile(rb"\t"),
    ";": re.compile(rb";"),
    ",": re.compile(rb","),
    "|": re.compile(rb"^\S*\|\S*$"),  # beside blanks, bars are part of names such as sp|P69905
}
_NOUN = r"(?:node|vertex|id|gene|protein|user|author|name|item|label)(?:id)?"
_FIRST_END = re.compile(rf"(?:source|src|from)(?:{_NOUN})?|{_NOUN}(?:1|a|from|source)")
_SECOND_END = re.compile(rf"(?:target|tgt|dst|dest|destination|to)(?:{_NOUN})?|{_NOUN}(?:2|b|to|target)")


class Layout(NamedTuple):
    syntax: Syntax
    start: int  # of the first edge
    columns: tuple[int, int] = (0, 1)
    has_header: bool = False


def find_layout(text: Text, separator: str | None, header: bool | None) -> Layout:
    declared = _SEPARATOR_LINE.match(text.data)
    start = declared.end() if declared else 0
    if separator is None:
        separator = _guess_separator(text)
    syntax = Syntax(declared[1].decode() if declared else separator)
    sample = list(islice(leading_lines(text, syntax, start), _SAMPLE_LINES))
    if not sample or not (_is_header(text, sample) if header is None else header):
        return Layout(syntax, start)
    if (
        header is None
        and len(sample) > 2
        and _count_numbers(sample[1]) == 0 < min(map(_count_numbers, sample[2:]))
    ):
        raise text.error(
            sample[1].start, "a second header row; begin it with #, or pass header=True if it is an edge"
        )
    names = sample[0].fields
    has_index = len(names) > 2 and not names[0]  # pandas and R write row numbers under an empty name
    return Layout(syntax, sample[0].end, _named_columns(sample[0]) or ((1, 2) if has_index else (0, 1)), True)


def _guess_separator(text: Text) -> str:
    lines = [
        _NOT_STRUCTURE.sub(b"x", line[0]) for line in islice(_DATA_LINE.finditer(text.data), _SAMPLE_LINES)
    ]
    # Most lines, not all: a damaged line should be reported, not change how the others are read.
    for separator, evidence in _SEPARATOR_EVIDENCE.items():
        if 2 * sum(bool(evidence.search(line.strip())) for line in lines) >= len(lines):
            return separator
    return ""


def _named_columns(line: Line) -> tuple[int, int] | None:
    names = [re.sub(r"[\W_]", "", field.lower()) for field in line.fields]
    firsts = [column for column, name in enumerate(names) if _FIRST_END.fullmatch(name)]
    seconds = [column for column, name in enumerate(names) if _SECOND_END.fullmatch(name)]
    return (firsts[0], seconds[0]) if firsts and seconds else None


def _count_numbers(line: Line) -> int:
    """Among the first two fields."""
    return sum(bool(_NUMBER.fullmatch(field)) for field in line.fields[:2])


def _is_header(text: Text, sample: list[Line]) -> bool:
    """A header starts with two new words, and names the ends of an edge or a column of numbers."""
    first, *rest = sample
    if _count_numbers(first):
        return False
    if len(first.fields) < 2:
        raise text.error(first.start, "an edge needs two labels (pass header=True to skip this line)")
    later_labels = {field for line in rest for field in line.fields[:2]}
    if later_labels.intersection(first.fields[:2]):
        return False
    columns = zip(first.fields, *(line.fields for line in rest if len(line.fields) > 1), strict=False)
    above_numbers = any(
        below and not _NUMBER.fullmatch(top) and all(map(_NUMBER.fullmatch, below)) for top, *below in columns
    )
    return above_numbers or _named_columns(first) is not None


def warn_if_header_was_read(text: Text, layout: Layout, edges: NumberedEdges) -> None:
    """An unrecognized header becomes an edge that touches no other, which is rare enough to mention."""
    if layout.has_header or len(edges.pairs) < 3:
        return
    alone = (np.bincount(edges.pairs.ravel())[edges.pairs] == 1).all(axis=1)
    if alone[0] and np.count_nonzero(alone) == 1:
        first, second = edges.labels[edges.pairs[0]]
        warnings.warn(
            f"{text.name}: the first row ({first!r}, {second!r}) was read as an edge, but may be a header; "
            "pass header=True or header=False",
            stacklevel=5,
        )
