"""Joins of fixed sets. `_overlaps` counts every pair, and `_similar.py` finds those that reach a threshold.

It does so by those counts or by the filters of `_prefix_kernel`, whichever a sample shows to be cheaper.
"""

from wordram.sets.joins._measures import best_scores, checked_rule, distinct_items, measure_kind
from wordram.sets.joins._overlaps import (
    Sides,
    counting_work,
    fill_triangle,
    first_disjoint_pair,
    overlap_matrix,
    triangle_side,
)
from wordram.sets.joins._similar import iter_similar_pairs, similar_pairs
