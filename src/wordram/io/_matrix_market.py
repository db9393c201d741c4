"""Matrix Market files, coordinate or array, read as adjacency matrices: a non-zero entry is an edge."""

import re

import numpy as np
from numpy.typing import NDArray

from wordram._kernels.tokenizer import Number
from wordram._runtime.ranges import offsets_of
from wordram._runtime.tasks import Runner
from wordram.graph._inputs import NumberedEdges, consecutive_labels
from wordram.io._rows import Fields, Rows, Syntax, declared_counts, joined, leading_lines, map_rows
from wordram.io._text import Text

# The standard asks for two percent signs; Network Repository writes one.
BANNER = re.compile(rb"\s*%%? ?MatrixMarket\b", re.IGNORECASE)
_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")
_NOT_FINITE = re.compile(r"[+-]?(inf|infinity|nan)", re.IGNORECASE)


def _banner(text: Text) -> tuple[bool, int, str]:
    """Whether entries carry coordinates, how many values each has, and the symmetry."""
    banner = BANNER.match(text.data)
    start = banner.end() if banner else 0
    match text.data[start : text.line_end(start)].decode(errors="replace").lower().split():
        case ["matrix", "coordinate" | "array" as layout, field, symmetry] if (
            banner
            and field in _VALUES
            and symmetry in _SYMMETRIES
            and (layout, field) != ("array", "pattern")
        ):
            return layout == "coordinate", _VALUES[field], symmetry
    raise text.error(start, "expected '%%MatrixMarket matrix coordinate|array FIELD SYMMETRY'")


def _nonzero(rows: Rows, fields: Fields, values_each: int) -> NDArray[np.bool_]:
    kinds, values = rows.numbers(fields)
    words = fields[kinds == Number.TEXT]
    spellings: dict[str, int] = {}
    ids = rows.names(words, spellings)
    is_number = np.array([bool(_NOT_FINITE.fullmatch(spelling)) for spelling in spellings], bool)
    rows.reject_fields(words, ~is_number[ids], "an entry's value must be a number")
    return np.asarray(((kinds >= Number.OTHER) | (values != 0)).reshape(-1, values_each).any(axis=1))


def _array_coordinates(entries: NDArray[np.intp], n: int, symmetry: str) -> NDArray[np.int32]:
    """Entries go down the columns; with a symmetry, only those of the lower triangle."""
    tops = np.zeros(n, np.int64) if symmetry == "general" else np.arange(n) + (symmetry == "skew-symmetric")
    offsets = offsets_of(n - tops)
    columns = np.searchsorted(offsets, entries, "right") - 1
    return np.stack([tops[columns] + entries - offsets[columns], columns], axis=1, dtype=np.int32)


def read_matrix_market(text: Text, runner: Runner) -> NumberedEdges:
    coordinate, values_each, symmetry = _banner(text)
    sizes = next(leading_lines(text, Syntax()), None)
    expected = "the sizes, 'ROWS COLUMNS ENTRIES'" if coordinate else "the sizes, 'ROWS COLUMNS'"
    if sizes is None:
        raise ValueError(f"{text.name}: expected {expected}")
    n, columns, *listed = declared_counts(text, sizes, sizes.fields, expected, 2 + coordinate)
    if n != columns:
        raise text.error(sizes.start, "an adjacency matrix must be square")
    in_array = {"general": n * n, "skew-symmetric": n * (n - 1) // 2}.get(symmetry, n * (n + 1) // 2)
    declared = listed[0] if coordinate else in_array
    width = 2 * coordinate + values_each

    def read_entries(rows: Rows) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
        rows.drop_blank()
        # Published pattern files sometimes carry weights all the same.
        bad = rows.lengths != width if values_each else rows.lengths < width
        rows.reject_rows(bad, f"an entry must have {width} field{'s' * (width > 1)}")
        ends = rows.vertices(rows.columns(0, 1), n) if coordinate else np.empty(0, np.int32)
        if not values_each:
            return ends, np.ones(len(rows.firsts), bool)
        return ends, _nonzero(rows, rows.columns(*range(width - values_each, width)), values_each)

    parts = map_rows(text, sizes.end, Syntax(), read_entries, runner)
    nonzero = joined([nonzero for _, nonzero in parts], bool)
    if len(nonzero) != declared:
        raise text.error(sizes.start, f"{declared:,} entries are declared, but {len(nonzero):,} follow")
    labels = consecutive_labels(1, n)
    if coordinate:
        pairs = joined([ends for ends, _ in parts], np.int32).reshape(-1, 2)
        return NumberedEdges(np.compress(nonzero, pairs, axis=0), labels)
    return NumberedEdges(_array_coordinates(np.flatnonzero(nonzero), n, symmetry), labels)
