"""The command's arguments."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn, get_args

from wordram._version import __version__
from wordram.cli import _commands
from wordram.io.internal import GraphFormat, SetFormat
from wordram.sets.joins import MEASURES

_SEPARATORS = {"space": " ", "tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "bar": "|"}
_INPUT = "a text or table file, perhaps compressed; a file from wordram.save; or - for standard input"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)  # a new flag must not break a script

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"wordram: error: {message}; see {self.prog} --help\n")


def parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog="wordram", description="Exact triangles, cliques, similar sets and reachability, from files."
    )
    parser.add_argument("--version", action="version", version=f"wordram {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, summary: str) -> Any:
        added = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        added.set_defaults(run=getattr(_commands, name))
        return added

    triangles = command("triangles", "count or list the triangles of a graph")
    triangles.add_argument("file", metavar="FILE", help=_INPUT)
    _add_listing(triangles, "triangle")

    cliques = command("cliques", "count or list the cliques of a graph that have a given size")
    cliques.add_argument("file", metavar="FILE", help=_INPUT)
    cliques.add_argument(
        "-k", metavar="K", type=int, required=True, help="the number of vertices in a clique"
    )
    _add_listing(cliques, "clique")

    similar = command("similar", "list similar sets: as pairs, as the nearest of each, or as groups")
    similar.add_argument("file", metavar="FILE", help=_INPUT)
    similar.add_argument(
        "--threshold", metavar="T", type=float, help="the least score; needed unless --top is given"
    )
    kind = similar.add_mutually_exclusive_group()
    kind.add_argument("--top", metavar="K", type=int, help="list the K nearest sets of each set, best first")
    kind.add_argument("--groups", action="store_true", help="number the groups that similar pairs join")
    similar.add_argument(
        "--measure", default="jaccard", help=f"one of {', '.join(MEASURES)}; by default the first"
    )
    similar.add_argument("--weights", nargs=2, metavar=("V", "W"), type=float, help="those of tversky")
    similar.add_argument("--other", metavar="FILE", help="pair the sets with these, not with one another")
    _add_output(similar)
    reading = _add_shared(similar, ", ".join(get_args(SetFormat)))
    reading.add_argument("--keep-empty", action="store_true", help="read a blank line as an empty set")

    closure = command("closure", "list what reaches what in a directed graph")
    closure.add_argument("file", metavar="FILE", help=_INPUT)
    kind = closure.add_mutually_exclusive_group()
    kind.add_argument("--reduce", action="store_true", help="list the fewest arcs that have the same closure")
    kind.add_argument("--reflexive", action="store_true", help="pair every vertex with itself too")
    _add_output(closure)
    _add_shared(closure, ", ".join(get_args(GraphFormat)))

    paths = command(
        "paths", "list the pairs that are joined by a path whose labels spell a word of a grammar"
    )
    paths.add_argument(
        "file", metavar="FILE", help="rows of source, target, label and perhaps index; - for standard input"
    )
    paths.add_argument("--grammar", metavar="FILE", required=True, help="its rules, or a regular path query")
    paths.add_argument(
        "--source", metavar="VERTEX", action="append", help="list only the paths from here; may be repeated"
    )
    _add_output(paths)
    _add_shared(paths, None).add_argument(
        "--columns",
        nargs="+",
        metavar="C",
        dest="edge_columns",
        help="those of the source, the target, the label and any index: names, or positions from 0",
    )
    paths.set_defaults(format=None, columns=None)

    inspect = command("inspect", "show how a file would be read")
    inspect.add_argument("file", metavar="FILE", help=_INPUT)
    kind = inspect.add_mutually_exclusive_group()
    kind.add_argument("--sets", action="store_true", default=None, help="read it as `similar` does")
    kind.add_argument(
        "--graph", action="store_false", dest="sets", default=None, help="read it as `triangles` does"
    )
    inspect.add_argument("--json", action="store_true", help="print the facts as JSON")
    reading = _add_shared(inspect, "any of those of `triangles` and of `similar`")
    reading.add_argument("--keep-empty", action="store_true", help="read a blank line as an empty set")

    info = command("info", "show the version, instruction level and threads")
    info.add_argument("--json", action="store_true", help="print them as JSON")
    options = parser.parse_args(arguments)
    if options.run is _commands.similar:
        if options.threshold is None and options.top is None:
            similar.error("--threshold is required, unless --top is given")
        if options.groups and options.other is not None:
            similar.error("--groups is for one file, so it takes no --other")
    return options


def _add_listing(parser: argparse.ArgumentParser, item: str) -> None:
    parser.add_argument(
        "--list", metavar="OUT", type=_output, help=f"write every {item} as CSV; - for standard output"
    )
    parser.add_argument("--per-vertex", metavar="OUT", type=_output, help="write each vertex's count as CSV")
    parser.add_argument("--json", action="store_true", help="print the totals as JSON")
    _add_shared(parser, ", ".join(get_args(GraphFormat)))


def _add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output",
        metavar="OUT",
        type=_output,
        default="-",
        help="write the CSV here, not to standard output",
    )


def _add_shared(parser: argparse.ArgumentParser, formats: str | None) -> Any:
    """A command that has no formats reads no pairs either, so it chooses its own columns."""
    switch = argparse.BooleanOptionalAction
    parser.add_argument("--threads", metavar="N", type=int, help="by default, all CPUs")
    parser.add_argument("--progress", action=switch, help="show a bar; by default, on a terminal")
    reading = parser.add_argument_group("reading text, by default as the content suggests")
    if formats:
        reading.add_argument("--format", help=formats)
        reading.add_argument("--columns", nargs=2, metavar=("A", "B"), help="two names, or positions from 0")
    reading.add_argument("--header", action=switch, help="whether the first row names the columns")
    reading.add_argument("--separator", type=_separator, help="space, tab, comma, semicolon, bar or ::")
    reading.add_argument("--skip-rows", metavar="N", type=int, default=0, help="lines to ignore at the top")
    reading.add_argument("--comments", action=switch, help="whether # and %% begin comments")
    reading.add_argument("--quotes", action=switch, help='whether " may enclose a field')
    reading.add_argument("--drop-missing", action="store_true", help="leave out rows with an empty label")
    reading.add_argument("--labels", choices=("int", "str"), help="the type of the labels")
    reading.add_argument("--encoding", help="such as cp1252")
    return reading


def _output(path: str) -> str:
    return "-" if path == "/dev/stdout" else path


def _separator(name: str) -> str:
    return _SEPARATORS.get(name, name)
