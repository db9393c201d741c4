"""Mixed rows as files and pickles hold them: the distinct rows in order, so that counts give the starts."""

from functools import partial
from typing import Any

import numpy as np

from wordram._data.bit_rows import width_of
from wordram._data.mixed._rows_kernel import first_invalid
from wordram._data.mixed.rows import MAX_SIDE, MixedRows, layout
from wordram._native import I32, PADDING
from wordram._runtime import ONE_THREAD, Runner, costs


def stored_arrays(rows: MixedRows) -> dict[str, Any]:
    """The same for equal matrices that share the same rows, wherever threads have put those."""
    arrays = {}
    if rows.is_shared:
        rows, arrays["row_numbers"] = rows.distinct()
    starts, size = layout(rows.counts, rows.columns, rows.longest_list)
    has_gaps = size > rows.totals.size  # Those may hold anything.
    if has_gaps or not np.array_equal(starts[:-1], rows.starts):
        rows = rows.compacted()
    return {"counts": rows.counts, "values": rows.values[:size], **arrays}


def from_stored(
    counts: I32, values: I32, row_numbers: I32 | None, columns: int, runner: Runner = ONE_THREAD
) -> MixedRows:
    """Check the arrays, and use them in place. The values come padded."""
    counts = np.require(counts, requirements=["C", "A"])  # A pickle's buffer may lie anywhere.
    if not (0 < columns <= MAX_SIDE and 0 < len(counts) <= MAX_SIDE and counts.min() >= 0):
        raise ValueError("the shape or the counts are out of range")
    longest_list = 2 * width_of(columns)
    starts, size = layout(counts, columns, longest_list)
    if size + PADDING != len(values):
        raise ValueError("the values are not as many as the counts need")
    rows = MixedRows(starts[:-1], counts, values, columns, longest_list)
    if (invalid := max(runner.run(partial(first_invalid, rows, columns), rows.cuts(costs.READ * size)))) >= 0:
        raise ValueError(f"row {invalid:,} is not as its count says: ascending columns, or that many bits")
    if row_numbers is None:
        return rows
    if not (0 < len(row_numbers) <= MAX_SIDE and 0 <= row_numbers.min() <= row_numbers.max() < len(counts)):
        raise ValueError("the row numbers are out of range")
    if np.count_nonzero(np.bincount(row_numbers)) < len(counts):
        raise ValueError("a row is never used")
    return rows.select(row_numbers)
