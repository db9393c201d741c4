"""Which calls the backend can take, and which it should when NetworkX is left to choose."""

import inspect
from collections.abc import Sized
from functools import cache
from importlib import import_module
from itertools import accumulate
from numbers import Real
from typing import Any

import networkx as nx
from wordram.networkx._converted import convert_to_nx

# A subclass that overrides one of these may not mean what its dictionaries hold.
_READ_BY_NETWORKX = (
    *("adj", "adjacency", "neighbors", "degree", "__getitem__", "__iter__", "copy"),
    *("pred", "succ", "predecessors", "successors"),
)
_BASES = (nx.MultiDiGraph, nx.MultiGraph, nx.DiGraph, nx.Graph)
# Below these, a call's fixed cost outweighs the gain. An entry is a neighbour in a node's dictionary.
_FEWEST_NODES, _FEWEST_ASKED, _FEWEST_ENTRIES, _FEWEST_ENTRIES_TO_LIST = 200, 400, 400, 4000
# NetworkX does so little for each node or pair that converting pays only if it serves much of the graph.
_CHEAP_IN_NETWORKX = ("all_triangles", "adamic_adar_index", "resource_allocation_index")

# Each function of distances, and its option for the lengths of edges.
_IN_HOPS = {
    **dict.fromkeys(["closeness_centrality", "harmonic_centrality"], "distance"),
    **dict.fromkeys(["eccentricity", "diameter", "average_shortest_path_length"], "weight"),
}
_FEWEST_SEARCHES = 10  # NetworkX does fewer in the time that converting takes.


@cache
def _signature(name: str) -> inspect.Signature | None:
    """Ours, unless this NetworkX gives the function other parameters. An older one may lack our last."""
    ours = inspect.signature(getattr(import_module("wordram.networkx"), name))
    function = getattr(nx, name, None) or getattr(nx.bipartite, name)
    theirs = [each for each in inspect.signature(function).parameters if not each.startswith("backend")]
    return ours if theirs == list(ours.parameters)[: len(theirs)] else None


def _arguments(signature: inspect.Signature, args: Any, kwargs: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    arguments = dict(zip(signature.parameters, args, strict=False)) | kwargs
    return convert_to_nx(arguments.get("G", arguments.get("B"))), arguments


def can_run(name: str, args: Any, kwargs: dict[str, Any]) -> bool | str:
    """True, or the reason why not."""
    if (signature := _signature(name)) is None:
        return f"this NetworkX's {name} has parameters that wordram does not know"
    graph, arguments = _arguments(signature, args, kwargs)
    if type(graph) not in _BASES and not _reads_its_dictionaries(graph):
        return f"{type(graph).__name__} has its own way to give neighbours"
    if name in _IN_HOPS and arguments.get(_IN_HOPS[name]) is not None:
        return "wordram counts hops, and has no weighted distances"
    return name == "k_core" or isinstance(arguments.get("k", 0), Real) or "k is not a number"


def _reads_its_dictionaries(graph: Any) -> bool:
    base = next((base for base in _BASES if isinstance(graph, base)), None)
    return base is not None and all(
        getattr(type(graph), each) is getattr(base, each) for each in _READ_BY_NETWORKX if hasattr(base, each)
    )


def should_run(name: str, args: Any, kwargs: dict[str, Any]) -> bool | str:
    """True, or the reason why NetworkX's own code is likely to be faster."""
    if (signature := _signature(name)) is None:
        return False
    graph, arguments = _arguments(signature, args, kwargs)
    if len(graph) < _FEWEST_NODES:
        return "the graph is small"
    least = max(_FEWEST_ASKED, 3 * len(graph) // 4 if name in _CHEAP_IN_NETWORKX else 0)
    if name in _IN_HOPS:
        least = _FEWEST_SEARCHES
    if any(arguments.get(option) is not None for option in ("u", "e", "sp")):
        return "there is little to search"
    if name == "square_clustering" and graph.is_directed():
        return "it is directed"
    for option in "nodes", "nbunch", "nodelist", "ebunch", "sources", "v":
        if (asked := arguments.get(option)) is None:
            continue
        if not isinstance(asked, Sized) and option == "ebunch":
            continue  # NetworkX would use the iterator up, and yield nothing.
        if (option != "ebunch" and asked in graph) or not isinstance(asked, Sized) or len(asked) < least:
            return "few nodes or pairs are asked about"
    least = _FEWEST_ENTRIES_TO_LIST if name == "all_triangles" else _FEWEST_ENTRIES
    return any(total >= least for total in accumulate(map(len, graph._adj.values()))) or "it has few edges"
