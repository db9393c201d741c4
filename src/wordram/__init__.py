"""Exact set intersection, triangle listing and Boolean matrix products on 64-bit words."""

from wordram._info import info
from wordram._version import __version__
from wordram.graph import Graph, count_triangles, find_triangle, iter_triangles, list_triangles
from wordram.io import read_graph, read_matrix, read_sets
from wordram.matrix import (
    BitMatrix,
    MatrixIndex,
    biclique_partition,
    count_matmul,
    matmul,
    transitive_closure,
    witness_matmul,
)
from wordram.sets import DynamicSetFamily, IncrementalSetFamily, PackedSetFamily, SetFamily

__all__ = [
    "BitMatrix",
    "DynamicSetFamily",
    "Graph",
    "IncrementalSetFamily",
    "MatrixIndex",
    "PackedSetFamily",
    "SetFamily",
    "__version__",
    "biclique_partition",
    "count_matmul",
    "count_triangles",
    "find_triangle",
    "info",
    "iter_triangles",
    "list_triangles",
    "matmul",
    "read_graph",
    "read_matrix",
    "read_sets",
    "transitive_closure",
    "witness_matmul",
]
