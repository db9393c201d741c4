"""DIMACS graphs: a line `p edge VERTICES EDGES`, then `e U V` for each edge (or `a U V W` for each arc)."""

import numpy as np
from numpy.typing import NDArray

from wordram._runtime.tasks import Runner
from wordram.graph._inputs import NumberedEdges, consecutive_labels
from wordram.io._rows import Rows, Syntax, declared_counts, header_line, joined, map_rows
from wordram.io._text import Text

_SYNTAX = Syntax(comment_letter="c")
_OTHER_DATA = b"nvdx"  # vertex weights, coordinates and their metric, and a generator's parameters


def read_dimacs(text: Text, runner: Runner) -> NumberedEdges:
    problem = header_line(text, _SYNTAX, "no DIMACS line 'p edge VERTICES EDGES'")
    counts = problem.fields[2:] if problem.fields[0] == "p" else []
    vertices, declared = declared_counts(text, problem, counts, "'p edge VERTICES EDGES'", 2)

    def read_edges(rows: Rows) -> NDArray[np.int32]:
        rows.drop_blank()
        rows.keep(~rows.is_letter(rows.firsts, _OTHER_DATA))
        rows.reject_rows(
            ~rows.is_letter(rows.firsts, b"ea") | (rows.lengths < 3), "expected an edge, 'e U V'"
        )
        return rows.from_one(rows.columns(1, 2), vertices)

    pairs = joined(map_rows(text, problem.end, _SYNTAX, read_edges, runner), np.int32).reshape(-1, 2)
    # Published files differ on whether the count, and the list, take each edge once or twice.
    if declared not in (len(pairs), 2 * len(pairs)) and len(pairs) != 2 * declared:
        raise text.error(problem.start, f"{declared:,} edges are declared, but {len(pairs):,} follow")
    return NumberedEdges(pairs, consecutive_labels(1, vertices))
