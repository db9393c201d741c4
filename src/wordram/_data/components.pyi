from wordram._data.mixed.rows import MixedRows
from wordram._native import I32

class StrongComponents:
    count: int
    has_cycle: bool
    numbers: I32
    firsts: I32
    later_members: I32
    def __init__(self, arcs: MixedRows) -> None: ...
    def advance(self, done: int) -> int: ...
