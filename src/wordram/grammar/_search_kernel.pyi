from collections.abc import Callable

from wordram._data.mixed.writer import RowWriter
from wordram._data.mixed.writing import Draft
from wordram._native import I32
from wordram.grammar._automaton import Automaton
from wordram.grammar._search import Edges

class Search:
    sent: int
    outer_arcs: int
    def __init__(
        self, automaton: Automaton, edges: Edges, rank: I32, sources: I32, grant: Callable[[int, int], int]
    ) -> None: ...
    @property
    def count(self) -> int: ...
    def ends(self) -> I32: ...
    def advance(self, work: int) -> float: ...

class Arcs(RowWriter):
    def __init__(self, search: Search, draft: Draft) -> None: ...
