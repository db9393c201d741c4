"""Transitive closure and reduction. Both start from the strong components, numbered from the sinks up.

`_closure.py` then ORs rows along the arcs, and `_reduction.py` finds the arcs that longer paths make
redundant.
"""

from wordram.matrix.closure._closure import close, marks_reached, transitive_closure
from wordram.matrix.closure._reduction import CycleError, reduce, transitive_reduction
