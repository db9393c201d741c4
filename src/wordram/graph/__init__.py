"""Simple graphs, directed or not, tripartite graphs, their triangles and the measures that follow from them.

`_inputs.py` numbers the edges, and `_adjacency.py` builds the lists that a `Graph` holds. A `DiGraph` adds
`_directions.py` to those, and `_base.py` has what the two share. `_parts.py` builds a `TripartiteGraph`.
`_orientation.py` ranks the vertices, for `triangles` and `measures`.
"""

from wordram.graph._digraph import DiGraph
from wordram.graph._graph import Graph
from wordram.graph._tripartite import TripartiteGraph
from wordram.graph.measures import (
    clustering,
    core_numbers,
    link_scores,
    neighborhoods,
    transitivity,
    triad_census,
    triangles_per_edge,
    triangles_per_vertex,
    truss_numbers,
)
from wordram.graph.triangles import count_triangles, find_triangle, iter_triangles, list_triangles

__all__ = [
    "DiGraph",
    "Graph",
    "TripartiteGraph",
    "clustering",
    "core_numbers",
    "count_triangles",
    "find_triangle",
    "iter_triangles",
    "link_scores",
    "list_triangles",
    "neighborhoods",
    "transitivity",
    "triad_census",
    "triangles_per_edge",
    "triangles_per_vertex",
    "truss_numbers",
]
