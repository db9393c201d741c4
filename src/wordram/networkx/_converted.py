"""A NetworkX graph as arrays. Nodes go by position, so any node that NetworkX takes will do."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from wordram._data.csr import Csr
from wordram._data.label_objects import number_objects
from wordram._native import I32
from wordram._runtime import offsets_of
from wordram.graph import Graph
from wordram.graph.internal import NumberedEdges


@dataclass(eq=False)
class Arcs(Csr):
    """The neighbours of some nodes, in NetworkX's order. Other nodes have positions after these."""

    nodes: list[Hashable]

    @classmethod
    def leaving(cls, source: Any, nodes: Iterable[Hashable]) -> "Arcs":
        nodes = list(nodes)
        rows = list(map(source._adj.__getitem__, nodes))
        positions = dict(zip(nodes, range(len(nodes)), strict=True))
        heads = number_objects(list(chain.from_iterable(rows)), positions)
        return cls(offsets_of(np.fromiter(map(len, rows), np.int64, len(rows))), heads, nodes)

    @classmethod
    def around(cls, source: Any, chosen: dict[Hashable, None]) -> "Arcs":
        """The chosen nodes, and then their neighbours in the order of their last mention."""
        mentions = list(chain.from_iterable(map(source._adj.__getitem__, chosen)))
        return cls.leaving(source, chosen | dict.fromkeys(reversed(dict.fromkeys(reversed(mentions)))))

    def is_forward(self) -> Any:
        """One of the two arcs of each edge among the nodes, loops aside."""
        return (self.owners() < self.values) & (self.values < len(self.nodes))

    def edges(self) -> I32:
        forward = self.is_forward()
        return np.stack([self.owners()[forward], self.values[forward]], axis=1)

    def graph(self) -> Graph:
        return Graph(NumberedEdges(self.edges(), np.arange(len(self.nodes), dtype=np.int32)))

    def node_array(self) -> Any:
        return np.fromiter(self.nodes, object, len(self.nodes))


class Whole:
    """All of a graph, converted as far as it is asked for."""

    def __init__(self, source: Any) -> None:
        self._source = source

    @cached_property
    def arcs(self) -> Arcs:
        return Arcs.leaving(self._source, self._source)

    @cached_property
    def graph(self) -> Graph:
        return self.arcs.graph()


class Converted:
    """What NetworkX passes to the backend, and keeps with its graph until that changes."""

    __networkx_backend__ = "wordram"

    def __init__(self, source: Any) -> None:
        self.source = source
        self._whole = Whole(source)

    def whole(self) -> Whole:
        # A view is not told when its graph changes.
        return Whole(self.source) if is_view(self.source) else self._whole

    def is_directed(self) -> bool:
        return bool(self.source.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.source.is_multigraph())

    def __reduce__(self) -> tuple[Any, ...]:
        """Become None, an empty place in the cache, so that a pickled NetworkX graph needs no wordram."""
        return type(None), ()


def is_view(source: Any) -> bool:
    return hasattr(source, "_graph")


def convert_from_nx(graph: Any, *args: Any, **kwargs: Any) -> Converted:
    """The options make no difference: attributes are read from the graph when a result needs them."""
    return Converted(graph)


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result.source if isinstance(result, Converted) else result
