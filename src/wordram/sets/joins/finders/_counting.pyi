from typing import Any

from numpy.typing import NDArray

from wordram._data.csr import Csr
from wordram._native import F64, I32, I64
from wordram.sets._lists import SetLists
from wordram.sets._split import Split
from wordram.sets.joins._measures import Rule
from wordram.sets.joins.finders._finder import Finder

POSTING_WORK: float

class Searcher:
    def __init__(self, split: Split, postings: Csr, first_own: I32 | None, by_size: Csr | None) -> None: ...
    def work_for(self, members: I32, count: int) -> float: ...
    def best(
        self, rule: Rule, members: I32, count: int, size: int, k: int, zeros: I32, low: int, high: int
    ) -> tuple[I64, F64]: ...
    def matches(
        self, rule: Rule, members: I32, count: int, size: int, zeros: I32, low: int, high: int
    ) -> NDArray[Any]: ...
    def add_overlaps(self, members: I32, count: int, out: I64, low: int, high: int) -> None: ...
    def partial_matches(
        self, wanted: I32, wanted_count: int, barred: I32, barred_count: int, low: int, high: int
    ) -> I64: ...

class Counting(Finder):
    def __init__(
        self, rule: Rule, left: SetLists, right: SetLists, pairs: int, searcher: Searcher
    ) -> None: ...
