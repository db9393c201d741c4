"""Mixed rows: a Boolean matrix in which each row is a sorted list or a bit row, whichever is smaller.

`rows.py` has the container, and converts it to other layouts; kernels see it through `rows.pxd`. A matrix
whose row sizes are not known beforehand is a `Draft` (`writing.py`), filled by a subclass of `RowWriter`,
which collects each row in the bitmap of `accumulator.pxd`. `building.py` makes mixed rows from lists and
pairs, and `operations.py` compares, combines and transposes them.
"""
