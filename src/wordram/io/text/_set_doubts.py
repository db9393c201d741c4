"""Signs that a file which is read as a set on each line has some other layout."""

import re
from collections import Counter
from collections.abc import Sequence

from wordram._data.door.headers import MEMBERSHIPS, is_attribute, may_name_rows
from wordram._data.door.samples import GAP, LONG_SAMPLE, Cells, Kind, is_indicator_table
from wordram.io.text._dialect import TextTable, columns_of
from wordram.io.text._rows import Line
from wordram.io.text._text import COLONS

_SAMPLE_ROWS = 100
_MOST_CELLS = 8  # of each row, that show its layout
_WIDEST_LONG_TABLE = 5
_DESCRIPTION = re.compile(r"\w+://.*|n/?a|null|", re.IGNORECASE)
_NUMBERED = re.compile(r"(\D*)(\d+)")


def doubt_lines(table: TextTable, header: Line | None, *, may_have_header: bool) -> None:
    """`header` is the row that has been skipped as one, and the table starts below it."""
    rows, first = table.long_sample(_SAMPLE_ROWS), table.sample(1)
    if rows and (problem := _problem(table, header and header.fields, rows, may_have_header)):
        table.text.doubt(
            (header or first[0]).start,
            f"each line is read as a set, but {problem}, or format='lines' if it is right",
        )


def _problem(table: TextTable, names: list[str] | None, rows: list[list[str]], may_have_header: bool) -> str:
    is_even = len(set(map(len, rows))) == 1
    if any(_is_bracketed(row) for row in rows[:2]):
        return "the lines look like Python's lists; pass them to SetFamily after ast.literal_eval"
    for body in rows, rows[1:]:
        if len(set(map(len, body))) == 1 and is_indicator_table(columns_of(body[:LONG_SAMPLE])):
            return "the rows are zeros and ones; pass format='matrix'"
    columns = columns_of([row[:_MOST_CELLS] for row in rows])
    if _is_headed_by_pairs(names, rows) or (is_even and _is_long_table(table, names, rows, columns)):
        return "the rows look like (set, element) pairs; pass format='pairs'"
    if table.syntax.separator == "\t" and _is_gmt(rows, columns):
        return "the rows look like a name, a description and a set; pass format='gmt'"
    if _starts_with_keys(names, rows, columns):
        return "the first field looks like the set's name; pass format='adjlist'"
    if may_have_header and names is None and len(rows) > 1 and _is_numbered_header(rows):
        return "the first looks like a header; pass header=True"
    if is_even and len(columns) > 1 and any(row[-1] and GAP.fullmatch(row[-1]) for row in rows):
        return (
            "marks such as NA pad the rows, and become elements; pass a frame's rows with drop_missing=True"
        )
    return ""


def _is_bracketed(row: list[str]) -> bool:
    text = ",".join(row)
    return bool(re.search(r"""(^|,)(frozenset\()?[\[{(]('.*'|".*"|\d+(,+ ?\d+)+),?[\]})]+$""", text))


def _is_headed_by_pairs(names: list[str] | None, rows: list[list[str]]) -> bool:
    names, body = (names, rows) if names else (rows[0], rows[1:])
    is_table = len(set(map(len, body))) == 1 and set(filter(None, names)).isdisjoint(body[0])
    return is_table and MEMBERSHIPS.named_columns(names) is not None


def _is_long_table(
    table: TextTable, names: list[str] | None, rows: list[list[str]], columns: list[Cells]
) -> bool:
    if len(columns) < 2 or len(rows) < 2:
        return False
    keys, elements, *others = columns
    if len(columns) > _WIDEST_LONG_TABLE or keys.never_repeats:
        return False
    is_grouped = len(rows) >= 3 and 3 * len(keys.distinct) <= 2 * len(rows)
    is_apart = not keys.shares(elements)
    if others:
        has_values = any(column.kind is Kind.QUANTITY for column in others) and keys.kind is not Kind.QUANTITY
        has_ratings = others[0].kind is Kind.WHOLE and (
            4 * len(others[0].distinct) <= len(elements.distinct)
            or (is_apart and max(others[0].integers) < min(elements.integers, default=99))
        )
        is_named = any(map(is_attribute, names or ()))
        return has_values or (is_grouped and has_ratings) or is_named or table.syntax.separator == COLONS
    has_loops = any(map(str.__eq__, keys.cells, elements.cells))
    is_marked = names is not None or keys.kind is not elements.kind or table.syntax.separator == COLONS
    return is_marked or len(rows) >= LONG_SAMPLE or (is_grouped and (is_apart or has_loops))


def _is_gmt(rows: list[list[str]], columns: list[Cells]) -> bool:
    if len(columns) < 3 or not columns[0].never_repeats:
        return False
    names, descriptions = columns[:2]
    elements = [cell for row in rows for cell in row[2:] if cell]
    if not (set(names.cells) | set(descriptions.cells)).isdisjoint(elements):
        return False
    are_phrases = all(" " in cell for cell in descriptions.cells) and not any(
        " " in cell for cell in elements
    )
    return (
        all(map(_DESCRIPTION.fullmatch, descriptions.cells))
        or are_phrases
        or names.cells == descriptions.cells
        or (len(rows) > 1 and names.kind is Kind.WORD and len(set(elements)) < len(elements))
    )


def _is_of_ids(cells: Sequence[str]) -> bool:
    """Whether all are one word with a number, such as T100."""
    stems = {found and found[1] for found in map(_NUMBERED.fullmatch, cells)}
    return len(stems) == 1 and None not in stems


def _starts_with_keys(names: list[str] | None, rows: list[list[str]], columns: list[Cells]) -> bool:
    keys = (
        Cells(columns[0].cells[1:])
        if names is None and len(rows) > 2 and not _is_of_ids(columns[0].cells)
        else columns[0]
    )
    if len(columns) < 2 or len(keys.cells) < 2 or not keys.never_repeats:
        return False
    top = names or rows[0]
    if all(cell.endswith(":") for cell in keys.cells) or (not top[0] and keys.kind is Kind.WHOLE):
        return True
    if names and (may_name_rows(names[0]) or MEMBERSHIPS.candidates(names[:1])[0]) and not _is_of_ids(names):
        return True
    counts = Counter(cell for row in rows for cell in row[1:] if cell)
    if not counts or not counts.keys().isdisjoint(keys.cells):
        return False
    if _is_of_ids(keys.cells) and not _is_of_ids([keys.cells[0], *list(counts)[-LONG_SAMPLE:]]):
        return not any(_is_of_ids([keys.cells[0], cell]) for cell in counts)
    recurs = 2 * len(counts) < counts.total()
    return recurs and (len(rows) >= LONG_SAMPLE or (keys.counts_rows and len(rows) > 4))


def _is_numbered_header(rows: list[list[str]]) -> bool:
    """Such as item1,item2,item3, or 0,1,2 above words."""
    top, later = rows[0], {cell for row in rows[1:] for cell in row if cell}
    if len(top) < max(2, *map(len, rows)) or not _is_of_ids(top) or not later.isdisjoint(top):
        return False
    numbers = [int(re.sub(r"\D", "", name)[:18]) for name in top]
    counts_up = numbers[0] < 2 and numbers == list(range(numbers[0], numbers[0] + len(top)))
    return (
        counts_up
        and not _is_of_ids(list(filter(None, rows[1])))
        and not any(_is_of_ids([top[0], cell]) for cell in later)
    )
