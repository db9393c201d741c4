"""What the joins and searches of a fixed family work on, whichever store answers its pair queries."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from wordram._data.csr import Csr
from wordram._data.door.label_types import doubt_twins, doubt_unlike_types, plain_types, types_of
from wordram._data.door.sets import elements_of
from wordram._data.labels import Labels
from wordram._native import I32, padded
from wordram._runtime import Runner, costs, even_cuts
from wordram.sets._codes import ElementCodes
from wordram.sets._list_store import FEW_LABELS, ListStore
from wordram.sets._lists import SetLists, Vocabulary
from wordram.sets._split import worthwhile_columns
from wordram.sets.joins import Searcher, Side, new_searcher


class Query(NamedTuple):
    padded: I32
    known: int  # how many of those are the ids of its items, which ascend
    size: int  # with the items that no set holds


class SetIndex(Side):
    def __init__(self, lists: SetLists, vocabulary: Vocabulary, codes: ElementCodes) -> None:
        super().__init__(lists, worthwhile_columns(lists))
        self.vocabulary, self.codes, self.first_own = vocabulary, codes, vocabulary.first_own
        self.holder = ListStore(lists, vocabulary)
        self.zeros: list[I32] = []  # for searches to count in, while none is using them
        self.after_postings: Callable[[], None] | None = None
        self._searcher: Searcher | None = None
        self._largest = codes.largest

    @property
    def nbytes(self) -> int:
        parts: list[Any] = [*self.vocabulary, *self.zeros]
        return super().nbytes + int(sum(part.nbytes for part in parts))

    def postings(self, runner: Runner) -> Csr:
        were_there, postings = self.has_postings, super().postings(runner)
        if not were_there and self.after_postings:
            self.after_postings()
        return postings

    def take_zeros(self) -> I32:
        """Append them to `zeros` afterwards, unless an error may have left them dirty."""
        try:
            return self.zeros.pop()
        except IndexError:
            return np.zeros(self.lists.count + 1, np.int32)

    def searcher(self, threads: int | None) -> Searcher:
        if self._searcher is None:
            self._searcher = new_searcher(self, Runner(threads))
        return self._searcher

    @cached_property
    def has_empty_sets(self) -> bool:
        return not self.lists.sizes.all()

    def elements(self) -> Labels:
        """In the order of `by_code`."""
        return self.codes.decode(self.vocabulary.codes[self.vocabulary.by_code])

    def ids_of(self, labels: Labels, runner: Runner) -> I32:
        """Each label's id, or -1."""
        codes, possible = self.codes.look_up(labels)
        ids = np.empty(len(codes), np.int32)
        runner.run(partial(self.holder.find_ids, codes, ids), even_cuts(len(ids), costs.SEARCH))
        ids[~possible] = -1
        return ids

    @cached_property
    def _types(self) -> set[type]:
        return plain_types(self.codes.types()) if len(self.vocabulary.codes) else set()

    def asked_ids(self, labels: Labels, what: str, runner: Runner) -> I32:
        """`ids_of`, with a warning if labels fail to match because of their type."""
        ids = self.ids_of(labels, runner)
        if (labels.dtype == object or self._types != {int}) and len(absent := labels[ids < 0]):
            are_mixed = len(self._types | types_of(absent)) > 1
            if are_mixed and not doubt_twins(absent, lambda twins: self.ids_of(twins, runner) >= 0):
                doubt_unlike_types(self._types, types_of(labels), what)
        return ids

    def query(self, items: Any, threads: int | None, name: str = "items") -> Query:
        # Too few to be an indicator row, plain integers and strings would pass the door unchanged.
        is_plain = type(items) in (list, tuple) or (
            type(items) is np.ndarray and items.ndim == 1 and items.dtype.kind == "i"
        )
        if is_plain and len(items) <= min(FEW_LABELS, self._largest) and (found := self._known(items)):
            return found
        labels = elements_of(items, name, self._largest, fractions=float in self._types)
        if len(labels) <= FEW_LABELS and (found := self._known(labels)):
            return found
        labels = _distinct(labels)
        ids = self.asked_ids(labels, "the items", Runner(threads))
        ids = np.sort(ids[ids >= 0])
        return Query(padded(ids), len(ids), len(labels))

    def _known(self, items: Any) -> Query | None:
        found = self.holder.known_ids(self.codes, items.tolist() if type(items) is np.ndarray else items)
        return found and Query._make(found)


def _distinct(labels: Labels) -> Labels:
    if labels.dtype == object:
        distinct = set(labels.tolist())
        return np.fromiter(distinct, object, len(distinct))
    labels = np.sort(labels)
    return np.concatenate([labels[:1], labels[1:][labels[1:] != labels[:-1]]])
