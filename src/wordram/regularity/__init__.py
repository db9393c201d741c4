"""Regularity decompositions and partitions of Boolean matrices, and the algorithms that rest on them."""

from wordram.regularity._checks import VerificationError
from wordram.regularity._decompose import decompose, decompose_product, good_cube, good_rectangle
from wordram.regularity._detection import find_triangle
from wordram.regularity._enumeration import enumerate_triangles
from wordram.regularity._grid_norms import grid_norm, is_regular
from wordram.regularity._increments import min_degree, sift
from wordram.regularity._independent_sets import IndependentSetIndex
from wordram.regularity._listing import list_triangles
from wordram.regularity._meter import BudgetError
from wordram.regularity._partition import szemeredi_partition, weak_partition
from wordram.regularity._parts import Partition, SzemerediPartition
from wordram.regularity._pieces import Decomposition, Piece, ProductDecomposition, ProductPiece
from wordram.regularity._products import matmul
from wordram.regularity._removal import remove_triangles

__all__ = [
    "BudgetError",
    "Decomposition",
    "IndependentSetIndex",
    "Partition",
    "Piece",
    "ProductDecomposition",
    "ProductPiece",
    "SzemerediPartition",
    "VerificationError",
    "decompose",
    "decompose_product",
    "enumerate_triangles",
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
