"""Boolean matrices, a bit an entry.

`BitMatrix` holds bit rows, which `_packing.py` converts and `_selection.py` indexes. `_matmul.py` checks the
factors of a product, and hands their words to `product`, or to `paper` for the methods that are only for
study. `closure` and `index` build on both.
"""

from wordram.matrix._bitmatrix import BitMatrix
from wordram.matrix._matmul import count_matmul, matmul, witness_matmul
from wordram.matrix.closure import transitive_closure
from wordram.matrix.index import MatrixIndex
from wordram.matrix.paper import biclique_partition

__all__ = [
    "BitMatrix",
    "MatrixIndex",
    "biclique_partition",
    "count_matmul",
    "matmul",
    "transitive_closure",
    "witness_matmul",
]
