"""Which two columns of a table hold the pairs, and whether to doubt it. Files and frames share these rules.

A header that names the two is believed. Otherwise the first two are taken, and that guess is checked against
the values: a column is left unused in silence only if it looks like something said about the pair.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from wordram._data.door import headers
from wordram._data.door.headers import Ends, Subject
from wordram._data.door.samples import BITS, LONG_SAMPLE, Cells, Kind, is_indicator_table, is_square_table

MOST_UNEXPLAINED = 2  # columns, as for a weight and a time
_INTERACTIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "->", "--"}  # those of SIF, and arrows
_WIDEST_OF_NUMBERS = 6  # columns; a wider table of numbers is more likely a matrix
_LIKE_A_MATRIX = "two columns are read as pairs, but this looks like a matrix"
_LIKE_SCALE = 4
_UNIX_TIMES = 10**8  # and later


class Choice(NamedTuple):
    ends: Ends = (0, 1)
    doubt: str = ""
    other_ends: Ends | None = None  # what may have been meant
    layout: str = ""  # "matrix", "adjlist" or "sif": what may have been meant, or without a doubt, what it is

    def advice(self) -> str:
        other = f"columns={self.other_ends}" if self.other_ends else "other columns"
        other = f"format={self.layout!r}" if self.layout else other
        return f"pass columns={self.ends} if that is right, or {other}"


def checked_pair(columns: Any) -> tuple[Any, Any]:
    if not isinstance(columns, tuple | list):
        raise TypeError(f"columns must be a pair of positions or of names, not {columns!r}")
    if len(columns) != 2 or columns[0] == columns[1]:
        raise ValueError(f"columns must be two different positions or names, not {columns!r}")
    return columns[0], columns[1]


def choose_ends(
    subject: Subject, names: Sequence[str] | None, width: int, sample: Callable[[], list[Cells]]
) -> Choice:
    """`sample` gives every column, and is called only if the names do not settle it."""
    if names and (named := subject.named_columns(names)):
        return _check_named(subject, names, named, sample)
    if width <= 2:
        if names and any(map(headers.is_measure, names)):
            return Choice(doubt="a column that is named like a weight is read as labels")
        return Choice()
    columns = sample()
    if len(columns) <= 2 or not columns[0].cells:
        first = int(bool(names and headers.is_unnamed_index(names[0])))
        return Choice((first, first + 1))
    if names and subject.is_one_kind and names_both_axes(names, columns):
        return Choice(layout="matrix")
    if _looks_like_a_matrix(subject, names, columns):
        return Choice(doubt=_LIKE_A_MATRIX, layout="matrix")
    choice = _by_names(subject, names, columns) if names else _without_header(subject, columns)
    # Three pairs of nothing but zeros and ones are entries, whatever lies around them.
    are_bits = len(columns[0].cells) >= 3 and all(set(columns[end].cells) <= BITS for end in choice.ends)
    return Choice(choice.ends, _LIKE_A_MATRIX, layout="matrix") if are_bits and not choice.doubt else choice


def _looks_like_a_matrix(subject: Subject, names: Sequence[str] | None, columns: list[Cells]) -> bool:
    is_wide = len(columns) > _WIDEST_OF_NUMBERS and not any(map(headers.is_attribute, names or ()))
    if is_wide and all(each.kind is not Kind.WORD and "" not in each.cells for each in columns[1:]):
        return True
    if names and subject.is_one_kind:  # The rows' names may repeat the header but for a total or a note.
        words = {name for name in names if name and not name.isdigit()}
        for column in columns[0], columns[-1]:
            if column.never_repeats and 2 * len(words & column.distinct) > max(len(column.cells), 2):
                return True
    # A first row such as 0,1,2,3 may have been meant to name the columns.
    is_numbered = not names and Cells([each.cells[0] for each in columns]).counts_rows
    entries = [Cells(each.cells[1:]) for each in columns] if is_numbered else columns
    is_ragged = not names and "" in columns[-1].cells
    return is_indicator_table(entries) or (
        not is_ragged and (is_square_table(columns) or (is_numbered and is_square_table(entries)))
    )


def _check_named(
    subject: Subject, names: Sequence[str], ends: Ends, sample: Callable[[], list[Cells]]
) -> Choice:
    if len(names) <= 2:
        return Choice(ends)
    if subject.is_one_kind:
        rivals = [pair for pair in headers.twin_names(names) if set(pair) != set(ends)]
    else:
        firsts, seconds = subject.candidates(names)
        seconds = [column for column in seconds if not headers.is_attribute(names[column])]
        rivals = [(a, b) for a in firsts for b in seconds if (a, b) != ends and max(ends) > 1]
    if not rivals or len(columns := sample()) <= max(*ends, *map(max, rivals)):
        return Choice(ends)
    a, b = (columns[end] for end in ends)
    for rival in rivals:
        c, d = (columns[end] for end in rival)
        renames = _pairs_off(a, c) and _pairs_off(b, d)
        if not renames and not (subject.is_one_kind and (a.shares(b) or not c.shares(d))):
            return Choice(ends, "the header names more than one pair of columns", rival)
    return Choice(ends)


def _pairs_off(first: Cells, second: Cells) -> bool:
    """Whether one column only renames the other."""
    return (
        len(set(zip(first.cells, second.cells, strict=True))) == len(first.distinct) == len(second.distinct)
    )


def names_both_axes(names: Sequence[str], columns: list[Cells]) -> bool:
    rows = set(columns[0].cells)
    if len(rows) < 2 or not rows <= set(names[1:]) or any(each.kind is Kind.WORD for each in columns[1:]):
        return False
    are_defaults = list(names[1:]) == list(map(str, range(len(names) - 1)))  # as for a few edges from pandas
    return not are_defaults or is_indicator_table(columns) or is_square_table(columns)


def has_row_names(subject: Subject, columns: list[Cells]) -> bool | None:
    """Whether rows that are one longer than their header start with a name, as R's do; None if in doubt."""
    if len(columns) < 3 or not columns[0].never_repeats:
        return False
    a, b, c = columns[:3]
    if not subject.is_one_kind:
        return a.counts_rows and (not b.never_repeats or None)
    if b.kind is not c.kind:
        return False
    if a.kind is not b.kind or _numbers_edges(a, b, c) or (not a.shares(b) and _are_alike(b, c)):
        return True
    return None if a.counts_rows and not b.never_repeats else False


def _by_names(subject: Subject, names: Sequence[str], columns: list[Cells]) -> Choice:
    """For a header that has no well-known names."""
    places = list(range(min(len(names), len(columns))))
    while len(places) > 2 and (
        headers.is_unnamed_index(names[places[0]])
        or (headers.plain(names[places[0]]) in ("index", "level0") and columns[places[0]].never_repeats)
    ):
        del places[0]
    ends = (places[0], places[1]) if len(places) > 1 else (0, 1)
    a, b = (columns[end] for end in ends)
    plain = [place for place in places if not headers.is_attribute(names[place])]
    twins = headers.twin_names(names) if subject.is_one_kind and not headers.is_default_header(names) else []
    if ends in twins or ends[::-1] in twins:
        return Choice(ends)
    other = twins[0] if twins else (plain[0], plain[1]) if len(plain) > 1 else None
    if not set(ends) <= set(plain):
        if other and subject.is_one_kind and (twins or columns[other[0]].shares(columns[other[1]])):
            return Choice(other)
        return Choice(ends, "a column that is named like an attribute is read as labels", other)
    if a.counts_rows and headers.may_name_rows(names[ends[0]]) and len(plain) > 2:
        return Choice(
            ends, "the first column is read as a label, but may number the rows", (plain[1], plain[2])
        )
    if twins and (not a.shares(b) or a.never_repeats):
        return Choice(ends, "the first two columns are read, but the header pairs two others", twins[0])
    return _check_values(subject, columns, plain) if len(plain) > 2 else Choice(ends)


def _without_header(subject: Subject, columns: list[Cells]) -> Choice:
    a, b, *unused = columns
    ragged = any("" in column.cells for column in unused)
    if subject.is_one_kind and _is_interaction(a, b, unused[0]):
        are_vertices = all(
            more.kind is a.kind and (ragged or more.shares(a) or more.shares(unused[0]))
            for more in unused[1:]
        )
        if are_vertices and (ragged or b.distinct <= _INTERACTIONS):
            return Choice(layout="sif")
        if all(column.kind is not Kind.WORD for column in unused[1:]):
            return Choice((0, 2))
    if subject.is_one_kind and _lists_neighbours(columns, ragged):
        return Choice(doubt="only two labels of each row are read, but more follow", layout="adjlist")
    choice = _check_values(subject, columns, list(range(len(columns))))
    words = [column for column in unused if column.kind is Kind.WORD]
    is_category = len(words) == 1 and not ragged and 2 * len(words[0].distinct) <= len(a.cells)
    # Among words, a further word may be the rest of a label that has a blank or the separator in it.
    splits_labels = words and b.kind is Kind.WORD and not is_category
    if not choice.doubt and (len(unused) > MOST_UNEXPLAINED or splits_labels):
        return Choice(doubt="the first two columns are read, and no header says what the others are")
    return choice


def _is_interaction(a: Cells, between: Cells, b: Cells) -> bool:
    """Whether rows are like `a binds b`."""
    if between.kind is not Kind.WORD or a.kind is not b.kind or between.shares(a) or between.shares(b):
        return False
    are_few = len(between.distinct) < min(len(between.labels), len(a.distinct | b.distinct))
    are_ends = a.kind is Kind.WORD and a.shares(b) and (are_few or 3 * a.overlap(b) >= 1)
    return are_ends or between.distinct <= _INTERACTIONS


def _lists_neighbours(columns: list[Cells], ragged: bool) -> bool:
    first, second, *rest = columns
    if any(column.kind is not first.kind for column in columns):
        return False
    if first.kind is Kind.WORD:
        known, later = first.distinct | second.distinct, [label for column in rest for label in column.labels]
        return first.shares(second) and 2 * sum(label in known for label in later) >= len(later) > 0
    if not first.never_repeats:
        return False
    arcs = {arc for column in columns[1:] for arc in zip(first.cells, column.cells, strict=True) if arc[1]}
    return ragged or (len(first.cells) > 3 and all(u != v and (v, u) in arcs for u, v in arcs))


def _check_values(subject: Subject, columns: list[Cells], places: list[int]) -> Choice:
    """Doubt the first two of these columns if two others look more like the pairs."""
    ends, later = (places[0], places[1]), (places[1], places[2])
    a, b, c = (columns[place] for place in places[:3])
    if not subject.is_one_kind:
        if a.never_repeats and not b.never_repeats and len(a.cells) >= 3 and c.kind is not Kind.QUANTITY:
            return Choice(ends, "the first column never repeats, so each set has one element", later)
        return Choice(ends)
    if _numbers_edges(a, b, c):
        return Choice(ends, "the first column is read as a label, but may number the rows", later)
    if not a.shares(b):
        for first, second in [*pairwise(places[1:]), (places[0], places[2])]:
            if _are_likelier(columns[first], columns[second], a, b):
                problem = "the columns that are read share no label, while two others look alike"
                return Choice(ends, problem, (first, second))
    return Choice(ends)


def _are_alike(x: Cells, y: Cells) -> bool:
    """Whether two columns could be the ends of the same edges."""
    loops = sum(map(str.__eq__, x.cells, y.cells))
    if x.kind is not y.kind or x.kind is Kind.QUANTITY or 2 * loops >= len(x.cells):
        return False
    if x.kind is Kind.WORD:
        return x.shares(y)
    if 3 * x.overlap(y) >= 1:
        return True
    # In a large graph, a sample's ends may never meet. Unlike weights, they are many; unlike times, unsorted.
    return (
        len(x.cells) >= LONG_SAMPLE
        and _LIKE_SCALE * len(y.distinct) >= max(len(x.distinct), LONG_SAMPLE)
        and min(y.steps, default=0) < 0
        and max(x.integers) <= _LIKE_SCALE * max(y.integers)
        and (max(x.integers) >= _UNIX_TIMES) == (max(y.integers) >= _UNIX_TIMES)
    )


def _numbers_edges(a: Cells, b: Cells, c: Cells) -> bool:
    if not (a.counts_rows or (len(a.cells) >= LONG_SAMPLE and min(a.steps, default=0) > 0)):
        return False
    if b.kind is Kind.WORD:
        return c.kind is Kind.WORD
    is_path = b.never_repeats if len(a.cells) < LONG_SAMPLE else len(b.steps) <= 2 and b.never_repeats
    return not is_path and _are_alike(b, c)


def _are_likelier(x: Cells, y: Cells, a: Cells, b: Cells) -> bool:
    """Whether x and y are more like ends than a and b, which share no label."""
    if not _are_alike(x, y):
        return False
    if x.kind is Kind.WORD:
        return True
    if x is a:  # Small numbers overlap by chance, as baskets and quantities do.
        return b.kind is Kind.QUANTITY or (
            b.kind is Kind.WORD and (3 * x.overlap(y) >= 1 or 2 * len(b.distinct) <= len(a.distinct))
        )
    if 3 * x.overlap(y) >= 1:
        return a.kind is not Kind.WHOLE or len(a.distinct) > 1
    return a.kind is Kind.QUANTITY or (
        a.kind is Kind.WHOLE and min(a.integers) >= _UNIX_TIMES > max(x.integers)
    )
