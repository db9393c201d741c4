from wordram._native import I32
from wordram.graph.cliques._roots import Roots
from wordram.graph.cliques._search import CliqueSearch

class Record:
    clique: I32 | None

class MaximumClique(CliqueSearch):
    nodes: int
    def __init__(self, roots: Roots, record: Record) -> None: ...
    def advance(self, work: int) -> float: ...
