"""Edge lists: a row for each edge, with two labels and perhaps more columns, which are ignored."""

import numpy as np
from numpy.typing import NDArray

from wordram._kernels.tokenizer import Number
from wordram._runtime.labels import Labels, as_labels, join_labels
from wordram._runtime.tasks import Runner
from wordram.graph._inputs import NumberedEdges, from_label_pairs
from wordram.io._edge_layout import Layout, find_layout, warn_if_header_was_read
from wordram.io._rows import Fields, Rows, joined, map_rows
from wordram.io._text import Text


class _NotIntegers(Exception):
    """Some label is text, so all are."""


def _label_fields(rows: Rows, layout: Layout) -> Fields:
    rows.drop_blank()
    rows.reject_rows(rows.lengths <= max(layout.columns), "an edge needs two labels")
    fields = rows.columns(*layout.columns)
    rows.reject_fields(fields, rows.is_empty(fields), "a label is empty")
    return fields


def _integers(rows: Rows, layout: Layout) -> Labels:
    kinds, values = rows.numbers(_label_fields(rows, layout))
    widest = kinds.max(initial=Number.SIGNED)
    if widest == Number.SIGNED:
        return values
    if widest > Number.UNSIGNED:
        raise _NotIntegers
    return as_labels(
        np.where(kinds == Number.SIGNED, values.astype(object), values.view(np.uint64)), "labels"
    )


def read_edge_list(
    text: Text, runner: Runner, *, separator: str | None, header: bool | None
) -> NumberedEdges:
    layout = find_layout(text, separator, header)
    try:
        parts = map_rows(text, layout.start, layout.syntax, lambda rows: _integers(rows, layout), runner)
    except _NotIntegers:
        edges = _read_names(text, layout, runner)
        if header is None:
            warn_if_header_was_read(text, layout, edges)
        return edges
    return from_label_pairs(join_labels(parts), runner)


def _read_names(text: Text, layout: Layout, runner: Runner) -> NumberedEdges:
    numbers: dict[str, int] = {}

    def number(rows: Rows) -> NDArray[np.int32]:
        return rows.names(_label_fields(rows, layout), numbers)

    ids = joined(map_rows(text, layout.start, layout.syntax, number, runner.single_threaded()), np.int32)
    return NumberedEdges(ids.reshape(-1, 2), np.fromiter(numbers, object, len(numbers)))
