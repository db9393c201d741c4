"""Reading files."""

from wordram.io._read_graph import read_graph
from wordram.io._read_matrix import read_matrix
from wordram.io._read_sets import read_sets

__all__ = ["read_graph", "read_matrix", "read_sets"]
