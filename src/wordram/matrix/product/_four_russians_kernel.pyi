from wordram._native import U32, U64

STRIP_WORDS: int
INDICES_PER_PASS: int

def repack(a: U64, passes: U32, start: int, stop: int) -> None: ...
def multiply_tile(
    passes: U32, b: U64, c: U64, start: int, stop: int, strip: int, table_bits: int
) -> None: ...
