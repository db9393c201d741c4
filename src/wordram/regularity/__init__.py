"""Regularity decompositions and partitions of Boolean matrices, and the algorithms that rest on them.

`grid` has those of Abboud et al., and `partitions` those of Bansal and Williams. `clusters` finds regular
pieces in sparse data. All are Python over a `Block` (`_blocks.py`), take their input through `_inputs.py`,
and count their work on a `Meter` (`_meter.py`).
"""

from wordram import _pickles
from wordram.regularity._meter import BudgetError
from wordram.regularity._parameters import VerificationError
from wordram.regularity._products import matmul
from wordram.regularity.clusters import Biclusters, biclusters
from wordram.regularity.grid import (
    Decomposition,
    Piece,
    ProductDecomposition,
    ProductPiece,
    decompose,
    decompose_product,
    enumerate_triangles,
    find_triangle,
    good_cube,
    good_rectangle,
    grid_norm,
    is_regular,
    list_triangles,
    min_degree,
    sift,
)
from wordram.regularity.partitions import (
    IndependentSetIndex,
    Partition,
    SzemerediPartition,
    estimate_triangles,
    remove_triangles,
    szemeredi_partition,
    weak_partition,
)

__all__ = [
    "Biclusters",
    "BudgetError",
    "Decomposition",
    "IndependentSetIndex",
    "Partition",
    "Piece",
    "ProductDecomposition",
    "ProductPiece",
    "SzemerediPartition",
    "VerificationError",
    "biclusters",
    "decompose",
    "decompose_product",
    "enumerate_triangles",
    "estimate_triangles",
    "find_triangle",
    "good_cube",
    "good_rectangle",
    "grid_norm",
    "is_regular",
    "list_triangles",
    "matmul",
    "min_degree",
    "remove_triangles",
    "sift",
    "szemeredi_partition",
    "weak_partition",
]
_pickles.publish(globals())
