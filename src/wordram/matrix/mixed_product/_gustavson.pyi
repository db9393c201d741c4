from wordram._data.mixed.rows import MixedRows
from wordram._data.mixed.writer import RowWriter
from wordram._data.mixed.writing import Draft
from wordram._native import I32

class Gustavson(RowWriter):
    def __init__(
        self,
        a: MixedRows,
        b: MixedRows,
        hubs: MixedRows,
        mask: MixedRows | None,
        seed: MixedRows | None,
        draft: Draft,
    ) -> None: ...

def sample_columns(mixed: MixedRows, ones: int, columns: I32) -> None: ...
