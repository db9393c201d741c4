"""What each command does."""

import json
import re
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._info import info as installation
from wordram._native import I64
from wordram._runtime import Runner, whole_number
from wordram.cli._bar import bar
from wordram.cli._csv import CsvFile, cells_of, number_cells, write_rows
from wordram.cli._files import (
    STANDARD,
    check_paths,
    csv_files,
    input_family,
    input_grammar,
    input_graph,
    input_labelled_edges,
    input_relation,
)
from wordram.cli._inspection import as_text, inspected
from wordram.grammar import reachability
from wordram.graph import Graph, cliques_per_vertex, count_cliques, iter_cliques
from wordram.matrix import Relation, transitive_closure, transitive_reduction
from wordram.sets.joins import checked_rule

_BATCH_ROWS = 65536
_MOST_COLUMNS = 1_000_000  # A clique of more would need half a trillion edges.


def _print_facts(facts: dict[str, object], options: Namespace, outputs: Iterable[str | None] = ()) -> None:
    text = json.dumps(facts) if options.json else "\n".join(f"{name}: {fact}" for name, fact in facts.items())
    print(text, file=sys.stderr if STANDARD in outputs else sys.stdout)


def info(options: Namespace) -> None:
    _print_facts(installation(), options)


def inspect(options: Namespace) -> None:
    facts, failure = inspected(options)
    _print_facts(facts if options.json else as_text(facts), options)
    if failure is not None:
        raise failure


def triangles(options: Namespace) -> None:
    _cliques(options, 3, "triangles", "a,b,c")


def cliques(options: Namespace) -> None:
    k = whole_number("-k", options.k, minimum=1)
    if options.list is not None and k > _MOST_COLUMNS:
        raise ValueError(f"--list writes a column for each vertex, so -k must be at most {_MOST_COLUMNS:,}")
    columns = range(1, k + 1) if options.list is not None else ()
    _cliques(options, k, "cliques", ",".join(f"v{place}" for place in columns))


def _cliques(options: Namespace, k: int, name: str, header: str) -> None:
    outputs = options.list, options.per_vertex
    check_paths([options.file], outputs)
    with csv_files((options.list, header), (options.per_vertex, f"vertex,{name}")) as (listed, tallied):
        graph, threads = input_graph(options), options.threads
        positions = np.arange(graph.num_vertices, dtype=np.int32)
        names = cells_of(graph.vertices.tolist() if listed or tallied else [])
        with bar("counting", options.progress) as progress:
            if tallied:
                counts = cliques_per_vertex(graph, k, threads=threads, progress=progress)
                total = sum(counts.tolist()) // k
            else:
                total = count_cliques(graph, k, threads=threads, progress=progress)
        if tallied:
            write_rows(tallied, [[names, number_cells(counts)]])
        if listed:
            with bar("listing", options.progress, options.list) as progress:
                numbered = Graph._wrap(positions, graph._adjacency)
                batches = iter_cliques(
                    numbered, k, batch_size=3 * _BATCH_ROWS // k + 1, threads=threads, progress=progress
                )
                write_rows(listed, (names[batch.T] for batch in batches))
    _print_facts({"vertices": graph.num_vertices, "edges": graph.num_edges, name: total}, options, outputs)


def similar(options: Namespace) -> None:
    checked_rule(
        options.threshold or 0, options.measure, options.weights, may_be_zero=options.top is not None
    )
    if options.top is not None:
        whole_number("--top", options.top, minimum=1)
    check_paths([options.file, options.other], [options.output])
    with csv_files((options.output, "set,group" if options.groups else f"a,b,{options.measure}")) as (
        output,
    ):
        assert output is not None
        family = input_family(options.file, options)
        other = None if options.other is None else input_family(options.other, options)
        firsts = cells_of(family.keys())
        seconds = firsts if other is None else cells_of(other.keys())
        with bar("joining", options.progress, options.output) as progress:
            shared = {name: getattr(options, name) for name in ("measure", "weights", "threads")}
            shared |= {"threshold": options.threshold, "progress": progress}
            if options.groups:
                write_rows(output, [[firsts, number_cells(family.similar_groups(**shared))]])
                return
            if options.top is None:
                batches = family.iter_similar_pairs(other=other, **shared)
            else:
                batches = _as_pairs(*family.nearest(min(options.top, len(seconds)), other=other, **shared))
            write_rows(
                output,
                (
                    [firsts[pairs[:, 0]], seconds[pairs[:, 1]], number_cells(scores)]
                    for pairs, scores in batches
                ),
            )


def _as_pairs(positions: I64, scores: NDArray[Any]) -> Iterator[tuple[I64, NDArray[Any]]]:
    """Nearest sets, in batches and without the places that are empty."""
    step = _BATCH_ROWS // (positions.shape[1] + 1) + 1
    for start in range(0, len(positions), step):
        rows, places = np.nonzero(positions[start : start + step] >= 0)
        rows += start
        yield np.stack([rows, positions[rows, places]], axis=1), scores[rows, places]


def closure(options: Namespace) -> None:
    check_paths([options.file], [options.output])
    with csv_files((options.output, "source,target")) as (output,):
        assert output is not None
        arcs = input_relation(options)
        call = (
            transitive_reduction
            if options.reduce
            else partial(transitive_closure, reflexive=options.reflexive)
        )
        with bar("reducing" if options.reduce else "closing", options.progress) as progress:
            found = call(arcs, threads=options.threads, progress=progress)
        _write_pairs(output, found, options)


def paths(options: Namespace) -> None:
    check_paths([options.file, options.grammar], [options.output])
    with csv_files((options.output, "source,target")) as (output,):
        assert output is not None
        grammar = input_grammar(options)
        edges, sources = input_labelled_edges(options, grammar), options.source
        if sources and not isinstance(next(iter(edges.vertices), ""), str):
            sources = [int(each) if re.fullmatch("[+-]?[0-9]{1,20}", each) else each for each in sources]
        with bar("searching", options.progress) as progress:
            try:
                found = reachability(edges, grammar, sources, Runner(options.threads, progress))
            except KeyError as error:
                raise ValueError(error.args[0].replace("in sources", "given as --source")) from None
        _write_pairs(output, found, options)


def _write_pairs(output: CsvFile, relation: Relation, options: Namespace) -> None:
    targets = cells_of(relation.targets.tolist())
    sources = targets if relation._sources is relation._targets else cells_of(relation.sources.tolist())
    with bar("listing", options.progress, options.output) as progress:
        batches = Relation(relation.matrix).iter_pairs(progress=progress)
        write_rows(output, ([sources[batch[:, 0]], targets[batch[:, 1]]] for batch in batches))
