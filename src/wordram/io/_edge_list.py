"""Edge lists: a row for each edge, with two labels and perhaps more columns, which are ignored."""

import re

import numpy as np

from wordram._runtime.tasks import Runner
from wordram.graph._inputs import NumberedEdges, from_label_pairs
from wordram.io._labels import Names, read_labels
from wordram.io._layout import Subject, find_layout, warn_if_header_was_read
from wordram.io._text import Text

_NOUN = r"(?:node|vertex|id|gene|protein|user|author|name|item|label)(?:id)?"
_FIRST_END = re.compile(rf"(?:source|src|from)(?:{_NOUN})?|{_NOUN}(?:1|a|from|source)")
_SECOND_END = re.compile(rf"(?:target|tgt|dst|dest|destination|to)(?:{_NOUN})?|{_NOUN}(?:2|b|to|target)")
_EDGES = Subject("an edge", (_FIRST_END, _SECOND_END))


def read_edge_list(
    text: Text, runner: Runner, *, separator: str | None, header: bool | None
) -> NumberedEdges:
    layout = find_layout(text, _EDGES, separator, header)
    labels = read_labels(text, layout.start, layout.syntax, layout.label_fields, runner)
    if not isinstance(labels, Names):
        return from_label_pairs(labels, runner)
    pairs = labels.ids.reshape(-1, 2)
    if header is None:
        warn_if_header_was_read(text, layout, (np.bincount(labels.ids)[pairs] == 1).all(axis=1), stacklevel=4)
    return NumberedEdges(pairs, labels.distinct)
