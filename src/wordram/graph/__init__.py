"""Simple undirected graphs and their triangles."""

from wordram.graph._graph import Graph
from wordram.graph._triangles import count_triangles, find_triangle, iter_triangles, list_triangles

__all__ = ["Graph", "count_triangles", "find_triangle", "iter_triangles", "list_triangles"]
