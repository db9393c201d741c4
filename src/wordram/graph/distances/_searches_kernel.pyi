from typing import Any, Self

from numpy.typing import NDArray

from wordram._data.csr import Csr
from wordram._native import I32, I64

BATCH: int

class BreadthFirst:
    pairs: I64
    result: NDArray[Any]
    deepest: int
    visits: int
    def __init__(self, forward: Csr, backward: Csr, sources: I32) -> None: ...
    def weigh(self, weights: I64) -> Self: ...
    def find_farthest(self) -> Self: ...
    def fill(self, matrix: NDArray[Any], row_numbers: I64) -> Self: ...
    def begin(self, start: int, stop: int) -> None: ...
    def advance(self, work: int) -> float: ...
