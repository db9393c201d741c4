"""`read_graph`, and how it tells the formats apart."""

import re
from itertools import islice

from wordram._runtime import Progress, Runner, one_of
from wordram.graph import Graph
from wordram.graph.internal import NumberedEdges
from wordram.io._source import Source
from wordram.io.text._dialect import Dialect, checked_dialect
from wordram.io.text._graph_formats import read_dimacs, read_edge_list, read_metis
from wordram.io.text._matrix_market import BANNER, read_matrix_market
from wordram.io.text._text import Text, parse_text

_SEPARATORS = {"edgelist": None, "snap": "", "konect": "", "csv": ",", "tsv": "\t"}
_READERS = {"mtx": read_matrix_market, "dimacs": read_dimacs, "metis": read_metis}
_SUFFIXES = {".mtx": "mtx", ".clq": "dimacs", ".col": "dimacs", ".graph": "metis", ".metis": "metis"}
_DIMACS_START = re.compile(rb"(?:\s*+[c#%].*+)*+\s*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*\n")
_ROW_OF_INTEGERS = re.compile(rb"^[ \t]*+\d[\d \t]*+\n", re.MULTILINE)
_SAMPLE_ROWS, _SAMPLE_BYTES = 500, 1 << 18
_KONECT_BIPARTITE = re.compile(rb"% ?bip ")


def read_graph(
    path: Source,
    *,
    format: str | None = None,
    header: bool | None = None,
    separator: str | None = None,
    columns: tuple[int, int] | tuple[str, str] | None = None,
    skip_rows: int = 0,
    comments: bool | None = None,
    labels: type | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Graph:
    """Read a graph from a text file, plain, compressed with gzip, bzip2 or xz, or alone in an archive.

    Parameters
    ----------
    path : path or open file
    format : {"edgelist", "snap", "konect", "csv", "tsv", "mtx", "dimacs", "metis"}, optional
        By default it is told from the content, and then from the name.
    header : bool, optional
        Whether an edge list's first row names its columns. By default it is told from the content.
    separator : {" ", "\\t", ",", ";", "|"}, optional
        Of an edge list; " " means any run of spaces and tabs. By default it is told from the content.
    columns : two positions from 0, or two names from the header, optional
        An edge's ends. By default the first two columns, or those with names such as source and target.
    skip_rows : int, default 0
        Lines to ignore at the top, for a title that is not recognized.
    comments : bool, optional
        False makes ``#`` and ``%`` ordinary characters in an edge list.
    labels : {int, str}, optional
        The type of an edge list's labels. By default int if every one is a whole number, and otherwise str.
    encoding : str, optional
        By default UTF-8, or UTF-16 or UTF-32 if marked. Western text that is none of these is read as cp1252,
        with a warning.
    threads : int, optional
        By default ``WORDRAM_THREADS``, or else the CPUs this process may use.
    progress : bool or callable, optional
        True for a tqdm bar, or a callable ``(done, total)``.

    Returns
    -------
    Graph
        Its labels are the file's own.

    Examples
    --------
    >>> import io
    >>> wr.read_graph(io.StringIO("source,target\\n1,2\\n2,3\\n"))
    <Graph: 3 vertices, 2 edges>
    """
    if format is not None:
        one_of("format", format, [*_SEPARATORS, *_READERS])
    dialect = checked_dialect(separator, header, columns, skip_rows, comments, labels)
    return Graph(read_edges(path, format, dialect, encoding, Runner(threads, progress)), threads=threads)


def read_edges(
    path: Source, format: str | None, dialect: Dialect, encoding: str | None, runner: Runner
) -> NumberedEdges:
    return parse_text(
        path, encoding, lambda text: _parse(text.without_lines(dialect.skip_rows), format, dialect, runner)
    )


def _parse(text: Text, format: str | None, dialect: Dialect, runner: Runner) -> NumberedEdges:
    format, stated = format or _marked_format(text), dialect.stated()
    if format in _READERS:
        if stated:
            raise ValueError(f"{stated[0]}= applies to edge lists, and {text.name} is read as {format!r}")
        return _READERS[format](text, runner)
    if format != "edgelist" and _KONECT_BIPARTITE.match(text.data):
        raise text.error(
            0, "this bipartite graph numbers each side from 1; format='edgelist' would merge the sides"
        )
    if format is None and not stated and (edges := _read_if_adjacency_lists(text, runner)):
        return edges
    if dialect.separator is None:
        dialect = dialect._replace(separator=_SEPARATORS.get(format or "edgelist"))
    return read_edge_list(text, dialect, runner)


def _marked_format(text: Text) -> str | None:
    if BANNER.match(text.data):
        return "mtx"
    return "dimacs" if _DIMACS_START.match(text.data) else _SUFFIXES.get(text.suffix)


def _read_if_adjacency_lists(text: Text, runner: Runner) -> NumberedEdges | None:
    """METIS has no mark; but unlike an edge list's, its rows of integers differ in length."""
    rows = islice(_ROW_OF_INTEGERS.finditer(text.data, 0, _SAMPLE_BYTES), _SAMPLE_ROWS)
    lengths = {len(row[0].split()) for row in rows}
    if len(lengths) < 2:
        return None
    try:
        return read_metis(text, runner.quiet())
    except ValueError as error:
        if len(lengths - {1}) <= 2:  # an optional column, or a short line for the edge list to report
            return None
        raise ValueError(
            f"{text.name} has rows of many lengths, like adjacency lists, but is not valid METIS ({error}); "
            "pass format='edgelist' to read the first two columns"
        ) from error
