from wordram._kernels.arrays import Lists
from wordram._kernels.triangle_walk import TriangleWalk

PANEL_COLUMNS: int

class BitsetWalk(TriangleWalk):
    def __init__(self, edges: Lists, hubs: int) -> None: ...
    def fill(self, start: int, stop: int) -> None: ...
