"""Measures of a network.

`_measures.py`, `_clustering.py`, `_triads.py`, `_links.py` and `_four_cycles.py` have the public ones.
`_local_counts.py` tallies the walks of `triangles` for each vertex or edge, and peels trusses from there.
`_edge_values.py` runs the same walk over edges that carry weights or directions.
"""

from wordram.graph.measures._clustering import clustering, coefficients, transitivity
from wordram.graph.measures._edge_values import cube_roots
from wordram.graph.measures._four_cycles import count_four_cycles, square_clustering, square_shares
from wordram.graph.measures._links import link_scores, score_links
from wordram.graph.measures._measures import (
    core_numbers,
    neighborhoods,
    triangles_per_edge,
    triangles_per_vertex,
    truss_numbers,
)
from wordram.graph.measures._triads import triad_census
