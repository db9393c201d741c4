"""Gustavson's product, and estimates of its work and of its size. No matrix is empty."""

from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._data.mixed.rows import INDEX_BYTES, MixedRows
from wordram._data.mixed.writing import Draft, Purpose, drawn_by_size
from wordram._runtime import ONE_THREAD, Runner, affordable, costs, require_memory, run_in_order
from wordram.matrix.mixed_product._estimates import bound_rows, sample_columns
from wordram.matrix.mixed_product._gustavson import Gustavson

# In nanoseconds: a row of A; one of its ones; an id of a list of B; a value of the result.
_ROW, _CHOICE, _ID, _VALUE = 3, 7, 1.2, 1.2
_NEAR_WORD, _FAR_WORD, _FAR_BYTES = 0.18, 0.42, 24 << 20  # a word of a bit row, among few and among this many
_LOOKUP = 8  # of an entry of the mask, with a margin since long rows of a mask tend to meet long rows of A
_SAMPLED_ONES, _SAMPLED_ROWS = 256, 64
_SMALL_VALUES = 1 << 22  # A result that seems to be below this is not worth sampling.
_HARMLESS_BYTES = 1 << 30  # as a worst case; asking the system would cost as much as a small product
_HUB_BYTES = 32 << 20  # for rows of B that are turned into bits
_SHORTEST_HUB = 8
_SCATTERED_ID = 1.8  # nanoseconds; those of a hub's list crowd into the same words, and wait for one another
_WORTH_HUBS = 8  # The gain must be this many times the values of B, which are copied.
PURPOSE = Purpose("the product", "multiply blocks of rows of the first factor, a[i:j], or pass mask=")


class RowProduct:
    def __init__(self, a: MixedRows, b: MixedRows, mask: MixedRows | None = None) -> None:
        self.a, self.b, self.mask = a, b, mask
        chosen = np.empty(min(_SAMPLED_ONES, a.ones), np.int32)
        sample_columns(a, a.ones, chosen)
        self._lengths, self._weight = b.counts[chosen], a.ones / max(len(chosen), 1)
        self.wedges = self._weight * float(self._lengths.sum())
        # The rows of B that are in use are about as many as would hold its ones at their usual length.
        in_use = min(len(b.counts), b.ones * a.ones / max(self.wedges, 1))
        self._as_bits = b.width * (
            _NEAR_WORD + (_FAR_WORD - _NEAR_WORD) * min(1, 8 * b.width * in_use / _FAR_BYTES)
        )
        rows = len(a.counts)
        self._most_values = min(self.wedges, min(a.ones, rows) * 2 * b.width)
        unions = self._weight * float(self.union_costs(self._lengths).sum())
        if mask is not None:
            self._most_values = min(self._most_values, mask.totals.size)
            unions = min(unions * min(1, mask.ones / rows), _LOOKUP * a.ones * mask.ones / rows)
        self.work = _ROW * rows + _CHOICE * a.ones + unions + _VALUE * self._most_values

    def union_costs(self, lengths: NDArray[np.int32]) -> NDArray[Any]:
        """Adding rows of B of these lengths to a row of the result."""
        return (
            np.minimum(lengths * _ID, self._as_bits)
            if self.b.longest_list >= 0
            else (lengths > 0) * self._as_bits
        )

    @cached_property
    def values(self) -> float:
        """About how many the result has. If that may be many, some rows are computed to see."""
        a, b, rows = self.a, self.b, len(self.a.counts)
        worst = 4 * min(a.ones * b.totals.longest, rows * 2 * b.width)
        if self._most_values <= _SMALL_VALUES and (worst <= _HARMLESS_BYTES or affordable(worst) == worst):
            return self._most_values
        bounds = np.empty(rows, np.int32)
        run_in_order(partial(bound_rows, a, b, bounds), a.cuts(costs.LOOKUP * a.totals.size))
        if self.mask is not None:
            np.minimum(bounds, self.mask.counts, out=bounds)
        most, count = float(bounds.sum()), min(_SAMPLED_ROWS, int(np.count_nonzero(bounds)) // 32)
        if most <= _SMALL_VALUES or not count:
            return most
        drawn = drawn_by_size(bounds, count)
        make = partial(Gustavson, a.select(drawn), b, b, self.mask.select(drawn) if self.mask else None, None)
        sample = Draft((count, b.columns), 0, PURPOSE).written(make, [0, count], ONE_THREAD)
        return most * float(np.minimum(sample.counts / bounds[drawn], 1).mean())

    def _with_hubs(self, runner: Runner) -> MixedRows:
        """B, with bit rows also where ORing those is faster than scattering the lists."""
        b = self.b
        longest = max(_SHORTEST_HUB, int(self._as_bits / _SCATTERED_ID))
        if b.totals.longest <= longest or longest >= b.longest_list or b.is_shared:
            return b
        lengths = self._lengths[self._lengths <= b.longest_list]
        gain = self._weight * float((lengths * _ID - self.union_costs(lengths)).sum())
        if gain < _WORTH_HUBS * (b.totals.size + len(b.counts)):
            return b
        long = b.counts[(b.counts > longest) & (b.counts <= b.longest_list)]
        most_hubs = int((_HUB_BYTES + 2 * self.values) // (8 * b.width))
        if len(long) > most_hubs:
            longest = int(np.sort(long)[-1 - most_hubs])
        return b.compacted(runner, longest)

    def run(self, runner: Runner, seed: MixedRows | None = None) -> MixedRows:
        """The product, ORed with the seed."""
        shape, values = (len(self.a.counts), self.b.columns), self.values + (seed.totals.size if seed else 0)
        what = f"a {shape[0]:,} x {shape[1]:,} product"
        require_memory(int(4 * values) + INDEX_BYTES * shape[0], what, PURPOSE.advice)
        make = partial(Gustavson, self.a, self.b, self._with_hubs(runner), self.mask, seed)
        return Draft(shape, 1.2 * values, PURPOSE).written(
            make, self.a.cuts(self.work, by_ones=True), runner, report=True
        )
