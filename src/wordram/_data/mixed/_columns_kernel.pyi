from wordram._data.mixed.rows import MixedRows
from wordram._native import I32, I64

def count_columns(
    mixed: MixedRows, weights: I64 | None, buffer: I32, counts: I32, start: int, stop: int
) -> None: ...
def file_rows(mixed: MixedRows, buffer: I32, cursors: I64, values: I32, start: int, stop: int) -> None: ...
