from wordram._data.mixed.rows import MixedRows
from wordram._data.mixed.writer import RowWriter
from wordram._data.mixed.writing import Draft
from wordram._native import U8, U64

AND: int
OR: int
XOR: int
AND_NOT: int

class Combining(RowWriter):
    def __init__(self, left: MixedRows, right: MixedRows, operation: int, draft: Draft) -> None: ...

def compare_rows(left: MixedRows, right: MixedRows, are_equal: U8, start: int, stop: int) -> None: ...
def hash_rows(mixed: MixedRows, hashes: U64, start: int, stop: int) -> None: ...
def meet_bits(mixed: MixedRows, bits: U64, found: U8, start: int, stop: int) -> None: ...
