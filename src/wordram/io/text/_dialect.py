"""What the caller says about a table of text, and working out the rest: how it divides its fields."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from wordram._data.door.ends import checked_pair
from wordram._data.door.samples import SAMPLE_ROWS, Cells, sample_rows
from wordram._runtime import flag, one_of, optional_flag, whole_number
from wordram.io._source import LONGEST_LINE
from wordram.io.text._findings import TAG_ADVICE
from wordram.io.text._rows import Line, Syntax, leading_lines
from wordram.io.text._text import COLONS, Text, headed
from wordram.io.text._tokenizer import Comments, Quotes, hide_quoted_line_feeds

# A row of one label says nothing about the separator.
DIVIDED_LINE = re.compile(rb"^[ \t]*+(?![#%] )(?:\d++::|[^\s,;|]*+(?:[,;|]|[ \t]++\S)).*", re.MULTILINE)

TABLE_OPTIONS = ("separator", "header", "comments", "quotes", "labels", "skip_rows")  # of every table

_SEPARATORS = {" ": "", "\t": "\t", ",": ",", ";": ";", "|": "|", "::": COLONS}
_MOST_COLUMNS = 1 << 31
_SAMPLE_LINES = 50
_QUOTED = re.compile(rb'"[^"]*"')
_AFTERWORD = re.compile(rb"\s[{#].*")  # NetworkX's attributes, or a comment
_ERROR_CELL = re.compile(
    rb"#(?<![^\s,;|]#)(?:N/A|NV|NAME\?|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR)!)(?![^\s,;|]).*"
)
_IN_COMMENT_OR_QUOTES = re.compile(rb'^\s*+%|(?<![^\s,;|])#|^(?:[^"]*+"[^"]*+")*+[^"]*+"')
_SEPARATOR_LINE = re.compile(rb"sep=([\t,;|])\n")  # as spreadsheets write it
_SEPARATOR_EVIDENCE = {  # strongest first
    "": re.compile(rb"^[+-]?\d+\s+[+-]?\d+(\s|$)"),
    COLONS: re.compile(rb"^\d+::\d+(::|$)"),
    "\t": re.compile(rb"\t"),
    ";": re.compile(rb";"),
    ",": re.compile(rb","),
    "|": re.compile(rb"^[^\s|]*+\|\S*+$"),  # beside blanks, bars are part of names such as sp|P69905
}
_NUMBERS_BY_A_SPACE = re.compile(rb"(?:[+-]?\d+\t)?[+-]?\d+ +\S")
_SPACE_IN_A_NAME = re.compile(rb"[^\W\d] +\S|\S +[^\W\d]")
_BLANK_LINE = re.compile(rb'^[ \t,;|"]*\n', re.MULTILINE)


class Dialect(NamedTuple):
    separator: str | None = None  # empty for runs of blanks
    header: bool | None = None
    columns: tuple[Any, Any] | None = None
    comments: bool | None = None
    quotes: bool | None = None
    labels: type | None = None
    skip_rows: int = 0
    drop_missing: bool = False
    keep_empty: bool = False
    is_layout_stated: bool = False  # by a format that says what the rows are

    def stated(self) -> list[str]:
        """The choices that were made, among those that only a table has."""
        names = ("separator", "header", "columns", "comments", "quotes", "labels")
        return [name for name in names if getattr(self, name) is not None]

    def refuse_all_but(self, allowed: tuple[str, ...], name: str, format: str) -> None:
        """An option that would be ignored is an error."""
        switches = [option for option in ("skip_rows", "drop_missing", "keep_empty") if getattr(self, option)]
        for option in self.stated() + switches:
            if option not in allowed:
                users = dict.fromkeys(("columns", "drop_missing"), "format 'pairs' and edge lists")
                users["keep_empty"] = "format 'lines'"
                raise ValueError(
                    f"{option}= applies to {users.get(option, 'edge lists and other tables of text')}, "
                    f"and {name} is read as {format!r}"
                )


def checked_dialect(
    separator: Any,
    header: Any,
    columns: Any,
    skip_rows: Any,
    comments: Any,
    quotes: Any,
    labels: Any,
    drop_missing: Any,
) -> Dialect:
    for name, value in ("header", header), ("comments", comments), ("quotes", quotes):
        optional_flag(name, value)
    if not any(labels is known for known in (None, int, str)):
        raise TypeError(f"labels must be the type int or str, not {labels!r}")
    return Dialect(
        None if separator is None else _SEPARATORS[one_of("separator", separator, _SEPARATORS)],
        header,
        None if columns is None else _checked_columns(checked_pair(columns), header),
        comments,
        quotes,
        labels,
        whole_number("skip_rows", skip_rows, minimum=0),
        flag("drop_missing", drop_missing),
    )


def _checked_columns(columns: tuple[Any, Any], header: bool | None) -> tuple[Any, Any]:
    if all(isinstance(column, str) for column in columns):
        if header is False:
            raise ValueError("columns cannot be named with header=False; give their positions")
        return columns
    first, second = (min(whole_number("a column", column, minimum=0), _MOST_COLUMNS) for column in columns)
    return first, second


class TextTable(NamedTuple):
    text: Text
    start: int
    syntax: Syntax

    def sample(self, count: int = _SAMPLE_LINES) -> list[Line]:
        """The first rows that are not blank."""
        return list(islice(leading_lines(self.text, self.syntax, self.start), count))

    def long_sample(self, most: int = SAMPLE_ROWS) -> list[list[str]]:
        """The fields of as many rows as are worth a look."""
        rows: list[list[str]] = []
        width, has_braces = 0, b"{" in self.text.data  # Most files need no look at each field.
        for line in leading_lines(self.text, self.syntax, self.start):
            rows.append(with_attributes_joined(line.fields) if has_braces else line.fields)
            if len(rows) >= min(most, sample_rows(width := max(width, len(line.fields)))):
                break
        return rows

    def below(self, lines: list[Line]) -> "TextTable":
        """Without these first rows, if there are any."""
        return self._replace(start=lines[-1].end) if lines else self

    def has_blank_between(self, above: Line, below: Line) -> bool:
        return bool(_BLANK_LINE.search(self.text.data, above.end, below.start))


def has_colons(lines: list[Line]) -> bool:
    """Whether rows are like `a: b c`."""
    return all(line.fields[0].endswith(":") for line in lines)


def is_attributes(field: str) -> bool:
    """Whether it starts a dictionary, as NetworkX writes after an edge."""
    return field.startswith(("{'", '{"', "{}"))


def with_attributes_joined(fields: list[str]) -> list[str]:
    return next((fields[: place + 1] for place, field in enumerate(fields) if is_attributes(field)), fields)


def columns_of(rows: list[list[str]]) -> list[Cells]:
    """Without the empty columns that a spreadsheet pads rows with."""
    columns = list(zip_longest(*rows, fillvalue=""))
    while columns and not any(columns[-1]):
        columns.pop()
    return list(map(Cells, columns))


def find_table(
    text: Text,
    dialect: Dialect,
    telling_line: re.Pattern[bytes],
    fallback: str = "",
    *,
    is_bare: bool = False,
    has_unused_cells: bool = False,
) -> TextTable:
    """`telling_line` matches the lines that show the separator, and `fallback` stands in for blanks.

    A bare format has no comments within lines, nor quotes among its tabs, but for those of a spreadsheet.
    """
    if declared := _SEPARATOR_LINE.match(text.data):
        text = text.rest_from(declared.end())
    separator = declared[1].decode() if declared else dialect.separator
    separator = (_guess_separator(text, telling_line) if separator is None else separator) or fallback
    comments = Comments.WHOLE_LINES if is_bare else Comments.AFTER_FIELDS
    quotes = Quotes.AROUND_ONE_CELL if is_bare and separator == "\t" else Quotes.AS_IN_CSV
    syntax = Syntax(
        separator,
        comments={None: comments, True: Comments.AFTER_FIELDS, False: Comments.NO_COMMENTS}[dialect.comments],
        quotes={None: quotes, True: Quotes.AS_IN_CSV, False: Quotes.NO_QUOTES}[dialect.quotes],
    )
    text.reading.note(separator={value: key for key, value in _SEPARATORS.items()}[separator])
    if separator == COLONS:
        text = headed(
            block._replace(data=block.data.replace(b"::", COLONS.encode())) for block in text.blocks()
        )
    if separator and syntax.quotes == Quotes.AS_IN_CSV:
        text = headed(_with_quoted_lines(text, syntax, doubts=separator == "\t" and dialect.quotes is None))
    if dialect.comments is None:
        text = headed(_watching_for_error_cells(text, first_only=is_bare or has_unused_cells))
    return TextTable(text, 0, syntax)


def _watching_for_error_cells(text: Text, *, first_only: bool) -> Iterator[Text]:
    """A spreadsheet's #N/A is taken for a comment, which loses the rest of its row even among numbers."""
    is_watching = True
    for block in text.blocks():
        for cell in _ERROR_CELL.finditer(block.data) if is_watching and b"#" in block.data else ():
            before = block.data[block.data.rfind(b"\n", 0, cell.start()) + 1 : cell.start()]
            if not before.strip() or not (first_only or _IN_COMMENT_OR_QUOTES.search(before)):
                block.doubt(cell.start(), TAG_ADVICE)
                is_watching = False
                break
        yield block


def _with_quoted_lines(text: Text, syntax: Syntax, *, doubts: bool) -> Iterator[Text]:
    """Make each row one line. A row whose quote is still open at the end of a block moves to the next."""
    open_row = None
    for block in text.blocks():
        if open_row is not None:
            block = block._replace(data=open_row.data + block.data, first_line=open_row.first_line)
        open_row = None
        if b'"' in block.data:
            data = bytearray(block.data)
            has_comments = syntax.comments != Comments.NO_COMMENTS
            whole, like_rows = hide_quoted_line_feeds(data, ord(syntax.separator), has_comments)
            if whole < len(data) and not block.is_last and len(data) - whole <= LONGEST_LINE:
                open_row = block.rest_from(whole)
                del data[whole:]
            block = block._replace(data=bytes(data))
            if doubts and 0 <= like_rows < len(data):
                problem = "a quoted field runs over lines and tabs, and may hide rows"
                block.doubt(like_rows, f"{problem}; pass quotes=False if the quote is text, or quotes=True")
                doubts = False
        yield block


def _guess_separator(text: Text, telling_line: re.Pattern[bytes]) -> str:
    lines = [
        _AFTERWORD.sub(b"", _QUOTED.sub(b"x", line[0]))
        for line in islice(telling_line.finditer(text.data), _SAMPLE_LINES)
    ]
    # Most lines, not all: a damaged line should be reported, not change how the others are read.
    for guess, evidence in _SEPARATOR_EVIDENCE.items():
        if 2 * sum(bool(evidence.search(line.strip())) for line in lines) >= len(lines):
            return "\t" if not guess and _are_cells(lines) else guess
    return ""


def _are_cells(lines: list[bytes]) -> bool:
    """Whether tabs among numbers divide cells, which may be empty or hold spaces, unlike mere blanks."""
    rows = [line for line in lines if b"\t" in line and not line.lstrip().startswith((b"#", b"%"))]
    numeric = [line for line in lines if _SEPARATOR_EVIDENCE[""].match(line.strip())]
    if not rows or any(b"\t" not in line or _NUMBERS_BY_A_SPACE.match(line.strip()) for line in numeric):
        return False
    if any(_SPACE_IN_A_NAME.search(cell) for line in numeric for cell in line.split(b"\t")):
        return True
    # Tabs that only align the columns vary in number, or leave some column empty throughout.
    tabs, _ = Counter(line.count(b"\t") for line in rows).most_common(1)[0]
    cells = [line.split(b"\t") for line in rows if line.count(b"\t") == tabs]
    return (
        tabs >= 2
        and all(line.count(b"\t") == tabs or all(line.rstrip(b"\t").split(b"\t")) for line in rows)
        and all(any(row[column].strip() for row in cells[len(cells) > 1 :]) for column in (0, 1))
        and not any(b" " in cell.strip() for line in numeric for cell in line.split(b"\t"))
    )
