"""The Boolean products of Bansal and Williams' Theorems 2.5 and 3.1."""

import numpy as np

from wordram._data.bit_rows import Words, column_range, counted_rows, empty_words, full_row, transposed
from wordram._runtime import Runner
from wordram.matrix.paper._bicliques import DEFAULT_DELTA, strip_bicliques
from wordram.matrix.product import best_shape, masked, sparse

_ENTRIES_PER_WORD = 16 * 64  # of subset tables, for each 64 columns of B


def through_bicliques(a: Words, b: Words, product: Words, runner: Runner) -> None:
    """With A = C D | E, write C (D B) | E B, by three sparse products."""
    rest, quiet = column_range(a, 0, len(b)), runner.quiet()
    part = np.empty_like(product)
    product.fill(0)
    for rows, columns in strip_bicliques(rest, len(b), DEFAULT_DELTA, runner):
        unions = empty_words(len(columns), 64 * b.shape[1])
        sparse(columns, b, unions, quiet)
        sparse(transposed(rows, len(a)), unions, part, quiet)
        product |= part
    sparse(rest, b, part, quiet)
    product |= part


def by_subset_tables(
    a: Words, b: Words, mask: Words | None, columns: int, product: Words, runner: Runner
) -> None:
    entries = len(a) * columns if mask is None else counted_rows(mask, runner)[1]
    if mask is None:
        mask = np.broadcast_to(full_row(columns), product.shape)
    # Building an entry costs as much as using it, so there should be no more of them than lookups.
    shape = best_shape(64, min(_ENTRIES_PER_WORD, 64 * entries // columns), entries / (len(a) * columns))
    masked(a, b, mask, columns, product, runner, entries, shape)
