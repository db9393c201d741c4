"""Set families in a saved file. Tables and hashed buckets are not saved, so no file depends on the CPU."""

from collections.abc import Hashable
from functools import partial
from typing import cast

import numpy as np

from wordram._data.labels import Labels
from wordram._data.numbering import MAX_DISTINCT, number_labels
from wordram._native import I32, U64
from wordram._runtime import ONE_THREAD, Runner
from wordram.io.binary._container import Arrays, Parcel, require
from wordram.io.binary._labels import (
    are_distinct,
    ascend,
    pack_labels,
    pack_objects,
    unpack_labels,
    unpack_objects,
)
from wordram.io.binary._lists import check_lists, checked_offsets, padded_lists
from wordram.io.binary._lists_kernel import check_sets
from wordram.sets import DynamicSetFamily, IncrementalSetFamily, PackedSetFamily, SetFamily
from wordram.sets.dynamic import ChangingFamily
from wordram.sets.internal import Contents, ElementCodes, SetKeys, SetLists, Vocabulary, contents_of
from wordram.sets.static import Options, checked_options

CHANGING_OPTIONS: dict[type, tuple[str, ...]] = {
    PackedSetFamily: ("max_size", "seed"),
    IncrementalSetFamily: ("seed",),
    DynamicSetFamily: ("memory", "reporting", "seed"),
}


def _pack_keys(names: list[Hashable] | None) -> Arrays:
    return {} if names is None else {"keys": pack_objects(names)}


def _unpack_keys(parcel: Parcel, count: int) -> list[Hashable] | None:
    if "keys" not in parcel.arrays:
        return None
    names = unpack_objects(parcel, "keys")
    require(len(names) == count, "the keys and the sets differ in number")
    return names


def _are_positions(positions: I32, count: int) -> bool:
    return not len(positions) or bool(positions.min() >= 0 and positions.max() < count)


def pack_fixed(family: SetFamily) -> Parcel:
    lists, (first_own, codes, order) = family._index.lists, family._index.vocabulary
    elements = family._index.codes.decode(codes)
    arrays = {
        "elements": pack_labels(elements.astype(np.int64) if elements.dtype == np.int32 else elements),
        "order": order,
        "offsets": lists.offsets,
        "members": lists.entries,
        "own": first_own.astype(np.int64),
    }
    return Parcel("SetFamily", family._options._asdict(), arrays | _pack_keys(family._keys.names()))


def unpack_fixed(parcel: Parcel, runner: Runner) -> SetFamily:
    options = checked_options(**parcel.options(*Options._fields))
    elements, order = unpack_labels(parcel, "elements"), parcel.array("order", np.int32)
    codes, element_codes = _checked_codes(elements, order)
    offsets, members = padded_lists(parcel, "members")
    own = parcel.array("own", np.int64)
    require(
        len(own) == len(offsets) <= MAX_DISTINCT and own[0] >= 0, "the own elements do not match the sets"
    )
    first_own = checked_offsets(parcel, "own", int(own[0]), len(codes)).astype(np.int32)

    frequencies = np.zeros(first_own[0], np.int32)
    check_lists(
        partial(check_sets, offsets, members, frequencies), offsets, "is not an ascending list of shared ids"
    )
    by_frequency = (frequencies[1:] <= frequencies[:-1]).all() and frequencies.min(initial=2) >= 2
    require(by_frequency, "the shared elements do not go from the most frequent down")
    at_least = np.bincount(frequencies, minlength=3)[::-1].cumsum()[::-1].astype(np.int32)
    at_least[:2] = len(codes)
    sizes = (np.diff(offsets) + np.diff(first_own)).astype(np.int32)

    keys = SetKeys(len(sizes), _unpack_keys(parcel, len(sizes)))
    indexed = SetLists(offsets, members, sizes, at_least), Vocabulary(first_own, codes, order), element_codes
    family = SetFamily.__new__(SetFamily)
    family._prepare(indexed, keys, options, runner.quiet())
    return family


def _checked_codes(elements: Labels, order: I32) -> tuple[U64, ElementCodes]:
    count = len(elements)
    require(
        len(order) == count <= MAX_DISTINCT and _are_positions(order, count), "the order is not of the ids"
    )
    ordered, element_codes = elements[order], ElementCodes(elements.dtype == object)
    if elements.dtype != object:
        require(ascend(ordered), "the elements repeat or are out of order")
        return cast(U64, element_codes.encode(elements)), element_codes
    require(are_distinct(ordered), "the elements repeat")
    codes = np.empty(count, np.uint64)
    codes[order] = cast(U64, element_codes.encode(ordered))
    return codes, element_codes


def pack_changing(kind: type, family: ChangingFamily) -> Parcel:
    names, offsets, elements = contents_of(family).state()
    arrays: Arrays = {"offsets": offsets}
    if elements.dtype == object:
        arrays["members"], elements = number_labels(elements, ONE_THREAD)
    return Parcel(
        kind.__name__, family._options, arrays | {"elements": pack_labels(elements)} | _pack_keys(names)
    )


def unpack_changing(kind: type, parcel: Parcel, _: Runner) -> ChangingFamily:
    options, elements = parcel.options(*CHANGING_OPTIONS[kind]), unpack_labels(parcel, "elements")
    if "members" in parcel.arrays:
        members = parcel.array("members", np.int32)
        require(_are_positions(members, len(elements)), "a member is not among the elements")
        elements = elements[members]
    offsets = checked_offsets(parcel, "offsets", 0, len(elements))
    family: ChangingFamily = kind(
        Contents(offsets, elements, _unpack_keys(parcel, len(offsets) - 1)), **options
    )
    return family
