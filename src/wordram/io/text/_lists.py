"""Tables whose rows are lists: a key and its members, or the entries of a matrix."""

from typing import NamedTuple

import numpy as np

from wordram._data.csr import Csr
from wordram._data.door.indicators import names_rows
from wordram._data.door.samples import BITS, GAP, Kind, is_quantity
from wordram._native import I32, I64
from wordram._runtime import Runner, offsets_of
from wordram.io.text._dialect import DIVIDED_LINE, Dialect, TextTable, columns_of, find_table, is_attributes
from wordram.io.text._labels import LabelReader, Piece
from wordram.io.text._rows import Line, Rows, joined, map_rows
from wordram.io.text._text import Text

_ENTRY_WORDS = {"": False, "true": True, "false": False, "nan": None}


def keyed_table(text: Text, dialect: Dialect, *, prefers_tabs: bool = False) -> TextTable:
    """The rows of an adjacency list, or of SIF, where a tab anywhere lets names have spaces."""
    if prefers_tabs and dialect.separator is None and b"\t" in text.data:
        dialect = dialect._replace(separator="\t")
    table = find_table(text, dialect, DIVIDED_LINE)
    header = table.sample(1) if dialect.header else []
    text.reading.note(header=header[0].fields if header else None)
    table = table.below(header)
    for line in table.sample():
        if any(map(is_attributes, line.fields[1:])):
            raise table.text.error(
                line.start, "attributes in braces are no labels; an edge list may have them"
            )
    return table


class MatrixTable(NamedTuple):
    """A dense matrix, perhaps with a header and with a name at the start of each row."""

    rows: Csr
    width: int
    row_names: list[Piece] | None
    column_names: Piece | None


def read_matrix_table(
    table: TextTable, header: bool | None, readers: tuple[LabelReader, LabelReader], runner: Runner
) -> MatrixTable:
    """The readers are those of the rows' names and of the columns'; they are one if the matrix is square."""
    lines = table.sample()
    if not lines:
        return MatrixTable(Csr(np.zeros(1, np.int64), np.empty(0, np.int32)), 0, None, None)
    rows_below = table.below(lines[:1]).long_sample()
    is_square = readers[0] is readers[1]
    top = (
        lines[0]
        if (_is_header(lines[0].fields, rows_below, is_square) if header is None else header)
        else None
    )
    rows = rows_below if top else [lines[0].fields, *rows_below]
    width = len(rows[0]) if rows else len(lines[0].fields)
    while top and width > 1 and not top.fields[-1] and len(top.fields) == width:  # a separator ends each line
        top, width = top._replace(fields=top.fields[:-1]), width - 1
    has_names = _has_names(top, rows, width, is_square)
    table.text.reading.note(header=top and top.fields, row_names=has_names)
    column_names = None
    if top:
        if len(top.fields) not in (width, width - has_names):
            raise table.text.error(
                top.start, f"the header has {len(top.fields):,} names for {width:,} columns"
            )
        names = Rows(table.text, top.start, top.end, table.syntax)
        fields = np.arange(len(top.fields) - width + has_names, len(top.fields))
        names.reject_fields(fields, names.is_empty(fields), "a column has no name")
        column_names, table = readers[1].read(names, fields), table.below([top])

    def read(rows: Rows) -> tuple[I64, I32, Piece | None]:
        rows.keep(rows.lengths > 0)
        if has_names:
            rows.drop_blank()
            rows.reject_rows(rows.is_empty(rows.firsts), "a row has no name")
        is_short = rows.lengths < width
        rows.drop_empty_ends()
        rows.reject_rows(
            is_short | (rows.lengths > width), f"a row of this matrix must have {width:,} fields"
        )
        entries = (rows.firsts[:, None] + np.arange(has_names, width)).ravel()
        ones = rows.are_nonzero(entries, _ENTRY_WORDS).reshape(len(rows.firsts), width - has_names)
        return (
            ones.sum(axis=1),
            ones.nonzero()[1].astype(np.int32),
            readers[0].read(rows, rows.firsts) if has_names else None,
        )

    parts = map_rows(*table, read, runner)
    ones = Csr(
        offsets_of(joined([part[0] for part in parts], np.int64)),
        joined([part[1] for part in parts], np.int32),
    )
    row_names = [part[2] for part in parts if part[2] is not None] if has_names else None
    return MatrixTable(ones, width - has_names, row_names, column_names)


def _is_header(first: list[str], rows: list[list[str]], is_square: bool) -> bool:
    entries = [cell for cell in first[1:] if cell]
    if any(not is_quantity(cell) and not GAP.fullmatch(cell) for cell in entries) or not rows:
        return bool(rows) or not all(map(is_quantity, entries))
    if len(first) < len(rows[0]):
        return True
    are_names = len(set(entries)) == len(first) - 1 and all(map(str.isdigit, entries))
    if not first[0] or (not is_quantity(first[0]) and all(is_quantity(row[0]) for row in rows)):
        return are_names and all(row[0] for row in rows)
    # Numbers name the columns if they count up, above bits or above just as many rows.
    counts = (
        are_names and first[0] in ("0", "1") and first == [str(int(first[0]) + n) for n in range(len(first))]
    )
    if is_square and len(rows) + 1 <= len(first):
        return are_names and {row[0] for row in rows} == set(entries) and not is_quantity(first[0])
    are_bits = not set(entries) <= BITS and all(set(row[1:]) <= BITS for row in rows)
    return (counts and is_square) or (are_names and are_bits)


def _has_names(header: Line | None, rows: list[list[str]], width: int, is_square: bool) -> bool:
    if header and (not header.fields[0] or len(header.fields) < width):
        return True
    columns = columns_of(rows)
    if not columns or columns[0].kind is Kind.WORD:
        return bool(columns)
    if is_square and columns[0].never_repeats and len(rows) == width - 1:
        return not set(columns[0].cells) <= BITS or header is not None
    return (not is_square or len(rows) < width - 1) and names_rows(columns, header and header.fields)
