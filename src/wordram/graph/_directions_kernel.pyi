from wordram._data.csr import Csr
from wordram._native import I32, I64, U8

DIRECTIONS: tuple[int, int, int]

def add_arcs_in(
    graph: Csr, below: I32, directions: U8, cursors: I64, counts: I32, start: int, stop: int
) -> None: ...
def copy_successors(graph: Csr, directions: U8, offsets: I64, out: I32, start: int, stop: int) -> None: ...
