"""`Axis`: the labels of a relation's rows or columns, or of a graph's vertices."""

from collections.abc import Hashable
from functools import cached_property, partial
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._data.door.columns import labels_of
from wordram._data.door.label_types import doubt_twins, types_of
from wordram._data.labels import Labels, as_labels, join_labels
from wordram._data.numbering import Coded, extremes_of, label_ids, number_labels
from wordram._data.numbering_kernel import look_up
from wordram._native import I32
from wordram._runtime import ONE_THREAD, Runner, costs, even_cuts

_SAMPLE = 200  # labels whose types are compared
_SEARCH_SHARE = 8  # For fewer labels than this share of the axis, searching beats numbering them all.


class Axis:
    """Distinct labels in any order."""

    def __init__(self, labels: Labels) -> None:
        self.labels = labels.view()
        self.labels.flags.writeable = False

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def _places(self) -> dict[Hashable, int]:
        return dict(zip(self.labels.tolist(), range(len(self)), strict=True))

    @cached_property
    def _sorted(self) -> tuple[Labels, NDArray[np.intp] | None]:
        if (self.labels[1:] > self.labels[:-1]).all():
            return self.labels, None
        order = self.labels.argsort()
        return self.labels[order], order

    @cached_property
    def _first_of_run(self) -> int | None:
        """The first label, if they are consecutive integers."""
        if self.labels.dtype.kind != "i" or self.labels.item(-1) - self.labels.item(0) != len(self) - 1:
            return None
        return int(self.labels[0]) if self._sorted[1] is None else None

    def position(self, label: Any) -> int:
        """-1 if it is not here."""
        if type(label) in (str, int) and self.labels.dtype == object:
            return self._places.get(label, -1)
        if type(label) is int and self.labels.dtype != object and len(self):
            ascending, order = self._sorted
            if not ascending.item(0) <= label <= ascending.item(-1):
                return -1
            place = int(ascending.searchsorted(ascending.dtype.type(label)))
            return -1 if ascending.item(place) != label else place if order is None else order.item(place)
        try:
            return int(self._find(as_labels([label], "a label", fractions=True), ONE_THREAD)[0])
        except ValueError:  # a missing value
            return -1

    def positions(self, labels: Labels | Coded, runner: Runner) -> I32:
        """-1 for those that are not here, with a warning if they are here under another type."""
        if isinstance(labels, Coded):
            ids, distinct = number_labels(labels, runner)
            return self.positions(distinct, runner).take(ids)
        found = self._find(labels, runner)
        if len(types_of(labels[:_SAMPLE]) | types_of(self.labels[:_SAMPLE])) > 1:
            doubt_twins(labels[found < 0], lambda twins: self._find(as_labels(twins, "labels"), runner) >= 0)
        return found

    def sources(self, given: Any, runner: Runner) -> I32:
        """The positions of a call's `sources=`, which must all be here."""
        if isinstance(given, str | bytes) or not np.iterable(given):
            raise TypeError(f"sources must be a collection of vertices, such as [{given!r}], not {given!r}")
        labels = labels_of(given, "sources", fractions=True)
        positions = self.positions(labels, runner)
        if len(positions) and positions.min() < 0:
            raise KeyError(f"{labels.item(positions.argmin())!r}, in sources, is not a vertex")
        return positions

    def _find(self, labels: Labels, runner: Runner) -> I32:
        if not (len(self) and len(labels)):
            return np.full(len(labels), -1, np.int32)
        if labels.dtype.kind == "i" and self._first_of_run is not None:
            first, (lowest, highest) = self._first_of_run, extremes_of(labels, runner)
            if first <= lowest and highest < first + len(self):
                found, labels = np.empty(len(labels), np.int32), np.ascontiguousarray(labels)
                task = partial(look_up, labels, first % 2**64, None, found)
                runner.run(task, even_cuts(len(labels), costs.READ))
                return found
        if _SEARCH_SHARE * len(labels) >= len(self) and (labels.dtype == object) == (
            self.labels.dtype == object
        ):
            ids, count = label_ids(join_labels([self.labels, labels]), runner)
            places = np.full(count, -1, np.int32)
            places[ids[: len(self)]] = np.arange(len(self), dtype=np.int32)
            return places.take(ids[len(self) :])
        if self.labels.dtype == object:
            return np.fromiter(map(self._places.get, labels.tolist(), repeat(-1)), np.int32, len(labels))
        if labels.dtype == object:
            limits, found = np.iinfo(self.labels.dtype), np.full(len(labels), -1, np.int32)
            may_be_here = [
                type(label) is int and limits.min <= label <= limits.max for label in labels.tolist()
            ]
            found[may_be_here] = self._find(as_labels(labels[may_be_here], "labels"), runner)
            return found
        (ascending, order), narrow = self._sorted, labels.astype(self.labels.dtype)
        places = np.minimum(ascending.searchsorted(narrow), len(self) - 1)
        is_here = (ascending[places] == narrow) & (narrow == labels)
        return np.where(is_here, places if order is None else order[places], -1).astype(np.int32)

    def is_same(self, other: "Axis") -> bool:
        ours, theirs = self.labels, other.labels
        if self is other or len(ours) != len(theirs):
            return self is other
        return (
            ours.tolist() == theirs.tolist()
            if object in (ours.dtype, theirs.dtype)
            else np.array_equal(ours, theirs)
        )

    def places_in(self, other: "Axis", runner: Runner) -> I32 | None:
        """Where these labels are in another axis; None if it is the same."""
        return None if self.is_same(other) else other.positions(self.labels, runner)

    def union(self, other: "Axis", runner: Runner) -> tuple["Axis", I32 | None, I32 | None]:
        """The axis with the labels of both, and where those of each are in it."""
        if self.is_same(other):
            return self, None, None
        if object in (self.labels.dtype, other.labels.dtype):
            theirs = self.positions(other.labels, runner)
            is_new = theirs < 0
            if not is_new.any():
                return self, None, theirs
            theirs[is_new] = len(self) + np.arange(np.count_nonzero(is_new))
            return (
                Axis(join_labels([self.labels, other.labels[is_new]])),
                np.arange(len(self), dtype=np.int32),
                theirs,
            )
        ids, labels = number_labels(join_labels([self.labels, other.labels]), runner)
        return Axis(labels), ids[: len(self)], ids[len(self) :]
