"""Simple undirected graphs, tripartite graphs and their triangles."""

from wordram.graph._graph import Graph
from wordram.graph._measures import (
    clustering,
    core_numbers,
    neighborhoods,
    transitivity,
    triangles_per_edge,
    triangles_per_vertex,
    truss_numbers,
)
from wordram.graph._triangles import count_triangles, find_triangle, iter_triangles, list_triangles
from wordram.graph._tripartite import TripartiteGraph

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
