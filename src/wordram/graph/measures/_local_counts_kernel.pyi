from wordram._data.csr import Csr
from wordram._native import I32, I64

def sort_by_edge(
    graph: Csr,
    below: I32,
    rank: I32,
    supports: I32,
    cursors: I64,
    out: I32 | I64,
    written: int,
    start: int,
    stop: int,
) -> int: ...
def add_lists(out_lists: Csr, more: I32, supports: I32, start: int, stop: int) -> None: ...
