"""`read_graph`, `read_sets` and `read_matrix`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict, Unpack, get_args, overload

from wordram._data.door.frames import Frame
from wordram._data.door.headers import ARCS, EDGES, Subject
from wordram._data.door.indicators import indicators_of
from wordram._data.door.labelled_edges import LabelledEdges, Wanted, edges_of_frame
from wordram._data.door.sets import has_lists
from wordram._data.doubts import doubt
from wordram._data.input_types import PathOrFile
from wordram._runtime import Progress, Runner, flag, one_of, optional_flag
from wordram.graph import DiGraph, Graph
from wordram.graph.internal import NumberedEdges, from_indicators, numbered_edges
from wordram.io._reading import Reading
from wordram.io._source import TABLE_MAGICS, Content, content_of
from wordram.io._tables import frame_of
from wordram.io.text import (
    Dialect,
    Text,
    checked_dialect,
    checked_encoding,
    parse_graph,
    parse_sets,
    read_entries,
    read_labelled_edges,
    text_of,
)
from wordram.matrix import BitMatrix, Relation
from wordram.matrix.internal import LabelledRows, from_pairs
from wordram.sets import SetFamily
from wordram.sets.internal import Contents, coded_contents, contents_of_indicators, contents_of_pairs

GraphFormat: TypeAlias = Literal[
    "edgelist", "snap", "konect", "csv", "tsv", "adjlist", "sif", "matrix", "mtx", "dimacs", "metis",
    "parquet", "feather", "graphml", "gexf", "gml", "pajek",
]  # fmt: skip
SetFormat: TypeAlias = Literal["lines", "gmt", "pairs", "adjlist", "matrix", "mtx", "parquet", "feather"]
_TABLE_FORMATS = ("parquet", "feather")


class TextOptions(TypedDict, total=False):
    header: bool | None
    separator: str | None
    skip_rows: int
    comments: bool | None
    quotes: bool | None
    labels: type | None
    encoding: str | None


class _GraphOptions(TextOptions, total=False):
    format: GraphFormat | None
    columns: tuple[int, int] | tuple[str, str] | None
    drop_missing: bool
    threads: int | None
    progress: Progress


@overload
def read_graph(
    path: PathOrFile, *, directed: Literal[False] = ..., **options: Unpack[_GraphOptions]
) -> Graph: ...
@overload
def read_graph(path: PathOrFile, *, directed: Literal[True], **options: Unpack[_GraphOptions]) -> DiGraph: ...
@overload
def read_graph(path: PathOrFile, *, directed: bool, **options: Unpack[_GraphOptions]) -> Graph | DiGraph: ...
def read_graph(
    path: PathOrFile,
    *,
    directed: bool = False,
    format: GraphFormat | None = None,
    header: bool | None = None,
    separator: str | None = None,
    columns: tuple[int, int] | tuple[str, str] | None = None,
    skip_rows: int = 0,
    comments: bool | None = None,
    quotes: bool | None = None,
    labels: type | None = None,
    drop_missing: bool = False,
    encoding: str | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Graph | DiGraph:
    """Read a graph from a file.

    The format and the layout are detected, so most files need only the path. Where a guess could be wrong, an
    `InputWarning` names the option that settles it. Weights are not read.

    Parameters
    ----------
    path : path or open file
        The file. It may be compressed with gzip, bzip2 or xz, or be the only file in a zip or tar archive.
    directed : bool, default False
        Keep the directions, and return a `DiGraph`. Where the file says that an edge has no direction, as a
        symmetric matrix does, the edge becomes an arc each way.
    format : str, optional
        By default the format is detected from the content, and then from the file's name.

        - "edgelist" has an edge on each line.
        - "csv" and "tsv" are edge lists separated by commas and by tabs.
        - "snap" and "konect" are edge lists separated by blanks.
        - "adjlist" has a vertex and then its neighbours on each line.
        - "sif" has a vertex, a kind of interaction and then the neighbours on each line.
        - "matrix" is an adjacency matrix written as a table.
        - "mtx", "dimacs" and "metis" are the formats of Matrix Market, DIMACS and METIS.
        - "parquet" and "feather" are tables of edges, and need pyarrow.
        - "graphml", "gexf", "gml" and "pajek" are the formats of those names, and need NetworkX.
    header : bool, optional
        Whether the first row of an edge list names its columns. By default it is detected from the content.
    separator : str, optional
        What stands between the fields of a row: " ", ``"\\t"``, ",", ";", "|" or "::". A space means any run
        of spaces and tabs. By default it is detected from the content.
    columns : two names or positions, optional
        The columns that hold the ends of an edge. Positions count from 0. By default they are those with
        well-known names, such as source and target, or else the first two.
    skip_rows : int, default 0
        How many lines to ignore at the top. Use it for a title that is not detected.
    comments : bool, optional
        By default `#` at the start of a field and `%` at the start of a line begin a comment. False makes
        them ordinary characters in an edge list.
    quotes : bool, optional
        By default a field may stand in double quotes. False makes them ordinary characters.
    labels : type, optional
        `int` or `str`, the type of an edge list's labels. By default they are integers if every one is a
        whole number, and otherwise strings.
    drop_missing : bool, default False
        Leave out a row that has an empty or null label, instead of raising a `ValueError`.
    encoding : str, optional
        The encoding of the text. By default it is UTF-8, or UTF-16 or UTF-32 if the file looks like one of
        those. Western text that is none of these is read as cp1252, with an `InputWarning`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    Graph or DiGraph
        A `DiGraph` if `directed` is true. The labels are the file's own, so the vertices of a Matrix Market,
        DIMACS or METIS file are 1 to n.

    Raises
    ------
    ValueError
        If a line cannot be read. The message gives its number and its text.

    Examples
    --------
    >>> import io
    >>> wr.read_graph(io.StringIO("source,target\\n1,2\\n2,3\\n"))
    <Graph: 3 vertices, 2 edges>
    """
    dialect = checked_dialect(separator, header, columns, skip_rows, comments, quotes, labels, drop_missing)
    request = Request(path, format, dialect, encoding, Runner(threads, progress), Reading())
    return request.digraph() if flag("directed", directed) else request.graph()


def read_sets(
    path: PathOrFile,
    *,
    format: SetFormat | None = None,
    separator: str | None = None,
    header: bool | None = None,
    columns: tuple[int, int] | tuple[str, str] | None = None,
    skip_rows: int = 0,
    comments: bool | None = None,
    quotes: bool | None = None,
    labels: type | None = None,
    keep_empty: bool = False,
    drop_missing: bool = False,
    encoding: str | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> SetFamily:
    """Read a family of sets from a file.

    By default each line is a set. Where a guess about the layout could be wrong, an `InputWarning` names the
    option that settles it.

    Parameters
    ----------
    path : path or open file
        The file. It may be compressed with gzip, bzip2 or xz, or be the only file in a zip or tar archive.
    format : str, optional
        Matrix Market, Parquet and Feather are detected from the content. For other files the default is "gmt"
        if the name ends in `.gmt`, and otherwise "lines".

        - "lines" has a set on each line.
        - "gmt" has a name, a description and a set on each line.
        - "adjlist" has a name and a set on each line.
        - "pairs" has the name of a set and one of its elements on each line.
        - "matrix" is a table with a row for each set, which holds the columns that are not zero.
        - "mtx" is a Matrix Market file with a row for each set.
        - "parquet" and "feather" need pyarrow. Such a file is read as a column of lists if it has one, and
          otherwise as pairs. Pass "pairs" or "matrix" instead to state its layout.
    separator : str, optional
        What stands between the fields of a row: " ", ``"\\t"``, ",", ";", "|" or "::". A space means any run
        of spaces and tabs. By default it is detected from the content.
    header : bool, optional
        Whether the first row is a header. By default it is detected from the content.
    columns : two names or positions, optional
        For "pairs", the columns that hold the set and the element. Positions count from 0.
    skip_rows : int, default 0
        How many lines to ignore at the top. Use it for a title that is not detected.
    comments : bool, optional
        Whether `#` at the start of a field and `%` at the start of a line begin a comment. By default they
        do, but a file of words in which a comment could be a label, such as `#tag`, is refused.
    quotes : bool, optional
        By default a field may stand in double quotes. False makes them ordinary characters.
    labels : type, optional
        `int` or `str`, the type of the elements. By default they are integers if every one is a whole number,
        and otherwise strings.
    keep_empty : bool, default False
        For "lines", read a blank line as an empty set instead of skipping it.
    drop_missing : bool, default False
        Leave out a row that has an empty or null label, instead of raising a `ValueError`.
    encoding : str, optional
        The encoding of the text. By default it is UTF-8, or UTF-16 or UTF-32 if the file looks like one of
        those. Western text that is none of these is read as cp1252, with an `InputWarning`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    SetFamily
        The keys are the names of the sets if the file has names, and otherwise 0, 1, 2 and so on.

    Raises
    ------
    ValueError
        If a line cannot be read. The message gives its number and its text.

    Examples
    --------
    >>> import io
    >>> wr.read_sets(io.StringIO("milk,rye bread\\nrye bread,eggs\\n")).intersection(0, 1).tolist()
    ['rye bread']
    """
    optional_flag("keep_empty", keep_empty)
    dialect = checked_dialect(separator, header, columns, skip_rows, comments, quotes, labels, drop_missing)
    dialect = dialect._replace(keep_empty=bool(keep_empty))
    return Request(path, format, dialect, encoding, Runner(threads, progress), Reading()).family()


def read_matrix(
    path: PathOrFile, *, encoding: str | None = None, threads: int | None = None, progress: Progress = None
) -> BitMatrix:
    """Read a Boolean matrix from a Matrix Market file.

    Both the coordinate and the array form are read. A symmetric, skew-symmetric or Hermitian file stores half
    of the matrix, and the other half is filled in.

    Parameters
    ----------
    path : path or open file
        The file. It may be compressed with gzip, bzip2 or xz, or be the only file in a zip or tar archive.
    encoding : str, optional
        The encoding of the text. By default it is UTF-8, or UTF-16 or UTF-32 if the file looks like one of
        those. Western text that is none of these is read as cp1252, with an `InputWarning`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    BitMatrix
        An entry is true where the file's value is not zero. Rows and columns count from 0, not from 1 as in
        the file.

    Examples
    --------
    >>> import io
    >>> text = "%%MatrixMarket matrix coordinate real general\\n1 3 2\\n1 1 0.0\\n1 3 -2.5\\n"
    >>> wr.read_matrix(io.StringIO(text)).to_numpy()
    array([[False, False,  True]])
    """
    checked_encoding(encoding)
    runner = Runner(threads, progress)
    with content_of(path) as content:
        if content.kind in TABLE_MAGICS:
            raise ValueError(f"{content.name} is a {content.kind} file; pass its data frame to BitMatrix")
        entries = read_entries(text_of(content, encoding, 0, Reading()), runner)
    rows, columns = entries.all_positions().T
    return BitMatrix._of(from_pairs(rows, columns, entries.shape, runner))


class Request(NamedTuple):
    """One call's file and options."""

    path: PathOrFile
    format: str | None
    dialect: Dialect
    encoding: str | None
    runner: Runner
    reading: Reading

    def graph(self) -> Graph:
        return Graph(self._edges(EDGES), threads=self.runner.threads)

    def digraph(self) -> DiGraph:
        return DiGraph(self._edges(ARCS), threads=self.runner.threads)

    def relation(self) -> Relation:
        """A graph's arcs, and its edges both ways where the file says that they have no direction."""
        pairs, vertices, both_ways = self._edges(ARCS)
        return Relation(LabelledRows.of_arcs(pairs, vertices, self.runner.quiet(), both_ways=both_ways))

    def labelled_edges(self, wanted: Wanted) -> LabelledEdges:
        with self._opened(GraphFormat) as content:
            if content.kind not in TABLE_MAGICS:
                return read_labelled_edges(self._text(content), wanted, self.dialect, self.runner)
            with self._table(content, (), keeps_order=bool(wanted.columns)) as frame:
                return edges_of_frame(frame, wanted, self.dialect.drop_missing, self.runner.quiet())

    def text(self) -> str:
        with self._opened(GraphFormat) as content:
            try:
                return b"".join(block.data for block in self._text(content).blocks()).decode()
            except UnicodeDecodeError:
                raise ValueError(f"{content.name} is not UTF-8") from None

    def _edges(self, subject: Subject) -> NumberedEdges:
        with self._opened(GraphFormat) as content:
            if content.kind not in TABLE_MAGICS:
                return parse_graph(self._text(content), subject, self.format, self.dialect, self.runner)
            with self._table(content, ("edgelist", "matrix")) as frame:
                return self._table_edges(frame, subject)

    def _table_edges(self, frame: Frame, subject: Subject) -> NumberedEdges:
        runner, dialect = self.runner.quiet(), self.dialect
        if self.format == "matrix":
            return from_indicators(indicators_of(frame, None, dialect.drop_missing), runner)
        return numbered_edges(frame, runner, dialect.columns, dialect.drop_missing, subject)

    def family(self) -> SetFamily:
        with self._opened(SetFormat) as content:
            if content.kind in TABLE_MAGICS:
                with self._table(content, ("pairs", "matrix")) as frame:
                    contents = self._table_contents(frame)
            else:
                contents = parse_sets(self._text(content), self.format, self.dialect, self.runner)
        return SetFamily(contents, threads=self.runner.threads)

    def _table_contents(self, frame: Frame) -> Contents:
        runner, dialect = self.runner.quiet(), self.dialect
        if self.format == "matrix":
            return contents_of_indicators(indicators_of(frame, None, dialect.drop_missing))
        if self.format != "pairs" and dialect.columns is None and has_lists(frame):
            return coded_contents(frame, dialect.drop_missing, runner)
        return contents_of_pairs(frame, dialect.columns, dialect.drop_missing, runner)

    @contextmanager
    def _opened(self, formats: Any) -> Iterator[Content]:
        if self.format is not None:
            one_of("format", self.format, get_args(formats))
        checked_encoding(self.encoding)
        with content_of(self.path) as content:
            if self.format in _TABLE_FORMATS and content.kind not in TABLE_MAGICS:
                raise ValueError(f"{content.name} is not a {self.format.capitalize()} file")
            yield content
        for message in dict.fromkeys(self.reading.doubts):
            doubt(message)

    def _text(self, content: Content) -> Text:
        return text_of(content, self.encoding, self.dialect.skip_rows, self.reading)

    @contextmanager
    def _table(
        self, content: Content, layouts: tuple[str, ...], *, keeps_order: bool = False
    ) -> Iterator[Frame]:
        if self.format not in (None, *_TABLE_FORMATS, *layouts):
            raise ValueError(
                f"{content.name} is a {content.kind} file, so it cannot be read as {self.format!r}"
            )
        allowed = ("drop_missing",) if self.format == "matrix" else ("drop_missing", "columns")
        self.dialect.refuse_all_but(allowed, content.name, content.kind.lower())
        self.reading.note(format=content.kind.lower())
        try:
            yield frame_of(
                content,
                self.runner.threads,
                self.reading,
                keeps_order=keeps_order or bool(self.dialect.columns),
            )
        except (ValueError, TypeError) as error:
            if str(error).startswith(content.name):
                raise
            raise ValueError(f"{content.name}: {error}") from error
        self.runner.report_done()
