"""The rules for labels, applied to Python objects one at a time.

Requires the GIL. Long loops let Ctrl-C through.
"""

from collections.abc import Mapping
from numbers import Number

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from cpython.list cimport PyList_GET_ITEM
from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.number cimport PyIndex_Check, PyNumber_Index

from wordram._native.words cimport i32, i64, prefetch, u8

cdef object MISSING_TYPES = frozenset({"NoneType", "NAType", "NaTType", "MaskedConstant"})
cdef object numpy_scalar = np.generic
cdef object numpy_times = (np.datetime64, np.timedelta64)


cdef object number_label(object number, bint fractions):
    try:
        whole = int(number)
    except (ValueError, OverflowError):
        whole = None
    if whole is not None and whole == number:
        return whole
    if whole is None or not fractions:
        raise ValueError(f"a number used as a label must be whole, not {number}")
    return number


cdef object normalize_other(object label, bint fractions):
    if isinstance(label, numpy_times):
        if np.isnat(label):
            raise ValueError("a label is missing (NaT)")
        return label
    if isinstance(label, numpy_scalar):
        label = label.item()
    elif hasattr(label, "as_py"):  # an Arrow scalar
        label = label.as_py()
    if type(label).__name__ in MISSING_TYPES:
        raise ValueError(f"a label is missing ({label})")
    try:
        hash(label)
    except TypeError:
        raise TypeError(f"a label must be an integer or hashable, not {type(label).__name__}") from None
    if PyIndex_Check(label):
        return int(PyNumber_Index(label))
    if not isinstance(label, (tuple, bytes, str, complex)) and isinstance(label, Number):
        return number_label(label, fractions)
    return label


cdef inline int let_signals_through(i64 step) except -1:
    return PyErr_CheckSignals() if step & 0xFFFF == 0 else 0


def labels_from_objects(tuple objects, bint fractions=False):
    """Return an int64 array if all fit, else a uint64 array if all fit, else normalized objects.

    A fraction is refused unless it is known to name something, since it is more often a stray weight.
    """
    signed = np.empty(len(objects), np.int64)
    cdef i64[::1] values = signed
    cdef int overflow = 0
    cdef i64 i
    for i in range(len(objects)):
        let_signals_through(i)
        label = normalize(objects[i], fractions)
        if type(label) is int:
            values[i] = PyLong_AsLongLongAndOverflow(label, &overflow)
        if type(label) is not int or overflow:
            break
    else:
        return signed
    cdef list labels = list(objects)  # no comprehension: one that runs out of memory crashes, in Cython 3.3
    for i in range(len(labels)):
        labels[i] = normalize(labels[i], fractions)
    if all(type(label) is int and 0 <= label < 1 << 64 for label in labels):
        return np.array(labels, np.uint64)
    return np.fromiter(labels, object, len(labels))


def are_missing(list objects):
    """Whether each is None, NaN, NaT or a library's own mark of a gap."""
    missing_array = np.zeros(len(objects), np.uint8)
    cdef u8[::1] missing = missing_array
    cdef i64 i
    for i in range(len(objects)):
        let_signals_through(i)
        label = objects[i]
        if type(label) is not int and type(label) is not str:
            if hasattr(label, "as_py"):
                label = label.as_py()
            missing[i] = type(label).__name__ in MISSING_TYPES or (
                isinstance(label, (Number, numpy_scalar)) and label != label)
    return missing_array.view(bool)


def number_objects(list labels, dict numbers):
    """Return the number of each label, giving new labels the next numbers."""
    ids_array = np.empty(len(labels), np.int32)
    cdef i32[::1] ids = ids_array
    cdef i64 i
    for i in range(len(labels)):
        let_signals_through(i)
        prefetch(PyList_GET_ITEM(labels, min(i + 16, len(labels) - 1)))  # objects lie scattered
        number = numbers.get(labels[i])
        ids[i] = numbers.setdefault(labels[i], len(numbers)) if number is None else number
    return ids_array


def all_integers(labels):
    return all(type(label) is int for label in labels)


def flatten_pairs(pairs, str name):
    """Return both members of every pair in one list."""
    cdef list flat = []
    for pair in pairs:
        let_signals_through(len(flat))
        if type(pair) is not tuple and type(pair) is not list:
            if hasattr(pair, "as_py"):
                pair = pair.as_py()
            if isinstance(pair, (str, bytes, Mapping)) or not np.iterable(pair):
                raise TypeError(f"{name} must be pairs, but item {len(flat) // 2} is {pair!r}")
            pair = tuple(pair)
        if len(pair) != 2:
            raise ValueError(f"{name} must be pairs, but item {len(flat) // 2} has {len(pair)} members")
        first, second = pair
        flat.append(first)
        flat.append(second)
    return flat
