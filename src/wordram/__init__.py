"""Exact set intersection, triangle listing and Boolean matrix products on 64-bit words.

The examples in the docstrings assume `import wordram as wr` and `import numpy as np`. Start from the class
that fits your data:

- `SetFamily` holds many sets, and finds their intersections and the similar ones.
- `Graph` and `DiGraph` hold a network for functions such as `count_triangles`, `clustering`, `count_cliques`
  and `closeness`.
- `BitMatrix` holds a Boolean matrix, and `Relation` holds pairs of labels. Both go into `matmul` and
  `transitive_closure`.
- `Grammar` describes the paths that `grammar_reachability` looks for.

`read_graph`, `read_sets` and `read_matrix` read common file formats, and `save` and `load` use wordram's own.
The modules `wordram.dask`, `wordram.plot`, `wordram.reductions` and `wordram.regularity` are imported on
first use.
"""

import importlib as _importlib
import typing as _typing

from wordram import _pickles
from wordram._data.doubts import InputWarning
from wordram._info import info
from wordram._version import __version__
from wordram.grammar import Grammar, grammar_reachability
from wordram.graph import (
    DiGraph,
    Graph,
    TripartiteGraph,
    cliques_per_vertex,
    closeness,
    clustering,
    core_numbers,
    count_cliques,
    count_four_cycles,
    count_triangles,
    diameter,
    distance_counts,
    distance_matrix,
    eccentricity,
    find_triangle,
    harmonic_centrality,
    iter_cliques,
    iter_maximal_cliques,
    iter_triangles,
    link_scores,
    list_cliques,
    list_triangles,
    maximum_clique,
    neighborhoods,
    square_clustering,
    transitivity,
    triad_census,
    triangles_per_edge,
    triangles_per_vertex,
    truss_numbers,
)
from wordram.io import load, read_graph, read_matrix, read_sets, save
from wordram.matrix import (
    BitMatrix,
    MatrixIndex,
    Relation,
    biclique_partition,
    count_matmul,
    matmul,
    matrix_power,
    transitive_closure,
    transitive_reduction,
    witness_matmul,
)
from wordram.sets import DynamicSetFamily, IncrementalSetFamily, PackedSetFamily, SetFamily

if _typing.TYPE_CHECKING:
    from wordram import dask as dask  # not in __all__, where it would hide Dask itself
    from wordram import plot, reductions, regularity
else:

    def __getattr__(name: str) -> object:
        """Import a public module on first use, since most programs need none."""
        if name not in [*__all__, "dask"]:
            raise AttributeError(f"module 'wordram' has no attribute {name!r}")
        return _importlib.import_module(f"wordram.{name}")

    def __dir__() -> list[str]:
        """Without the inner packages, which importing binds here although they are not public."""
        return sorted({*__all__, *(name for name in globals() if name.startswith("__") or name == "dask")})


__all__ = [
    "BitMatrix",
    "DiGraph",
    "DynamicSetFamily",
    "Grammar",
    "Graph",
    "IncrementalSetFamily",
    "InputWarning",
    "MatrixIndex",
    "PackedSetFamily",
    "Relation",
    "SetFamily",
    "TripartiteGraph",
    "__version__",
    "biclique_partition",
    "cliques_per_vertex",
    "closeness",
    "clustering",
    "core_numbers",
    "count_cliques",
    "count_four_cycles",
    "count_matmul",
    "count_triangles",
    "diameter",
    "distance_counts",
    "distance_matrix",
    "eccentricity",
    "find_triangle",
    "grammar_reachability",
    "harmonic_centrality",
    "info",
    "iter_cliques",
    "iter_maximal_cliques",
    "iter_triangles",
    "link_scores",
    "list_cliques",
    "list_triangles",
    "load",
    "matmul",
    "matrix_power",
    "maximum_clique",
    "neighborhoods",
    "plot",
    "read_graph",
    "read_matrix",
    "read_sets",
    "reductions",
    "regularity",
    "save",
    "square_clustering",
    "transitive_closure",
    "transitive_reduction",
    "transitivity",
    "triad_census",
    "triangles_per_edge",
    "triangles_per_vertex",
    "truss_numbers",
    "witness_matmul",
]
_pickles.publish(globals())
