"""Indexes for products with one vector at a time, over the subset tables of `product`."""

from wordram.matrix.index._index import MatrixIndex
from wordram.matrix.index._queries import BilinearQueries
