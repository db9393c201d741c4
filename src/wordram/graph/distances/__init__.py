"""Distances in hops, and the measures that follow from them.

`_searches_kernel.pyx` runs breadth-first searches from 512 sources at once, with a bit for each in every
vertex's cache line. `_searches.py` orders the sources so that a batch lies close together, and runs the
kernel. `_measures.py` and `_diameter.py` have the public functions.
"""

from wordram.graph.distances._diameter import diameter
from wordram.graph.distances._measures import (
    closeness,
    closeness_from,
    distance_counts,
    distance_matrix,
    eccentricity,
    harmonic_centrality,
    harmonic_sums,
    reach_and_farness,
)
from wordram.graph.distances._searches import Searches
