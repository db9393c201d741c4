"""Families of sets that answer intersection queries."""

from wordram.sets._packed import PackedSetFamily

__all__ = ["PackedSetFamily"]
