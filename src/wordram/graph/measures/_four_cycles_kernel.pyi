from wordram._data.csr import Csr
from wordram._native import I64, U64

STRIP_COLUMNS: int

def fill_strips(lists: Csr, strips: U64, start: int, stop: int) -> None: ...

class FourCycles:
    floor: int
    count: int
    lines: int
    totals: I64
    def __init__(self, lists: Csr, before: I64, strips: U64, per_vertex: bool) -> None: ...
    def add(self, start: int, stop: int) -> None: ...

def sum_neighbor_degrees(lists: Csr, sums: I64, start: int, stop: int) -> None: ...
