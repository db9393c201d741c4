"""Text formats in; the binary format in and out."""

from wordram.io.binary import load, save
from wordram.io.text import read_graph, read_matrix, read_sets

__all__ = ["load", "read_graph", "read_matrix", "read_sets", "save"]
