"""Simple graphs, directed or not, tripartite graphs, and their triangles, cliques, distances and measures.

`_inputs.py` numbers the edges, and `_adjacency.py` builds the lists that a `Graph` holds. A `DiGraph` adds
`_directions.py` to those, and `_base.py` has what the two share. `_parts.py` builds a `TripartiteGraph`.
`_orientation.py` ranks the vertices, for the searches in the subfolders.
"""

from wordram.graph._digraph import DiGraph
from wordram.graph._graph import Graph
from wordram.graph._tripartite import TripartiteGraph
from wordram.graph.cliques import (
    cliques_per_vertex,
    count_cliques,
    iter_cliques,
    iter_maximal_cliques,
    list_cliques,
    maximum_clique,
)
from wordram.graph.distances import (
    closeness,
    diameter,
    distance_counts,
    distance_matrix,
    eccentricity,
    harmonic_centrality,
)
from wordram.graph.measures import (
    clustering,
    core_numbers,
    count_four_cycles,
    link_scores,
    neighborhoods,
    square_clustering,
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
    "cliques_per_vertex",
    "closeness",
    "clustering",
    "core_numbers",
    "count_cliques",
    "count_four_cycles",
    "count_triangles",
    "diameter",
    "distance_counts",
    "distance_matrix",
    "eccentricity",
    "find_triangle",
    "harmonic_centrality",
    "iter_cliques",
    "iter_maximal_cliques",
    "iter_triangles",
    "link_scores",
    "list_cliques",
    "list_triangles",
    "maximum_clique",
    "neighborhoods",
    "square_clustering",
    "transitivity",
    "triad_census",
    "triangles_per_edge",
    "triangles_per_vertex",
    "truss_numbers",
]
