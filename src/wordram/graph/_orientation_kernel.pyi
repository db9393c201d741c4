from wordram._data.csr import Csr
from wordram._native import I32, I64, U8

def orient(
    graph: Csr, order: I32, rank: I32, out_lists: Csr, is_whole: bool, cursor: int, start: int, stop: int
) -> None: ...
def degree_offsets(degrees: I32, order: I32) -> I64: ...
def peel(
    graph: Csr,
    directions: U8 | None,
    degrees: I32,
    at_least: I32,
    order: I32,
    rank: I32,
    steps: int,
    removed: int,
) -> int: ...
