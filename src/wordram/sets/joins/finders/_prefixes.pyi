from wordram._native import I64
from wordram.sets._lists import SetLists
from wordram.sets.joins._measures import Rule
from wordram.sets.joins.finders._finder import Finder

POSTING_WORK: float
LIST_WORK: float
LENGTH_BITS: int

def count_prefixes(
    rule: Rule, sets: SetLists, are_smaller: bool, counts: I64, start: int, stop: int
) -> None: ...

class Prefixes(Finder):
    def __init__(self, rule: Rule, left: SetLists, right: SetLists, pairs: int, offsets: I64) -> None: ...
    def index(self, cursors: I64, start: int, stop: int) -> None: ...
