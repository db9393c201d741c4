"""Edge lists whose rows have a label after the two ends, and perhaps an index after that."""

import numpy as np
from numpy.typing import NDArray

from wordram._data.door.frames import frame_of_columns
from wordram._data.door.headers import ARCS
from wordram._data.door.labelled_edges import LabelledEdges, Wanted, is_header
from wordram._data.door.samples import GAP, NUMBER
from wordram._data.numbering import number_labels
from wordram._runtime import Runner
from wordram.io.text._dialect import Dialect
from wordram.io.text._findings import Findings
from wordram.io.text._labels import LabelReader, Piece
from wordram.io.text._layout import Layout, find_layout
from wordram.io.text._pairs import PairTable
from wordram.io.text._rows import Rows, joined, map_rows
from wordram.io.text._text import Text
from wordram.io.text._titles import MOST_TITLES

_SUBJECT = ARCS._replace(noun="an edge")


def _find_layout(text: Text, dialect: Dialect) -> Layout:
    """That of the pairs, and a header that only the label's name gives away."""
    layout = find_layout(text, _SUBJECT, dialect)
    for line in layout.sample[: MOST_TITLES + 1] if not layout.header and dialect.header is None else ():
        titles = layout.sample[: layout.sample.index(line)]
        if is_header(line.fields) and all(len(title.filled) < 3 for title in titles):
            again, below = layout.table.text.data[line.start : line.end], layout.sample[len(titles) + 1 :]
            return Layout(
                _SUBJECT, layout.table.below([line]), below, layout.choice, line, line.fields, again
            )
    return layout


class _EdgeTable:
    def __init__(self, layout: Layout, chosen: list[int], dialect: Dialect, widest: int | None) -> None:
        text = layout.table.text
        self.pairs, self.findings = PairTable(layout, dialect), Findings()
        self.readers = LabelReader(text, dialect.labels), LabelReader(text, str), LabelReader(text, object)
        self._chosen, self._drop_missing, self._widest = chosen, dialect.drop_missing, widest

    def read(self, rows: Rows) -> tuple[Piece, Piece, Piece, NDArray[np.bool_]]:
        """The ends, the labels, the indexes, and which rows have one."""
        self.pairs.fields(rows)
        lacks_label = ~self._has(rows, self._chosen[2])
        if not self._drop_missing:
            rows.reject_rows(lacks_label, "an edge needs a label (drop_missing=True leaves such rows out)")
        rows.keep(~lacks_label)
        rows.drop_empty_ends()
        if self._widest and (is_long := rows.lengths > self._widest).any():
            problem = "this row has more fields than an edge; pass columns= if they are to be left unused"
            self.findings.add("long", rows, int(rows.positions[is_long.argmax()]), problem)
        has_index = self._has(rows, self._chosen[3]) if len(self._chosen) > 3 else np.zeros(0, bool)
        indexes = rows.firsts[has_index] + self._chosen[3] if len(has_index) else rows.firsts[:0]
        fields = rows.columns(*self._chosen[:2]), rows.firsts + self._chosen[2], indexes
        ends, labels, values = (each.read(rows, own) for each, own in zip(self.readers, fields, strict=True))
        return ends, labels, values, has_index

    @staticmethod
    def _has(rows: Rows, column: int) -> NDArray[np.bool_]:
        has = rows.lengths > column
        has[has] = ~rows.is_empty(rows.firsts[has] + column)
        return has


def read_labelled_edges(text: Text, wanted: Wanted, dialect: Dialect, runner: Runner) -> LabelledEdges:
    dialect = dialect._replace(columns=(wanted.columns or (0, 1))[:2])
    layout = _find_layout(text, dialect)
    # A row may leave its index out, so a file without a header has room for one.
    width = len(layout.names) if layout.names else max(layout.width, 4)
    if not layout.names and wanted.columns:
        width = max(
            [width, *(column + 1 for column in wanted.columns if type(column) is int and column < 1000)]
        )
    try:
        chosen, problem = wanted.choose(frame_of_columns(layout.names, [()] * width))
    except ValueError as error:
        raise ValueError(f"{text.name}: {error}") from None
    if problem:
        layout.table.text.doubt(layout.header.start if layout.header else layout.first_row, problem)
    layout = layout._replace(choice=layout.choice._replace(ends=(chosen[0], chosen[1])))
    table, quiet = _EdgeTable(layout, chosen, dialect, None if wanted.columns else width), runner.quiet()
    pieces = map_rows(*layout.table, table.read, runner)
    columns = [
        reader.finish([piece[:3][place] for piece in pieces], runner)
        for place, reader in enumerate(table.readers)
    ]
    table.pairs.doubt_unused(columns[:1])
    text.reading.doubts += filter(None, [table.findings.first("long")])
    (ids, vertices), (codes, labels), (values, spelled) = (number_labels(each, quiet) for each in columns)
    indexes = None
    if len(chosen) > 3:
        gaps = [isinstance(each, str) and bool(GAP.fullmatch(each)) for each in spelled.tolist()]
        indexes = np.full(len(codes), -1, np.int32)
        indexes[joined([piece[3] for piece in pieces], bool)] = np.where(
            np.array(gaps, bool)[values], -1, values
        )
    edges = LabelledEdges(ids.reshape(-1, 2), vertices, codes, labels, indexes)
    if not (layout.header or wanted.columns):
        _doubt_rows(layout, edges, wanted, dialect)
    return edges


def _doubt_rows(layout: Layout, edges: LabelledEdges, wanted: Wanted, dialect: Dialect) -> None:
    """Without a header: the first row may be one, and a blank in a name may have shifted a row's fields."""
    text = layout.table.text
    if (
        dialect.header is None
        and len(edges.codes) > 1
        and edges.labels[edges.codes[0]] not in wanted.terminals
    ):
        is_apart = edges.codes[0] not in edges.codes[1:] and not np.isin(edges.ends[1:], edges.ends[0]).any()
        if is_apart and not any(map(NUMBER.fullmatch, layout.sample[0].fields)):
            text.doubt(
                layout.first_row, "read as an edge, but may be a header; pass header=True or header=False"
            )
    for line in layout.sample if not layout.table.syntax.separator else ():
        if (
            len(line.fields) > 3
            and line.fields[2] not in wanted.terminals
            and line.fields[3] in wanted.terminals
        ):
            text.doubt(
                line.start, "the fourth field looks like the label; quote names that have blanks in them"
            )
            return
