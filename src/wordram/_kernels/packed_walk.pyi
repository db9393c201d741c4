from wordram._kernels.arrays import I32, I64
from wordram._kernels.set_store import SetStore
from wordram._kernels.triangle_walk import TriangleWalk

class PackedWalk(TriangleWalk):
    store: SetStore
    def __init__(self, starts: I64, lengths: I32, heads: I32, store: SetStore) -> None: ...
    def fill(self, start: int, stop: int) -> None: ...
