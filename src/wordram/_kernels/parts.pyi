from wordram._kernels.arrays import I32, I64, U8

def measure_runs(offsets: I64, neighbors: I32, bounds: I64, runs: I32, start: int, stop: int) -> None: ...
def prune(
    offsets: I64, neighbors: I32, bounds: I64, runs: I32, dropped: U8, stack: I32, waiting: int, steps: int
) -> int: ...
def copy_kept(
    offsets: I64,
    neighbors: I32,
    kept: I64,
    renumbered: I32,
    new_offsets: I64,
    out: I32,
    start: int,
    stop: int,
) -> None: ...
def point_at_shorter(
    starts: I64,
    lengths: I32,
    heads: I32,
    sizes: I32,
    new_starts: I64,
    new_lengths: I32,
    out: I32,
    start: int,
    stop: int,
) -> None: ...
