"""Matrix Market files, coordinate or array, read as the positions of their non-zero entries."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._native import I64
from wordram._runtime import Runner, offsets_of
from wordram.graph.internal import NumberedEdges, consecutive_labels
from wordram.io.text._rows import Rows, Syntax, declared_counts, header_line, joined, map_rows
from wordram.io.text._text import Text
from wordram.io.text._titles import MOST_TITLES

# The standard asks for two percent signs; Network Repository writes one.
BANNER = re.compile(rb"\s*%%? ?MatrixMarket\b", re.IGNORECASE)
_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")
_BANNER_BELOW_TITLES = re.compile(
    rb'(?:\s*+.*+\n){0,%d}?\s*+"?(?=%%%%? ?MatrixMarket)' % MOST_TITLES, re.IGNORECASE
)
_FIRST_NUMBERS = re.compile(rb'^[ \t"]*\d[^#%\n]*', re.MULTILINE)


class Entries(NamedTuple):
    positions: NDArray[Any]  # (count, 2), from 0
    shape: tuple[int, int]
    mirrored: bool  # each stands for its transpose too

    def all_positions(self) -> NDArray[Any]:
        return np.concatenate([self.positions, self.positions[:, ::-1]]) if self.mirrored else self.positions


def _banner(text: Text) -> tuple[bool, int, str]:
    """Whether entries carry coordinates, how many values each has, and the symmetry."""
    banner = BANNER.match(text.data)
    start = banner.end() if banner else 0
    words = text.data[start : text.line_end(start)].decode(errors="replace").lower()
    match re.findall(r'[^\s,;"]+', words):
        case ["matrix", "coordinate" | "array" as layout, field, symmetry] if (
            banner
            and field in _VALUES
            and symmetry in _SYMMETRIES
            and (layout, field) != ("array", "pattern")
        ):
            return layout == "coordinate", _VALUES[field], symmetry
    raise text.error(start, "expected '%%MatrixMarket matrix coordinate|array FIELD SYMMETRY'")


def _syntax(text: Text) -> Syntax:
    """Blanks, as the standard asks, unless a spreadsheet has rewritten the line of sizes."""
    sizes = _FIRST_NUMBERS.search(text.data)
    return Syntax(next((mark for mark in ";," if sizes and mark.encode() in sizes[0]), ""))


def _array_positions(entries: NDArray[np.intp], rows: int, symmetry: str) -> I64:
    """Entries go down the columns; with a symmetry, only those of the lower triangle."""
    if symmetry == "general":
        return np.stack(np.divmod(entries, rows if len(entries) else 1)[::-1], axis=1)
    tops = np.arange(rows) + (symmetry == "skew-symmetric")
    offsets = offsets_of(rows - tops)
    columns = np.searchsorted(offsets, entries, "right") - 1
    return np.stack([tops[columns] + entries - offsets[columns], columns], axis=1)


def read_matrix_market(text: Text, runner: Runner) -> NumberedEdges:
    entries = read_entries(text, runner, as_graph=True)
    labels = consecutive_labels(1, entries.shape[0])
    return NumberedEdges(entries.positions.astype(np.int32, copy=False), labels, entries.mirrored)


def read_entries(text: Text, runner: Runner, *, as_graph: bool = False) -> Entries:
    if banner := _BANNER_BELOW_TITLES.match(text.data):
        text = text.rest_from(banner.end())
    (coordinate, values_each, symmetry), syntax = _banner(text), _syntax(text)
    expected = "the sizes, 'ROWS COLUMNS ENTRIES'" if coordinate else "the sizes, 'ROWS COLUMNS'"
    sizes = header_line(text, syntax, f"expected {expected}")
    n, columns, *listed = declared_counts(text, sizes, sizes.filled, expected, 2 + coordinate)
    if n != columns and (as_graph or symmetry != "general"):
        raise text.error(
            sizes.start, f"{'an adjacency' if as_graph else 'a ' + symmetry} matrix must be square"
        )
    in_array = {"general": n * columns, "skew-symmetric": n * (n - 1) // 2}.get(symmetry, n * (n + 1) // 2)
    declared = listed[0] if coordinate else in_array
    width = 2 * coordinate + values_each

    def read_positions(rows: Rows) -> NDArray[Any]:
        if n == columns:
            return rows.from_one(rows.columns(0, 1), n, "vertex" if as_graph else "row or column")
        sides = [rows.from_one(rows.columns(0), n, "row"), rows.from_one(rows.columns(1), columns, "column")]
        return np.stack(sides, axis=1).ravel()

    def read_chunk(rows: Rows) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        if syntax.separator:
            rows.drop_empty_ends()
        rows.drop_blank()
        # Published pattern files sometimes carry weights all the same.
        bad = rows.lengths != width if values_each else rows.lengths < width
        rows.reject_rows(bad, f"an entry must have {width} field{'s' * (width > 1)}")
        ends = read_positions(rows) if coordinate else np.empty(0, np.int32)
        if not values_each:
            return ends, np.ones(len(rows.firsts), bool)
        nonzero = rows.are_nonzero(rows.columns(*range(width - values_each, width)), {})
        return ends, np.asarray(nonzero.reshape(-1, values_each).any(axis=1))

    parts = map_rows(text, sizes.end, syntax, read_chunk, runner)
    nonzero = joined([nonzero for _, nonzero in parts], bool)
    if len(nonzero) != declared:
        raise text.error(sizes.start, f"{declared:,} entries are declared, but {len(nonzero):,} follow")
    if coordinate:
        pairs = joined([ends for ends, _ in parts], np.int32).reshape(-1, 2)
        positions = np.compress(nonzero, pairs, axis=0)
    else:
        positions = _array_positions(np.flatnonzero(nonzero), n, symmetry)
    return Entries(positions, (n, columns), symmetry != "general")
