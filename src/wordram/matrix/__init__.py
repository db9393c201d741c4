"""Boolean matrices, a bit an entry."""

from wordram.matrix._bicliques import biclique_partition
from wordram.matrix._bitmatrix import BitMatrix
from wordram.matrix._closure import transitive_closure
from wordram.matrix._index import MatrixIndex
from wordram.matrix._integer_products import count_matmul, witness_matmul
from wordram.matrix._matmul import matmul

__all__ = [
    "BitMatrix",
    "MatrixIndex",
    "biclique_partition",
    "count_matmul",
    "matmul",
    "transitive_closure",
    "witness_matmul",
]
