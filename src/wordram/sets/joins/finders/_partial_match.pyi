from wordram._native import I32, I64
from wordram.sets.joins.finders._postings import Postings

def partial_matches(
    index: Postings, wanted: I32, wanted_count: int, barred: I32, barred_count: int, low: int, high: int
) -> I64: ...
