"""Taking the two labels from each row of a table, and watching for what that leaves unused."""

import re
from collections.abc import Sequence

import numpy as np

from wordram._data.door.ends import MOST_UNEXPLAINED
from wordram._data.door.headers import twin_names
from wordram._data.door.samples import GAP, NUMBER, is_quantity
from wordram._data.labels import Labels
from wordram._data.numbering import Coded
from wordram.io.text._dialect import Dialect, is_attributes, with_attributes_joined
from wordram.io.text._findings import TAG_ADVICE, Findings
from wordram.io.text._layout import Layout
from wordram.io.text._rows import Fields, Rows
from wordram.io.text._titles import count_numbers

_TAG = re.compile(rb"^[ \t]*+[#%](?:[#%]*+[^\s#%]+[ \t,;|]+|[,;|])\S.*", re.MULTILINE)
_TWO_TAGS = re.compile(rb"^[ \t]*+[#%][^\s#%,;|]++[ \t,;|]++[#%][^\s#%]", re.MULTILINE)
_LONG_ROWS_CHECKED = 20  # in each chunk


class PairTable:
    def __init__(self, layout: Layout, dialect: Dialect) -> None:
        self._layout, self._dialect, self._findings = layout, dialect, Findings()
        self._ends, self._width = layout.choice.ends, layout.width
        self._watches_rows = not (dialect.columns or dialect.is_layout_stated or layout.choice.doubt)
        self._has_words = any(
            not NUMBER.fullmatch(field) for line in layout.sample for field in line.fields[:2]
        )
        divider = re.escape(layout.table.syntax.separator.encode())
        cell = rb"(?:%b[^%b\n]*+)" % (divider, divider) if divider else rb"(?:[ \t]++\S++)"
        first = rb"[^%b\n]*+" % divider if divider else rb"\S++"
        self._like_a_row = re.compile(
            rb"^[ \t]*+[#%%]%b%b{%d,}" % (first, cell, self._width - 1), re.MULTILINE
        )
        names = layout.names or range(self._width)
        layout.table.text.reading.note(
            header=layout.header and layout.header.fields,
            columns_used=[names[end] if end < len(names) else end for end in self._ends],
            columns_ignored=[name for place, name in enumerate(names) if place not in self._ends],
        )

    def fields(self, rows: Rows) -> Fields:
        """Both labels of each row."""
        layout, noun = self._layout, self._layout.subject.noun
        if layout.repeated_header:
            rows.drop_lines(layout.repeated_header)
        rows.drop_blank()
        if len(rows.lengths) and rows.lengths.min() <= max(self._ends):
            position = int(rows.positions[(rows.lengths <= max(self._ends)).argmax()])
            raise rows.text.error(
                position, f"{noun} needs two labels{self._short_row_advice(rows, position)}"
            )
        fields = rows.columns(*self._ends)
        if (is_empty := rows.is_empty(fields)).any():
            if not self._dialect.drop_missing:
                rows.reject_fields(
                    fields, is_empty, "a label is empty (drop_missing=True leaves such rows out)"
                )
            rows.keep(~(is_empty[0::2] | is_empty[1::2]))
            fields = rows.columns(*self._ends)
        if self._watches_rows and rows.lengths.max(initial=0) > self._width:
            self._watch_long_rows(rows)
        if self._dialect.comments is None:
            self._watch_comments(rows)
        return fields

    def _short_row_advice(self, rows: Rows, position: int) -> str:
        layout = self._layout
        if self._dialect.comments is None and b"#" in rows.text.data[position : rows.text.line_end(position)]:
            return " (pass comments=False if # is part of one)"
        if layout.choice.layout == "adjlist":
            return " (pass format='adjlist' for lists of neighbours)"
        is_first = rows.text.line_number(position) == layout.table.text.line_number(layout.first_row)
        return " (pass header=True or skip_rows= to skip this line)" if is_first and not layout.header else ""

    def _watch_long_rows(self, rows: Rows) -> None:
        """A weight may be optional. Other surplus may be part of a label that has the separator in it."""
        rows.drop_empty_ends()
        for row in np.flatnonzero(rows.lengths > self._width)[:_LONG_ROWS_CHECKED].tolist():
            cells = with_attributes_joined(rows.texts(rows.firsts[row] + np.arange(rows.lengths[row])))
            has_word = not all(
                is_quantity(cell) or GAP.fullmatch(cell) for cell in cells[max(self._ends) + 1 :]
            )
            is_shifted = self._layout.header is not None and self._width > 2 and not is_attributes(cells[-1])
            if len(cells) > self._width and (
                len(cells) - 2 > MOST_UNEXPLAINED or is_shifted or (has_word and self._has_words)
            ):
                problem = (
                    f"this row has {len(cells)} fields, not {self._width}, and two are read; "
                    f"pass columns={self._ends} if that is right, or quote labels that have the separator "
                    "in them"
                )
                self._findings.add("long", rows, int(rows.positions[row]), problem)
                return

    def _watch_comments(self, rows: Rows) -> None:
        layout = self._layout
        is_head = rows.text.first_line == layout.table.text.first_line
        start = layout.first_row if is_head and not layout.header else 0
        self._findings.watch_comments("tag", rows, _TAG, start)
        self._findings.watch_comments("row", rows, _TWO_TAGS if 0 in self._ends else self._like_a_row, start)

    def doubt_unused(self, columns: Sequence[Labels | Coded]) -> None:
        """Call with what has been read."""
        words = [
            column.dictionary
            for column in columns
            if isinstance(column, Coded) and isinstance(column.dictionary, np.ndarray)
        ]
        is_empty = not words and not len(columns[0])
        comment = self._findings.first("row") or ((words or is_empty) and self._findings.first("tag"))
        text = self._layout.table.text
        text.reading.doubts += filter(None, [self._findings.first("long"), comment or None])
        if self._dialect.comments is None and not self._layout.names and not comment:
            self._doubt_leading_comments(words)
        if self._layout.header and self._dialect.header is None and self._watches_rows:
            names = [
                self._layout.header.fields[end] for end in self._ends if end < len(self._layout.header.fields)
            ]
            if not self._layout.subject.is_header(self._layout.header.fields) and _has_any(words, names):
                problem = "skipped as a header, but its labels come again; pass header=True or header=False"
                text.doubt(self._layout.header.start, problem)

    def _doubt_leading_comments(self, words: list[Labels]) -> None:
        layout = self._layout
        text, separator = layout.table.text, layout.table.syntax.separator
        for found in _TAG.finditer(text.data, layout.table.start, layout.first_row):
            cells = [cell.strip() for cell in found[0].decode(errors="replace").split(separator or None)]
            if len(cells) == self._width and max(self._ends) < len(cells):
                labels = [cells[end] for end in self._ends]
                are_numbers = 0 not in self._ends and all(map(NUMBER.fullmatch, labels))
                if _TWO_TAGS.match(found[0]) or are_numbers or _has_any(words, labels):
                    text.doubt(found.start(), TAG_ADVICE)
                    return

    def doubt_first_row(self, first: Labels, second: Labels) -> None:
        """An unrecognized header's labels are in no other row, which is rare otherwise.

        Takes each row's two ids, counted from 0 in order of first appearance or of value.
        """
        layout = self._layout
        if layout.header or self._dialect.header is not None or len(first) < 2:
            return
        shared = layout.subject.is_one_kind
        counts = [first[1:] == first[0], second[1:] == second[0]]
        if any(each.any() for each in counts) or (shared and (first[0] in second or second[0] in first)):
            return
        names, below, end = layout.sample[0].fields, layout.sample[-1].fields, self._ends[0]
        is_unlike_rest = len(names[end]) > 2 and len(below) > end and names[end][:2] != below[end][:2]
        if not (shared and self._ends in twin_names(names) and (is_unlike_rest or names[end] == "u")):
            sizes = (
                [np.bincount(np.concatenate([first, second]))] * 2
                if shared
                else map(np.bincount, (first, second))
            )
            alone = [size[ids] == 1 for size, ids in zip(sizes, (first, second), strict=True)]
            if len(first) < 3 or np.count_nonzero(alone[0] & alone[1]) > 1:
                return
        layout.table.text.doubt(
            layout.first_row,
            f"read as {layout.subject.noun}, but may be a header; pass header=True or header=False",
        )

    @property
    def starts_with_positions(self) -> bool:
        """Whether the first row is 0,1, as pandas names columns by default."""
        sample = self._layout.sample
        is_table = bool(sample and self._layout.table.syntax.separator) and count_numbers(sample[0]) == 2
        return is_table and sample[0].fields == list(map(str, range(len(sample[0].fields))))


def _has_any(words: list[Labels], labels: list[str]) -> bool:
    return any(not set(labels).isdisjoint(each.tolist()) for each in words)
