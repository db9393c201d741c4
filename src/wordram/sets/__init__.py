"""Families of sets that answer intersection queries."""

from wordram.sets._dynamic import DynamicSetFamily
from wordram.sets._incremental import IncrementalSetFamily
from wordram.sets._packed import PackedSetFamily
from wordram.sets._static import SetFamily

__all__ = ["DynamicSetFamily", "IncrementalSetFamily", "PackedSetFamily", "SetFamily"]
