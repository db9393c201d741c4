from wordram._native import I32, U32
from wordram.dask._triples import Lists

OVERSHOOT: int

def index_lists(firsts: I32, seconds: I32, count: int) -> U32: ...
def close_edges(
    tails: I32, heads: I32, left: Lists, right: Lists, rows: I32 | None, put_off: I32, start: int, stop: int
) -> tuple[int, int, int]: ...
