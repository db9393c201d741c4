"""The containers that all features share, and the way from a user's objects to the numbers in them.

Lists of ids are a `Csr` (`csr.py`), and dense Boolean data is bit rows (`bit_rows.py`). Input comes in by the
`door`, becomes label arrays (`labels.py`) or codes of a `string_table`, and is numbered in `numbering.py`.
The popcount product, strong components and sorting are kernels that belong to no one feature.
"""
