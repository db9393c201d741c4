from wordram._native import I32
from wordram.graph.cliques._roots import Roots
from wordram.graph.cliques._search import CliqueSearch

class MaximalCliques(CliqueSearch):
    nodes: int
    def __init__(self, roots: Roots, names: I32, min_size: int, outsider_words: int) -> None: ...
    def take(self) -> tuple[I32, I32]: ...
