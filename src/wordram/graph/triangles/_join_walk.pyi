from wordram._data.csr import Csr
from wordram._native import I32, I64, U64
from wordram.graph.triangles._walk import TriangleWalk

class JoinWalk(TriangleWalk):
    thirds: Csr
    def __init__(
        self, edges: Csr, thirds: Csr, rows: tuple[U64, I32, int] | None = None, vertices: int = 0
    ) -> None: ...
    def join_offsets(self) -> I64: ...

def point_at_shorter(both_ways: Csr, sizes: I32, one_way: Csr, start: int, stop: int) -> None: ...
