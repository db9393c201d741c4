"""Boolean matrices, and relations, which are matrices with labels.

`BitMatrix` holds bit rows or mixed rows, as `_storage.py` chooses. `_packing.py` converts them,
`_selection.py` reads an index, and `_rearranging.py` carries it out. `_matmul.py` checks the factors of a
product. `mixed_product` then picks a route, which for dense factors is one of `product`; `paper` has the
methods that are only for study. `relation`, `closure` and `index` build on these.
"""

from wordram.matrix._bitmatrix import BitMatrix
from wordram.matrix._matmul import count_matmul, matmul, matrix_power, witness_matmul
from wordram.matrix.closure import transitive_closure, transitive_reduction
from wordram.matrix.index import MatrixIndex
from wordram.matrix.paper import biclique_partition
from wordram.matrix.relation import Relation

__all__ = [
    "BitMatrix",
    "MatrixIndex",
    "Relation",
    "biclique_partition",
    "count_matmul",
    "matmul",
    "matrix_power",
    "transitive_closure",
    "transitive_reduction",
    "witness_matmul",
]
