"""Families of sets that answer intersection queries."""

from wordram.sets._packed import PackedSetFamily
from wordram.sets._static import SetFamily

__all__ = ["PackedSetFamily", "SetFamily"]
