from wordram._kernels.arrays import I32, I64

def orient(
    offsets: I64,
    neighbors: I32,
    order: I32,
    rank: I32,
    starts: I64,
    lengths: I32,
    heads: I32,
    cursor: int,
    start: int,
    stop: int,
) -> None: ...
