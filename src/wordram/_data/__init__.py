"""The containers that all features share, and the way from a user's labels to the numbers in them.

Lists of ids are a `Csr` (`csr.py`), and dense Boolean data is bit rows (`bit_rows.py`). Input is checked in
`labels.py` and `foreign.py`, and numbered in `numbering.py`. The popcount product, strong components and
sorting are the kernels on those containers that belong to no one feature.
"""
