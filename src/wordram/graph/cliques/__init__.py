"""Cliques of a given size, maximal cliques, and a maximum clique.

Vertices are ranked, and a clique belongs to its vertex of largest rank, its root. `_neighborhood.pxd` makes a
small bit matrix of a root's out-neighbours, in which the rest of the clique lies. `_search.pyx` is the loop
over roots, which can pause at any depth. Its subclasses are the three searches: `_pivot_tree.pyx` for a given
size, `_maximal.pyx` and `_maximum.pyx`. `_roots.py` plans them, and `_sized.py` and `_largest.py` have the
public functions.
"""

from wordram.graph.cliques._largest import iter_maximal_cliques, maximum_clique
from wordram.graph.cliques._sized import cliques_per_vertex, count_cliques, iter_cliques, list_cliques
