"""`read_graph`, `read_sets` and `read_matrix`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict, Unpack, get_args, overload

from wordram._data.door.frames import Frame
from wordram._data.door.headers import ARCS, EDGES, Subject
from wordram._data.door.indicators import indicators_of
from wordram._data.door.labelled_edges import LabelledEdges, Wanted, edges_of_frame
from wordram._data.door.sets import has_lists
from wordram._data.doubts import doubt
from wordram._runtime import Progress, Runner, flag, one_of, optional_flag
from wordram.graph import DiGraph, Graph
from wordram.graph.internal import NumberedEdges, from_indicators, numbered_edges
from wordram.io._reading import Reading
from wordram.io._source import TABLE_MAGICS, Content, Source, content_of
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
    path: Source, *, directed: Literal[False] = ..., **options: Unpack[_GraphOptions]
) -> Graph: ...
@overload
def read_graph(path: Source, *, directed: Literal[True], **options: Unpack[_GraphOptions]) -> DiGraph: ...
@overload
def read_graph(path: Source, *, directed: bool, **options: Unpack[_GraphOptions]) -> Graph | DiGraph: ...
def read_graph(
    path: Source,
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
    """Read a graph from a file, plain, compressed with gzip, bzip2 or xz, or alone in an archive.

    Parameters
    ----------
    path : path or open file
    directed : bool, default False
        Keep directions. An edge that the file says has none, as a symmetric matrix does, is an arc each way.
    format : str, optional
        "edgelist", "snap", "konect", "csv" or "tsv" for edge lists; "adjlist", "sif" or "matrix" for other
        tables; "mtx", "dimacs" or "metis"; "parquet" or "feather", which need pyarrow; "graphml", "gexf",
        "gml" or "pajek", which need NetworkX. By default it is told from the content, and then from the name.
    header : bool, optional
        Whether an edge list's first row names its columns. By default it is told from the content.
    separator : {" ", "\\t", ",", ";", "|", "::"}, optional
        Of an edge list; " " means any run of spaces and tabs. By default it is told from the content.
    columns : two positions from 0, or two names from the header, optional
        An edge's ends. By default the first two columns, or those with names such as source and target.
    skip_rows : int, default 0
        Lines to ignore at the top, for a title that is not recognized.
    comments : bool, optional
        False makes ``#`` and ``%`` ordinary characters in an edge list.
    quotes : bool, optional
        False makes ``"`` an ordinary character.
    labels : {int, str}, optional
        The type of an edge list's labels. By default int if every one is a whole number, and otherwise str.
    drop_missing : bool, default False
        Leave out a row with an empty or null label, where that is otherwise a ValueError.
    encoding : str, optional
        By default UTF-8, or UTF-16 or UTF-32 if marked. Western text that is none of these is read as cp1252,
        with a warning.
    threads : int, optional
        By default ``WORDRAM_THREADS``, or else the CPUs this process may use.
    progress : bool or callable, optional
        True for a tqdm bar, or a callable ``(done, total)``.

    Returns
    -------
    Graph, or DiGraph if `directed`
        Its labels are the file's own.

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
    path: Source,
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
    """Read a family of sets from a file, plain, compressed or alone in an archive.

    Parameters
    ----------
    path : path or open file
    format : {"lines", "gmt", "adjlist", "pairs", "matrix", "mtx"}, optional
        On each line a set; a name, a description and a set; a name and a set; a (set, element) pair; or a row
        of an indicator table. "mtx" is Matrix Market, with a set in each row, and is told from the content.
        Otherwise the default is "gmt" for a name that ends in ``.gmt``, and else "lines". A Parquet or
        Feather file has a column of lists, "pairs" or a "matrix".
    separator : {" ", "\\t", ",", ";", "|", "::"}, optional
        " " means any run of spaces and tabs. By default it is told from the content.
    header : bool, optional
        Whether the first row is a header. By default it is told from the content.
    columns : two positions from 0, or two names from the header, optional
        For "pairs": those of the set and of the element.
    skip_rows : int, default 0
        Lines to ignore at the top, for a title that is not recognized.
    comments : bool, optional
        Whether ``#`` at the start of a field and ``%`` at the start of a line begin comments. By default they
        do, but a file of words in which one could be a label, such as ``#tag``, is refused.
    labels : {int, str}, optional
        The type of the elements. By default int if every one is a whole number, and otherwise str.
    keep_empty : bool, default False
        For "lines": read a blank line as an empty set, and do not skip it.
    quotes, drop_missing, encoding, threads, progress
        As for `read_graph`.

    Returns
    -------
    SetFamily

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
    path: Source, *, encoding: str | None = None, threads: int | None = None, progress: Progress = None
) -> BitMatrix:
    """Read a Matrix Market file, plain, compressed with gzip, bzip2 or xz, or alone in an archive.

    An entry is true where it is non-zero. A symmetric, skew-symmetric or Hermitian file gives both triangles.

    Parameters
    ----------
    path : path or open file
    encoding, threads, progress
        As for `read_graph`.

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

    path: Source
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
        for message in self.reading.doubts:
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
