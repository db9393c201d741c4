"""Joins of fixed sets, whose `_sides` are lists under one numbering.

`_matrices.py` takes the `_overlaps` of every pair. `_similar`, `_nearest` and `_groups` want only the similar
ones, which `_found` gets from one of the `finders`.
"""

from wordram.sets.joins._found import Scored
from wordram.sets.joins._groups import similar_groups
from wordram.sets.joins._matrices import (
    fill_triangle,
    first_disjoint_pair,
    overlap_matrix,
    similarity_matrix,
    triangle_side,
)
from wordram.sets.joins._measures import (
    MEASURES,
    WITHIN_LEFT,
    Measure,
    Rule,
    Weights,
    checked_measure,
    checked_rule,
)
from wordram.sets.joins._nearest import nearest
from wordram.sets.joins._overlaps import counting_work
from wordram.sets.joins._sides import Side, Sides
from wordram.sets.joins._similar import flipped_pairs, iter_similar_pairs, similar_pairs
from wordram.sets.joins.finders import Searcher, new_searcher, partial_matches, search_work
