from wordram._data.csr import Csr
from wordram._native import I64, U64
from wordram.graph.triangles._walk import TriangleWalk

PANEL_COLUMNS: int
MOST_WHOLE_ROWS: int

class BitsetWalk(TriangleWalk):
    def __init__(self, edges: Csr, hubs: int, whole_rows: U64 | None = ...) -> None: ...
    def fill(self, start: int, stop: int) -> None: ...
    def count(self, per_vertex: I64 | None, start: int, stop: int) -> int: ...
