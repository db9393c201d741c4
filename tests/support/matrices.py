"""Matrices in a chosen storage, and the invariants of each."""

import numpy as np
from hypothesis import strategies as st

import wordram as wr
from wordram._data.mixed.rows import MixedRows

STORAGES = ["dense", "mixed", "shared"]
storages = st.sampled_from(STORAGES)


def skewed_bits(rows, columns, seed=0):
    """Rows of every kind: empty, short, repeated, full, and on each side of the switch between the forms."""
    rng = np.random.default_rng([rows, columns, seed])
    longest_list = 2 * -(-columns // 64)
    lengths = [0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 5, 9, 17, longest_list, longest_list + 1]
    lengths += [0, 1, 2, 3] * 4 + [columns // 2, columns][: seed % 3]
    # Keys that end in their column have no ties, so every CPU sorts them alike, and with its fastest sort.
    keys = rng.random((rows, columns), np.float32).view(np.int32).astype(np.int64) << 32 | np.arange(columns)
    ranks = np.sort(keys, axis=1).astype(np.int32)
    entries = ranks < rng.choice(lengths, (rows, 1))
    entries[1::5] = entries[:1]
    return entries


def stored(entries, storage):
    """The matrix in this storage, whether or not that suits it. One without entries is always dense."""
    matrix = wr.BitMatrix._wrap(wr.BitMatrix(entries)._words, entries.shape[1])
    if storage == "dense" or not entries.size:
        return matrix
    rows = matrix._storage.to_mixed().compacted()
    if storage == "shared":
        _, firsts, numbers = np.unique(matrix._words, axis=0, return_index=True, return_inverse=True)
        rows = rows.select(firsts, are_distinct=True).compacted().expanded(numbers.ravel())
    return wr.BitMatrix._of(rows)


def compact_bytes(counts, columns):
    """The promised size of rows with these counts."""
    return int(np.minimum(4 * np.asarray(counts, np.int64), 8 * -(-columns // 64)).sum()) + 16 * len(counts)


def assert_valid(matrix):
    rows, columns = matrix._storage, matrix.shape[1]
    entries = np.unpackbits(matrix._words.view(np.uint8), axis=1, bitorder="little")
    assert not entries[:, columns:].any()
    assert np.array_equal(matrix.count(axis=1), entries.sum(axis=1))
    if isinstance(rows, MixedRows):
        assert rows.longest_list == 2 * rows.width
        assert not (rows.starts[rows.counts > rows.longest_list] % 2).any()
        assert np.array_equal(matrix.nonzero(), entries.nonzero())  # So the lists ascend.
        assert matrix.nbytes <= compact_bytes(rows.counts, columns)
        assert rows.is_shared or len(set(rows.starts[rows.counts > 0].tolist())) == np.count_nonzero(
            rows.counts
        )


def assert_equal(matrix, expected):
    assert np.array_equal(matrix.to_numpy(), expected)
    assert_valid(matrix)
