"""Reading text formats.

`_text.py` cleans the bytes, and `_rows.py` has the `_tokenizer` split them. `_dialect.py` and `_layout.py`
work out what the caller left unsaid. Each format then turns rows into numbered labels.
"""

from wordram.io.text._matrix_market import read_matrix
from wordram.io.text._read_graph import read_graph
from wordram.io.text._read_sets import read_sets
