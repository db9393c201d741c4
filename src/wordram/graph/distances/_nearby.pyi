from wordram._native import I32
from wordram.graph._adjacency import Adjacency

class Balls:
    order: I32
    def __init__(self, graph: Adjacency, seeds: I32, size: int) -> None: ...
    def grow(self, tail: int) -> int: ...
