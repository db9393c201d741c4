"""What the joins and searches of a fixed family work on, whichever store answers its pair queries."""

from functools import partial
from typing import Any

import numpy as np

from wordram._kernels.arrays import I32, I64
from wordram._kernels.list_building import count_members, translate_sets
from wordram._kernels.list_store import ListStore
from wordram._kernels.overlap_rows import count_one_row
from wordram._runtime.labels import Labels, as_labels
from wordram._runtime.numbering import MAX_DISTINCT
from wordram._runtime.ranges import even_cuts, offset_cuts, offsets_of, weighted_cuts
from wordram._runtime.tasks import Runner, run_in_order
from wordram.sets._codes import ElementCodes
from wordram.sets._lists import PASS_WORK, Holders, SetLists, Vocabulary, build_lists
from wordram.sets._overlaps import Sides
from wordram.sets._split import split_lists, without_twins

_SEARCH_WORK = 200


class SetIndex:
    def __init__(self, lists: SetLists, vocabulary: Vocabulary, codes: ElementCodes, runner: Runner) -> None:
        self.lists, self.vocabulary, self.codes = lists, vocabulary, codes
        self.split = split_lists(lists, runner)
        self._searcher = ListStore(lists, vocabulary)
        offsets, self._holders = without_twins(self.split.holders())
        self._holder_offsets = offsets.astype(np.uint32) if offsets[-1] < 2**32 else offsets

    @property
    def nbytes(self) -> int:
        arrays: list[Any] = [
            *self.lists,
            *self.vocabulary,
            *self.split[1:],
            self._holders,
            self._holder_offsets,
        ]
        return sum(array.nbytes for array in arrays)

    def ids_of(self, labels: Labels, runner: Runner) -> I32:
        """Each label's id, or -1."""
        codes, possible = self.codes.look_up(labels)
        ids = np.empty(len(codes), np.int32)
        runner.run(partial(self._searcher.find_ids, codes, ids), even_cuts(len(ids), _SEARCH_WORK))
        ids[~possible] = -1
        return ids

    def overlaps(self, distinct: Labels, runner: Runner) -> I64:
        """How many of these labels each set holds."""
        ids = self.ids_of(distinct, runner)
        ids = ids[ids >= 0]
        rows, shared = self.split.rows, self.lists.shared
        frequent = min(64 * rows.shape[1], shared)
        counts = np.zeros(len(rows), np.int64)
        if len(bits := ids[ids < frequent]):
            row = np.zeros(64 * rows.shape[1], bool)
            row[bits] = True
            task = partial(count_one_row, np.packbits(row, bitorder="little").view(np.uint64), rows, counts)
            runner.run(task, even_cuts(len(rows), 1 + rows.shape[1] / 4))
        if len(rare := ids[(ids >= frequent) & (ids < shared)]):
            offsets = self._holder_offsets
            ends = offsets[rare + 1]  # a twin's list is the first that ends there
            starts, stops = offsets[offsets.searchsorted(ends) - 1].astype(np.int64), ends.astype(np.int64)
            task = partial(count_members, self._holders, starts, stops, counts)
            run_in_order(task, weighted_cuts(stops - starts))
        if len(own := ids[ids >= shared]):
            np.add.at(counts, self.vocabulary.first_own.searchsorted(own, "right") - 1, 1)
        return counts

    def _ids_in(self, other: "SetIndex", runner: Runner) -> tuple[I32, I32]:
        """The ids here and there of the elements that both families have."""
        mine = self.vocabulary.by_code  # searching in this order stays in cache
        theirs = other.ids_of(as_labels(self.codes.decode(self.vocabulary.codes[mine]), "elements"), runner)
        return mine[theirs >= 0], theirs[theirs >= 0]

    def within(self) -> Sides:
        return Sides(self.split, holders=Holders(self._holder_offsets.astype(np.int64), self._holders))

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
            task = partial(
                translate_sets, lists.offsets, lists.members, side.vocabulary.first_own, new_ids, places, ids
            )
            runner.run(task, offset_cuts(places - places[0], PASS_WORK))
        joint = build_lists(offsets, ids, len(mine), runner)[0]._replace(sizes=sizes)
        return Sides(split_lists(joint, runner), first_right)
