from typing import Any

from numpy.typing import NDArray

from wordram._data.csr import Csr
from wordram._data.popcount_product import PopcountProduct
from wordram._native import I32, U64

class OverlapRows:
    block_rows: int
    def __init__(
        self, rows: U64, rare: Csr, product: PopcountProduct, postings: Csr, upper: bool
    ) -> None: ...
    def write_matrix(self, out: NDArray[Any], start: int, stop: int) -> None: ...
    def write_triangle(self, out: I32, start: int, stop: int) -> None: ...
    def first_disjoint(self, start: int, stop: int) -> tuple[int, int] | None: ...

def mirror(out: NDArray[Any], start: int, stop: int) -> None: ...
