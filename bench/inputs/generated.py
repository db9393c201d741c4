"""Seeded graphs, sets and matrices. It needs only NumPy, since the demo uses it too."""

import numpy as np
from numpy.typing import NDArray


def rmat_edges(scale: int, edge_factor: int = 16, seed: int = 0) -> NDArray[np.int64]:
    """An R-MAT graph with the Graph500 parameters and shuffled vertex numbers."""
    rng = np.random.default_rng(seed)
    ends = np.zeros((2, edge_factor << scale), np.int32)
    for _ in range(scale):
        draw = rng.random(ends.shape[1], np.float32)
        ends <<= 1
        ends[0] |= draw >= 0.76
        ends[1] |= ((draw >= 0.57) & (draw < 0.76)) | (draw >= 0.95)
    return np.ascontiguousarray(rng.permutation(1 << scale)[ends.T])


def uniform_edges(vertices: int, edges: int, seed: int = 0) -> NDArray[np.int64]:
    return np.random.default_rng(seed).integers(vertices, size=(edges, 2))


def ring_edges(vertices: int, reach: int) -> NDArray[np.int64]:
    """Each vertex of a cycle is joined to the next `reach`."""
    tails = np.arange(vertices).repeat(reach)
    return np.stack([tails, (tails + np.tile(np.arange(1, reach + 1), vertices)) % vertices], axis=1)


def grid_edges(rows: int, columns: int) -> NDArray[np.int64]:
    """Each vertex is joined to the next in its row and in its column."""
    grid = np.arange(rows * columns).reshape(rows, columns)
    return np.concatenate([np.stack([g[:, :-1], g[:, 1:]], axis=2).reshape(-1, 2) for g in (grid, grid.T)])


def tree_arcs(vertices: int, seed: int = 0) -> NDArray[np.int64]:
    """A random recursive tree: each vertex but the first points to an earlier one."""
    children = np.arange(1, vertices)
    return np.stack([children, np.random.default_rng(seed).integers(children)], axis=1)


def skewed_relations(sizes: list[int], edges: list[int], seed: int = 0) -> list[NDArray[np.int64]]:
    """The edges ab, bc and ca of a tripartite graph. Squaring the uniform draws makes hubs."""
    rng = np.random.default_rng(seed)
    return [(rng.random((edges[p], 2)) ** 2 * (sizes[p], sizes[p - 2])).astype(np.int64) for p in range(3)]


def overlapping_sets(count: int, size: int, seed: int = 0) -> NDArray[np.int32]:
    """Sorted rows of random 31-bit values; any two rows have the same 1% in common."""
    common = round(size / 100)
    values = np.random.default_rng(seed).choice(2**31 - 1, common + count * (size - common), replace=False)
    sets = np.hstack([np.tile(values[:common], (count, 1)), values[common:].reshape(count, -1)])
    return np.sort(sets, axis=1).astype(np.int32)


def all_pairs(count: int, seed: int = 0) -> NDArray[np.int64]:
    """Every pair once, shuffled so that neither side of a pair stays in cache."""
    return np.random.default_rng(seed).permutation(np.stack(np.triu_indices(count, 1), axis=1))


def unsaturated_factors(n: int, seed: int = 0) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Dense matrices whose product is half set: entries are coin flips where two random classes agree."""
    rng = np.random.default_rng(seed)
    rows, inner, columns = rng.integers(2, size=(3, n))
    a = (rows[:, None] == inner) & rng.integers(2, size=(n, n), dtype=bool)
    b = (inner[:, None] == columns) & rng.integers(2, size=(n, n), dtype=bool)
    return a, b


def random_matrix(rows: int, columns: int, density: float, seed: int = 0) -> NDArray[np.bool_]:
    rng = np.random.default_rng([rows, columns, seed])
    if density > 0.01:
        return rng.integers(1 << 16, size=(rows, columns), dtype=np.uint16) < density * (1 << 16)
    entries = np.zeros(rows * columns, bool)
    entries[rng.choice(entries.size, round(density * entries.size), replace=False)] = True
    return entries.reshape(rows, columns)


def planted_blocks(rows: NDArray[np.int64], columns: NDArray[np.int64], seed: int = 0) -> NDArray[np.bool_]:
    """Density 0.9 where a row's class is the column's, and 0.02 elsewhere."""
    draws = np.random.default_rng(seed).random((len(rows), len(columns)), np.float32)
    return draws < np.where(rows[:, None] == columns, np.float32(0.9), np.float32(0.02))


def shuffled_classes(n: int, seed: int) -> NDArray[np.int64]:
    return np.random.default_rng(seed).permutation(n) % 4


def half_set_factors(n: int) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Uniform factors, just dense enough that their product is half set."""
    density = (0.693 / n) ** 0.5
    return random_matrix(n, n, density, 1), random_matrix(n, n, density, 2)


def dag_arcs(vertices: int, arcs: int, seed: int = 0) -> NDArray[np.int64]:
    """Uniform arcs that all follow one hidden order of the vertices."""
    ends = np.sort(uniform_edges(vertices, arcs, seed))
    return np.random.default_rng(seed).permutation(vertices)[ends[ends[:, 0] < ends[:, 1]]]
