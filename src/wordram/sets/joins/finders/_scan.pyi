from wordram._data.popcount_product import PopcountProduct
from wordram._native import F64, I64, U64
from wordram.sets._split import Split
from wordram.sets.joins._measures import Rule
from wordram.sets.joins.finders._finder import Finder

BLOCK_ROWS: int
PAIR_WORK: float
WORD_WORK: float

class Scan(Finder):
    def __init__(self, rule: Rule, left: Split, right: Split, pairs: int) -> None: ...
    def use(self, firsts: U64, product: PopcountProduct) -> None: ...
    def surviving(self, rows: I64, columns: I64, k: int) -> F64: ...
