"""The command's inputs and outputs."""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from wordram.cli._bar import bar
from wordram.cli._csv import CsvFile
from wordram.graph import Graph
from wordram.io import load, read_graph, read_sets
from wordram.io.internal import SAVED_MAGIC, replacing
from wordram.matrix import BitMatrix
from wordram.sets import SetFamily
from wordram.sets.internal import BatchQueries

STANDARD = "-"


def check_paths(inputs: Iterable[str | None], outputs: Iterable[str | None]) -> None:
    inputs, outputs = ([path for path in paths if path is not None] for paths in (inputs, outputs))
    for paths, stream in ((inputs, "input"), (outputs, "output")):
        if paths.count(STANDARD) > 1:
            raise ValueError(f"standard {stream} can be used only once")
    taken = {os.path.realpath(path) for path in inputs if path != STANDARD}
    for path in outputs:
        if path != STANDARD and (os.path.isfile(path) or not os.path.exists(path)):
            if os.path.realpath(path) in taken:
                raise ValueError(f"{path} is named twice, and would be overwritten")
            taken.add(os.path.realpath(path))


def _standard(stream: Any, name: str) -> Any:
    if stream is None:
        raise ValueError(f"standard {name} is closed")
    return stream.buffer


@contextmanager
def csv_file(path: str | None, header: str) -> Iterator[CsvFile | None]:
    """Opened before the work, so that a wrong path fails at once; replaced only after it."""
    if path is None:
        yield None
    elif path == STANDARD:
        yield CsvFile(_standard(sys.stdout, "output"), header)
    else:
        with replacing(path) as file:
            yield CsvFile(file, header)


def _read(path: str, read_text: Callable[..., Any], options: Namespace, **more: Any) -> Any:
    with ExitStack() as stack:
        progress = stack.enter_context(bar("reading", options.progress))
        file: io.BufferedReader = (
            _standard(sys.stdin, "input") if path == STANDARD else stack.enter_context(open(path, "rb"))
        )
        if hasattr(file, "peek") and file.peek(len(SAVED_MAGIC)).startswith(SAVED_MAGIC):
            return load(file, threads=options.threads, progress=progress)
        columns = options.columns
        if columns and all(column.isascii() and column.isdecimal() for column in columns):
            columns = list(map(int, columns))
        passed = ("format", "header", "separator", "skip_rows", "comments", "encoding", "threads")
        return read_text(
            file,
            columns=columns,
            labels={"int": int, "str": str}.get(options.labels),
            progress=progress,
            **{name: getattr(options, name) for name in passed},
            **more,
        )


def input_graph(options: Namespace) -> Graph:
    found = _read(options.file, read_graph, options)
    if not isinstance(found, Graph | BitMatrix):
        raise ValueError(f"{options.file} holds a {type(found).__name__}, not a Graph")
    return Graph(found, threads=options.threads)


def input_family(path: str, options: Namespace) -> SetFamily:
    found = _read(path, read_sets, options, keep_empty=options.keep_empty)
    if not isinstance(found, BatchQueries | BitMatrix):
        raise ValueError(f"{path} holds a {type(found).__name__}, not a set family")
    return found if isinstance(found, SetFamily) else SetFamily(found, threads=options.threads)
