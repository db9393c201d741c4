"""Other ways to find a matrix's blocks. Each gives disjoint ones, as their rows and columns."""

import random
import warnings

import igraph
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, triu
from sklearn.cluster import SpectralCoclustering

Blocks = list[tuple[NDArray[np.intp], NDArray[np.intp]]]


def _members(labels: NDArray[np.intp], count: int) -> list[NDArray[np.intp]]:
    return np.split(np.argsort(labels, kind="stable"), np.bincount(labels, minlength=count).cumsum()[:-1])


def _blocks(row_labels: NDArray[np.intp], col_labels: NDArray[np.intp]) -> Blocks:
    """Like ours, they have at least three rows and three columns."""
    count = 1 + max(row_labels.max(), col_labels.max())
    pairs = zip(_members(row_labels, count), _members(col_labels, count), strict=True)
    return [(rows, cols) for rows, cols in pairs if min(len(rows), len(cols)) >= 3]


def louvain(a: csr_array, resolution: float) -> Blocks:
    """On the graph itself if the matrix is symmetric, and otherwise on its rows and columns."""
    random.seed(0)
    is_graph = a.shape[0] == a.shape[1] and not (a != a.T).nnz
    (rows, cols), first_col = (triu(a) if is_graph else a).nonzero(), 0 if is_graph else a.shape[0]
    graph = igraph.Graph(first_col + a.shape[1], np.column_stack([rows, cols + first_col]))
    labels = np.array(graph.community_multilevel(resolution=resolution).membership)
    return _blocks(labels[: a.shape[0]], labels[first_col:])


def spectral(a: csr_array, clusters: int) -> Blocks:
    """Without the empty rows and columns, which it would divide by."""
    rows, cols = np.flatnonzero(a.sum(axis=1)), np.flatnonzero(a.sum(axis=0))
    with warnings.catch_warnings(action="ignore"):
        model = SpectralCoclustering(min(clusters, len(rows)), random_state=0)
        model.fit(a[rows][:, cols].astype(float))
    return [(rows[i], cols[j]) for i, j in _blocks(model.row_labels_, model.column_labels_)]
