from wordram._native import I32, I64, U64
from wordram.sets.joins._measures import Rule

def write_matches(
    rule: Rule,
    found: U64,
    counts: I32,
    first: int,
    left_sizes: I32,
    right_sizes: I32,
    pairs: I64,
    scores: I64,
) -> None: ...
def score_rows(rule: Rule, left_sizes: I32, right_sizes: I32, matrix: I64, start: int, stop: int) -> None: ...
def score_like_sizes(rule: Rule, sizes: I32, overlaps: I64) -> None: ...
