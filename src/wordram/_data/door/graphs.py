"""The graphs of NetworkX, igraph, rustworkx and NetworKit, with their isolated vertices and their names."""

import sys
from collections.abc import Hashable, Iterable
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from wordram._data.door.dictionaries import numbered_rows, pairs_of
from wordram._data.door.foreign import is_instance
from wordram._data.label_objects import are_missing, flatten_pairs, number_objects
from wordram._data.labels import Labels, as_labels
from wordram._native import I32

_CLASSES = {name: ["Graph"] for name in ("networkx", "igraph", "networkit")} | {
    "rustworkx": ["PyGraph", "PyDiGraph"]
}


class ForeignGraph(NamedTuple):
    vertices: Labels
    ends: I32  # positions in `vertices`, two for each edge


@lru_cache(maxsize=64)
def _library_of(kind: type) -> str | None:
    """It can be kept, since a library is imported before any object of its classes exists."""
    for name, classes in _CLASSES.items():
        if issubclass(kind, tuple(getattr(sys.modules.get(name), each, ()) for each in classes)):
            return name
    return None


def _library(data: Any) -> str | None:
    kind: type = type(data)
    return _library_of(kind)


def is_foreign_graph(data: Any) -> bool:
    return _library(data) is not None


def is_directed(data: Any) -> bool:
    """Whether it is another library's directed graph."""
    match _library(data):
        case "networkx" | "igraph":
            return bool(data.is_directed())
        case "networkit":
            return bool(data.isDirected())
        case "rustworkx":
            return is_instance(data, "rustworkx", "PyDiGraph")
    return False


def foreign_graph(data: Any) -> ForeignGraph:
    match _library(data):
        case "networkx":
            nodes = list(data)
            if type(data).__module__.startswith("networkx.classes.") and type(data._adj) is dict:
                offsets, heads, _, _ = numbered_rows(data._adj, nodes)
                ends = pairs_of(offsets, heads, len(nodes), not data.is_directed()).reshape(-1)
            else:  # A subclass or a view may not mean what its dictionaries hold.
                numbers = dict(zip(nodes, range(len(nodes)), strict=True))
                ends = number_objects(flatten_pairs(data.edges(), "edges"), numbers)
            return ForeignGraph(as_labels(nodes, "nodes", fractions=True), ends)
        case "igraph":
            attribute = next((name for name in ("name", "_nx_name") if name in data.vs.attributes()), None)
            return _indexed(range(data.vcount()), attribute and data.vs[attribute], data.get_edgelist())
        case "rustworkx":  # A node's payload may be a name, or any other data.
            names = data.nodes()
            are_names = all(isinstance(name, Hashable) and name is not None for name in names)
            are_names = are_names and len(set(names)) == len(names)
            return _indexed(data.node_indices(), names if are_names else None, data.edge_list())
    return _indexed(data.iterNodes(), None, data.iterEdges())


def _indexed(indices: Iterable[int], names: Any, edges: Iterable[Any]) -> ForeignGraph:
    """The indices ascend, with gaps where vertices have been removed."""
    ascending = np.fromiter(indices, np.int64)
    ends = np.fromiter(chain.from_iterable(edges), np.int64)
    if len(ascending) and ascending[-1] >= len(ascending):
        ends = ascending.searchsorted(ends)
    if not names:
        return ForeignGraph(ascending, ends.astype(np.int32))
    if (missing := are_missing(names)).any() or len(set(names)) < len(names):
        problem = f"vertex {missing.argmax()} has none" if missing.any() else "two are the same"
        raise ValueError(
            f"the graph's vertices have names, but {problem}; "
            "Graph(g.get_edgelist(), vertices=range(g.vcount())) goes by their indices"
        )
    return ForeignGraph(as_labels(names, "names", fractions=True), ends.astype(np.int32))
