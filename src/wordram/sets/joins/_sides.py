"""The two sides of a join. What a route needs beyond their lists is built when it first asks, and kept."""

from typing import Any, NamedTuple

import numpy as np

from wordram._data.csr import Csr
from wordram._native import I32, I64
from wordram._runtime import Runner
from wordram.sets._lists import SetLists
from wordram.sets._split import Split, split_lists, without_twins

_FEWEST_SORTED = 10_000  # listed ids
_LIKE_SIZES = 0.8


class Side:
    """Two threads that ask at once may both build a part, which is harmless."""

    first_own: I32 | None = None  # if the other side may name elements that are one set's own here

    def __init__(self, lists: SetLists, frequent: int) -> None:
        self.lists, self.frequent = lists, frequent
        self._split: Split | None = None
        self._postings: Csr | None = None

    def split(self, runner: Runner) -> Split:
        if self._split is None:
            self._split = split_lists(self.lists, self.frequent, runner)
        return self._split

    @property
    def has_postings(self) -> bool:
        return self._postings is not None

    def postings(self, runner: Runner) -> Csr:
        """Those of the rare ids, without twins. Their offsets may be narrow, which saves memory."""
        if self._postings is None:
            postings = without_twins(self.split(runner).postings())
            if postings.offsets[-1] < 2**32:
                postings.offsets = postings.offsets.astype(np.uint32)
            self._postings = postings
        return self._postings

    @property
    def sorting_pays(self) -> bool:
        """Whether a join should take the sets by size, and so skip those of unlike size."""
        sizes = self.lists.sizes
        return bool(self.lists.offsets[-1] > _FEWEST_SORTED and sizes.min() <= _LIKE_SIZES * sizes.max())

    def take(self, sets: I64, runner: Runner) -> "Side":
        return Side(self.lists.take(sets, runner), self.frequent)

    @property
    def nbytes(self) -> int:
        parts: list[Any] = [self.lists, self._postings, *(self._split or ())[1:]]
        return sum(part.nbytes for part in parts if part is not None)


class Sides(NamedTuple):
    left: Side
    right: Side
    within: bool = False  # whether they are one family, whose sets are paired with one another
    # Whether the left sets are a few queries under the right family's ids, its sets' own ones included.
    are_queries: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        return self.left.lists.count, self.right.lists.count
