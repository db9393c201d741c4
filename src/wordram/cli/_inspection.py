"""What `wordram inspect` reports. It runs the real reader, so it cannot disagree with it."""

import os
import warnings
from argparse import Namespace
from typing import Any, get_args

from wordram._data.doubts import InputWarning
from wordram.cli._files import STANDARD, read_input
from wordram.graph import Graph
from wordram.io.internal import GraphFormat, Reading, Request
from wordram.sets.internal import BatchQueries

_SHOWN = 5
_FACTS = (
    "format",
    "encoding",
    "separator",
    "header",
    "row_names",
    "columns_used",
    "columns_ignored",
    "rows_skipped",
)
_SET_SUFFIXES = (".gmt", ".dat")
_SEPARATOR_NAMES = {" ": "blanks", "\t": "tab", ",": "comma", ";": "semicolon", "|": "bar"}


def inspected(options: Namespace) -> tuple[dict[str, Any], ValueError | None]:
    """The facts, as far as the reading got, and the error that stopped it."""
    name = options.file.lower().removesuffix(".gz").removesuffix(".bz2").removesuffix(".xz")
    has_set_format = options.format not in (None, *get_args(GraphFormat))
    if options.sets or (
        options.sets is None and (has_set_format or options.keep_empty or name.endswith(_SET_SUFFIXES))
    ):
        return _read(options, as_sets=True)
    facts, failure = _read(options, as_sets=False)
    can_retry = options.sets is None and options.file != STANDARD and os.path.isfile(options.file)
    if failure is not None and can_retry and options.format is None and _has_uneven_rows(str(failure)):
        as_sets, second_failure = _read(options, as_sets=True)
        if second_failure is None:
            return as_sets | {"not_a_graph": str(failure)}, None
    return facts, failure


def _has_uneven_rows(failure: str) -> bool:
    return "needs two labels" in failure or "rows of many lengths" in failure


def _read(options: Namespace, *, as_sets: bool) -> tuple[dict[str, Any], ValueError | None]:
    reading, failure, found = Reading(), None, None
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        try:
            found = read_input(options.file, Request.family if as_sets else Request.graph, options, reading)
        except ValueError as error:
            failure = error
    for warning in caught if failure is None else ():
        warnings.warn(warning.message, stacklevel=1)
    facts: dict[str, Any] = {
        "read_as": type(found).__name__ if failure is None else "SetFamily" if as_sets else "Graph"
    }
    facts |= {name: reading.facts[name] for name in _FACTS if name in reading.facts}
    if isinstance(found, Graph):
        facts |= {"vertices": found.num_vertices, "edges": found.num_edges}
        facts["first_edges"] = _plain(found.vertices[found._adjacency.edges()[:_SHOWN]].tolist())
    elif isinstance(found, BatchQueries):
        facts["sets"] = len(found)
        facts["first_sets"] = _plain(
            [[key, found[key][: 2 * _SHOWN].tolist()] for key in found.keys()[:_SHOWN]]
        )
    elif found is not None:
        facts["holds"] = repr(found)
    return facts, failure


def _plain(value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, list):
        return list(map(_plain, value))
    return value if isinstance(value, int | str) else str(value)


def as_text(facts: dict[str, Any]) -> dict[str, object]:
    def shown(name: str, fact: Any) -> object:
        if name == "separator":
            return _SEPARATOR_NAMES.get(fact, fact)
        if name == "first_sets":
            return "; ".join(f"{key!r}: {elements}" for key, elements in fact) or "none"
        if isinstance(fact, list):
            return ", ".join(map(repr, fact[: 10 * _SHOWN])) + ", ..." * (len(fact) > 10 * _SHOWN) or "none"
        return (
            {None: "none", True: "yes", False: "no"}[fact] if fact is None or isinstance(fact, bool) else fact
        )

    return {name.replace("_", " "): shown(name, fact) for name, fact in facts.items()}
