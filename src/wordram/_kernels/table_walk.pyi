from typing import Any

from wordram._kernels.arrays import I32, I64, U8, U64, Lists
from wordram._kernels.triangle_walk import TriangleWalk

def file_blocks(
    starts: I64, lengths: I32, heads: I32, grid: Any, keys: U64, cells: U64, start: int, stop: int
) -> None: ...
def cut_into_subsets(
    starts: I64,
    lengths: I32,
    heads: I32,
    first: int,
    grid: Any,
    code_of: U8,
    counts: I32,
    groups: I32,
    codes: U8,
    start: int,
    stop: int,
) -> None: ...

class TableWalk(TriangleWalk):
    z_subsets: Lists
    def __init__(
        self,
        x_subsets: Lists,
        z_subsets: Lists,
        codes: U8,
        grid: Any,
        keys: U64,
        table_of: I32,
        tables: U8,
        subsets: int,
        entry_bytes: int,
    ) -> None: ...
