"""Simple undirected graphs, tripartite graphs, their triangles and the measures that follow from them.

`_inputs.py` numbers the edges, `_adjacency.py` builds the lists that a `Graph` holds, and `_parts.py` those
of a `TripartiteGraph`. `_orientation.py` ranks the vertices, for `triangles` and `measures`.
"""

from wordram.graph._graph import Graph
from wordram.graph._tripartite import TripartiteGraph
from wordram.graph.measures import (
    clustering,
    core_numbers,
    neighborhoods,
    transitivity,
    triangles_per_edge,
    triangles_per_vertex,
    truss_numbers,
)
from wordram.graph.triangles import count_triangles, find_triangle, iter_triangles, list_triangles

__all__ = [
    "Graph",
    "TripartiteGraph",
    "clustering",
    "core_numbers",
    "count_triangles",
    "find_triangle",
    "iter_triangles",
    "list_triangles",
    "neighborhoods",
    "transitivity",
    "triangles_per_edge",
    "triangles_per_vertex",
    "truss_numbers",
]
