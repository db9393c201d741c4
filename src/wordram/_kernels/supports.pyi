from wordram._kernels.arrays import I32, I64

def sort_by_edge(
    offsets: I64,
    neighbors: I32,
    below: I32,
    rank: I32,
    supports: I32,
    cursors: I64,
    out: I32 | I64,
    written: int,
    start: int,
    stop: int,
) -> int: ...
def add_lists(starts: I64, lengths: I32, more: I32, supports: I32, start: int, stop: int) -> None: ...
