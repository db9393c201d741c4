"""`Relation`: a `BitMatrix` with labels.

An `Axis` finds labels among its own. `_inputs.py` reads whatever holds pairs, and `_steps.py` gives the
closure and its kin one view of a square matrix, with or without labels.
"""

from wordram.matrix.relation._axis import Axis
from wordram.matrix.relation._inputs import LabelledLike, LabelledRows, is_labelled
from wordram.matrix.relation._relation import Relation, aligned_factors, as_pairs
from wordram.matrix.relation._steps import on_one_axis
