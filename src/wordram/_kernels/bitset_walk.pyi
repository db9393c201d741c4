from wordram._kernels.arrays import I32, I64
from wordram._kernels.triangle_walk import TriangleWalk

PANEL_COLUMNS: int

class BitsetWalk(TriangleWalk):
    def __init__(self, starts: I64, lengths: I32, heads: I32, hubs: int) -> None: ...
    def fill(self, start: int, stop: int) -> None: ...
