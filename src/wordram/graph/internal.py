"""What this package offers to the layers that rest on it. None of it is public."""

from wordram.graph._adjacency import Adjacency, build_adjacency, fits_one_word, places_of
from wordram.graph._directions import OUT, Directions
from wordram.graph._graph import as_undirected
from wordram.graph._inputs import (
    NumberedEdges,
    consecutive_labels,
    from_entries,
    from_indicators,
    numbered_edges,
    relabelled,
)
from wordram.graph._one_word_kernel import (
    cores_in_one_word,
    list_in_one_word,
    transitivity_in_one_word,
    triangles_in_one_word,
)
from wordram.graph._parts import PARTS, A, B, C, Parts, as_parts, checked_bounds, others
