from typing import Any

from numpy.typing import NDArray

from wordram._kernels.arrays import I32, I64, U64

ROWS_PER_TILE: int

class OverlapRows:
    def __init__(
        self, left: Any, right_rows: U64, holder_offsets: I64, holders: I32, upper: bool
    ) -> None: ...
    def write_matrix(self, out: NDArray[Any], start: int, stop: int) -> None: ...
    def write_triangle(self, out: I32, start: int, stop: int) -> None: ...
    def first_disjoint(self, start: int, stop: int) -> tuple[int, int] | None: ...
    def write_similar(
        self,
        kind: int,
        threshold: float,
        left: Any,
        right: Any,
        out: U64,
        out_counts: I64,
        start: int,
        stop: int,
    ) -> int: ...

def mirror(out: NDArray[Any], start: int, stop: int) -> None: ...
def count_one_row(row: U64, rows: U64, out: I64, start: int, stop: int) -> None: ...
