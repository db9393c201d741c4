"""3SUM, and the reductions between the problems."""

from wordram import _pickles
from wordram.reductions._products import matmul_via_triangles
from wordram.reductions._sum_index import SumIndex
from wordram.reductions._three_sum import three_sum

__all__ = ["SumIndex", "matmul_via_triangles", "three_sum"]
_pickles.publish(globals())
