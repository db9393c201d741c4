from wordram.sets._lists import SetLists
from wordram.sets.joins._measures import Rule
from wordram.sets.joins._overlaps_kernel import OverlapRows
from wordram.sets.joins.finders._finder import Finder

class Product(Finder):
    def __init__(
        self, rule: Rule, left: SetLists, right: SetLists, pairs: int, overlaps: OverlapRows
    ) -> None: ...
