"""Families of sets that answer intersection queries.

A family turns keys into slots (`_keys.pyx`) and elements into codes (`_codes.pyx`), and asks a `SetStore`.
So `_family.pyx` and `_batches.py` give every query to each kind of store. `static` has the store for fixed
sets, over the lists of `_lists.py`, and `joins` their joins. `packed`, `dynamic` and `paper` have the
papers' structures.
"""

from wordram.sets.dynamic import DynamicSetFamily, IncrementalSetFamily, PackedSetFamily
from wordram.sets.static import SetFamily

__all__ = ["DynamicSetFamily", "IncrementalSetFamily", "PackedSetFamily", "SetFamily"]
