"""Families as a row for each membership: a set and one of its elements."""

import re

import numpy as np

from wordram._runtime.labels import Labels
from wordram._runtime.numbering import number_labels
from wordram._runtime.ranges import offsets_of
from wordram._runtime.tasks import Runner
from wordram.io._dialect import Dialect
from wordram.io._headers import Subject
from wordram.io._labels import Names, read_labels, spelled_out
from wordram.io._layout import find_layout
from wordram.io._rows import Fields, Rows
from wordram.io._text import Text
from wordram.sets._contents import Contents

_SET_NOUNS = "set|geneset|group|basket|transaction|order|invoice|user|customer|doc|document|pathway|key"
_ELEMENT_NOUNS = "element|item|member|gene|product|token|word|tag|value"
_MEMBERSHIPS = Subject(
    "a (set, element) row",
    (
        re.compile(rf"(?:{_SET_NOUNS})s?(?:id|name|no)?"),
        re.compile(rf"(?:{_ELEMENT_NOUNS})s?(?:id|name|no|symbol)?"),
    ),
)


def read_pairs(text: Text, dialect: Dialect, runner: Runner) -> Contents:
    layout = find_layout(text, _MEMBERSHIPS, dialect)

    def column(index: int, label_type: type | None, runner: Runner) -> Labels | Names:
        def pick(rows: Rows) -> Fields:
            return layout.label_fields(rows)[index::2].copy()

        return read_labels(*layout.table, pick, label_type, runner)

    keys, elements = column(0, object, runner.quiet()), column(1, dialect.labels, runner)
    sets, names = keys if isinstance(keys, Names) else number_labels(keys, runner)
    sizes = np.bincount(sets, minlength=len(names))
    if dialect.header is None and isinstance(keys, Names) and isinstance(elements, Names):
        layout.doubt_first_row((sizes[sets] == 1) & (np.bincount(elements.ids)[elements.ids] == 1))
    return Contents(names.tolist(), offsets_of(sizes), spelled_out(elements)[np.argsort(sets, kind="stable")])
