"""Telling the text formats of graphs apart."""

import re
from itertools import islice

from wordram._data.door.headers import Subject
from wordram._runtime import Runner
from wordram.graph.internal import NumberedEdges
from wordram.io.text._dialect import TABLE_OPTIONS, Dialect
from wordram.io.text._labelled_graphs import (
    read_adjacency_lists,
    read_adjacency_matrix,
    read_edge_list,
    read_sif,
)
from wordram.io.text._markup import MARKUP_NAMES, markup_format, read_markup
from wordram.io.text._matrix_market import BANNER, read_matrix_market
from wordram.io.text._numbered_graphs import read_dimacs, read_metis
from wordram.io.text._text import ANY_ROW, Text

_SEPARATORS = {"edgelist": None, "snap": "", "konect": "", "csv": ",", "tsv": "\t"}
_NUMBERED = {"mtx": read_matrix_market, "dimacs": read_dimacs, "metis": read_metis}
_LISTS = {"adjlist": read_adjacency_lists, "sif": read_sif, "matrix": read_adjacency_matrix}
_SUFFIXES = {".mtx": "mtx", ".clq": "dimacs", ".col": "dimacs", ".graph": "metis", ".metis": "metis"}
_SUFFIXES |= {".adjlist": "adjlist", ".sif": "sif"}
_DIMACS_START = re.compile(rb"(?:\s*+[c#%].*+)*+\s*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*\n")
_ROW_OF_INTEGERS = re.compile(rb"[\d \t]++")
_SAMPLE_ROWS, _SAMPLE_BYTES = 500, 1 << 18
_KONECT_BIPARTITE = re.compile(rb"% ?bip ")
_KONECT = re.compile(rb"% ?a?sym ")


def parse_graph(
    text: Text, subject: Subject, format: str | None, dialect: Dialect, runner: Runner
) -> NumberedEdges:
    format = format or _marked_format(text, dialect)
    text.reading.note(format=format or "edgelist")
    if format in MARKUP_NAMES:
        dialect.refuse_all_but(("labels", "skip_rows"), text.name, format)
        return read_markup(text, format, dialect.labels, runner)
    if format in _NUMBERED:
        dialect.refuse_all_but(("skip_rows",), text.name, format)
        return _NUMBERED[format](text, runner)
    if format in _LISTS:
        dialect.refuse_all_but(TABLE_OPTIONS, text.name, format)
        return _LISTS[format](text, dialect, runner)
    if format != "edgelist" and _KONECT_BIPARTITE.match(text.data):
        raise text.error(
            0, "this bipartite graph numbers each side from 1; format='edgelist' would merge the sides"
        )
    may_be_metis = format is None and not dialect.stated()
    dialect = dialect._replace(
        separator=_SEPARATORS[format or "edgelist"] if dialect.separator is None else dialect.separator,
        is_layout_stated=format in ("edgelist", "snap", "konect") or bool(_KONECT.match(text.data)),
    )
    return (_read_metis_or_edges if may_be_metis else read_edge_list)(text, subject, dialect, runner)


def _marked_format(text: Text, dialect: Dialect) -> str | None:
    if BANNER.match(text.data):
        return "mtx"
    if _DIMACS_START.match(text.data):
        return "dimacs"
    if dialect.columns:  # which only an edge list has
        return _SUFFIXES[text.suffix] if _SUFFIXES.get(text.suffix) in _NUMBERED else None
    return markup_format(text) or _SUFFIXES.get(text.suffix)


def _read_metis_or_edges(text: Text, subject: Subject, dialect: Dialect, runner: Runner) -> NumberedEdges:
    """METIS has no mark; but unlike an edge list's, its rows of integers differ in length."""
    rows = islice(ANY_ROW.finditer(text.data, 0, _SAMPLE_BYTES), _SAMPLE_ROWS)
    lengths = {len(row[0].split()) for row in rows if _ROW_OF_INTEGERS.fullmatch(row[0])}
    if len(lengths) < 2:
        return read_edge_list(text, subject, dialect, runner)
    with text.twice() as (first, second):
        try:
            edges = read_metis(first, runner.quiet())
        except ValueError as error:
            if len(lengths - {1}) > 2:  # more than an optional column, or a short line to report
                raise ValueError(
                    f"{text.name} has rows of many lengths, like adjacency lists, but is not valid METIS "
                    f"({error}); pass format='adjlist' if each row starts with its vertex, or "
                    "format='edgelist' to read the first two columns"
                ) from error
        else:
            text.reading.note(format="metis")
            runner.report_done()
            return edges
        return read_edge_list(second, subject, dialect, runner)
