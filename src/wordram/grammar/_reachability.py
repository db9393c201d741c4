"""`grammar_reachability`."""

from __future__ import annotations

import difflib
import os
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, Unpack

import numpy as np

from wordram._data.door.labelled_edges import LabelledEdges, Wanted, checked_columns, labelled_edges
from wordram._data.doubts import doubt
from wordram._data.input_types import Label, LabelsLike, OtherGraph, PairsLike, PathOrFile
from wordram._data.numbering import first_appearances
from wordram._runtime import Progress, Runner, flag
from wordram.grammar._grammar import Grammar, spelling
from wordram.grammar._search import Edges, reached
from wordram.io.internal import Reading, Request, TextOptions, checked_dialect
from wordram.matrix import Relation
from wordram.matrix.internal import Axis, as_pairs, zeros

# Rows have a label after the two ends, and a mapping may go from each label to its pairs.
LabelledEdgesLike: TypeAlias = PairsLike | OtherGraph | PathOrFile

_MOST_NAMED = 5  # terminals in a warning
_MOST_COMPARED = 2000  # labels, for a guess at what was meant


def grammar_reachability(
    edges: LabelledEdgesLike,
    grammar: Grammar | str,
    *,
    sources: LabelsLike | None = None,
    columns: Sequence[Label] | None = None,
    drop_missing: bool = False,
    threads: int | None = None,
    progress: Progress = None,
    **file_options: Unpack[TextOptions],
) -> Relation:
    """Find the pairs of vertices that are joined by a path whose labels spell a word of the grammar.

    Each edge has a label, so each path spells a word. For example, the grammar "parent+" joins each person to
    all their ancestors. The empty word joins each vertex that is in an edge to itself. A terminal that labels
    no edge gives an `InputWarning`, since it is usually a typo.

    Parameters
    ----------
    edges : rows, table, file, mapping or graph
        The directed edges and their labels. An edge may also have an index, which `[i]` matches in a grammar.
        The edges come in any of these forms:

        - Rows of `(source, target, label)` or `(source, target, label, index)`, as an iterable, an array, a
          table, or the path of a file or an open one.
        - A mapping from each label, or `(label, index)`, to its pairs in any form that `Relation` accepts.
        - A NetworkX or igraph graph whose edges have the attribute `label`, and perhaps `index`. An
          undirected edge goes both ways.
    grammar : Grammar or str
        The grammar, or its text.
    sources : iterable of labels, optional
        Find only the paths that start at these vertices. Only the part of the graph that they need is
        searched.
    columns : three or four names or positions, optional
        The columns that hold the source, the target, the label and the index. By default they are those with
        well-known names, or else the first ones.
    drop_missing : bool, default False
        Leave out an edge that has a missing end or label, instead of raising a `ValueError`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.
    **file_options
        For a file, the options `header`, `separator`, `skip_rows`, `comments`, `quotes`, `labels` and
        `encoding` of `read_graph`.

    Returns
    -------
    Relation
        The pairs (start of a path, end of the path), in your labels. Its `targets` are all the vertices. So
        are its `sources`, unless you passed `sources`.

    Examples
    --------
    >>> parents = [("ann", "eve", "parent"), ("bo", "eve", "parent"), ("cy", "ann", "parent")]
    >>> wr.grammar_reachability(parents, "parent+")["cy"].tolist()
    ['ann', 'eve']
    >>> wr.grammar_reachability(parents, "S -> parent S? ^parent", sources=["ann"]).pairs().tolist()
    [['ann', 'ann'], ['ann', 'bo']]
    """
    runner, drop_missing = Runner(threads, progress), flag("drop_missing", drop_missing)
    grammar = grammar if isinstance(grammar, Grammar) else Grammar(grammar)
    wanted = wanted_by(grammar, columns)
    is_file = isinstance(edges, str | bytes | os.PathLike) or callable(getattr(type(edges), "read", None))
    for option in file_options:
        if option not in TextOptions.__annotations__:
            raise TypeError(f"grammar_reachability() got an unexpected keyword argument {option!r}")
        if not is_file:
            raise TypeError(f"{option}= applies to a file, not to a {type(edges).__name__}")
    if isinstance(edges, Mapping):
        edges = {key: as_pairs(value) for key, value in edges.items()}
    if not is_file:
        return reachability(
            labelled_edges(edges, wanted, drop_missing, runner.quiet()), grammar, sources, runner
        )
    options: dict[str, Any] = (
        dict.fromkeys(TextOptions.__annotations__) | {"skip_rows": 0} | dict(file_options)
    )
    encoding = options.pop("encoding")
    dialect = checked_dialect(columns=None, drop_missing=drop_missing, **options)
    with runner.stages(1, 2) as (first, second):
        found = Request(edges, None, dialect, encoding, first, Reading()).labelled_edges(wanted)  # type: ignore[arg-type]
        return reachability(found, grammar, sources, second)


def wanted_by(grammar: Grammar, columns: Any) -> Wanted:
    return Wanted(checked_columns(columns), bool(grammar._indexed), frozenset(grammar.terminals))


def reachability(graph: LabelledEdges, grammar: Grammar, sources: Any, runner: Runner) -> Relation:
    vertices = origins = Axis(graph.vertices)
    positions = np.arange(len(vertices), dtype=np.int32)
    if sources is not None:
        positions = first_appearances(vertices.sources(sources, runner.quiet()), len(vertices))[1]
        origins = Axis(graph.vertices.take(positions))
    spellings = list(map(spelling, graph.labels.tolist()))
    _doubt_terminals(graph, spellings, grammar)
    is_in_edge = np.zeros(len(vertices), bool)
    is_in_edge[graph.ends] = True
    is_searched = is_in_edge.take(positions)
    if not is_searched.any():
        runner.report_done()
        return Relation._of(zeros((len(origins), len(vertices))), origins, vertices)
    rows = np.where(is_searched, is_searched.cumsum() - 1, -1).astype(np.int32)
    starts, quiet = positions[is_searched], runner.quiet()
    found = reached(grammar._automaton, _usable_edges(graph, spellings, grammar, quiet), starts, rows, runner)
    return Relation._of(found, origins, vertices)


def _usable_edges(graph: LabelledEdges, spellings: list[str], grammar: Grammar, runner: Runner) -> Edges:
    """An edge that is walked backwards becomes one of its own."""
    numbers = {terminal: number for number, terminal in enumerate(grammar._automaton.terminals)}
    parts = []
    for is_back in False, True:
        terminals = np.array([numbers.get((each, is_back), -1) for each in spellings], np.int32)
        used = np.flatnonzero((terminals >= 0).take(graph.codes))
        ends = graph.ends.take(used, axis=0)
        parts.append((ends[:, ::-1] if is_back else ends, terminals.take(graph.codes.take(used)), used))
    ends, terminals, used = map(np.concatenate, zip(*parts, strict=True))
    indexes = None if graph.indexes is None else graph.indexes.take(used)
    return Edges.of(ends, terminals, indexes, len(graph.vertices), runner)


def _doubt_terminals(graph: LabelledEdges, spellings: list[str], grammar: Grammar) -> None:
    def used_by(codes: Any) -> set[str]:
        return {spellings[code] for code in np.flatnonzero(np.bincount(codes)).tolist()}

    labels = used_by(graph.codes)
    if absent := [terminal for terminal in grammar.terminals if terminal not in labels]:
        known = [*sorted(labels)[:_MOST_COMPARED], *grammar.nonterminals, "epsilon"]
        meant = difflib.get_close_matches(absent[0][:100], known, 1)
        advice = f"; did you mean {meant[0]!r}?" if meant else ""
        if graph.vertices.dtype == object and absent[0] in graph.vertices[:_MOST_COMPARED].tolist():
            advice = "; it names a vertex, so if rows are (source, label, target), pass columns=(0, 2, 1)"
        doubt(f"no edge has the label {_listed(absent)}, and no rule has it as its head{advice}")
    else:
        _doubt_lookalikes(sorted(labels.difference(grammar.terminals)), grammar)
    if grammar._indexed:
        indexed = set() if graph.indexes is None else used_by(graph.codes[graph.indexes >= 0])
        if bare := [each for each in grammar._indexed if each in labels and each not in indexed]:
            doubt(f"no edge with the label {_listed(bare)} has an index, so none matches; see columns=")


def _doubt_lookalikes(unused: list[str], grammar: Grammar) -> None:
    """A single letter is exempt, since many graphs write the reverse of a as A."""

    def plain(label: str) -> str:
        return unicodedata.normalize("NFKC", label).casefold().strip().rstrip(".")

    terminals = {plain(each): each for each in grammar.terminals if len(each) > 1}
    if alike := [label for label in unused[:_MOST_COMPARED] if plain(label) in terminals]:
        terminal = terminals[plain(alike[0])]
        doubt(f"edges with the label {alike[0]!r} are not followed, since the grammar spells it {terminal!r}")


def _listed(terminals: list[str]) -> str:
    return " or ".join(map(repr, terminals[:_MOST_NAMED])) + " or others" * (len(terminals) > _MOST_NAMED)
