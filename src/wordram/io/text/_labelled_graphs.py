"""The formats of graphs whose vertices are the labels that appear.

An edge list has a row for each edge, with two labels and perhaps more columns. An adjacency list has a vertex
and then its neighbours. SIF has a vertex, a kind of interaction, and then the neighbours.
"""

import re

import numpy as np

from wordram._data.door.headers import Subject
from wordram._data.labels import Labels
from wordram._data.numbering import Coded, number_labels, spelled_out
from wordram._native import I32, I64
from wordram._runtime import Runner, offsets_of
from wordram.graph.internal import NumberedEdges, from_entries
from wordram.io.text._dialect import DIVIDED_LINE, Dialect, TextTable, find_table, has_colons, is_attributes
from wordram.io.text._findings import TAG, Findings
from wordram.io.text._labels import LabelReader, Piece
from wordram.io.text._layout import Layout, find_layout
from wordram.io.text._lists import keyed_table, read_matrix_table
from wordram.io.text._pairs import PairTable
from wordram.io.text._rows import Rows, joined, map_rows
from wordram.io.text._text import COLONS, Text

_KONECT_COUNT = re.compile(rb"^% *(\d{1,19}) +\d+ +\d+ *$", re.MULTILINE)
_UNDIRECTED = re.compile(rb"% ?sym |# ?Undirected graph")  # as KONECT and SNAP open a file
_SNAP_COUNT = re.compile(rb"^# *Nodes: *\d+,?\s+Edges: *(\d{1,19}) *$", re.MULTILINE)


def _numbered(labels: Labels | Coded, runner: Runner) -> tuple[I32, Labels]:
    """`number_labels`, but for strings the reader has done that already."""
    if isinstance(labels, Coded) and isinstance(labels.dictionary, np.ndarray):
        return labels.codes, labels.dictionary
    return number_labels(labels, runner.quiet())


def read_edge_list(text: Text, subject: Subject, dialect: Dialect, runner: Runner) -> NumberedEdges:
    layout = find_layout(text, subject, dialect)
    if layout.choice.layout == "sif" and not layout.choice.doubt:
        text.reading.note(format="sif")
        return _read_neighbours(layout.table, 2, dialect, runner)
    if layout.choice.layout == "matrix" and not layout.choice.doubt and layout.header:
        text.reading.note(format="matrix")
        return _read_adjacency(layout.table._replace(start=layout.header.start), True, dialect, runner)
    _refuse_look_alikes(layout, dialect)
    table, reader = PairTable(layout, dialect), LabelReader(text, dialect.labels)
    pieces = map_rows(*layout.table, lambda rows: reader.read(rows, table.fields(rows)), runner)
    labels = reader.finish(pieces, runner)
    del pieces
    table.doubt_unused([labels])
    ids, vertices = _numbered(labels, runner)
    edges = NumberedEdges(ids.reshape(-1, 2), vertices, bool(_UNDIRECTED.match(text.data)))
    has_gap = table.starts_with_positions and len(edges.labels) > 2 and edges.labels[2] != 2
    if isinstance(labels, Coded) or has_gap:
        table.doubt_first_row(edges.pairs[:, 0], edges.pairs[:, 1])
    _doubt_declared_count(layout, len(edges.pairs))
    return edges


def _refuse_look_alikes(layout: Layout, dialect: Dialect) -> None:
    text = layout.table.text
    if layout.table.syntax.separator == COLONS and dialect.separator is None and layout.width > 2:
        raise text.error(
            layout.first_row,
            "this is MovieLens's :: format, which numbers users and items separately; read_sets with "
            "format='pairs' keeps them apart, and separator='::' merges them into one graph",
        )
    for line in layout.sample if not (dialect.is_layout_stated or dialect.columns or layout.header) else ():
        if len(line.fields) > 1 and is_attributes(line.fields[1]):
            raise text.error(
                line.start, "this is a multiline adjacency list; networkx.read_multiline_adjlist reads it"
            )


def _doubt_declared_count(layout: Layout, rows: int) -> None:
    """SNAP's count may take each edge twice."""
    text = layout.table.text
    for pattern, also_right in (_KONECT_COUNT, rows), (_SNAP_COUNT, 2 * rows):
        found = pattern.search(text.data, 0, layout.first_row if layout.sample else len(text.data))
        if found and rows < int(found[1]) != also_right:
            text.doubt(
                found.start(),
                f"{int(found[1]):,} edges are declared, but {rows:,} follow, so the file may be cut short; "
                "pass skip_rows= to skip the count",
            )


def read_adjacency_lists(text: Text, dialect: Dialect, runner: Runner) -> NumberedEdges:
    return _read_neighbours(keyed_table(text, dialect), 1, dialect, runner)


def read_sif(text: Text, dialect: Dialect, runner: Runner) -> NumberedEdges:
    return _read_neighbours(keyed_table(text, dialect, prefers_tabs=True), 2, dialect, runner)


def _read_neighbours(
    table: TextTable, first_neighbour: int, dialect: Dialect, runner: Runner
) -> NumberedEdges:
    reader, findings, trims = LabelReader(table.text, dialect.labels), Findings(), has_colons(table.sample())
    sample = table.sample(1)

    def read(rows: Rows) -> tuple[I64, Piece]:
        rows.drop_blank()
        rows.reject_rows(rows.is_empty(rows.firsts), "a row must start with a vertex")
        if trims:
            rows.trim(rows.firsts, b":")
        neighbours, degrees = rows.filled_from(first_neighbour)
        if first_neighbour > 1:
            rows.drop_empty_ends()
            rows.reject_rows(rows.lengths == first_neighbour, "an interaction needs a vertex on each side")
        is_head = sample and rows.text.first_line == table.text.first_line
        if dialect.comments is None:
            findings.watch_comments("tag", rows, TAG, sample[0].start if is_head else 0)
        return degrees, reader.read(rows, np.insert(neighbours, offsets_of(degrees)[:-1], rows.firsts))

    parts = map_rows(*table, read, runner)
    labels = reader.finish([piece for _, piece in parts], runner)
    if isinstance(labels, Coded) and (tag := findings.first("tag")):
        table.text.reading.doubts.append(tag)
    ids, vertices = _numbered(labels, runner)
    degrees = joined([degrees for degrees, _ in parts], np.int64)
    firsts = offsets_of(degrees + 1)[:-1]
    return NumberedEdges(np.stack([ids[firsts].repeat(degrees), np.delete(ids, firsts)], axis=1), vertices)


def read_adjacency_matrix(text: Text, dialect: Dialect, runner: Runner) -> NumberedEdges:
    return _read_adjacency(find_table(text, dialect, DIVIDED_LINE), dialect.header, dialect, runner)


def _read_adjacency(table: TextTable, header: bool | None, dialect: Dialect, runner: Runner) -> NumberedEdges:
    reader = LabelReader(table.text, dialect.labels)
    matrix = read_matrix_table(table, header, (reader, reader), runner)
    pieces = [*(matrix.row_names or []), *([matrix.column_names] if matrix.column_names else [])]
    names, height = spelled_out(reader.finish(pieces, runner)), matrix.rows.count
    rows = None if matrix.row_names is None else names[:height]
    columns = None if matrix.column_names is None else names[len(names) - matrix.width :]
    if (
        rows is not None
        and columns is not None
        and rows.tolist() == list(map(str, range(height))) != columns.tolist()
    ):
        rows = None if set(rows).isdisjoint(columns) else rows  # pandas' default index
    entries = matrix.rows.owners(np.int64), matrix.rows.values.astype(np.int64)
    try:
        return from_entries(lambda: entries, (height, matrix.width), rows, columns, runner.quiet())
    except ValueError as error:
        raise ValueError(
            f"{table.text.name}: {error}; header= says whether the first row has names"
        ) from None
