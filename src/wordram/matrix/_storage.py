"""The two storages of a `BitMatrix`, the choice between them, and operations on a whole matrix."""

from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data import bit_rows, bit_rows_kernel
from wordram._data.bit_rows import Words, width_of
from wordram._data.csr import Csr
from wordram._data.mixed import building, operations
from wordram._data.mixed.operations import AND, AND_NOT, OR, XOR
from wordram._data.mixed.rows import INDEX_BYTES, MAX_SIDE, MixedRows
from wordram._native import I64
from wordram._runtime import ONE_THREAD, Runner, affordable, costs, even_cuts, require_memory

ALWAYS_DENSE = 32 << 10  # bytes; such a matrix stays in cache, and has the lowest fixed costs
# The share of their size that rows which came dense must shrink to. In cache, bits stay faster for longer.
_WORTH_LISTING, _WORTH_LISTING_IN_CACHE, _CACHE_BYTES = 1 / 2, 1 / 8, 8 << 20
_ONES_PER_WORD = 0.5  # above this, transposing words is faster than moving ones
_UFUNCS = {AND: np.bitwise_and, OR: np.bitwise_or, XOR: np.bitwise_xor, AND_NOT: np.bitwise_and}


@dataclass(eq=False, slots=True)
class DenseRows:
    """Bit rows, with as much of the interface of `MixedRows` as lets a caller ignore the difference."""

    words: Words
    columns: int

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.words), self.columns

    @property
    def nbytes(self) -> int:
        return self.words.nbytes

    @property
    def ones(self) -> int:
        return bit_rows.counted_rows(self.words)[1]

    def row_counts(self) -> I64:
        return bit_rows.row_counts(self.words)

    def to_words(self, runner: Runner = ONE_THREAD) -> Words:
        return self.words

    def to_mixed(self, runner: Runner = ONE_THREAD) -> MixedRows:
        if not fits_mixed(self.shape):
            raise ValueError(f"this call needs at most {MAX_SIDE:,} rows and columns, not {self.shape}")
        return MixedRows.over(self.words, self.columns, runner)

    def to_lists(self, runner: Runner = ONE_THREAD, *, entry_bytes: int = 4) -> Csr:
        if not can_be_mixed(self.shape):
            return bit_rows.csr_of(self.words)
        return self.to_mixed(runner).to_lists(runner, entry_bytes=entry_bytes)

    def columns_of(self, row: int) -> NDArray[Any]:
        return bit_rows.ones_of(self.words[row])

    def has_entry(self, row: int, column: int) -> bool:
        return bool(self.words.item(row, column >> 6) >> (column & 63) & 1)

    def has_entries(
        self, rows: NDArray[Any], columns: NDArray[Any], runner: Runner = ONE_THREAD
    ) -> NDArray[np.bool_]:
        if not self.words.size:
            return np.zeros(np.broadcast(rows, columns).shape, bool)
        found = self.words.view(np.uint8)[rows, columns >> 3]
        found >>= (columns & 7).astype(np.uint8)
        found &= (rows >= 0) & (columns >= 0)
        return np.asarray(found.view(bool))


Storage: TypeAlias = DenseRows | MixedRows


def dense_bytes(shape: tuple[int, int]) -> int:
    return 8 * shape[0] * width_of(shape[1])


def fits_mixed(shape: tuple[int, int]) -> bool:
    return max(shape) <= MAX_SIDE


def can_be_mixed(shape: tuple[int, int]) -> bool:
    return fits_mixed(shape) and 0 not in shape


def may_be_mixed(shape: tuple[int, int]) -> bool:
    """Whether a matrix of this shape is stored as mixed rows if it has few ones."""
    return dense_bytes(shape) > max(ALWAYS_DENSE, INDEX_BYTES * shape[0]) and fits_mixed(shape)


def settled(storage: Storage, runner: Runner = ONE_THREAD, *, was_sparse: bool = False) -> Storage:
    """The storage that suits the data. What was sparse takes the smaller, however small the gain."""
    if isinstance(storage, MixedRows):
        is_smaller = may_be_mixed(storage.shape) and storage.nbytes < dense_bytes(storage.shape)
        return storage if is_smaller else DenseRows(storage.to_words(runner), storage.columns)
    nbytes = storage.words.nbytes
    if nbytes <= ALWAYS_DENSE or not may_be_mixed(storage.shape):
        return storage
    share = 1 if was_sparse else _WORTH_LISTING if nbytes > _CACHE_BYTES else _WORTH_LISTING_IN_CACHE
    if bit_rows_kernel.estimate_listed(storage.words) >= min(1.5 * share, 1):
        return storage
    rows = storage.to_mixed(runner)
    return (
        rows.compacted(runner) if 4 * rows.totals.size + 16 * len(rows.counts) <= share * nbytes else storage
    )


def expanded(distinct: Storage, numbers: NDArray[Any], runner: Runner) -> Storage:
    """The matrix whose row i is row numbers[i] of another. It must use them all."""
    rows = distinct if isinstance(distinct, MixedRows) else distinct.to_mixed(runner).compacted(runner)
    return settled(rows.expanded(numbers), runner)


def zeros(shape: tuple[int, int]) -> Storage:
    return (
        MixedRows.zeros(shape) if may_be_mixed(shape) else DenseRows(bit_rows.blank_words(*shape), shape[1])
    )


def identity(n: int) -> Storage:
    if not may_be_mixed((n, n)):
        return DenseRows(bit_rows.set_diagonal(bit_rows.blank_words(n, n)), n)
    require_memory(30 * n, f"a {n:,} x {n:,} identity")
    return settled(building.from_function(np.arange(n, dtype=np.int32), n))


def from_pairs(rows: NDArray[Any], columns: NDArray[Any], shape: tuple[int, int], runner: Runner) -> Storage:
    """The positions must lie inside the matrix, and may repeat."""
    if may_be_mixed(shape) and 4 * len(rows) < dense_bytes(shape):
        return settled(building.from_pairs(rows, columns, shape, runner), runner)
    words = bit_rows.blank_words(*shape)
    bit_rows.set_entries(words, rows, columns)
    return settled(DenseRows(words, shape[1]), runner, was_sparse=True)


def from_lists(lists: Csr, columns: int, runner: Runner) -> Storage:
    """From compact lists in any order."""
    if not can_be_mixed((lists.count, columns)):
        return from_pairs(lists.owners(np.int64), lists.entries, (lists.count, columns), runner)
    return settled(building.from_lists(lists.offsets, lists.values, columns, runner), runner)


def transposed(storage: Storage, runner: Runner) -> Storage:
    """Rows that were shared are not."""
    (rows, columns), size = storage.shape, dense_bytes(storage.shape)
    if isinstance(storage, MixedRows):
        is_crowded = 8 * storage.ones > _ONES_PER_WORD * size and affordable(3 * size) == 3 * size
        if not is_crowded:
            return settled(operations.transposed(storage), runner)
    flipped = DenseRows(bit_rows.transposed(storage.to_words(runner), columns, runner), rows)
    return settled(flipped, runner, was_sparse=isinstance(storage, MixedRows))


def column_counts(storage: Storage) -> I64:
    if isinstance(storage, MixedRows):
        return operations.column_counts(storage).astype(np.int64)
    return bit_rows.row_counts(bit_rows.transposed(storage.words, storage.columns))


def combined(left: Storage, right: Storage, operation: int) -> Storage:
    is_dense, is_other_dense = isinstance(left, DenseRows), isinstance(right, DenseRows)
    if not {AND: is_dense and is_other_dense, AND_NOT: is_dense}.get(operation, is_dense or is_other_dense):
        runner = Runner()
        return settled(
            operations.combined(left.to_mixed(runner), right.to_mixed(runner), operation, runner), runner
        )
    words, other = bit_rows.empty_words(*left.shape), right.to_words()
    if operation == AND_NOT:
        other = np.invert(other, out=words)
    return settled(DenseRows(_UFUNCS[operation](left.to_words(), other, out=words), left.columns))


def are_equal(left: Storage, right: Storage, runner: Runner) -> bool:
    if left.shape != right.shape:
        return False
    if isinstance(left, DenseRows) and isinstance(right, DenseRows):
        return np.array_equal(left.words, right.words)
    return operations.are_equal(left.to_mixed(runner), right.to_mixed(runner), runner)


def meeting(storage: Storage, bits: Words, runner: Runner) -> NDArray[np.bool_]:
    """Whether each row shares a one with this bit row."""
    if isinstance(storage, MixedRows):
        return operations.meeting(storage, bits, runner)
    counts = np.zeros(len(storage.words), np.int64)
    if storage.words.size:
        cuts = even_cuts(len(counts), costs.row_pass(len(bits)))
        runner.run(partial(bit_rows_kernel.count_masked, storage.words, bits, counts), cuts)
    return counts > 0
