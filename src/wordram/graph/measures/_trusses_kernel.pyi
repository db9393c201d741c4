from wordram._data.csr import Csr
from wordram._native import I32, I64

class TrussPeeling:
    def __init__(
        self, offsets: I64, neighbors: I32, edge_at: I32, ends: I32, supports: I32, numbers: I64
    ) -> None: ...
    def peel(self, steps: int) -> int: ...

def number_edges(
    graph: Csr, below: I32, cursors: I64, edge_at: I32, numbered: int, start: int, stop: int
) -> int: ...
