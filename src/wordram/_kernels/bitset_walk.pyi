from wordram._kernels.arrays import I64, U64, Lists
from wordram._kernels.triangle_walk import TriangleWalk

PANEL_COLUMNS: int
MOST_WHOLE_ROWS: int

class BitsetWalk(TriangleWalk):
    def __init__(self, edges: Lists, hubs: int, whole_rows: U64 | None = ...) -> None: ...
    def fill(self, start: int, stop: int) -> None: ...
    def count(self, per_vertex: I64 | None, start: int, stop: int) -> int: ...
