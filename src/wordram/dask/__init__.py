"""Triangles, products and joins of Dask collections. Every function returns a lazy Dask object."""

try:
    import dask.array as _
except ImportError as _error:
    raise ImportError(
        "wordram.dask needs Dask: install wordram's dask extra, or 'dask[array,dataframe,distributed]'"
    ) from _error

from wordram.dask._products import matmul
from wordram.dask._similar import nearest, similar_pairs
from wordram.dask._triangles import count_triangles, list_triangles, triangles_per_vertex

__all__ = ["count_triangles", "list_triangles", "matmul", "nearest", "similar_pairs", "triangles_per_vertex"]
