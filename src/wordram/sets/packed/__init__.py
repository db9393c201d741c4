"""Packed hashed buckets (Kopelowitz, Pettie and Porat, Theorem 1), from the word up.

A `_word` holds one bucket's fingerprints. A `table` is one set, and its `_spill` takes what overflows.
`intersection` merges two tables, `slices` reads part of one, and a `store` holds a table for each set.
"""
