"""The one door for input: whatever holds pairs, sets, a matrix or a graph is recognized here.

`foreign.py` tells other libraries' objects apart. `columns.py` reads one column, of NumPy, of pandas or
through `arrow.py`, and `frames.py` finds a table's columns. Over those, `pairs.py`, `sets.py`, `matrices.py`
and `graphs.py` each read one kind of input. `headers.py` and `ends.py` say which two columns of a wider table
are meant, for files too. `label_types.py` notices 101 where "101" is meant.
"""
