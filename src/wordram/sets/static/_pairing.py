"""Two families under one numbering: that of the larger, if the other is a few queries, or else a new one."""

import numpy as np

from wordram._data.labels import as_labels
from wordram._native import I32
from wordram._runtime import Runner
from wordram.sets._lists import SetLists, by_frequency, translated
from wordram.sets._split import worthwhile_columns
from wordram.sets.joins import Rule, Side, Sides, search_work
from wordram.sets.static._index import SetIndex

_FEW_SETS = 32  # that are searched for whatever that takes
_OUTWEIGHED = 8  # times, for one family to be queries of the other
_RENUMBERING_WORK = 12  # nanoseconds for each element, with the index that a join then builds


class Pairing:
    """Without a right family, the left one's sets are paired with one another."""

    def __init__(self, left: SetIndex, right: SetIndex | None, runner: Runner) -> None:
        self._left, self._right, self._runner = left, right, runner.quiet()
        self._ids: tuple[I32, I32] | None = None

    def sides(self, rule: Rule | None) -> Sides:
        """For a join by this rule or, without one, for all overlaps."""
        return self._queries(rule, flipped=False) or self._joint()

    def flipped_queries(self, rule: Rule | None) -> Sides | None:
        """The right family as queries of the left one, if it is small enough."""
        return self._queries(rule and rule.flipped(), flipped=True)

    def _common(self) -> tuple[I32, I32]:
        """The ids on each side of the elements that both have. Those of the fewer are looked up."""
        if self._ids is None:
            self._ids = self._look_up()
        return self._ids

    def _look_up(self) -> tuple[I32, I32]:
        assert self._right is not None
        is_flipped = len(self._left.vocabulary.codes) > len(self._right.vocabulary.codes)
        few, many = (self._right, self._left) if is_flipped else (self._left, self._right)
        elements = as_labels(few.elements(), "elements", fractions=True)
        ids = many.asked_ids(elements, "the elements of one side", self._runner)
        mine, theirs = few.vocabulary.by_code[ids >= 0], ids[ids >= 0]
        return (theirs, mine) if is_flipped else (mine, theirs)

    def _queries(self, rule: Rule | None, *, flipped: bool) -> Sides | None:
        if self._right is None:
            return None
        few, many = (self._right, self._left) if flipped else (self._left, self._right)
        count, entries = few.lists.count, int(many.lists.offsets[-1]) + len(many.vocabulary.codes)
        if not 0 < count <= (_FEW_SETS if rule is None else entries) or count > many.lists.count:
            return None
        if _OUTWEIGHED * (few.lists.total + count) > entries:
            return None
        ids, new_ids = self._common()[:: -1 if flipped else 1]
        lists = self._translated(few, ids, new_ids, len(many.vocabulary.codes), many.lists.at_least)
        sides = Sides(Side(lists, many.frequent), many, are_queries=True)
        if rule is None or count <= _FEW_SETS:
            return sides
        return sides if search_work(sides, rule, self._runner) <= _RENUMBERING_WORK * entries else None

    def _joint(self) -> Sides:
        """Only the elements that both families have are listed."""
        if self._right is None:
            return Sides(self._left, self._left, within=True)
        families = list(zip((self._left, self._right), self._common(), strict=True))
        first, second = (
            np.append(index.lists.frequencies(), np.int32(1)).take(ids, mode="clip")
            for index, ids in families
        )
        _, new_ids, at_least = by_frequency(np.minimum(first, np.iinfo(np.int32).max - 1 - second) + second)
        left, right = (
            self._translated(index, ids, new_ids, len(new_ids), at_least) for index, ids in families
        )
        frequent = worthwhile_columns(left, right)
        return Sides(Side(left, frequent), Side(right, frequent))

    def _translated(self, index: SetIndex, ids: I32, new_ids: I32, count: int, at_least: I32) -> SetLists:
        table = np.full(len(index.vocabulary.codes), count, np.int32)
        table[ids] = new_ids
        return translated(index.lists, index.vocabulary.first_own, table, count, at_least, self._runner)
