from typing import Any

from numpy.typing import NDArray

from wordram._native import F64, I32, I64
from wordram.sets._lists import SetLists
from wordram.sets.joins._measures import Rule
from wordram.sets.joins.finders._finder import Finder
from wordram.sets.joins.finders._postings import Postings

POSTING_WORK: float

class Searcher(Postings):
    def work_for(self, members: I32, count: int) -> float: ...
    def best(
        self, rule: Rule, members: I32, count: int, size: int, k: int, zeros: I32, low: int, high: int
    ) -> tuple[I64, F64]: ...
    def matches(
        self, rule: Rule, members: I32, count: int, size: int, zeros: I32, low: int, high: int
    ) -> NDArray[Any]: ...
    def add_overlaps(self, members: I32, count: int, out: I64, low: int, high: int) -> None: ...

class Counting(Finder):
    def __init__(
        self, rule: Rule, left: SetLists, right: SetLists, pairs: int, searcher: Searcher
    ) -> None: ...
