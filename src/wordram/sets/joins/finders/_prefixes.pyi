from wordram.sets._lists import SetLists
from wordram.sets.joins._measures import Rule
from wordram.sets.joins.finders._finder import Finder
from wordram.sets.joins.finders._prefix_index import PrefixIndex

POSTING_WORK: float
LIST_WORK: float

class Prefixes(Finder):
    def __init__(
        self, rule: Rule, left: SetLists, right: SetLists, pairs: int, index: PrefixIndex
    ) -> None: ...
