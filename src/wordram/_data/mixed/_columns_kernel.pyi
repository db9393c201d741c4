from wordram._data.mixed.rows import MixedRows
from wordram._data.mixed.writer import RowWriter
from wordram._data.mixed.writing import Draft
from wordram._native import I32, I64

class Renumbering(RowWriter):
    def __init__(
        self, rows: MixedRows, numbers: I32 | None, first: int, keeps_order: bool, draft: Draft
    ) -> None: ...

def count_columns(
    mixed: MixedRows, weights: I64 | None, buffer: I32, counts: I32, start: int, stop: int
) -> None: ...
def file_rows(mixed: MixedRows, buffer: I32, cursors: I64, values: I32, start: int, stop: int) -> None: ...
