"""What this package offers to the layers that rest on it. None of it is public."""

from wordram.matrix._bitmatrix import as_factors, as_matrix
from wordram.matrix._lines import Lines, Searchers, entries_of
from wordram.matrix._packing import pack, unpack
from wordram.matrix._rearranging import transposed
from wordram.matrix._storage import Storage, from_lists, from_pairs, zeros
from wordram.matrix.closure import marks_reached
from wordram.matrix.paper import feder_motwani
from wordram.matrix.relation import Axis, LabelledLike, LabelledRows, aligned_factors, as_pairs, is_labelled
