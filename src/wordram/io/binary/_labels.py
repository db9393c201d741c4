"""Labels and keys in a saved file: an array of integers, or the bytes of a JSON list.

JSON has strings, integers, booleans and null. Any other value is an object of one member, named for its type.
"""

import json
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple
from uuid import UUID

import numpy as np
from numpy.typing import NDArray

from wordram._data.labels import Labels, as_labels
from wordram._native import U8
from wordram.io.binary._container import Parcel, require


class _Codec(NamedTuple):
    kind: type
    encode: Callable[[Any], Any]
    decode: Callable[[Any], Any]


def _numpy_time(kind: type) -> _Codec:
    return _Codec(
        kind,
        lambda value: [int(value.astype(np.int64)), *np.datetime_data(value.dtype)],
        lambda parts: kind(int(parts[0]), _time_unit(*parts[1:])),
    )


def _time_unit(unit: str, step: int) -> tuple[str, int]:
    require(unit.isalpha() and 0 < step < 2**31, "a time has an unknown unit")
    return unit, step


_CODECS = {  # a subclass comes before its base
    "tuple": _Codec(tuple, lambda items: list(map(_encoded, items)), tuple),
    "frozenset": _Codec(frozenset, lambda items: list(map(_encoded, items)), frozenset),
    "bytes": _Codec(bytes, bytes.hex, bytes.fromhex),
    "float": _Codec(float, float.__repr__, float),
    "complex": _Codec(complex, complex.__repr__, complex),
    "uuid": _Codec(UUID, str, lambda text: UUID(str(text))),
    "datetime": _Codec(datetime, datetime.isoformat, datetime.fromisoformat),
    "date": _Codec(date, date.isoformat, date.fromisoformat),
    "time": _Codec(time, time.isoformat, time.fromisoformat),
    "timedelta": _Codec(
        timedelta, lambda span: [span.days, span.seconds, span.microseconds], lambda parts: timedelta(*parts)
    ),
    "datetime64": _numpy_time(np.datetime64),
    "timedelta64": _numpy_time(np.timedelta64),
}


def _encoded(label: Any) -> Any:
    if isinstance(label, np.generic) and not isinstance(label, np.datetime64 | np.timedelta64):
        label = label.item()
    if label is None or isinstance(label, str | int):
        return label
    for name, codec in _CODECS.items():
        if isinstance(label, codec.kind):
            return {name: codec.encode(label)}
    raise TypeError(
        f"the label {label!r} cannot be saved, since the format has no {type(label).__name__}; "
        "use strings, integers or tuples of them, or pickle the object"
    )


def _decoded(tagged: dict[str, Any]) -> Any:
    ((name, value),) = tagged.items()
    return _CODECS[name].decode(value)


def _findable(tagged: dict[str, Any]) -> Any:
    label = _decoded(tagged)
    require(label == label, "a label is not equal to itself")
    return label


def _not_json(word: str) -> None:
    raise ValueError(f"{word} is not JSON")


def pack_objects(objects: list[Any]) -> U8:
    plain = set(map(type, objects)) <= {str, int}
    text = json.dumps(
        objects if plain else list(map(_encoded, objects)), ensure_ascii=False, separators=(",", ":")
    )
    if not plain and (back := json.loads(text, object_hook=_decoded)) != objects:
        changed = next(label for label, copy in zip(objects, back, strict=True) if label != copy)
        raise TypeError(f"the label {changed!r} cannot be saved, since it would load as another value")
    return np.frombuffer(text.encode(errors="surrogatepass"), np.uint8)


def unpack_objects(parcel: Parcel, name: str) -> list[Any]:
    text = parcel.array(name, np.uint8).tobytes().decode(errors="surrogatepass")
    objects: list[Any] = json.loads(text, object_hook=_findable, parse_constant=_not_json)
    require(isinstance(objects, list), f"the {name} are not a list")
    return objects


def pack_labels(labels: Labels) -> NDArray[Any]:
    return pack_objects(labels.tolist()) if labels.dtype == object else labels


def unpack_labels(parcel: Parcel, name: str) -> Labels:
    array = parcel.array(name, np.uint8, np.int32, np.int64, np.uint64)
    return as_labels(unpack_objects(parcel, name) if array.dtype == np.uint8 else array, name, fractions=True)


def are_distinct(labels: Labels) -> bool:
    if labels.dtype == object:
        return len(set(labels.tolist())) == len(labels)
    return ascend(labels) or ascend(np.sort(labels))


def ascend(labels: Labels) -> bool:
    return bool((labels[1:] > labels[:-1]).all())
