"""The NetworkX backend. NetworkX imports it by entry point, when a call first asks for it."""

from wordram.networkx._converted import convert_from_nx, convert_to_nx
from wordram.networkx._coverage import can_run, should_run
from wordram.networkx._graphs import (
    core_number,
    k_truss,
    power,
    transitive_closure,
    transitive_closure_dag,
    transitive_reduction,
)
from wordram.networkx._jaccard import jaccard_coefficient
from wordram.networkx._triangles import all_triangles, average_clustering, clustering, transitivity, triangles

__all__ = [
    "all_triangles",
    "average_clustering",
    "can_run",
    "clustering",
    "convert_from_nx",
    "convert_to_nx",
    "core_number",
    "jaccard_coefficient",
    "k_truss",
    "power",
    "should_run",
    "transitive_closure",
    "transitive_closure_dag",
    "transitive_reduction",
    "transitivity",
    "triangles",
]
