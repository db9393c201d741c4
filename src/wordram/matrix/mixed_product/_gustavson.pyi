from wordram._data.mixed.rows import MixedRows
from wordram._data.mixed.writer import RowWriter
from wordram._data.mixed.writing import Draft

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
