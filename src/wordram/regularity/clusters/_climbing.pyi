from wordram._data.mixed.remainder import Remainder, Search
from wordram._native import F64, I64

def usual_hits(q: float, width: float, eps: float) -> float: ...
def surprise(ones: int, height: int, width: int, background: float, rows: int, columns: int) -> float: ...

class Climber(Search):
    ones: int
    def __init__(self, rest: Remainder, eps: float) -> None: ...
    def climb(self, seed: int, background: float, free_sweeps: int, is_thrifty: bool = False) -> float: ...
    def rate(
        self,
        seeds: I64,
        backgrounds: F64,
        free_sweeps: int,
        is_thrifty: bool,
        fits: F64,
        start: int,
        stop: int,
    ) -> None: ...
