from wordram._data.mixed.rows import MixedRows
from wordram._data.mixed.writer import RowWriter
from wordram._data.mixed.writing import Draft

class Dots(RowWriter):
    def __init__(self, a: MixedRows, columns: MixedRows, mask: MixedRows, draft: Draft) -> None: ...
