"""The NetworkX backend. NetworkX imports it by entry point, when a call first asks for it."""

from wordram.networkx._cliques import find_cliques, square_clustering
from wordram.networkx._converted import convert_from_nx, convert_to_nx
from wordram.networkx._coverage import can_run, should_run
from wordram.networkx._distances import (
    average_shortest_path_length,
    closeness_centrality,
    diameter,
    eccentricity,
    harmonic_centrality,
)
from wordram.networkx._graphs import (
    core_number,
    k_core,
    k_truss,
    power,
    transitive_closure,
    transitive_closure_dag,
    transitive_reduction,
)
from wordram.networkx._links import adamic_adar_index, jaccard_coefficient, resource_allocation_index
from wordram.networkx._projections import projected_graph, weighted_projected_graph
from wordram.networkx._triangles import (
    all_triangles,
    average_clustering,
    clustering,
    generalized_degree,
    transitivity,
    triadic_census,
    triangles,
)

__all__ = [
    "adamic_adar_index",
    "all_triangles",
    "average_clustering",
    "average_shortest_path_length",
    "can_run",
    "closeness_centrality",
    "clustering",
    "convert_from_nx",
    "convert_to_nx",
    "core_number",
    "diameter",
    "eccentricity",
    "find_cliques",
    "generalized_degree",
    "harmonic_centrality",
    "jaccard_coefficient",
    "k_core",
    "k_truss",
    "power",
    "projected_graph",
    "resource_allocation_index",
    "should_run",
    "square_clustering",
    "transitive_closure",
    "transitive_closure_dag",
    "transitive_reduction",
    "transitivity",
    "triadic_census",
    "triangles",
    "weighted_projected_graph",
]
