"""What the joins and searches of a fixed family work on, whichever store answers its pair queries."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from wordram._data.bit_rows_kernel import count_masked
from wordram._data.csr import Csr
from wordram._data.csr_kernel import count_values
from wordram._data.door.label_types import doubt_twins, doubt_unlike_types, plain_types, types_of
from wordram._data.door.sets import elements_of
from wordram._data.labels import Labels, as_labels
from wordram._data.numbering import MAX_DISTINCT
from wordram._native import I32, I64
from wordram._runtime import Runner, costs, even_cuts, offset_cuts, offsets_of, run_in_order
from wordram.sets._codes import ElementCodes
from wordram.sets._list_store import ListStore
from wordram.sets._lists import SetLists, Vocabulary, build_lists, split_lists, without_twins
from wordram.sets._lists_kernel import translate_sets
from wordram.sets.joins import Sides, distinct_items


class SetIndex:
    def __init__(self, lists: SetLists, vocabulary: Vocabulary, codes: ElementCodes, runner: Runner) -> None:
        self.lists, self.vocabulary, self.codes = lists, vocabulary, codes
        self.split = split_lists(lists, runner)
        self._searcher = ListStore(lists, vocabulary)
        self._postings = without_twins(self.split.postings())
        if self._postings.offsets[-1] < 2**32:  # Narrow offsets save memory; kernels get wide copies.
            self._postings.offsets = self._postings.offsets.astype(np.uint32)

    @property
    def nbytes(self) -> int:
        parts: list[Any] = [self.lists, self._postings, *self.vocabulary, *self.split[1:]]
        return sum(part.nbytes for part in parts)

    def ids_of(self, labels: Labels, runner: Runner) -> I32:
        """Each label's id, or -1."""
        codes, possible = self.codes.look_up(labels)
        ids = np.empty(len(codes), np.int32)
        runner.run(partial(self._searcher.find_ids, codes, ids), even_cuts(len(ids), costs.SEARCH))
        ids[~possible] = -1
        return ids

    @cached_property
    def _types(self) -> set[type]:
        return plain_types(self.codes.types()) if len(self.vocabulary.codes) else set()

    def _asked_ids(self, labels: Labels, what: str, runner: Runner) -> I32:
        """`ids_of`, with a warning if labels fail to match because of their type."""
        ids = self.ids_of(labels, runner)
        if (labels.dtype == object or self._types != {int}) and len(absent := labels[ids < 0]):
            are_mixed = len(self._types | types_of(absent)) > 1
            if are_mixed and not doubt_twins(absent, lambda twins: self.ids_of(twins, runner) >= 0):
                doubt_unlike_types(self._types, types_of(labels), what)
        return ids

    def query(self, items: Any) -> Labels:
        """The distinct labels of a query."""
        return distinct_items(elements_of(items, "items", self.codes.largest, fractions=float in self._types))

    def overlaps(self, distinct: Labels, runner: Runner) -> I64:
        """How many of these labels each set holds."""
        ids = self._asked_ids(distinct, "the items", runner)
        ids = ids[ids >= 0]
        rows, shared = self.split.rows, self.lists.shared
        frequent = min(64 * rows.shape[1], shared)
        counts = np.zeros(len(rows), np.int64)
        if len(bits := ids[ids < frequent]):
            row = np.zeros(64 * rows.shape[1], bool)
            row[bits] = True
            task = partial(count_masked, rows, np.packbits(row, bitorder="little").view(np.uint64), counts)
            runner.run(task, even_cuts(len(rows), costs.row_intersection(rows.shape[1])))
        if len(rare := ids[(ids >= frequent) & (ids < shared)]):
            offsets = self._postings.offsets
            ends = offsets[rare + 1]  # a twin's list is the first that ends there
            starts = offsets[offsets.searchsorted(ends) - 1].astype(np.int64)
            postings = Csr.scattered(starts, ends - starts, self._postings.values)
            run_in_order(partial(count_values, postings, counts), postings.cuts(costs.READ))
        if len(own := ids[ids >= shared]):
            np.add.at(counts, self.vocabulary.first_own.searchsorted(own, "right") - 1, 1)
        return counts

    def _ids_in(self, other: "SetIndex", runner: Runner) -> tuple[I32, I32]:
        """The ids here and there of the elements that both families have."""
        mine = self.vocabulary.by_code  # searching in this order stays in cache
        elements = as_labels(self.codes.decode(self.vocabulary.codes[mine]), "elements", fractions=True)
        theirs = other._asked_ids(elements, "the elements of one side", runner)
        return mine[theirs >= 0], theirs[theirs >= 0]

    def within(self) -> Sides:
        return Sides(self.split, postings=Csr(self._postings.offsets.astype(np.int64), self._postings.values))

    def against(self, other: "SetIndex", runner: Runner) -> Sides:
        """Both families as one, listing only the elements that both have."""
        if len(self.vocabulary.codes) <= len(other.vocabulary.codes):
            mine, theirs = self._ids_in(other, runner)
        else:
            theirs, mine = other._ids_in(self, runner)
        sizes, first_right = np.concatenate([self.lists.sizes, other.lists.sizes]), len(self.lists.sizes)
        if len(sizes) >= MAX_DISTINCT:
            raise ValueError(f"too many sets in the two families: the limit is about {MAX_DISTINCT:,}")
        offsets = offsets_of(sizes)
        ids = np.empty(offsets[-1], np.int32)
        for side, common, first in ((self, mine, 0), (other, theirs, first_right)):
            new_ids = np.full(len(side.vocabulary.codes), -1, np.int32)
            new_ids[common] = np.arange(len(common))
            lists, places = side.lists, offsets[first : first + len(side.lists.sizes) + 1]
            task = partial(translate_sets, lists, side.vocabulary.first_own, new_ids, places, ids)
            runner.run(task, offset_cuts(places - places[0], costs.LIST_PASS))
        joint = replace(build_lists(offsets, ids, len(mine), runner)[0], sizes=sizes)
        return Sides(split_lists(joint, runner), first_right)
