from wordram._data.csr import Csr
from wordram._native import I32, U8

BLOCK_HEADS: int

class Sweep:
    arcs_followed: int
    def __init__(self, predecessors: Csr, is_redundant: U8) -> None: ...
    def mark_redundant(self, heads: I32, last: int) -> None: ...
