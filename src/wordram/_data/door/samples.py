"""What the first rows of a table look like. Cells are text, whether they come from a file or a frame."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import cached_property
from itertools import islice, pairwise

SAMPLE_ROWS = 1000
LONG_SAMPLE = 20  # rows, from which a pattern is unlikely to be chance
_MOST_CELLS, _FEWEST_ROWS = 50_000, 50
_CELLS_FOR_KIND = 50

NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
GAP = re.compile(r"|#?n/?a|nan|null|none|<na>|nat|\\n|[-?.]", re.IGNORECASE)
BITS = {"0", "1", "0.0", "1.0", "true", "false", "True", "False", "TRUE", "FALSE", ""}
_ZEROS = {"0", "0.0", ""}


class Kind(Enum):
    WHOLE = auto()
    QUANTITY = auto()  # a fraction, a date or a dictionary of attributes: hardly a label
    WORD = auto()


_WHOLE = re.compile(r"[+-]?\d{1,20}(\.0*)?", re.ASCII)
_QUANTITY = re.compile(
    r"[<>]?[+-]?(\d*[.,]?\d+([eE][+-]?\d+)?%?|inf)|\d+[-/]\d+[-/]\d+.*|\d+:\d\d.*|\{['\"}].*|true|false",
    re.ASCII | re.IGNORECASE,
)


def sample_rows(width: int) -> int:
    return max(_FEWEST_ROWS, min(SAMPLE_ROWS, _MOST_CELLS // max(width, 1)))


def is_quantity(cell: str) -> bool:
    return bool(_QUANTITY.fullmatch(cell))


class Cells:
    """The sample of one column. A row that is too short has an empty cell."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = cells

    @cached_property
    def kind(self) -> Kind:
        some = list(islice((cell for cell in self.cells if not GAP.fullmatch(cell)), _CELLS_FOR_KIND))
        if not all(_WHOLE.fullmatch(cell) or is_quantity(cell) for cell in some):
            return Kind.WORD
        return Kind.WHOLE if some and all(map(_WHOLE.fullmatch, some)) else Kind.QUANTITY

    @cached_property
    def labels(self) -> list[int] | list[str]:
        """Those that are not empty, as integers if they are whole."""
        if self.kind is Kind.WHOLE:
            return [int(cell.partition(".")[0]) for cell in self.cells if _WHOLE.fullmatch(cell)]
        return [cell for cell in self.cells if cell]

    @cached_property
    def distinct(self) -> set[int | str]:
        return set(self.labels)

    @property
    def never_repeats(self) -> bool:
        return len(self.distinct) == len(self.cells)

    @property
    def integers(self) -> list[int]:
        return [label for label in self.labels if isinstance(label, int)]

    @cached_property
    def steps(self) -> set[int]:
        """The differences from each row to the next, if all are whole."""
        return {b - a for a, b in pairwise(self.integers)} if len(self.integers) == len(self.cells) else set()

    @property
    def counts_rows(self) -> bool:
        return len(self.cells) >= 3 and self.steps == {1}

    def shares(self, other: "Cells") -> bool:
        return not self.distinct.isdisjoint(other.distinct)

    def overlap(self, other: "Cells") -> float:
        """The Jaccard index of the two columns' labels."""
        return len(self.distinct & other.distinct) / max(len(self.distinct | other.distinct), 1)


def is_indicator_table(columns: Sequence[Cells]) -> bool:
    """Whether it is all zeros and ones, but perhaps for a first column of names."""
    has_names = bool(columns) and columns[0].never_repeats and not set(columns[0].cells) <= BITS
    entries = columns[has_names:]
    return (
        len(entries) >= (2 if has_names and columns[0].kind is Kind.WORD else 3)
        and len(entries[0].cells) >= 2
        and all(set(column.cells) <= BITS for column in entries)
        and all(any(column.cells) for column in entries[:3])
    )


def is_square_table(columns: Sequence[Cells]) -> bool:
    """Whether it could be an adjacency matrix. Three weighted edges are square too, so that is not enough."""
    side = len(columns[0].cells)
    if not 3 <= side <= len(columns) <= side + 1:
        return False
    entries = columns[-side:]
    if any(column.kind is Kind.WORD for column in entries):
        return False
    rows = [list(column.cells) for column in entries]
    diagonal = {row[place] for place, row in enumerate(rows)}
    is_symmetric = rows == [list(column) for column in zip(*rows, strict=True)]
    return side >= 6 or diagonal <= _ZEROS or (is_symmetric and len(diagonal) == 1)
