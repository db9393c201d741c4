"""Families that change, over packed buckets. `_mutable.pyx` makes each change succeed or leave no trace.

`_tracked_store` keeps tables about the larger sets, with an `_inverted_index` of their elements. On it rest
`_incremental_store`, with witnesses, and `_dynamic_store`, with `_size_tables` and a `_pair_tree` over them.
"""

from wordram.sets.dynamic._families import (
    ChangingFamily,
    DynamicSetFamily,
    IncrementalSetFamily,
    PackedSetFamily,
)
