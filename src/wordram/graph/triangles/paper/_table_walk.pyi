from typing import Any

from wordram._data.csr import Csr
from wordram._native import I32, U8, U64
from wordram.graph.triangles._walk import TriangleWalk

def file_blocks(edges: Csr, grid: Any, keys: U64, cells: U64, start: int, stop: int) -> None: ...
def cut_into_subsets(
    edges: Csr, first: int, grid: Any, code_of: U8, counts: I32, groups: I32, codes: U8, start: int, stop: int
) -> None: ...

class TableWalk(TriangleWalk):
    z_subsets: Csr
    def __init__(
        self,
        x_subsets: Csr,
        z_subsets: Csr,
        codes: U8,
        grid: Any,
        keys: U64,
        table_of: I32,
        tables: U8,
        subsets: int,
        entry_bytes: int,
    ) -> None: ...
