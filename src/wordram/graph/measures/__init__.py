"""Measures of a network. `_measures.py` has the public functions.

`_local_counts.py` tallies the walks of `triangles` for each vertex or edge, and peels trusses from there.
"""

from wordram.graph.measures._measures import (
    clustering,
    core_numbers,
    neighborhoods,
    transitivity,
    triangles_per_edge,
    triangles_per_vertex,
    truss_numbers,
)
