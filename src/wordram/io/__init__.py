"""Text formats and tables in; the binary format in and out."""

from wordram.io._readers import read_graph, read_matrix, read_sets
from wordram.io.binary import load, save

__all__ = ["load", "read_graph", "read_matrix", "read_sets", "save"]
