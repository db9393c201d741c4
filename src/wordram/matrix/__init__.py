"""Boolean matrices, a bit an entry."""

from wordram.matrix._bitmatrix import BitMatrix, matmul

__all__ = ["BitMatrix", "matmul"]
