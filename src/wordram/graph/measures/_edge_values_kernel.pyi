from wordram._data.csr import Csr
from wordram._native import F64, I32, I64, U8

def scaled_roots(weights: F64, largest: float, roots: F64, start: int, stop: int) -> None: ...
def place_weights(
    graph: Csr, below: I32, rank: I32, cursors: I64, weights: F64, out: F64, taken: int, start: int, stop: int
) -> int: ...
def place_arc_weights(
    graph: Csr,
    below: I32,
    rank: I32,
    cursors: I64,
    directions: U8,
    weights: F64 | None,
    arcs: I64 | None,
    out: F64,
    start: int,
    stop: int,
) -> None: ...
def place_directions(
    graph: Csr, below: I32, rank: I32, cursors: I64, directions: U8, out: U8, start: int, stop: int
) -> None: ...
def add_to_vertices(out_lists: Csr, sums: F64, totals: F64, start: int, stop: int) -> None: ...
