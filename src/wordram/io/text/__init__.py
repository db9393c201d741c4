"""Reading text formats, a block at a time.

`_text.py` cleans the bytes, and `_rows.py` has the `_tokenizer` split them. `_dialect.py`, `_titles.py` and
`_layout.py` work out from the head what the caller left unsaid. `_graphs.py` and `_sets.py` pick the format,
which takes fields from the rows, and `_labels.py` turns those into numbered labels.
"""

from wordram.io.text._dialect import Dialect, checked_dialect
from wordram.io.text._graphs import parse_graph
from wordram.io.text._labelled_edges import read_labelled_edges
from wordram.io.text._matrix_market import read_entries
from wordram.io.text._sets import parse_sets
from wordram.io.text._text import Text, checked_encoding, text_of
