"""Whatever holds edges with labels and perhaps indexes: a table, a mapping to pairs, or a graph."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from operator import itemgetter, methodcaller
from typing import Any, NamedTuple

import numpy as np

from wordram._data.door import headers
from wordram._data.door.arrow import ArrowColumn
from wordram._data.door.columns import Column, ColumnReader, drop_advice, missing_error, plain_array
from wordram._data.door.foreign import is_array, is_instance, is_sparse
from wordram._data.door.frames import Frame, as_frame, frame_of_columns, frame_of_rows, is_positions
from wordram._data.door.graphs import foreign_graph, is_directed, is_foreign_graph
from wordram._data.door.pairs import PairReading
from wordram._data.doubts import doubt
from wordram._data.label_objects import number_objects
from wordram._data.labels import Labels, as_labels, join_labels
from wordram._data.numbering import Coded, number_labels, spelled_out
from wordram._native import I32
from wordram._runtime import Runner

_CALL = "grammar_reachability"
_ROWS = "rows of (source, target, label) or (source, target, label, index)"
# Of plain names; the first that a header has wins.
_LABEL_NAMES = (
    "(edge)?label",
    "predicate|property|rel(ation(ship)?)?(type)?",
    "(edge)?(type|kind)|interaction",
)
_INDEX_NAMES = re.compile("(edge|label)?(index|idx)")


class LabelledEdges(NamedTuple):
    ends: I32  # a row of two positions in `vertices` for each edge
    vertices: Labels
    codes: I32  # positions in `labels`
    labels: Labels
    indexes: I32 | None  # numbered from 0, with -1 where there is none


class Wanted(NamedTuple):
    """What a grammar's caller needs of a table."""

    columns: tuple[Any, ...] | None
    is_indexed: bool
    terminals: frozenset[str]

    def choose(self, frame: Frame) -> tuple[list[int], str]:
        """The source, the target, the label and any index that is needed; and a doubt, if there is one."""
        if self.columns is not None:
            chosen = list(map(frame.position, self.columns))
            if len(set(chosen)) < len(chosen):
                raise ValueError(f"columns must be different ones, not {self.columns!r}")
            return chosen[: 3 + self.is_indexed], ""
        names = [] if is_positions(frame.names) else list(map(str, frame.names or ()))
        skipped = int(bool(names) and frame.width > 3 and headers.is_unnamed_index(names[0]))
        if frame.width < 3:
            raise ValueError(f"edges must be {_ROWS}, but there are only {frame.width} columns")
        named = _named_columns(names)[: 3 + self.is_indexed]
        others = [column for column in range(skipped, frame.width) if column not in named]
        is_guess = None in named and frame.width - skipped > 4
        chosen = [(others or [-1]).pop(0) if column is None else column for column in named]
        chosen = [column for column in chosen if column >= 0]
        titles = ", ".join(map(frame.title, chosen))
        problem = f"{titles} are read as {_ROWS}; pass columns={tuple(chosen)} if that is right, or others"
        return chosen, problem if is_guess else ""


def checked_columns(columns: Any) -> tuple[Any, ...] | None:
    if not isinstance(columns, tuple | list | None):
        raise TypeError(f"columns must be three or four names or positions, not {columns!r}")
    if columns is not None and len(columns) not in (3, 4):
        raise ValueError(
            f"columns must give the source, the target, the label and any index, not {columns!r}"
        )
    return None if columns is None else tuple(columns)


def _named_columns(names: Sequence[str]) -> list[int | None]:
    """The source, the target, the label and the index, as far as their names are well known."""
    ends = headers.ARCS.named_columns(names) or next(iter(headers.twin_names(names)), (None, None))
    plains = {column: headers.plain(name) for column, name in enumerate(names) if column not in ends}
    labels = (
        column for known in _LABEL_NAMES for column, name in plains.items() if re.fullmatch(known, name)
    )
    indexes = (column for column, name in plains.items() if _INDEX_NAMES.fullmatch(name))
    return [*ends, next(labels, None), next(indexes, None)]


def is_header(names: Sequence[str]) -> bool:
    """Whether they are well known as those of both ends and of the label."""
    return None not in _named_columns(names)[:3]


def labelled_edges(data: Any, wanted: Wanted, drop_missing: bool, runner: Runner) -> LabelledEdges:
    is_mapping = isinstance(data, Mapping) and not _is_table(data, wanted)
    if not (is_mapping or is_foreign_graph(data)):
        return edges_of_frame(_frame_of(data), wanted, drop_missing, runner)
    if wanted.columns is not None:
        raise TypeError("columns= applies to a table of edges, not to a graph or a mapping from labels")
    return (_of_mapping if is_mapping else _of_graph)(data, wanted, drop_missing, runner)


def _is_table(data: Mapping[Any, Any], wanted: Wanted) -> bool:
    """Whether it maps names to columns, and not labels to pairs."""
    names = list(map(str, data))
    return wanted.columns is not None or (is_header(names) and wanted.terminals.isdisjoint(names))


def _frame_of(data: Any) -> Frame:
    table = None if type(data) is list else as_frame(data)
    if isinstance(table, Frame):
        return table
    if isinstance(data, Mapping):
        return frame_of_columns(list(data), list(data.values()))
    if isinstance(table, ArrowColumn):
        data = table.objects("edges").tolist()
    elif hasattr(type(data), "_labelled_rows") or is_sparse(data) or not isinstance(data, Iterable):
        raise TypeError(
            f"edges must be {_ROWS}; a {type(data).__name__} has no labels, so pass {{label: it}}"
        )
    elif is_array(data):
        array, masked = plain_array(data)
        if array.ndim == 2:
            return frame_of_columns(
                None, list(array.T if masked is None else np.ma.MaskedArray(array, masked).T)
            )
    rows = list(data)
    if set(map(type, rows)) - {tuple, list, dict}:
        for place, row in enumerate(rows):
            if isinstance(row, str | bytes) or not (hasattr(row, "__getitem__") and hasattr(row, "__len__")):
                raise TypeError(f"edges must be {_ROWS}, but item {place} is {row!r}")
    if len(widths := set(map(len, rows))) == 1:
        return frame_of_rows(rows)
    if rows and isinstance(rows[0], Mapping):
        names = list(max(rows, key=len))
        return frame_of_columns(names, [list(map(methodcaller("get", name), rows)) for name in names])
    if not widths <= {3, 4}:
        place = next(place for place, row in enumerate(rows) if len(row) not in (3, 4))
        raise ValueError(f"edges must be {_ROWS}, but item {place} is {rows[place]!r}")
    return frame_of_columns(None, list(zip_longest(*rows)) or [()] * 4)


def edges_of_frame(frame: Frame, wanted: Wanted, drop_missing: bool, runner: Runner) -> LabelledEdges:
    chosen, problem = wanted.choose(frame)
    if problem:
        doubt(problem)
    ends, others = _read(frame, chosen, drop_missing, runner)
    ids, vertices = number_labels(ends, runner)
    titles = [f"{frame.title(column)} of edges" for column in chosen[2:]]
    return _with_labels(ids.reshape(-1, 2), vertices, others, titles, drop_missing, runner)


def _read(
    frame: Frame, chosen: list[int], drop_missing: bool, runner: Runner
) -> tuple[Labels | Coded, list[Column]]:
    """Both ends of each row in turn, and the other chosen columns of the rows that have both."""
    columns, dropped = frame.take(chosen), list[Any]()
    names = [column if frame.names is None else frame.names[column] for column in chosen]
    pairs = frame_of_columns(names[:2], columns[:2])._replace(row_labels=frame.row_labels)
    reading = PairReading(
        "edges", None, _CALL, drop_missing=drop_missing, runner=runner, note_dropped=dropped.append
    )
    ends, others = reading.interleaved(pairs), []
    rows = len(dropped[0]) if dropped else len(ends.codes if isinstance(ends, Coded) else ends) // 2
    for column, position in zip(columns[2:], chosen[2:], strict=True):
        values, missing, strings = ColumnReader(runner).read(column, f"{frame.title(position)} of edges")
        if len(values) != rows:
            raise ValueError(f"{frame.title(position)} of edges is not as long as the others")
        if dropped:
            values, missing = values[~dropped[0]], None if missing is None else missing[~dropped[0]]
        others.append(Column(values, missing if missing is not None and missing.any() else None, strings))
    return ends, others


def _numbered(column: Column, title: str, runner: Runner) -> tuple[I32, Labels]:
    """With -1 where a value is missing."""
    ids, distinct = number_labels(column.without(column.missing).labels(title, fractions=True), runner)
    if column.missing is None:
        return ids, distinct
    spread = np.full(len(column.values), -1, np.int32)
    spread[~column.missing] = ids
    return spread, distinct


def _indexes(column: Column, title: str, runner: Runner) -> I32:
    """An empty string is no index, as in a file."""
    ids, distinct = _numbered(column, title, runner)
    if distinct.dtype == object and "" in (values := distinct.tolist()):
        return np.where(ids == values.index(""), np.int32(-1), ids)
    return ids


def _with_labels(
    ends: I32, vertices: Labels, others: list[Column], titles: list[str], drop_missing: bool, runner: Runner
) -> LabelledEdges:
    """The other columns are the labels, and perhaps the indexes."""
    missing = others[0].missing
    if missing is not None and not drop_missing:
        raise missing_error(f"{titles[0]}, row {missing.argmax()}", drop_advice(_CALL))
    kept = slice(None) if missing is None else ~missing
    codes, labels = _numbered(others[0], titles[0], runner)
    indexes = _indexes(others[1], titles[1], runner)[kept] if len(others) > 1 else None
    return LabelledEdges(ends[kept], vertices, codes[kept], labels, indexes)


def _of_graph(data: Any, wanted: Wanted, drop_missing: bool, runner: Runner) -> LabelledEdges:
    attributes = ["label", "index"][: 1 + wanted.is_indexed]
    if is_instance(data, "networkx", "Graph"):
        edges, names = list(data.edges(data=True)), as_labels(list(data), "nodes", fractions=True)
        numbers = dict(zip(data, range(len(names)), strict=True))
        ends = np.stack(
            [number_objects(list(map(itemgetter(end), edges)), numbers) for end in (0, 1)], axis=1
        )
        columns = [list(map(methodcaller("get", each), map(itemgetter(2), edges))) for each in attributes]
    elif is_instance(data, "igraph", "Graph"):
        (names, ends), known = foreign_graph(data), data.es.attributes()
        columns = [data.es[each] if each in known else [None] * data.ecount() for each in attributes]
    else:
        raise TypeError(
            "only the graphs of NetworkX and igraph have labels on their edges; pass {label: graph}"
        )
    ids, vertices = number_labels(names, runner)
    ends = ids.take(ends).reshape(-1, 2)
    if not is_directed(data):
        ends, columns = np.concatenate([ends, ends[:, ::-1]]), [2 * column for column in columns]
    titles = [f"the edges' attribute {attribute!r}" for attribute in attributes]
    others = list(map(ColumnReader(runner).read, columns, titles))
    return _with_labels(ends, vertices, others, titles, drop_missing, runner)


def _of_mapping(data: Mapping[Any, Any], wanted: Wanted, drop_missing: bool, runner: Runner) -> LabelledEdges:
    """A key is a label, or a label and an index."""
    parts = [
        spelled_out(
            PairReading(
                f"edges[{key!r}]", headers.ARCS, drop_missing=drop_missing, runner=runner
            ).interleaved(pairs)
        )
        for key, pairs in data.items()
    ]
    ids, vertices = number_labels(join_labels(parts), runner)
    sizes, (labels, indexes) = [len(part) // 2 for part in parts], split_keys(list(data))
    codes = np.arange(len(parts), dtype=np.int32).repeat(sizes)
    return LabelledEdges(
        ids.reshape(-1, 2), vertices, codes, labels, indexes.take(codes) if wanted.is_indexed else None
    )


def split_keys(keys: list[Any]) -> tuple[Labels, I32]:
    """The label of each, and the number of its index if it is a pair of the two, or else -1."""
    pairs = [key if type(key) is tuple and len(key) == 2 else (key, None) for key in keys]
    numbers = number_objects(list(map(itemgetter(1), pairs)), {None: 0}) - 1
    return np.fromiter(map(itemgetter(0), pairs), object, len(pairs)), numbers
