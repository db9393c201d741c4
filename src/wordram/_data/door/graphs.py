"""The graphs of NetworkX, igraph, rustworkx and NetworKit, with their isolated vertices and their names."""

import sys
from collections.abc import Hashable, Iterable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from wordram._data.door.dictionaries import numbered_rows, pairs_of
from wordram._data.door.foreign import is_instance
from wordram._data.label_objects import are_missing, flatten_pairs, number_objects
from wordram._data.labels import Labels, as_labels
from wordram._native import I32


class ForeignGraph(NamedTuple):
    vertices: Labels
    ends: I32  # positions in `vertices`, two for each edge


def _library(data: Any) -> str | None:
    for name in "networkx", "igraph", "networkit":
        if name in sys.modules and is_instance(data, name, "Graph"):
            return name
    return "rustworkx" if is_instance(data, "rustworkx", "PyGraph", "PyDiGraph") else None


def is_foreign_graph(data: Any) -> bool:
    return _library(data) is not None


def is_directed(data: Any) -> bool:
    """Whether it is another library's directed graph."""
    match _library(data):
        case "networkx" | "igraph":
            return bool(data.is_directed())
        case "networkit":
            return bool(data.isDirected())
    return is_instance(data, "rustworkx", "PyDiGraph")


def foreign_graph(data: Any) -> ForeignGraph:
    match _library(data):
        case "networkx":
            nodes = list(data)
            numbers = dict(zip(nodes, range(len(nodes)), strict=True))
            if type(data).__module__.startswith("networkx.classes.") and type(data._adj) is dict:
                rows = numbered_rows(list(map(data._adj.__getitem__, nodes)), numbers)
                ends = pairs_of(*rows, len(nodes), not data.is_directed()).reshape(-1)
            else:  # A subclass or a view may not mean what its dictionaries hold.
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
