from wordram._kernels.arrays import I32, I64, U64, Lists
from wordram._kernels.triangle_walk import TriangleWalk

class JoinWalk(TriangleWalk):
    thirds: Lists
    def __init__(self, edges: Lists, thirds: Lists, rows: tuple[U64, I32, int] | None = None) -> None: ...
    def join_offsets(self) -> I64: ...

def fill_rows(
    starts: I64, lengths: I32, heads: I32, owners: I64, first_column: int, rows: U64, start: int, stop: int
) -> None: ...
