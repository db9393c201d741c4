"""Triangles, products and joins of Dask collections, for input that is larger than one machine's memory.

Every function returns a lazy Dask object, whose `compute()` gives the result. To run on a cluster, make the
`distributed.Client` before you call them, since they take their memory budget from its workers. Input that
fits in one process is usually much faster with the functions of `wordram` itself.
"""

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
