"""Exact Jaccard joins and nearest sets, by what can be pip-installed.

Sets are the rows of a SciPy matrix, or rows of 64-bit words. A join returns a list of (left, right) arrays.
A search returns a row of k positions for each set, in any order, with -1 where it found too few.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import faiss
import numpy as np
import similaripy
from FPSim2.FPSim2lib import GenericSearch
from numpy.typing import NDArray
from scipy.sparse import csr_array, csr_matrix
from sparse_dot_topn import sp_matmul_topn

Positions = NDArray[np.integer]
Pairs = list[tuple[Positions, Positions]]
Words = NDArray[np.uint64]

BLOCK = 1024  # sets on the left of one product
SLACK = 1e-5  # for bounds that are computed in floating point, and then checked exactly
TANIMOTO = 0  # FPSim2's code for Jaccard


def words_of(sets: csr_array) -> Words:
    dense = np.zeros((sets.shape[0], -(-sets.shape[1] // 64) * 64), bool)
    dense[sets.nonzero()] = True
    return np.packbits(dense, axis=1).view(np.uint64)


def _sizes_of(words: Words) -> NDArray[np.int64]:
    return np.bitwise_count(words).sum(axis=1, dtype=np.int64)


def _join_in_blocks(
    sizes: Positions, threshold: float, overlaps: Callable[[Positions, Positions], tuple[Any, Any, Any]]
) -> Pairs:
    """Take sets by size, and each block against the later sets that are not too large for it.

    `overlaps` gives (row, column, overlap) arrays for two lists of sets. It may omit dissimilar pairs.
    """
    order = np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :]
    sizes, found = sizes[order].astype(np.int32), []
    for start in range(0, len(order), BLOCK):
        stop = sizes.searchsorted(sizes[start : start + BLOCK][-1] / threshold + SLACK, "right")
        rows, columns, common = overlaps(order[start : start + BLOCK], order[start:stop])
        similar = common / (sizes[start:][rows] + sizes[start:][columns] - common) >= threshold
        kept = similar & (rows < columns)
        found.append((order[start:][rows[kept]], order[start:][columns[kept]]))
    return found


def scipy_join(sets: csr_array, threshold: float) -> Pairs:
    ones, sizes = sets.astype(np.int32), np.diff(sets.indptr)

    def overlaps(left: Positions, right: Positions) -> tuple[Any, Any, Any]:
        product = ones[left] @ ones[right].T
        kept = np.flatnonzero(product.data >= _least_overlap(sizes[left[0]], threshold))
        return product.indptr.searchsorted(kept, "right") - 1, product.indices[kept], product.data[kept]

    return _join_in_blocks(sizes, threshold, overlaps)


def _least_overlap(size: int, threshold: float) -> int:
    """The overlap that two sets of at least this size need."""
    return int(np.ceil(2 * size * threshold / (1 + threshold) - SLACK))


def blas_join(sets: csr_array, threshold: float) -> Pairs:
    dense, sizes = sets.astype(np.float32).toarray(), np.diff(sets.indptr)

    def overlaps(left: Positions, right: Positions) -> tuple[Any, Any, Any]:
        product = dense[left] @ dense[right].T
        kept = np.flatnonzero(product >= _least_overlap(sizes[left[0]], threshold))
        return *np.divmod(kept, len(right)), product.ravel()[kept].astype(np.int32)

    return _join_in_blocks(sizes, threshold, overlaps)


def _fpsim2_table(words: Words) -> Words:
    """FPSim2's own layout: by size, each row is its position, its words and its size.

    Its compiled search is called on this directly, which spares it a file and a Python loop over results.
    """
    sizes = _sizes_of(words)
    order = np.argsort(sizes, kind="stable")
    return np.column_stack([order.astype(np.uint64), words[order], sizes[order].astype(np.uint64)])


def fpsim2_join(words: Words, threshold: float) -> Pairs:
    table = _fpsim2_table(words)
    stops = table[:, -1].searchsorted(table[:, -1] / threshold + SLACK, "right").tolist()
    rights = [
        GenericSearch(table[row], table, threshold, 0, TANIMOTO, row + 1, stops[row])["mol_id"]
        for row in range(len(table) - 1)
    ]
    return [(np.repeat(table[:-1, 0], list(map(len, rights))), np.concatenate(rights))]


def faiss_join(words: Words, threshold: float) -> Pairs:
    """faiss searches bit rows by Hamming distance, which Jaccard bounds by the two sizes."""
    packed, sizes = words.view(np.uint8), _sizes_of(words)

    def overlaps(left: Positions, right: Positions) -> tuple[Any, Any, Any]:
        index = faiss.IndexBinaryFlat(8 * packed.shape[1])
        index.add(packed[right])
        radius = (sizes[left[-1]] + sizes[right[-1]]) * (1 - threshold) / (1 + threshold)
        offsets, distances, columns = index.range_search(packed[left], int(radius + SLACK) + 1)
        rows = np.repeat(np.arange(len(left)), np.diff(offsets).astype(np.int64))
        return rows, columns, (sizes[left][rows] + sizes[right][columns] - distances.astype(np.int64)) // 2

    return _join_in_blocks(sizes, threshold, overlaps)


def _padded(found: Any, k: int) -> tuple[Positions, NDArray[Any]]:
    """The columns and the values of a CSR matrix that has at most k entries in a row."""
    filled = np.arange(k) < np.diff(found.indptr)[:, None]
    positions, values = np.full(filled.shape, -1), np.zeros(filled.shape, found.dtype)
    positions[filled], values[filled] = found.indices, found.data
    return positions, values


def similaripy_nearest(sets: csr_array, k: int) -> Positions:
    ones = sets.astype(np.float32)
    found = similaripy.jaccard(ones, ones.T, k, verbose=False, format_output="csr", num_threads=1)
    return _padded(found, k)[0]


def sparse_dot_topn_nearest(sets: csr_array, k: int) -> Positions:
    """It ranks by overlap, which is the order of Jaccard only among sets of one size."""
    ones, sizes = csr_matrix(sets, dtype=np.int32), np.diff(sets.indptr)
    order = np.argsort(sizes, kind="stable")
    positions, scores = np.full((len(sizes), k), -1), np.zeros((len(sizes), k))
    for start, stop in pairwise([*np.flatnonzero(np.diff(sizes[order], prepend=0)), len(order)]):
        group, most = order[start:stop], min(k, stop - start)
        columns, common = _padded(sp_matmul_topn(ones, ones[group].T.tocsr(), most), most)
        found = common / (sizes[:, None] + sizes[group[0]] - common)
        better = np.flatnonzero(found.max(axis=1) > scores.min(axis=1))
        candidates = np.hstack([positions[better], np.where(common[better], group[columns[better]], -1)])
        values = np.hstack([scores[better], found[better]])
        best = np.argpartition(values, -k)[:, -k:]
        positions[better], scores[better] = (
            np.take_along_axis(each, best, axis=1) for each in (candidates, values)
        )
    return positions


def fpsim2_nearest(words: Words, k: int) -> Positions:
    table, positions = _fpsim2_table(words), np.full((len(words), k), -1)
    for found, row in zip(positions, np.argsort(table[:, 0]), strict=True):
        best = GenericSearch(table[row], table, 0.0, k, TANIMOTO, 0, len(table))["mol_id"]
        found[: len(best)] = best
    return positions
