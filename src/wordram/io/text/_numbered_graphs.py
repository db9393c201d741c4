"""The formats of graphs that have numbered vertices and declare their sizes.

DIMACS has a line `p edge VERTICES EDGES`, then `e U V` for each edge (or `a U V W` for each arc).

METIS has a line `VERTICES EDGES [FORMAT [WEIGHTS]]`, then line i lists the neighbours of vertex i. FORMAT's
three digits say whether a line begins with a vertex size, then with WEIGHTS vertex weights, and whether an
edge weight follows each neighbour. A blank line is a vertex without neighbours. The tenth DIMACS challenge
gives FORMAT 100 another meaning: no sizes, but loops or repeated edges, with EDGES counting the entries.
"""

import re
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from wordram._native import I32, I64
from wordram._runtime import Runner, offsets_of
from wordram.graph.internal import NumberedEdges, consecutive_labels
from wordram.io.text._rows import Line, Rows, Syntax, declared_counts, header_line, joined, map_rows
from wordram.io.text._text import Text

_SYNTAX = Syntax(comment_letter="c")
_OTHER_DATA = b"nvdx"  # vertex weights, coordinates and their metric, and a generator's parameters
_HEADER = "a METIS header, 'VERTICES EDGES [FORMAT [WEIGHTS]]' (for an edge list, pass format='edgelist')"


def read_dimacs(text: Text, runner: Runner) -> NumberedEdges:
    problem = header_line(text, _SYNTAX, "no DIMACS line 'p edge VERTICES EDGES'")
    counts = problem.fields[2:] if problem.fields[0] == "p" else []
    vertices, declared = declared_counts(text, problem, counts, "'p edge VERTICES EDGES'", 2)

    def read_edges(rows: Rows) -> tuple[I32, NDArray[np.bool_]]:
        rows.drop_blank()
        rows.keep(~rows.is_letter(rows.firsts, _OTHER_DATA))
        rows.reject_rows(
            ~rows.is_letter(rows.firsts, b"ea") | (rows.lengths < 3), "expected an edge, 'e U V'"
        )
        return rows.from_one(rows.columns(1, 2), vertices), rows.is_letter(rows.firsts, b"e")

    parts = map_rows(text, problem.end, _SYNTAX, read_edges, runner)
    pairs = joined([ends for ends, _ in parts], np.int32).reshape(-1, 2)
    # Published files differ on whether the count, and the list, take each edge once or twice.
    if declared not in (len(pairs), 2 * len(pairs)) and len(pairs) != 2 * declared:
        raise text.error(problem.start, f"{declared:,} edges are declared, but {len(pairs):,} follow")
    is_edge = joined([is_edge for _, is_edge in parts], bool)
    if not (both_ways := bool(is_edge.all())):
        pairs = np.concatenate([pairs, pairs[is_edge, ::-1]])
    return NumberedEdges(pairs, consecutive_labels(1, vertices), both_ways)


def _layout(text: Text, header: Line) -> tuple[int, int, int, int]:
    """The counts of vertices and edges, the fields before the neighbours, and the fields for each."""
    fields = header.fields + ["0", "1"][len(header.fields) - 2 :]
    vertices, edges, _, weights = declared_counts(text, header, fields, _HEADER, 4)
    if len(header.fields) < 2 or not re.fullmatch("[01]{1,3}", fields[2]) or weights >= 2**31:
        raise text.error(header.start, f"expected {_HEADER}")
    has_sizes, has_weights, has_edge_weights = map(int, fields[2].zfill(3))
    return vertices, edges, has_sizes + has_weights * max(weights, 1), 1 + has_edge_weights


def read_metis(text: Text, runner: Runner) -> NumberedEdges:
    header = header_line(text, Syntax(), f"expected {_HEADER}")
    vertices, edges, skipped, stride = _layout(text, header)
    if header.fields[2:] != ["100"]:
        return _read_lists(text, header, vertices, 2 * edges, skipped, stride, runner)
    with text.twice() as (first, second):
        try:
            return _read_lists(first, header, vertices, 2 * edges, skipped, stride, runner)
        except ValueError:
            with suppress(ValueError):
                return _read_lists(second, header, vertices, edges, 0, 1, runner.quiet())
            raise


def _read_lists(
    text: Text, header: Line, vertices: int, entries: int, skipped: int, stride: int, runner: Runner
) -> NumberedEdges:
    def read_lists(rows: Rows) -> tuple[I64, I32]:
        degrees, unpaired = np.divmod(np.where(rows.lengths > 0, rows.lengths - skipped, 0), stride)
        rows.reject_rows((degrees < 0) | (unpaired > 0), "a weight that the header promises is missing")
        offsets = offsets_of(degrees)
        fields = np.repeat(rows.firsts + skipped - stride * offsets[:-1], degrees)
        return degrees, rows.from_one(fields + stride * np.arange(offsets[-1]), vertices)

    parts = map_rows(text, header.end, Syntax(), read_lists, runner)
    degrees = joined([degrees for degrees, _ in parts], np.int64)
    heads = joined([heads for _, heads in parts], np.int32)
    # Editors add and remove blank lines at the end, so only the edge count can tell that a file is cut short.
    if degrees[vertices:].any():
        raise text.error(header.start, f"more lines follow than the {vertices:,} vertices declared")
    tails = np.repeat(np.arange(len(degrees), dtype=np.int32), degrees)
    loops = int(np.count_nonzero(tails == heads))
    if entries not in (len(heads), len(heads) + loops):
        raise text.error(
            header.start, f"the header needs {entries:,} neighbour entries, but {len(heads):,} follow"
        )
    if not np.array_equal(np.bincount(heads, minlength=len(degrees)), degrees):
        raise text.error(header.start, "METIS lists each edge at both its ends, but this file does not")
    return NumberedEdges(np.stack([tails, heads], axis=1), consecutive_labels(1, vertices))
