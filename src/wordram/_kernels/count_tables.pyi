from wordram._kernels.arrays import I32, U8, U64

TABLES_PER_PASS: int
INDICES_PER_PASS: int
STRIP_COLUMNS: int

def repack(a: U64, passes: U8, start: int, stop: int) -> None: ...
def count_tile(passes: U8, b: U64, c: I32, start: int, stop: int, strip: int) -> None: ...
