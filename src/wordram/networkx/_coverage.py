"""Which calls the backend can take, and which it should when NetworkX is left to choose."""

import inspect
from functools import cache
from importlib import import_module
from numbers import Real
from typing import Any

import networkx as nx
from wordram.networkx._converted import convert_to_nx

# A subclass that overrides one of these may not mean what its dictionaries hold.
_READ_BY_NETWORKX: tuple[str, ...] = (
    "adj",
    "adjacency",
    "neighbors",
    "degree",
    "__getitem__",
    "__iter__",
    "copy",
)
_READ_BY_NETWORKX += ("pred", "succ", "predecessors", "successors")
_BASES = (nx.MultiDiGraph, nx.MultiGraph, nx.DiGraph, nx.Graph)
_FEWEST_NODES = 200  # below this, a call's fixed cost outweighs the gain


@cache
def _signature(name: str) -> inspect.Signature | None:
    """Ours, unless this NetworkX gives the function other parameters."""
    ours = inspect.signature(getattr(import_module("wordram.networkx"), name))
    function = getattr(nx, name, None) or getattr(nx.bipartite, name)
    theirs = [each for each in inspect.signature(function).parameters if not each.startswith("backend")]
    return ours if theirs == list(ours.parameters) else None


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
    for asked in map(arguments.get, ("nodes", "nbunch", "ebunch")):
        if asked in graph or (isinstance(asked, list | tuple | set) and len(asked) < _FEWEST_NODES):
            return "few nodes are asked about"
    return True
