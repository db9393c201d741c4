"""The command's inputs and outputs."""

import io
import os
import stat
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from wordram._data.door.labelled_edges import LabelledEdges
from wordram._runtime import Runner, is_descriptor
from wordram.cli._bar import bar
from wordram.cli._csv import CsvFile
from wordram.grammar import Grammar, wanted_by
from wordram.graph import DiGraph, Graph
from wordram.io import load
from wordram.io.internal import (
    SAVED_MAGIC,
    Dialect,
    Reading,
    Replacements,
    Request,
    checked_dialect,
)
from wordram.matrix import BitMatrix, Relation
from wordram.sets import SetFamily
from wordram.sets.internal import BatchQueries

STANDARD = "-"


def check_paths(inputs: Iterable[str | None], outputs: Iterable[str | None]) -> None:
    inputs, outputs = ([path for path in paths if path is not None] for paths in (inputs, outputs))
    for paths, stream in ((inputs, "input"), (outputs, "output")):
        if paths.count(STANDARD) > 1:
            raise ValueError(f"standard {stream} can be used only once")
    read = {_identity(path, sys.stdin) for path in inputs}
    written: dict[object, str] = {}
    for path in outputs:
        if (identity := _identity(path, sys.stdout)) is not None:
            are_appended = all(map(_is_stream, [path, written.get(identity, STANDARD)]))
            if identity in read or (identity in written and not are_appended):
                name = "standard output" if path == STANDARD else path
                raise ValueError(f"{name} is also an input or another output, and would be overwritten")
            written[identity] = path


def _identity(path: str, stream: Any) -> object:
    """What tells a file from all others, under any of its names; None for a pipe or a device."""
    try:
        status = os.fstat(stream.fileno()) if path == STANDARD else os.stat(path)
    except (OSError, AttributeError, ValueError):
        return None if path == STANDARD else os.path.realpath(path)
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _is_stream(path: str) -> bool:
    return path == STANDARD or is_descriptor(path)


def _standard(stream: Any, name: str) -> Any:
    if stream is None:
        raise ValueError(f"standard {name} is closed")
    return stream.buffer


@contextmanager
def csv_files(*outputs: tuple[str | None, str]) -> Iterator[list[CsvFile | None]]:
    """A file for each path and header.

    They are opened before the work, so that a wrong path fails at once, and replaced only if all succeed.
    """
    with Replacements() as replacements:
        yield [
            None
            if path is None
            else CsvFile(
                _standard(sys.stdout, "output") if path == STANDARD else replacements.open(path), header
            )
            for path, header in outputs
        ]
        if any(path == STANDARD for path, _ in outputs):
            sys.stdout.flush()


def _positions_or_names(columns: list[str] | None) -> Any:
    if columns and all(column.isascii() and column.isdecimal() for column in columns):
        return list(map(int, columns))
    return columns


def read_input(path: str, read: Callable[[Request], Any], options: Namespace, reading: Reading) -> Any:
    """A saved object as it is, or else what `read` makes of the file."""
    with ExitStack() as stack:
        progress = stack.enter_context(bar("reading", options.progress))
        file: io.BufferedReader = (
            _standard(sys.stdin, "input") if path == STANDARD else stack.enter_context(open(path, "rb"))
        )
        if hasattr(file, "peek") and file.peek(len(SAVED_MAGIC)).startswith(SAVED_MAGIC):
            reading.note(format="saved by wordram")
            return load(file, threads=options.threads, progress=progress)
        passed = ("separator", "header", "skip_rows", "comments", "quotes", "drop_missing")
        dialect = checked_dialect(
            columns=_positions_or_names(options.columns),
            labels={"int": int, "str": str}.get(options.labels),
            **{name: getattr(options, name) for name in passed},
        )._replace(keep_empty=getattr(options, "keep_empty", False))
        runner = Runner(options.threads, progress)
        return read(Request(file, options.format, dialect, options.encoding, runner, reading))


def input_graph(options: Namespace) -> Graph:
    found = read_input(options.file, Request.graph, options, Reading())
    if not isinstance(found, Graph | DiGraph | BitMatrix | Relation):
        raise ValueError(f"{options.file} holds a {type(found).__name__}, not a Graph")
    return Graph(found, threads=options.threads)


def input_relation(options: Namespace) -> Relation:
    found = read_input(options.file, Request.relation, options, Reading())
    if not isinstance(found, Relation | Graph | DiGraph | BitMatrix | BatchQueries):
        raise ValueError(f"{options.file} holds a {type(found).__name__}, not a relation or a graph")
    if isinstance(found, BitMatrix) and found.shape[0] != found.shape[1]:
        raise ValueError(f"{options.file} holds a matrix of shape {found.shape}, which is not square")
    return Relation(found, threads=options.threads)


def input_grammar(options: Namespace) -> Grammar:
    def read(request: Request) -> Grammar:
        return Grammar(request._replace(dialect=Dialect(), encoding=None).text())

    found = read_input(options.grammar, read, options, Reading())
    if not isinstance(found, Grammar):
        raise ValueError(f"{options.grammar} holds a {type(found).__name__}, not a Grammar")
    return found


def input_labelled_edges(options: Namespace, grammar: Grammar) -> LabelledEdges:
    wanted = wanted_by(grammar, _positions_or_names(options.edge_columns))
    found = read_input(options.file, lambda request: request.labelled_edges(wanted), options, Reading())
    if not isinstance(found, LabelledEdges):
        raise ValueError(f"{options.file} holds a {type(found).__name__}, whose edges have no labels")
    return found


def input_family(path: str, options: Namespace) -> SetFamily:
    found = read_input(path, Request.family, options, Reading())
    if not isinstance(found, BatchQueries | BitMatrix | Relation):
        raise ValueError(f"{path} holds a {type(found).__name__}, not a set family")
    return found if isinstance(found, SetFamily) else SetFamily(found, threads=options.threads)
